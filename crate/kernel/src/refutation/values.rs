//! The values that all the executions of a case share.
//!
//! A read has the value of its source. That may give terms their values, which may let a thread get past a test or an
//! address, which may bring new writes.

use program::language::{Loc, Value};
use program::{Holder, Node};

use crate::index::TermId;
use crate::{EventId, INI, ThreadId};

use super::case::{Case, SourceWrite};
use super::trace::TraceStatus;

impl Case<'_> {
    pub(super) fn propagate_values(&mut self) {
        loop {
            if let Some((term, value)) = self.next_value_read() {
                self.pre_execution.terms.learn(term, value);
                continue;
            }
            let Some(thread) = self.thread_that_can_go_on() else { return };
            // There is no point in running on in a case that is already empty.
            if self.broken_assumption(self.terms()).is_some() {
                return;
            }
            self.advance(thread);
        }
    }

    /// The term of a read that has no value yet, and the value that it must have.
    fn next_value_read(&self) -> Option<(TermId, Value)> {
        for read in self.accesses() {
            if let Some(source) = self.source(read)
                && let Some(learnt) = self.new_value(read, source)
            {
                return Some(learnt);
            }
        }
        // A pass that is repeated for ever finds the final values, whatever its sources are.
        for read in self.waiting_reads() {
            if let Some(last) = self.last_write(self.events()[read].location)
                && let Some(learnt) = self.new_value(read, last)
            {
                return Some(learnt);
            }
        }
        None
    }

    fn new_value(&self, read: EventId, source: SourceWrite) -> Option<(TermId, Value)> {
        let read = &self.events()[read];
        if self.terms().value(read.value).is_some() {
            return None;
        }
        Some((read.value, self.value_from(Some(source), read.location)?))
    }

    /// A thread that waits for a term which has a value by now.
    fn thread_that_can_go_on(&self) -> Option<ThreadId> {
        self.traces.ids().find(|&thread| {
            let awaited = self.traces[thread].status.awaited();
            awaited.is_some_and(|term| self.terms().value(term).is_some())
        })
    }

    /// What the source has written to the location, if that is known.
    pub fn value_from(&self, source: Option<SourceWrite>, location: Loc) -> Option<Value> {
        match source? {
            SourceWrite::Known(INI) => Some(self.program().names.location(location).initial),
            SourceWrite::Known(write) => self.terms().value(self.events()[write].value),
            SourceWrite::Later { .. } => None,
        }
    }

    /// The terms that may turn out to have no result.
    pub fn partial_terms(&self) -> Vec<TermId> {
        let holders = &self.program().address_holders;
        self.terms().partial(&|read| holders.contains(self.events()[read].location.index()))
    }

    /// What a register holds at its thread's end, once nothing can set it any more.
    pub fn final_term(&self, holder: Holder) -> Option<TermId> {
        let Holder::Register(register) = holder else { return None };
        let trace = self.traces.iter().find(|trace| trace.thread.registers.contains(&register.index()))?;
        let sets_register = |node: &Node| matches!(node, Node::Do(op) if op.target() == Some(&register));
        if trace.status != TraceStatus::Ended && trace.thread.ahead(trace.cursor.at).iter().any(sets_register) {
            return None;
        }
        Some(trace.register(register))
    }

    fn final_value(&self, holder: Holder) -> Option<Value> {
        match holder {
            Holder::Location(location) => self.value_from(self.last_write(location), location),
            Holder::Register(_) => self.terms().value(self.final_term(holder)?),
        }
    }

    /// The final values of the observed names, as far as they are known.
    pub fn observed_values(&self) -> Vec<Option<Value>> {
        let observed = self.program().observed.iter();
        observed.map(|name| Some(name.width.cast(self.final_value(name.holder)?))).collect()
    }
}
