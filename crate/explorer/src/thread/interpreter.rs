//! Runs a thread as far as it needs no other.

use machine::FunctionId;
use program::bitset::BitSet;
use program::limits::{Limit, Meter};

use super::own::{Frame, Running};
use super::{Action, Interruptible, Interruption};
use crate::Fault;
use crate::code::{Code, Op, RESULT, Register, Source};
use crate::objects::{ClassKind, ObjectId, Objects};
use crate::word::{self, Obstacle, Word};

/// Between two actions.
const MOST_OPERATIONS: u64 = 200_000_000;
const OPERATIONS_PER_STEP: u64 = 64;
/// Of all the calls in one thread.
const MOST_REGISTERS: usize = 4_000_000;

pub struct Interpreter<'i, 'm> {
    pub code: &'i Code,
    pub objects: &'i Objects<'m>,
    /// The classes whose objects are shared from their start.
    pub shared: &'i BitSet,
    pub thread: Running,
    /// The object that the operation at hand is about, for the account of a fault.
    pub suspect: Option<ObjectId>,
    /// How many private bytes it has allocated and not freed since its last action. Each object counts for a few more.
    pub allocated: usize,
}

/// Why the thread stops.
pub enum Stop {
    At(Action),
    /// It is about to start this thread.
    Spawn(Box<Running>),
    Obstacle(Obstacle),
    Interruption(Interruption),
}

impl<T: Into<Obstacle>> From<T> for Stop {
    fn from(obstacle: T) -> Self {
        Stop::Obstacle(obstacle.into())
    }
}

/// A thread that is about to run the function.
pub fn starting(code: &Code, function: FunctionId, arguments: &[Word]) -> Running {
    let registers = vec![Word::ZERO; code.thread_registers as usize];
    let mut thread = Running { frames: Vec::new(), registers, objects: Vec::new(), held: Vec::new(), control: 0 };
    enter(code, &mut thread, function, arguments);
    thread
}

fn enter(code: &Code, thread: &mut Running, function: FunctionId, arguments: &[Word]) {
    let (routine, base) = (&code.routines[function], thread.registers.len());
    thread.frames.push(Frame { pc: routine.start, base: base as u32 });
    thread.registers.extend(arguments.iter().take(routine.parameters as usize));
    thread.registers.resize(base + routine.registers as usize, Word::ZERO);
}

impl Interpreter<'_, '_> {
    /// It leaves the thread at the operation that stops it, with nothing of that done.
    pub fn run(&mut self, meter: &mut Meter) -> Interruptible<Stop> {
        // Brent's method: a loop that never ends comes back to the state that was last put aside.
        let mut put_aside: Option<Running> = None;
        for count in 1..MOST_OPERATIONS {
            if let Err(stop) = self.step() {
                return Ok(stop);
            }
            if count % OPERATIONS_PER_STEP == 0 {
                meter.tick()?;
                if put_aside.as_ref() == Some(&self.thread) {
                    return Ok(Stop::At(Action::Loop));
                }
                if count >= 4096 && count.is_power_of_two() {
                    put_aside = Some(self.thread.clone());
                }
            }
        }
        Err(Limit::Events.into())
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.thread.frames.last_mut().expect("a thread is always in a call")
    }

    fn index_of(&self, register: Register) -> usize {
        match register {
            Register::OfCall(index) => (self.thread.frames[self.thread.frames.len() - 1].base + index) as usize,
            Register::OfThread(index) => index as usize,
        }
    }

    pub fn get(&self, source: impl Into<Source>) -> Word {
        match source.into() {
            Source::Register(register) => self.thread.registers[self.index_of(register)],
            Source::Constant(word) => word,
        }
    }

    pub fn set(&mut self, register: Register, word: Word) {
        let index = self.index_of(register);
        self.thread.registers[index] = word;
    }

    /// Later stores depend on it.
    fn test(&mut self, source: Source) -> Result<bool, Fault> {
        let word = self.get(source).used()?;
        self.thread.control |= word.taint;
        Ok(word.bits != 0)
    }

