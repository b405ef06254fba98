//! The ways in which a case turns out to have no execution. `coherence` finds the cycles, and this the others.

use program::Node;
use program::language::{Loc, Value};

use crate::{Aim, EventId, StepId, ThreadId};

use super::case::{Case, SourceWrite};
use super::order::Edge;
use super::pre_execution::Assumption;
use super::terms::Terms;
use super::trace::{Trace, TraceStatus};

/// Why a case is empty. It has nothing to do with the paper's conflict relation `#`.
#[derive(Clone, Copy, Debug)]
pub enum Contradiction {
    /// This edge would put an event before itself.
    Cycle(Edge),
    /// A thread has gone a way that the values do not allow.
    Assumption(Assumption),
    /// The thread stops in a way that the aim does not allow.
    Stop(ThreadId),
    /// The values miss the goal or a reading, or no thread is left that could fail, fault or wait.
    Goal,
    /// This read is in a pass that is repeated for ever, and does not find the final value.
    Stale(EventId),
    /// The thread does not make the later write that was supposed.
    NoWrite(ThreadId),
}

impl Case<'_> {
    /// Any one would do. The first is the one that a reader is told.
    pub(super) fn contradiction_of_values(&self) -> Option<Contradiction> {
        if let Some(assumption) = self.broken_assumption(self.terms()) {
            return Some(Contradiction::Assumption(assumption));
        }
        if let Some(thread) = self.traces.ids().find(|&thread| self.stops_against_aim(&self.traces[thread])) {
            return Some(Contradiction::Stop(thread));
        }
        if !self.may_meet_aim() || !self.readings().iter().all(|reading| self.may_have(reading)) {
            return Some(Contradiction::Goal);
        }
        if let Some(read) = self.waiting_reads().find(|&read| self.is_stale(read)) {
            return Some(Contradiction::Stale(read));
        }
        if let Some(thread) = self.thread_without_its_write() {
            return Some(Contradiction::NoWrite(thread));
        }
        let hopeless = self.assumptions().iter().find(|assumption| self.is_idle_anyway(assumption))?;
        Some(Contradiction::Assumption(*hopeless))
    }

    /// The first assumption that is false, by the values that these terms have.
    pub(super) fn broken_assumption(&self, terms: &Terms) -> Option<Assumption> {
        let is_broken = |assumption: &Assumption| terms.truth(assumption.term) == Some(!assumption.holds);
        self.assumptions().iter().copied().find(is_broken)
    }

    fn stops_against_aim(&self, trace: &Trace) -> bool {
        if !trace.has_stopped() || trace.status == TraceStatus::Ended {
            return false;
        }
        match (self.aim(), trace.status) {
            // One thread fails or faults, wherever the others have got to.
            (Aim::Failure | Aim::Fault, _) => false,
            (Aim::Hang, TraceStatus::Idle(start)) => !self.may_repeat_for_ever(trace, start),
            (Aim::Hang | Aim::State(_), _) => true,
        }
    }

    /// For the idle pass that the trace ends with.
    fn may_repeat_for_ever(&self, trace: &Trace, start: StepId) -> bool {
        let Some(wait) = trace.arrival().wait(start.index()) else { return false };
        let is_free_to_leave = wait.ways_out.iter().any(|&way_out| self.terms().truth(way_out) == Some(true));
        !is_free_to_leave
    }

    fn may_meet_aim(&self) -> bool {
        let mut traces = self.traces.iter();
        match self.aim() {
            Aim::State(goal) => goal.may_hold(&self.observed_values()),
            Aim::Failure => traces.any(|trace| may_fail(trace)),
            Aim::Hang => traces.any(|trace| may_wait(trace)),
            // A trace runs on past a term whose value it does not know, so a fault may lie behind it too.
            Aim::Fault => traces.any(|trace| may_fault(trace)) || !self.partial_terms().is_empty(),
        }
    }

    /// Whether the read is known to find another value than its location ends with.
    fn is_stale(&self, read: EventId) -> bool {
        let location = self.events()[read].location;
        let found = self.value_from(self.source(read), location);
        let last = self.value_from(self.last_write(location), location);
        found.is_some() && last.is_some() && found != last
    }

    /// A thread whose later write is a source or a last write, and which has made none and can make none.
    fn thread_without_its_write(&self) -> Option<ThreadId> {
        for read in self.accesses() {
            if let Some(source) = self.source(read)
                && let Some(thread) = self.thread_that_never_makes(source, self.events()[read].location)
            {
                return Some(thread);
            }
        }
        self.last_writes.iter().find_map(|&(location, last)| self.thread_that_never_makes(last, location))
    }

    fn thread_that_never_makes(&self, write: SourceWrite, location: Loc) -> Option<ThreadId> {
        let SourceWrite::Later { thread, since } = write else { return None };
        let is_possible =
            self.may_write(thread, location) || self.writes_since(thread, since, location).next().is_some();
        if is_possible { None } else { Some(thread) }
    }

    /// Whether a pass that was taken not to be idle is idle after all, or breaks another assumption, for each value that
    /// one of its loads could find. That ends the wait for a lock which is only ever 0 or 1.
    fn is_idle_anyway(&self, assumption: &Assumption) -> bool {
        let says_not_idle = assumption.is_of_pass && !assumption.holds;
        says_not_idle && self.terms().needs(assumption.term).into_iter().any(|read| self.has_no_value_left(read))
    }

    /// Whether the read's location can hold only a few values, each of which would break an assumption.
    fn has_no_value_left(&self, read: EventId) -> bool {
        let read = &self.events()[read];
        let Some(constants) = self.premises.constants() else { return false };
        let Some(values) = constants.values(read.location) else { return false };
        let breaks_assumption = |&value: &Value| {
            let mut terms = self.terms().clone();
            terms.learn(read.value, value);
            self.broken_assumption(&terms).is_some()
        };
        values.iter().all(breaks_assumption)
    }
}

/// Whether the thread has failed an `assert`, or still may.
fn may_fail(trace: &Trace) -> bool {
    if trace.has_stopped() {
        return trace.status == TraceStatus::Failed;
    }
    trace.thread.ahead(trace.cursor.at).contains(&Node::Fail)
}

/// Whether the thread has stopped at an idle pass, or still may.
fn may_wait(trace: &Trace) -> bool {
    if trace.has_stopped() {
        return matches!(trace.status, TraceStatus::Idle(_));
    }
    trace.thread.has_loop()
}

/// Whether the thread has stopped at a bad address, or may still come to a statement with no result.
fn may_fault(trace: &Trace) -> bool {
    if trace.has_stopped() {
        return trace.status == TraceStatus::BadAddress;
    }
    trace.thread.may_fault(trace.cursor.at)
}
