//! A set of executions, given by what they have in common.

use std::rc::Rc;

use program::language::Loc;
use program::limits;
use program::{Constants, Goal, Program};

use crate::index::{IdRange, IdVec};
use crate::{Aim, EventId, StepId, ThreadId};

use super::contradictions::Contradiction;
use super::order::{Edge, KnownOrder};
use super::pre_execution::{Assumption, Event, PreExecution};
use super::reading::Reading;
use super::terms::Terms;
use super::trace::{Trace, TraceStatus};

/// What all the cases of one argument share.
///
/// The cases leave out two kinds of execution. For each that meets the aim, they have another that does:
/// - One that goes on after an idle pass. The pass can be taken out, unless a reading may count its loads.
/// - One whose other threads stop early, once a thread has failed or faulted. They can run on, with each load reading
///   the latest write, and the failure or the fault stays.
pub struct Premises<'p> {
    program: &'p Program,
    aim: Aim,
    /// The executions are only those that have all of these. Then the aim is a final state.
    readings: Vec<Reading>,
    /// Only passes need these, so a program with no loop has none.
    constants: Option<Constants>,
}

impl<'p> Premises<'p> {
    pub fn new(program: &'p Program, aim: Aim) -> Self {
        Self { program, aim, readings: Vec::new(), constants: program.has_loop().then(|| Constants::of(program)) }
    }

    /// The executions that end, whatever their final state, and in which these threads have these readings.
    pub fn of_readings(program: &'p Program, readings: Vec<Reading>) -> Self {
        Self { program, aim: Aim::State(Goal::always()), readings, constants: None }
    }

    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    #[inline]
    pub fn program(&self) -> &'p Program {
        self.program
    }

    #[inline]
    pub fn aim(&self) -> &Aim {
        &self.aim
    }

    pub(super) fn constants(&self) -> Option<&Constants> {
        self.constants.as_ref()
    }
}

/// The write that a read reads from, or that gives a location its final value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceWrite {
    /// `ini`, or a write that the case has got to.
    Known(EventId),
    /// Some write that the thread makes at the step `since`, or after it.
    Later { thread: ThreadId, since: StepId },
}

/// The executions that start as its traces do, with its sources, its last writes and its order.
#[derive(Clone)]
pub struct Case<'p> {
    pub(super) premises: &'p Premises<'p>,
    /// A part shares with its case the traces that its answer does not move.
    pub(super) traces: IdVec<ThreadId, Rc<Trace<'p>>>,
    /// What the traces have made.
    pub(super) pre_execution: PreExecution,
    /// Reads-from, for the reads that have been asked about.
    pub(super) sources: IdVec<EventId, Option<SourceWrite>>,
    /// For the locations that have been asked about.
    pub(super) last_writes: Vec<(Loc, SourceWrite)>,
    pub(super) order: KnownOrder,
    pub(super) contradiction: Option<Contradiction>,
}

impl<'p> Case<'p> {
    /// All the executions that the premises are about.
    pub fn new(premises: &'p Premises<'p>) -> Self {
        let mut pre_execution = PreExecution::ini();
        let mut traces = IdVec::new();
        for thread in ThreadId::first(premises.program.threads.len()) {
            let mut trace = Trace::new(premises.program, thread, &mut pre_execution.terms);
            trace.stops_when_idle = premises.readings.is_empty();
            traces.push(Rc::new(trace));
        }
        let mut case = Self {
            premises,
            traces,
            pre_execution,
            sources: vec![None].into(),
            last_writes: Vec::new(),
            order: KnownOrder::ini(),
            contradiction: None,
        };
        for thread in case.traces.ids() {
            case.advance(thread);
        }
        case.propagate(Ok(()));
        case
    }

