//! One thread's outline, as far as the local rules have taken it.

use program::diagnostic::Span;
use program::language::{Address, Fault, Loc, Value};
use program::{Cursor, Expr, Next, Op, Program, Reg, Thread};

use super::events::last_on;
use super::flows::Flows;
use super::{EventId, Step, Structure};

/// `[Ini] S [E]`, for the part S of a thread that has been executed so far.
#[derive(Clone, Debug)]
pub struct Derivation<'p> {
    pub(super) program: &'p Program,
    pub(super) thread: &'p Thread,
    pub(super) cursor: Cursor,
    pub(super) structure: Structure,
    pub(super) flows: Flows,
    /// The value that each register's last bar remembers.
    pub(super) registers: Vec<Value>,
    pub(super) steps: Vec<Step>,
    pub(super) bulk: usize,
}

impl<'p> Derivation<'p> {
    /// `[Ini] skip [Ini]`, for the thread with this index.
    pub fn new(program: &'p Program, thread: usize) -> Self {
        let thread = &program.threads[thread];
        Self {
            program,
            thread,
            cursor: thread.start(),
            structure: Structure::ini(),
            flows: Flows::new(program.model, thread),
            registers: program.names.registers[thread.registers.clone()].iter().map(|it| it.initial).collect(),
            steps: Vec::new(),
            bulk: 0,
        }
    }

    /// The start of each thread.
    pub fn starts(program: &'p Program) -> Vec<Self> {
        (0..program.threads.len()).map(|thread| Self::new(program, thread)).collect()
    }

    pub fn structures(threads: &[Self]) -> Vec<&Structure> {
        threads.iter().map(Self::structure).collect()
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn thread(&self) -> &'p Thread {
        self.thread
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// How many more events its long expressions count for.
    pub fn bulk(&self) -> usize {
        self.bulk
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    /// The source of the statement that it has come to.
    pub fn next_span(&self) -> Span {
        self.thread.spans[self.cursor.at]
    }

    pub fn registers(&self) -> &[Value] {
        &self.registers
    }

    /// `⟦a⟧`
    pub fn register(&self, register: Reg) -> Value {
        self.registers[self.thread.slot(register)]
    }

    /// What the next rule has to be about. At a `Cut`, [`Self::exceed_bound`] goes on.
    pub fn upcoming(&mut self) -> Next<'p> {
        self.thread.next(&mut self.cursor, self.program.unroll)
    }

    /// As [`Self::upcoming`], but it also gives each gap that it passes, as `Err`.
    pub fn upcoming_or_gap(&mut self) -> Result<Next<'p>, usize> {
        self.thread.next_or_gap(&mut self.cursor, self.program.unroll).inspect_err(|_| self.cursor.at += 1)
    }

    /// The bound is the search's: the iteration rules hold for any number of passes.
    pub fn exceed_bound(&mut self) {
        self.thread.exceed_bound(&mut self.cursor);
    }

    pub fn evaluate(&self, expr: &Expr) -> Result<Value, Fault> {
        expr.evaluate(&|&register| self.register(register))
    }

    pub fn location_of(&self, op: &Op) -> Result<Option<Loc>, Fault> {
        let location = op.access().map(|access| match &access.address {
            Address::Direct(location) => Ok(*location),
            Address::Computed(address) => self.program.names.cell(self.evaluate(address)?),
        });
        location.transpose()
    }

    /// The last event on the location, which is `ini` if there is no other.
    pub fn last_on(&self, location: Loc) -> EventId {
        last_on(&self.structure, location)
    }
}
