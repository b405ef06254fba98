//! What each instruction does.

use machine::{Computation, Function, FunctionId, Instruction, Operand};
use program::language::Width;

use super::memory::{Byte, Class};
use super::words::{self, Word};
use super::{Fault, Frame, Interpreter, Stop};

/// What a lock or the flag of a `Once` holds.
const FREE: i64 = 0;
const HELD: i64 = 1;
const DONE: i64 = 2;

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Interpreter<'_> {
    pub(super) fn execute(&mut self, step: &Instruction, function: &Function, frame: &mut Frame) -> Result<(), Stop> {
        match *step {
            Instruction::Set { target, value } => frame.temporaries[target] = Some(self.computed(value, frame)?),
            Instruction::CheckIndex { index, length } => {
                require((0..length.into()).contains(&self.value(index, frame)?.bits), Fault::OutOfBounds)?;
            }
            Instruction::Assert(test) => require(self.value(test, frame)?.bits != 0, Fault::Assertion)?,
            Instruction::Assume(test) => require(self.value(test, frame)?.bits != 0, Fault::Assumption)?,

            Instruction::Load { target, access } => {
                frame.temporaries[target] = Some(self.memory.load(self.value(access.address, frame)?, access.width)?);
            }
            Instruction::Store { access, value } => {
                self.memory.store(self.value(access.address, frame)?, access.width, self.value(value, frame)?)?;
            }
            Instruction::Update { target, access, update, operand } => {
                let address = self.value(access.address, frame)?;
                let old = self.memory.load(address, access.width)?;
                let new = words::updated(update, access.width, old, self.value(operand, frame)?);
                self.memory.store(address, access.width, new)?;
                if let Some(target) = target {
                    frame.temporaries[target] = Some(old);
                }
            }
            Instruction::CompareExchange { found, succeeded, access, expected, new, write_back, .. } => {
                let address = self.value(access.address, frame)?;
                let old = self.memory.load(address, access.width)?;
                let is_expected = old.bits == words::narrowed(self.value(expected, frame)?, access.width).bits;
                if is_expected {
                    self.memory.store(address, access.width, self.value(new, frame)?)?;
                } else if let Some(variable) = write_back {
                    self.memory.store(self.value(variable, frame)?, access.width, old)?;
                }
                frame.temporaries[found] = Some(old);
                frame.temporaries[succeeded] = Some(Word::of(is_expected));
            }
            Instruction::Copy { to, from, size, .. } => {
                self.memory.copy(self.value(to, frame)?, self.value(from, frame)?, self.size(size, frame)?)?;
            }
            Instruction::Fill { to, byte, size, .. } => {
                let byte = Byte::of(self.value(byte, frame)?.bits as u8);
                self.memory.fill(self.value(to, frame)?, byte, self.size(size, frame)?)?;
            }

            Instruction::Begin(local) => {
                self.memory.set_class(frame.locals[local], Class::Ended);
                frame.locals[local] = self.create(&function.locals[local].variable)?;
            }
            Instruction::End(local) => {
                // A jump past the `Begin` may come back to it, and must then find an object.
                self.memory.set_class(frame.locals[local], Class::Ended);
                frame.locals[local] = self.create(&function.locals[local].variable)?;
            }
            Instruction::Allocate { target, size, is_zeroed, .. } => {
                let size = self.size(size, frame)?;
                let address = self.memory.create(size, 16, Class::Allocated)?;
                if is_zeroed {
                    self.memory.fill(address, Byte::of(0), size)?;
                }
                frame.temporaries[target] = Some(address);
            }
            Instruction::Free(pointer) => {
                let pointer = self.value(pointer, frame)?;
                if pointer.bits != 0 {
                    require(self.memory.class_of(pointer) == Ok(Class::Allocated), Fault::BadFree)?;
                    self.memory.set_class(pointer, Class::Ended);
                }
            }

            Instruction::Call { target, callee, ref arguments, .. } => {
                let result = self.call(self.callee(callee, frame)?, &self.values(arguments, frame)?)?;
                if let Some(target) = target {
                    frame.temporaries[target] = result;
                }
            }
            Instruction::Spawn { target, callee, ref arguments } => {
                let result = self.thread(self.callee(callee, frame)?, &self.values(arguments, frame)?)?;
                self.results.push(Some(result));
                frame.temporaries[target] = Some(Word::of(self.results.len() as i64));
            }
            Instruction::Join { target, handle } => {
                let result = self.take_result(handle, frame)?;
                if let Some(target) = target {
                    frame.temporaries[target] = Some(result);
                }
            }
            Instruction::Detach(handle) => drop(self.take_result(handle, frame)?),

            Instruction::Lock(lock, _) => require(self.exchange(lock, FREE, HELD, frame)? == FREE, Fault::Deadlock)?,
            Instruction::Unlock(lock, _) => require(self.exchange(lock, HELD, FREE, frame)? == HELD, Fault::BadUnlock)?,
            Instruction::TryLock { target, lock, .. } => {
                frame.temporaries[target] = Some(Word::of(self.exchange(lock, FREE, HELD, frame)? == FREE));
            }
            Instruction::BeginOnce { target, flag } => {
                let state = self.exchange(flag, FREE, HELD, frame)?;
                require(state != HELD, Fault::Deadlock)?;
                frame.temporaries[target] = Some(Word::of(state == FREE));
            }
            Instruction::EndOnce { flag } => {
                require(self.exchange(flag, HELD, DONE, frame)? == HELD, Fault::BadUnlock)?
            }
            Instruction::WaitOnCondition { .. } => return Err(Fault::Deadlock.into()),
            Instruction::WaitForChange { access, old } => {
                let found = self.memory.load(self.value(access.address, frame)?, access.width)?;
                require(found.bits != self.value(old, frame)?.bits, Fault::Deadlock)?;
            }
            Instruction::Fence(_) | Instruction::NotifyCondition { .. } | Instruction::NotifyChange { .. } => {}
        }
        Ok(())
    }

    fn computed(&self, computation: Computation, frame: &Frame) -> Result<Word, Fault> {
        let value = |operand| self.value(operand, frame);
        match computation {
            Computation::Copy(operand) => value(operand),
            Computation::Arithmetic(operation, width, a, b) => {
                words::arithmetic(operation, width, value(a)?, value(b)?)
            }
            Computation::Compare(comparison, width, a, b) => words::compared(comparison, width, value(a)?, value(b)?),
            Computation::Convert { from, to, value: operand } => {
                words::operand(value(operand)?, from)?;
                Ok(words::narrowed(value(operand)?, to))
            }
            Computation::Select { test, if_true, if_false } => {
                value(if value(test)?.bits != 0 { if_true } else { if_false })
            }
            Computation::Offset { base, index, stride } => {
                Ok(value(base)?.plus(value(index)?.bits.wrapping_mul(stride)))
            }
        }
    }

    fn size(&self, size: Operand, frame: &Frame) -> Result<u64, Fault> {
        Ok(self.value(size, frame)?.bits.cast_unsigned())
    }

    fn callee(&self, callee: Operand, frame: &Frame) -> Result<FunctionId, Fault> {
        match self.memory.class_of(self.value(callee, frame)?)? {
            Class::Function(function) => Ok(function),
            _ => Err(Fault::BadCall),
        }
    }

    fn take_result(&mut self, handle: Operand, frame: &Frame) -> Result<Word, Fault> {
        let index = (self.value(handle, frame)?.bits as usize).wrapping_sub(1);
        self.results.get_mut(index).and_then(Option::take).ok_or(Fault::BadJoin)
    }

    /// Gives the state of a lock or a flag, and changes it if it is `from`.
    fn exchange(&mut self, address: Operand, from: i64, to: i64, frame: &Frame) -> Result<i64, Fault> {
        let address = self.value(address, frame)?;
        let state = self.memory.load(address, Width::I32)?.bits;
        if state == from {
            self.memory.store(address, Width::I32, Word::of(to))?;
        }
        Ok(state)
    }
}
