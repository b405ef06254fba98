//! Runs a [`Module`] with one thread at a time. A thread that is started runs to its end at once.

mod instructions;
mod memory;
mod words;

use index_vec::IndexVec;
use machine::{BlockId, Function, FunctionId, Global, GlobalId, LocalId, Module, Operand, Storage};
use machine::{Temporary, Terminator, Variable};
use program::diagnostic::Span;

use memory::{Byte, Class, Memory};
use words::Word;

const MOST_STEPS: u64 = 1_000_000;
const MOST_CALLS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// An access or a call through what points to no object.
    Null,
    Dangling,
    OutOfBounds,
    Unwritten,
    WriteToConstant,
    DivisionByZero,
    Shift,
    BadFree,
    BadCall,
    BadJoin,
    BadUnlock,
    /// It waits, and no other thread is running.
    Deadlock,
    Assertion,
    Assumption,
    Unreachable,
    /// An operand lacks the width that its instruction says, which is the reader's fault.
    NotExtended,
    /// Too many steps, calls or bytes.
    Limit,
}

/// Why a call has not returned.
enum Stop {
    Fault(Fault),
    ExitThread(Word),
    ExitProgram,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Stop::Fault(fault)
    }
}

/// The value that the global of this name has in the end, or else the first fault and its place.
pub fn final_value(module: &Module, name: &str) -> Result<i64, (Fault, Span)> {
    let mut interpreter = Interpreter {
        module,
        memory: Memory::default(),
        globals: IndexVec::new(),
        functions: IndexVec::new(),
        results: Vec::new(),
        steps: 0,
        calls: 0,
        span: Span::default(),
    };
    let value = match interpreter.run() {
        Err(Stop::Fault(fault)) => Err(fault),
        _ => interpreter.value_of_global(name),
    };
    value.map_err(|fault| (fault, interpreter.span))
}

struct Interpreter<'m> {
    module: &'m Module,
    memory: Memory,
    /// As the running thread sees them.
    globals: IndexVec<GlobalId, Word>,
    functions: IndexVec<FunctionId, Word>,
    /// Of each thread that has been started, until it is joined or detached.
    results: Vec<Option<Word>>,
    steps: u64,
    calls: usize,
    /// Of the step that is being taken.
    span: Span,
}

#[derive(Default)]
struct Frame {
    temporaries: IndexVec<Temporary, Option<Word>>,
    locals: IndexVec<LocalId, Word>,
}

impl Interpreter<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        for function in self.module.functions.indices() {
            self.functions.push(self.memory.create(1, 1, Class::Function(function))?);
        }
        self.globals.resize(self.module.globals.len(), Word::default());
        self.create_globals(|_| true)?;
        if let Some(set_up) = self.module.set_up {
            self.call(set_up, &[])?;
        }
        for entry in &self.module.entries {
            let arguments = self.values(&entry.arguments, &Frame::default())?;
            self.thread(entry.function, &arguments)?;
        }
        Ok(())
    }

    fn value_of_global(&mut self, name: &str) -> Result<i64, Fault> {
        let id = self.module.globals.position(|global| global.variable.name == name).ok_or(Fault::Null)?;
        let width = self.module.width_at(self.module.globals[id].variable.shape, 0).ok_or(Fault::OutOfBounds)?;
        Ok(self.memory.load(self.globals[id], width)?.bits)
    }

    fn create(&mut self, variable: &Variable) -> Result<Word, Fault> {
        self.memory.create(self.module.size_of(variable.shape), variable.alignment, Class::Variable)
    }

    fn create_globals(&mut self, is_new: fn(&Global) -> bool) -> Result<(), Fault> {
        let new: Vec<_> = self.module.globals.iter_enumerated().filter(|(_, global)| is_new(global)).collect();
        for &(id, global) in &new {
            self.globals[id] = self.create(&global.variable)?;
        }
        for (id, Global { variable, storage, initial }) in new {
            let address = self.globals[id];
            self.memory.fill(address, Byte::of(0), self.module.size_of(variable.shape))?;
            for &(offset, value) in initial {
                let width = self.module.width_at(variable.shape, offset.into()).ok_or(Fault::OutOfBounds)?;
                self.memory.store(address.plus(offset.into()), width, self.value(value, &Frame::default())?)?;
            }
            if *storage == Storage::Constant {
                self.memory.set_class(address, Class::Constant);
            }
        }
        Ok(())
    }

    fn value(&self, operand: Operand, frame: &Frame) -> Result<Word, Fault> {
        Ok(match operand {
            Operand::Int(bits) => Word::of(bits),
            Operand::Temporary(temporary) => frame.temporaries[temporary].ok_or(Fault::Unwritten)?,
            Operand::Global(global, offset) => self.globals[global].plus(offset),
            Operand::Local(local) => frame.locals[local],
            Operand::Function(function) => self.functions[function],
        })
    }

    fn values(&self, operands: &[Operand], frame: &Frame) -> Result<Vec<Word>, Fault> {
        operands.iter().map(|&operand| self.value(operand, frame)).collect()
    }

    fn thread(&mut self, function: FunctionId, arguments: &[Word]) -> Result<Word, Stop> {
        let outer = self.globals.clone();
        self.create_globals(|global| global.storage == Storage::PerThread)?;
        let result = self.call(function, arguments);
        self.globals = outer;
        match result {
            Err(Stop::ExitThread(result)) => Ok(result),
            _ => Ok(result?.unwrap_or_default()),
        }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Word]) -> Result<Option<Word>, Stop> {
        let function = &self.module.functions[function];
        if arguments.len() < function.parameters as usize {
            return Err(Fault::BadCall.into());
        } else if self.calls == MOST_CALLS {
            return Err(Fault::Limit.into());
        }
        let mut frame = Frame::default();
        frame.temporaries.extend(arguments[..function.parameters as usize].iter().copied().map(Some));
        frame.temporaries.resize(function.temporaries as usize, None);
        for local in &function.locals {
            frame.locals.push(self.create(&local.variable)?);
        }
        self.calls += 1;
        let result = self.body(function, &mut frame);
        self.calls -= 1;
        for local in frame.locals {
            self.memory.set_class(local, Class::Ended);
        }
        result
    }

    fn body(&mut self, function: &Function, frame: &mut Frame) -> Result<Option<Word>, Stop> {
        let mut block = &function.blocks[BlockId::new(0)];
        while self.steps < MOST_STEPS {
            self.steps += 1 + block.statements.len() as u64;
            for statement in &block.statements {
                self.span = statement.span;
                self.execute(&statement.instruction, function, frame)?;
            }
            self.span = block.span;
            let next = match block.terminator {
                Terminator::Jump(next) => next,
                Terminator::Branch { test, if_true, .. } if self.value(test, frame)?.bits != 0 => if_true,
                Terminator::Branch { if_false, .. } => if_false,
                Terminator::Return(None) => return Ok(None),
                Terminator::Return(Some(result)) => return Ok(Some(self.value(result, frame)?)),
                Terminator::ExitProgram => return Err(Stop::ExitProgram),
                Terminator::ExitThread(result) => return Err(Stop::ExitThread(self.value(result, frame)?)),
                Terminator::Unreachable => return Err(Fault::Unreachable.into()),
            };
            block = &function.blocks[next];
        }
        Err(Fault::Limit.into())
    }
}
