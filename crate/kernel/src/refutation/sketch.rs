//! The accesses and tests that the threads have made so far, before any load has a source.

use program::bitset::BitSet;
use program::language::Loc;

use crate::flows::{Local, Recorder};

use super::terms::{Formula, Term, Terms, ZERO};

pub const INI: usize = 0;

/// A load's bar, or an `ff`. A `rd` is merged into its `ff`, and every other event into what it is after.
#[derive(Clone, Debug)]
pub struct Event {
    /// The index of its thread, and of the step there that made it.
    pub thread: usize,
    pub step: usize,
    pub location: Loc,
    pub value: Term,
    pub is_write: bool,
    pub after: BitSet,
    /// Its thread's last write to the location before it, or `ini`.
    pub own: usize,
    /// For an atomic write: the write that it must follow directly, or the read whose source that is.
    pub follows: Option<usize>,
}

/// What a thread has taken to be true in going the way it did.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub term: Term,
    pub holds: bool,
    pub thread: usize,
    /// The node at which the thread was.
    pub at: usize,
    /// The term says that the pass which ends there is idle.
    pub is_of_pass: bool,
}

#[derive(Clone, Debug)]
pub struct Sketch {
    pub events: Vec<Event>,
    pub tests: Vec<Test>,
    pub terms: Terms,
}

impl Default for Sketch {
    fn default() -> Self {
        let (thread, location, after) = (usize::MAX, Loc(u32::MAX), BitSet::new());
        let ini = Event { thread, step: 0, location, value: ZERO, is_write: true, after, own: INI, follows: None };
        Self { events: vec![ini], tests: Vec::new(), terms: Terms::default() }
    }
}

impl Sketch {
    pub fn assume(&mut self, test: Test) {
        if self.terms.values[test.term].is_none_or(|value| value.is_true() != test.holds) {
            self.terms.suppose(test.term, test.holds);
            self.terms.refresh();
            self.tests.push(test);
        }
    }

    pub fn writes_to(&self, location: Loc) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.events.len()).filter(move |&it| self.events[it].is_write && self.events[it].location == location)
    }
}

/// Adds one statement's events.
pub struct Events<'s> {
    pub sketch: &'s mut Sketch,
    pub thread: usize,
    pub step: usize,
    pub location: Loc,
}

impl Events<'_> {
    /// The thread's events on the location.
    fn earlier(&self) -> Vec<usize> {
        let events = &self.sketch.events;
        (1..events.len())
            .filter(|&it| events[it].thread == self.thread && events[it].location == self.location)
            .collect()
    }

    fn push(&mut self, after: BitSet, is_write: bool) -> usize {
        let own = self.earlier().into_iter().rfind(|&it| self.sketch.events[it].is_write).unwrap_or(INI);
        let (event, Self { thread, step, location, .. }) = (self.sketch.events.len(), &*self);
        let value = if is_write { ZERO } else { self.sketch.terms.formulas.len() };
        self.sketch.events.push(Event {
            thread: *thread,
            step: *step,
            location: *location,
            value,
            is_write,
            after,
            own,
            follows: None,
        });
        if !is_write {
            self.sketch.terms.add(Formula::Read(event));
        }
        event
    }
}

impl Recorder for Events<'_> {
    fn load(&mut self, after: BitSet) -> usize {
        self.push(after, false)
    }

    fn source(&mut self) -> usize {
        self.push(BitSet::new(), false)
    }

    fn store(&mut self, after: BitSet, atomic_since: Option<usize>) -> usize {
        // A write is after the sources of earlier reads of its location, so their restrictions put it after them too.
        let write = self.push(after.with(&self.earlier().into_iter().collect()), true);
        if let Some(mut previous) = atomic_since {
            for event in self.earlier().into_iter().filter(|&it| Some(it) > atomic_since) {
                if self.sketch.events[event].is_write {
                    self.sketch.events[event].follows = Some(std::mem::replace(&mut previous, event));
                }
            }
        }
        write
    }

    fn local(&mut self, _event: Local, after: BitSet) -> BitSet {
        after
    }
}
