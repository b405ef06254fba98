//! One thread's outline, as far as the local rules have taken it. Only `rules` adds to it.

use program::diagnostic::Span;
use program::language::{Address, Fault, Loc, Value};
use program::{Cursor, Expr, Next, Op, Program, Reg, Thread};

use super::flows::Flows;
use super::index::IdSet;
use super::{EventId, Step, Structure, ThreadId};

/// `[Ini] S [E]`, for the part S of a thread that has been executed so far.
#[derive(Clone, Debug)]
pub struct Derivation<'p> {
    pub(super) program: &'p Program,
    pub(super) thread: &'p Thread,
    /// Where S ends in the thread's code.
    pub(super) cursor: Cursor,
    /// E
    pub(super) structure: Structure,
    /// What the next event will be after: the paper's `last` sets, kept up to date and not looked up in E.
    pub(super) flows: Flows<IdSet<EventId>>,
    /// `⟦a⟧` for each of the thread's registers: the value that its last bar remembers.
    pub(super) registers: Vec<Value>,
    pub(super) steps: Vec<Step>,
    /// How many more events its long expressions count for, towards the limit on its size.
    pub(super) bulk: usize,
}

impl<'p> Derivation<'p> {
    /// `[Ini] skip [Ini]`
    pub fn new(program: &'p Program, thread: ThreadId) -> Self {
        let thread = &program.threads[thread];
        let registers = &program.names.registers[thread.registers.clone()];
        Self {
            program,
            thread,
            cursor: thread.start(),
            structure: Structure::ini(),
            flows: Flows::new(program.model, thread),
            registers: registers.iter().map(|register| register.initial).collect(),
            steps: Vec::new(),
            bulk: 0,
        }
    }

    /// The start of each thread.
    pub fn starts(program: &'p Program) -> Vec<Self> {
        ThreadId::first(program.threads.len()).map(|thread| Self::new(program, thread)).collect()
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
        let next = self.thread.next_or_gap(&mut self.cursor, self.program.unroll);
        if next.is_err() {
            self.cursor.at += 1;
        }
        next
    }

    /// The bound is the search's: the iteration rules hold for any number of passes.
    pub fn exceed_bound(&mut self) {
        self.thread.exceed_bound(&mut self.cursor);
    }

    /// As [`Self::upcoming`], whatever the bound. It does not return in a loop that has no statement.
    pub(super) fn upcoming_past_bound(&mut self) -> Next<'p> {
        while self.upcoming() == Next::Cut {
            self.exceed_bound();
        }
        self.upcoming()
    }

    /// `⟦e⟧`
    pub fn evaluate(&self, expr: &Expr) -> Result<Value, Fault> {
        expr.evaluate(&|&register| self.register(register))
    }

    /// The location that the statement would access here. `None` if it is no access.
    pub fn location_of(&self, op: &Op) -> Result<Option<Loc>, Fault> {
        let Some(access) = op.access() else { return Ok(None) };
        let location = match &access.address {
            Address::Direct(location) => *location,
            Address::Computed(address) => self.program.names.accessed(self.evaluate(address)?, access.width)?,
        };
        Ok(Some(location))
    }

    /// The last event on the location, which is `ini` if there is no other.
    pub fn last_on(&self, location: Loc) -> EventId {
        self.structure.last_on(location)
    }

    /// The value that a load of the location gets from this source.
    pub fn value_from(&self, source: EventId, location: Loc) -> Value {
        match self.structure.label(source).write() {
            Some(write) => write.value,
            None => self.program.names.location(location).initial,
        }
    }
}
