//! A relation between events, kept transitively closed: the flows of a structure, and the order of a case.

use super::index::{IdSet, IdVec};
use super::{EventId, INI};

/// For each event, all that are before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Closure(IdVec<EventId, IdSet<EventId>>);

impl Closure {
    /// It has `ini` alone.
    pub fn ini() -> Self {
        Self(vec![IdSet::new()].into())
    }

    #[inline]
    pub fn before(&self, event: EventId) -> &IdSet<EventId> {
        &self.0[event]
    }

    #[inline]
    pub fn is_before(&self, first: EventId, second: EventId) -> bool {
        self.0[second].contains(first)
    }

    /// The events, and all that are before them.
    pub fn downward(&self, events: &IdSet<EventId>) -> IdSet<EventId> {
        let mut all = events.clone();
        for event in events.iter() {
            all.add_all(&self.0[event]);
        }
        all
    }

    /// A fresh event, after `ini` and after each of `after`.
    pub fn add_event(&mut self, after: &IdSet<EventId>) -> EventId {
        let mut before = self.downward(after);
        before.insert(INI);
        self.0.push(before)
    }

    /// It may close a cycle, whose events are then before themselves.
    pub fn add_edge(&mut self, from: EventId, to: EventId) {
        let mut earlier = self.0[from].clone();
        earlier.insert(from);
        for event in self.0.ids() {
            let before = &mut self.0[event];
            if event == to || before.contains(to) {
                before.add_all(&earlier);
            }
        }
    }

    /// Without the events from `end` on.
    pub fn prefix(&self, end: EventId) -> Self {
        Self(INI.until(end).map(|event| self.0[event].clone()).collect())
    }
}
