//! One thread's run, for as far as it is the same in all the executions of a case: symbolic execution.
//!
//! A trace takes the steps that a [`crate::Derivation`] would, by the same flow table, with terms in place of values. It
//! pauses where the executions part, until a value becomes known or a question is answered. A step that has to pause
//! returns the [`TraceStatus`] as an error before it has made any event, and is started afresh later.

mod passes;
mod statements;
mod steps;

use program::language::{Address, Loc};
use program::limits;
use program::{Access, Cursor, Expr, Node, Op, Program, Reg, Thread, Trail};

use crate::flows::{Flows, Instance};
use crate::index::{IdSet, IdVec, TermId};
use crate::{EventId, StepId, ThreadId};

use super::pre_execution::{PreExecution, StepRecorder};
use super::terms::Terms;

/// So many terms count as one event towards the limit on a case's size.
const TERMS_PER_EVENT: usize = 8;

/// Why a trace goes no further. After the first four its thread may still do more, and after the others it has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceStatus {
    /// It can go on in so many ways. The value of the test, if there is one, would say in which.
    Fork { ways: usize, test: Option<TermId> },
    /// It has completed a pass that is idle if the term is true.
    MayIdle(TermId),
    /// This is the address of its next access, and has no value yet.
    Address(TermId),
    /// It is at the loop bound, or too long to follow.
    Cut,
    /// It has come to the end of its code.
    Ended,
    /// An `assert` is false.
    Failed,
    /// An `asm` is false, or an exclusive store has no reservation.
    Stuck,
    /// The address of its next access is that of no location.
    BadAddress,
    /// It has completed an idle pass, which started with this step.
    Idle(StepId),
}

impl TraceStatus {
    /// The term whose value would let the trace go on.
    pub(super) fn awaited(self) -> Option<TermId> {
        match self {
            TraceStatus::Fork { test, .. } => test,
            TraceStatus::MayIdle(term) | TraceStatus::Address(term) => Some(term),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TraceStep {
    /// Its node in the thread's code.
    pub at: usize,
    /// The location that it accesses.
    pub location: Option<Loc>,
    /// The alternative of a choice, or the index of the variant of a statement that has several.
    pub decision: Option<usize>,
    /// Its entry in [`Trace::ways`], if it has one. For a `pick` that is the side.
    pub way: Option<usize>,
}

/// A case lends its traces only to be read.
#[derive(Clone)]
pub struct Trace<'p> {
    program: &'p Program,
    id: ThreadId,
    pub thread: &'p Thread,
    pub cursor: Cursor,
    /// Where [`Self::advance`] has left it. Until then it is `Cut`, which claims nothing.
    pub status: TraceStatus,
    pub steps: IdVec<StepId, TraceStep>,
    /// The way that it went at each test, choice, `store.ex` and `cas`, whether a value or an answer has said which. The last
    /// may be for the statement that it is at.
    pub ways: Vec<usize>,
    /// How many of those belong to the steps that it has taken.
    ways_taken: usize,
    pub(super) stops_when_idle: bool,
    /// What has been supposed of the pass that it has just completed.
    is_idle: Option<bool>,
    registers: Vec<TermId>,
    flows: Flows<IdSet<EventId>>,
    trail: Trail<TermId>,
}

impl<'p> Trace<'p> {
    pub fn new(program: &'p Program, id: ThreadId, terms: &mut Terms) -> Self {
        let thread = &program.threads[id];
        let mut registers = Vec::new();
        for register in &program.names.registers[thread.registers.clone()] {
            registers.push(terms.constant(register.initial));
        }
        Self {
            program,
            id,
            thread,
            cursor: thread.start(),
            status: TraceStatus::Cut,
            steps: IdVec::new(),
            ways: Vec::new(),
            ways_taken: 0,
            stops_when_idle: true,
            is_idle: None,
            registers,
            flows: Flows::new(program.model, thread),
            trail: Trail::default(),
        }
    }

    /// Takes steps until it has to pause or stop. A loop makes at most `bound` passes.
    pub fn advance(&mut self, pre_execution: &mut PreExecution, bound: u32) {
        self.status = loop {
            let size = pre_execution.events.len() + pre_execution.terms.count() / TERMS_PER_EVENT;
            if self.steps.len() > limits::EVENTS || size > limits::EVENTS {
                break TraceStatus::Cut;
            }
            if let Err(status) = self.step(pre_execution, bound) {
                break status;
            }
        };
    }

    /// At a fork.
    pub fn suppose_way(&mut self, way: usize) {
        assert!(matches!(self.status, TraceStatus::Fork { ways, .. } if way < ways));
        self.ways.push(way);
    }

    /// After a pass that may be idle.
    pub fn suppose_idle(&mut self, is_idle: bool) {
        assert!(matches!(self.status, TraceStatus::MayIdle(_)));
        self.is_idle = Some(is_idle);
    }

    /// Whether the thread does nothing more, in any execution of the case.
    pub fn has_stopped(&self) -> bool {
        use TraceStatus::*;
        match self.status {
            Fork { .. } | MayIdle(_) | Address(_) | Cut => false,
            Ended | Failed | Stuck | BadAddress | Idle(_) => true,
        }
    }

    pub fn register(&self, register: Reg) -> TermId {
        self.registers[self.thread.slot(register)]
    }

    fn term(&self, expr: &Expr, terms: &mut Terms) -> TermId {
        terms.build(expr, &|register| self.register(register))
    }

    fn recorder<'a>(&self, location: Option<Loc>, pre_execution: &'a mut PreExecution) -> StepRecorder<'a> {
        StepRecorder { pre_execution, thread: self.id, step: self.steps.next_id(), location }
    }

    /// The events that every write of the thread to the location is after, from here on.
    ///
    /// No write is after less than a plain store of a constant, and what that is after only grows as a thread goes on. So
    /// this tries such a store here, on a copy.
    pub(super) fn before_later_writes(&self, pre_execution: &PreExecution, location: Loc) -> IdSet<EventId> {
        let mut flows = self.flows.clone();
        let mut copy = pre_execution.clone();
        let write = copy.events.next_id();
        let mut recorder = self.recorder(Some(location), &mut copy);
        if let Some(awaited) = self.awaited_by_later_writes() {
            flows.test(awaited, &mut recorder);
        }
        let store = Op::Store { access: Access::plain(Address::Direct(location)), value: Expr::Int(0) };
        flows.statement(Instance::plain(&store, Some(location)), &mut recorder);
        std::mem::take(&mut copy.events[write].after)
    }

    /// The test that the thread is at, whichever way it goes. Stores wait for an earlier address in just the same way.
    fn awaited_by_later_writes(&self) -> Option<&'p Expr> {
        match &self.thread.code[self.cursor.at] {
            Node::Branch { test, .. } | Node::Do(Op::Assume(test)) => Some(test),
            Node::Do(op) if matches!(self.status, TraceStatus::Address(_)) => match &op.access()?.address {
                Address::Computed(address) => Some(address),
                Address::Direct(_) => None,
            },
            _ => None,
        }
    }
}