    fn step(&mut self) -> Result<(), Stop> {
        let code = self.code;
        let op = &code.ops[self.frame().pc as usize];
        match *op {
            Op::Copy(target, value) => self.set(target, self.get(value)),
            Op::Convert(target, width, value) => self.set(target, self.get(value).converted(width)?),
            Op::Arithmetic(target, operation, width, a, b) => {
                self.set(target, word::arithmetic(operation, width, self.get(a), self.get(b))?)
            }
            Op::Compare(target, comparison, width, a, b) => {
                self.set(target, word::compared(comparison, width, self.get(a), self.get(b))?)
            }
            Op::Select { target, test, if_true, if_false } => {
                let (test, if_true, if_false) = (self.get(test).used()?, self.get(if_true), self.get(if_false));
                let chosen = if test.bits != 0 { if_true } else { if_false };
                self.set(target, chosen.tainted(test.taint | if_true.taint | if_false.taint));
            }
            Op::Offset { target, base, index, stride } => {
                let (base, index) = (self.get(base).used()?, self.get(index).used()?);
                self.set(target, base.moved(index.bits.wrapping_mul(stride)).tainted(index.taint));
            }
            Op::CheckIndex { index, length } if !(0..length.into()).contains(&self.get(index).used()?.bits) => {
                return Err(Fault::OutOfBounds.into());
            }
            Op::Piece { offset, size, done, whole, to, from } => {
                let (done, whole) = (self.get(done).bits.cast_unsigned(), self.get(whole).used()?);
                let left = whole.bits.cast_unsigned() - done;
                let bytes = left.checked_ilog2().map_or(0, |log| 1 << log.min(3));
                let overlap = self.get(to).bits.wrapping_sub(self.get(from).bits).cast_unsigned();
                let is_backwards =
                    self.get(to).origin == self.get(from).origin && (1..whole.bits.cast_unsigned()).contains(&overlap);
                self.set(offset, Word::int(if is_backwards { left - bytes } else { done }.cast_signed()));
                self.set(size, Word::int(bytes.cast_signed()));
                self.thread.control |= whole.taint;
            }
            Op::Jump(to) => {
                self.frame().pc = to;
                return Ok(());
            }
            Op::JumpUnless { test, to, is_written } => {
                let holds = if is_written { self.test(test)? } else { self.get(test).bits != 0 };
                if !holds {
                    self.frame().pc = to;
                    return Ok(());
                }
            }
            Op::Assert(test) if !self.test(test)? => return Err(Stop::At(Action::Fail { fault: None, object: None })),
            Op::Assume(test) if !self.test(test)? => return Err(Stop::At(Action::Discard)),
            Op::Assert(_) | Op::Assume(_) | Op::CheckIndex { .. } => {}
            Op::Fault(fault) => return Err(fault.into()),
            Op::Call { callee, ref arguments, ref pointees, .. } => {
                let (function, arguments) = self.callee(callee, arguments)?;
                if !pointees.fit(&self.objects.module.functions[function].pointees) {
                    return Err(Fault::BadCall.into());
                } else if self.thread.registers.len() + self.thread.frames.len() > MOST_REGISTERS {
                    return Err(Stop::Interruption(Limit::Events.into()));
                }
                enter(code, &mut self.thread, function, &arguments);
                return Ok(());
            }
            Op::Return(result) if self.thread.frames.len() > 1 => self.leave(self.get(result)),
            Op::Return(result) => {
                self.set(RESULT, self.get(result).needs_no_address()?);
                self.thread.frames.clear();
                self.thread.registers.truncate(code.thread_registers as usize);
                enter(code, &mut self.thread, code.epilogue, &[]);
                return Ok(());
            }
            _ => self.request(op)?,
        }
        self.frame().pc += 1;
        Ok(())
    }

    fn leave(&mut self, result: Word) {
        let base = self.frame().base;
        self.thread.frames.pop();
        self.thread.registers.truncate(base as usize);
        if let Op::Call { target: Some(target), .. } = self.code.ops[self.frame().pc as usize] {
            self.set(target, result);
        }
    }

    pub fn callee(&mut self, callee: Source, arguments: &[Source]) -> Result<(FunctionId, Vec<Word>), Fault> {
        self.test(callee)?;
        let place = self.objects.place(self.get(callee), 0)?;
        match self.objects.class_of(place.object).kind {
            ClassKind::Function(function) if arguments.len() >= self.code.routines[function].parameters as usize => {
                Ok((function, arguments.iter().map(|&argument| self.get(argument)).collect()))
            }
            _ => Err(Fault::BadCall),
        }
    }
}