    /// Runs the thread on for as long as all the case's executions agree on what it does.
    pub(super) fn advance(&mut self, thread: ThreadId) {
        let first_new = self.events().next_id();
        let trace = Rc::make_mut(&mut self.traces[thread]);
        // An argument is about any number of passes, so the program's own loop bound plays no part.
        trace.advance(&mut self.pre_execution, limits::UNROLL);
        // A thread that stops at an idle pass never ends. So for a final state only one answer is open, and none is asked.
        if matches!(self.premises.aim, Aim::State(_)) {
            while matches!(trace.status, TraceStatus::MayIdle(_)) {
                trace.suppose_idle(false);
                trace.advance(&mut self.pre_execution, limits::UNROLL);
            }
        }
        for event in first_new.until(self.events().next_id()) {
            self.sources.push(None);
            self.order.add_event(&self.pre_execution.events[event].after);
        }
        debug_assert_eq!(self.sources.ids(), self.events().ids());
    }

    /// Works out what follows from a new answer, up to a contradiction. `answer_edges` is the cycle that the answer's own
    /// edges have closed, if any. Values go first, as a reader sees a wrong value more easily than a cycle.
    pub(super) fn propagate(&mut self, answer_edges: Result<(), Edge>) {
        self.propagate_values();
        self.contradiction = self.contradiction_of_values();
        if self.contradiction.is_some() {
            return;
        }
        if let Err(edge) = answer_edges.and_then(|()| self.propagate_order()) {
            self.contradiction = Some(Contradiction::Cycle(edge));
        }
    }

    #[inline]
    pub fn program(&self) -> &'p Program {
        self.premises.program
    }

    #[inline]
    pub fn aim(&self) -> &'p Aim {
        &self.premises.aim
    }

    pub fn readings(&self) -> &'p [Reading] {
        &self.premises.readings
    }

    #[inline]
    pub fn traces(&self) -> &IdVec<ThreadId, Rc<Trace<'p>>> {
        &self.traces
    }

    #[inline]
    pub fn events(&self) -> &IdVec<EventId, Event> {
        &self.pre_execution.events
    }

    /// Every event but `ini`.
    #[inline]
    pub fn accesses(&self) -> IdRange<EventId> {
        self.pre_execution.accesses()
    }

    /// Without `ini`.
    pub fn writes_to(&self, location: Loc) -> impl Iterator<Item = EventId> {
        self.pre_execution.writes_to(location)
    }

    #[inline]
    pub fn assumptions(&self) -> &[Assumption] {
        &self.pre_execution.assumptions
    }

    #[inline]
    pub fn terms(&self) -> &Terms {
        &self.pre_execution.terms
    }

    /// What the read reads from, if that has been asked.
    #[inline]
    pub fn source(&self, read: EventId) -> Option<SourceWrite> {
        self.sources[read]
    }

    /// The last write to the location, if that has been asked.
    pub fn last_write(&self, location: Loc) -> Option<SourceWrite> {
        let &(_, last) = self.last_writes.iter().find(|&&(written, _)| written == location)?;
        Some(last)
    }

    pub fn order(&self) -> &KnownOrder {
        &self.order
    }

    /// If there is one, the case has no execution.
    pub fn contradiction(&self) -> Option<Contradiction> {
        self.contradiction
    }

    /// Whether the thread may yet make a write to the location that the case has not got to.
    pub fn may_write(&self, thread: ThreadId, location: Loc) -> bool {
        let trace = &self.traces[thread];
        !trace.has_stopped() && trace.thread.may_store(trace.cursor.at, location)
    }

    /// The writes that the case has got to, and that a [`SourceWrite::Later`] may turn out to be.
    pub(super) fn writes_since(&self, thread: ThreadId, since: StepId, location: Loc) -> impl Iterator<Item = EventId> {
        self.writes_to(location).filter(move |&write| {
            let write = &self.events()[write];
            write.thread == thread && write.step >= since
        })
    }

    /// In a hang, the reads of the passes that are repeated for ever.
    pub fn waiting_reads(&self) -> impl Iterator<Item = EventId> {
        let candidates = if matches!(self.aim(), Aim::Hang) { self.accesses() } else { EventId::first(0) };
        candidates.filter(|&access| self.is_read_of_idle_pass(access))
    }

    fn is_read_of_idle_pass(&self, access: EventId) -> bool {
        let event = &self.events()[access];
        match self.traces[event.thread].status {
            TraceStatus::Idle(start) => !event.is_write && event.step >= start,
            _ => false,
        }
    }
}
