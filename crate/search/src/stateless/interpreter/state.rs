//! Where a thread is in its run, and why it has stopped there.

use kernel::flows::Flows;
use kernel::{Derivation, Step, StepId, ThreadId};
use program::diagnostic::Span;
use program::language::{Fault, Loc, Value};
use program::{Cursor, Expr, Program, Reg, RunFault, Thread, Trail};

use crate::order_solver::Vertex;
use crate::space::{Reductions, Space};
use crate::stateless::graph::{Check, Expectation, Graph};
use crate::stateless::recorder::GraphRecorder;
use crate::stateless::thunks::{Evaluation, Lazy};

/// The interpreter's methods give this as their error when the thread has to stop.
#[derive(Clone, Copy)]
pub enum Status {
    Ready,
    /// It can go on in several ways.
    Fork(Ways),
    /// It needs this value, for a test or an address.
    Waiting(Lazy),
    Ended,
    /// An `asm` is false, or an exclusive store has no reservation.
    Stuck,
    /// It has completed an idle pass, which started with this step.
    Idle {
        pass_start: StepId,
    },
    /// An `assert` is false.
    Failed,
    /// Another pass would exceed the loop bound.
    Cut,
    Faulty(RunFault),
    /// The execution is larger than the limits allow.
    TooLong,
}

/// The ways at a fork are numbered. These are the ones from `first` up to `end`.
#[derive(Clone, Copy)]
pub struct Ways {
    pub first: usize,
    pub end: usize,
}

impl Status {
    pub(super) fn fork(ways: usize) -> Self {
        Status::Fork(Ways { first: 0, end: ways })
    }
}

/// How far it is settled whether the thread has just completed an idle pass.
#[derive(Clone, Copy)]
pub enum Idleness {
    Unasked,
    /// It depends on a value that is not known yet, so the thread has forked.
    Open {
        is_idle: Lazy,
        pass_start: StepId,
    },
    RuledOut,
}

/// The read of a `cas` that has been put into the graph ahead of the statement, to wait for its comparison.
#[derive(Clone, Copy)]
pub struct EarlyRead {
    pub read: Vertex,
    pub finds_expected: Lazy,
}

#[derive(Clone)]
pub struct Interpreter<'p> {
    pub id: ThreadId,
    pub status: Status,
    /// How many statements, tests and choices it has run.
    pub steps: usize,

    pub(super) program: &'p Program,
    pub(super) thread: &'p Thread,
    /// The start of an outline, which the run must follow.
    pub(super) prefix: Option<&'p Derivation<'p>>,
    pub(super) unroll: u32,
    pub(super) reductions: Reductions,

    pub(super) cursor: Cursor,
    pub(super) registers: Vec<Lazy>,
    pub(super) flows: Flows,
    pub(super) trail: Trail<Lazy>,
    /// An idle pass that starts before this step has to stay, because the outline speaks of it.
    pub(super) kept_steps: usize,
    /// How many more idle passes the outline's holes may need.
    pub(super) spare_passes: usize,

    // What is settled about the step that the cursor is at.
    pub(super) way: Option<usize>,
    pub(super) early_read: Option<EarlyRead>,
    pub(super) idleness: Idleness,
}

impl<'p> Interpreter<'p> {
    pub fn new(space: Space<'p>, id: ThreadId) -> Self {
        let program = space.program;
        let thread = &program.threads[id];
        let prefix = space.prefixes.get(id.index());
        let registers = &program.names.registers[thread.registers.clone()];
        Self {
            id,
            status: Status::Ready,
            steps: 0,
            program,
            thread,
            prefix,
            unroll: space.unroll,
            reductions: space.reductions,
            cursor: thread.start(),
            registers: registers.iter().map(|register| Lazy::Known(register.initial)).collect(),
            flows: Flows::new(program.model, thread),
            trail: Trail::default(),
            kept_steps: prefix.map_or(0, |prefix| prefix.steps().len()),
            spare_passes: if prefix.is_some() { thread.holes_in_loops() } else { 0 },
            way: None,
            early_read: None,
            idleness: Idleness::Unasked,
        }
    }

    /// For a thread that is at a fork.
    pub fn choose(&mut self, way: usize) {
        debug_assert!(matches!(self.status, Status::Fork(ways) if (ways.first..ways.end).contains(&way)));
        self.way = Some(way);
        self.status = Status::Ready;
    }

    #[inline]
    pub fn register(&self, register: Reg) -> Lazy {
        self.registers[self.thread.slot(register)]
    }

    /// `false` only if the rest of the thread has no store to the location.
    #[inline]
    pub fn may_store(&self, location: Loc) -> bool {
        self.thread.may_store(self.cursor.at, location)
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 100 * self.registers.len()
    }

    /// The step that the prefix takes here, unless the run is past the prefix.
    pub(super) fn prescribed_step(&self) -> Option<&'p Step> {
        self.prefix?.steps().get(self.steps)
    }

    pub(super) fn value_of(&self, expr: &Expr, graph: &mut Graph) -> Lazy {
        graph.thunks.build(expr, &|register| self.register(register))
    }

    /// For a value without which the thread cannot go on.
    pub(super) fn wait_for(&self, value: Lazy, graph: &mut Graph) -> Result<Value, Status> {
        match graph.thunks.evaluate(value) {
            Evaluation::Known(value) => Ok(value),
            Evaluation::Faulty(fault) => Err(self.faulty(fault)),
            Evaluation::Needs(_) => Err(Status::Waiting(value)),
        }
    }

    pub(super) fn faulty(&self, fault: Fault) -> Status {
        Status::Faulty(RunFault { fault, span: self.span() })
    }

    pub(super) fn add_check(&self, value: Lazy, expectation: Expectation, graph: &mut Graph) {
        graph.checks.push(Check { value, expectation, span: self.span() });
    }

    fn span(&self) -> Span {
        self.thread.spans[self.cursor.at]
    }

    pub(super) fn recorder<'g>(&self, location: Option<Loc>, graph: &'g mut Graph) -> GraphRecorder<'g> {
        GraphRecorder {
            graph,
            thread: self.id,
            location,
            step: StepId(self.steps),
            is_in_loop: self.thread.is_in_loop(self.cursor.at),
            read: self.early_read.map(|early| early.read),
            write: None,
        }
    }
}
