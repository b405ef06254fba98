//! The paper's ⊕ and *rstr*: one statement's events and restrictions, put where the model's flows say.

use program::bitset::BitSet;
use program::language::{Loc, Value};

use super::flows::{Local, Recorder};
use super::{EventId, INI, Label, Restriction, Structure, Write};

/// The events on one location are ordered as they were added.
pub fn last_on(structure: &Structure, location: Loc) -> EventId {
    last_on_up_to(structure, location, structure.size() - 1)
}

fn last_on_up_to(structure: &Structure, location: Loc, end: EventId) -> EventId {
    (INI..=end).rfind(|&event| is_on(structure, event, location)).unwrap_or(INI)
}

fn is_on(structure: &Structure, event: EventId, location: Loc) -> bool {
    structure.label(event).write().is_some_and(|write| write.location == location)
}

pub struct Events<'s> {
    structure: &'s mut Structure,
    thread: u32,
    /// The label of the statement's bar or test.
    label: Label,
    pub location: Loc,
    pub stored: Value,
    /// PR-ReadNew adds no restriction.
    pub restricts: bool,
}

impl<'s> Events<'s> {
    pub fn new(structure: &'s mut Structure, thread: u32, label: Label) -> Self {
        Self { structure, thread, label, location: Loc(0), stored: Value::ZERO, restricts: true }
    }

    fn restrict(&mut self, from: EventId, to: EventId) {
        let restriction = Restriction { from, location: self.location, to };
        if !self.structure.implies(restriction) {
            self.structure.restrict(restriction);
        }
    }

    /// *rstr*: no write lies between a load's source and any memory event that flows to its bar.
    fn restrict_load(&mut self, source: EventId, bar: EventId) {
        // Latest first, so that a restriction which another implies is never added.
        for event in (INI..bar).rev() {
            if self.structure.flows(event, bar) && self.structure.label(event).is_memory() {
                self.restrict(source, event);
            }
        }
    }

    /// Atomicity: no write lies between the load's source and the `ff`, but for the thread's own stores on the way.
    fn restrict_atomic(&mut self, load: EventId, fulfill: EventId) {
        let mut previous = last_on_up_to(self.structure, self.location, load);
        for event in load + 1..=fulfill {
            let is_fulfill = matches!(self.structure.label(event), Label::Fulfill(_));
            if is_fulfill && is_on(self.structure, event, self.location) {
                self.restrict(previous, event);
                previous = event;
            }
        }
    }
}

impl Recorder for Events<'_> {
    fn load(&mut self, mut after: BitSet) -> EventId {
        let source = self.source();
        if matches!(self.structure.label(source), Label::Read(_)) {
            after.insert(source);
        }
        let bar = self.structure.add(self.label.clone(), &after);
        if self.restricts {
            self.restrict_load(source, bar);
        }
        bar
    }

    fn source(&mut self) -> EventId {
        last_on(self.structure, self.location)
    }

    fn store(&mut self, mut after: BitSet, atomic_since: Option<EventId>) -> EventId {
        after.insert(self.source());
        let write = Write { thread: self.thread, location: self.location, value: self.stored };
        let fulfill = self.structure.add(Label::Fulfill(write), &after);
        if let Some(load) = atomic_since {
            self.restrict_atomic(load, fulfill);
        }
        fulfill
    }

    fn local(&mut self, event: Local, after: BitSet) -> BitSet {
        let label = match event {
            Local::Result | Local::Test => self.label.clone(),
            Local::Fence(fence) => Label::Fence(self.thread, fence),
        };
        BitSet::single(self.structure.add(label, &after))
    }
}
