//! What one thread's loads find. An argument may be about only the executions in which some threads have given readings.

use program::language::{Loc, Value};

use crate::ThreadId;

use super::case::Case;
use super::trace::TraceStatus;

/// All of a thread's loads, in order, up to its end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reading {
    pub thread: ThreadId,
    pub loads: Vec<Found>,
}

/// One load of a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Found {
    /// Its node in the thread's code.
    pub at: usize,
    pub location: Loc,
    /// As memory holds it.
    pub value: Value,
}

impl Case<'_> {
    /// `false` if the thread has made another load than the reading says, or has found another value, or has ended early.
    pub(super) fn may_have(&self, reading: &Reading) -> bool {
        let trace = &self.traces[reading.thread];
        let mut wanted = reading.loads.iter();
        for access in self.accesses() {
            let event = &self.events()[access];
            if event.thread != reading.thread || event.is_write {
                continue;
            }
            let Some(load) = wanted.next() else { return false };
            let is_that_load = trace.steps[event.step].at == load.at && event.location == load.location;
            let finds_another = self.terms().value(event.value).is_some_and(|value| value != load.value);
            if !is_that_load || finds_another {
                return false;
            }
        }
        trace.status != TraceStatus::Ended || wanted.next().is_none()
    }
}
