//! The paper's ⊕ and *rstr*: one statement's events and restrictions, put where the model's flows say.

use crate::bitset::BitSet;
use crate::language::{Loc, Value};

use super::flows::{Local, Recorder};
use super::{EventId, INI, Label, Restriction, Structure, Write};

/// The events on one location are ordered as they were added.
pub fn last_on(structure: &Structure, location: Loc) -> EventId {
    structure.events().rev().find(|&event| is_on(structure, event, location)).unwrap_or(INI)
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
}

impl Recorder for Events<'_> {
    fn load(&mut self, mut after: BitSet) -> EventId {
        let source = self.source();
        if matches!(self.structure.label(source), Label::Read(_)) {
            after.insert(source);
        }
        let bar = self.structure.add(self.label.clone(), &after);
        // Latest first, so that a restriction which another implies is never added.
        for event in (INI..bar).rev() {
            if self.restricts && self.structure.flows(event, bar) && self.structure.label(event).is_memory() {
                self.restrict(source, event);
            }
        }
        bar
    }

    fn source(&mut self) -> EventId {
        last_on(self.structure, self.location)
    }

    fn store(&mut self, mut after: BitSet, atomic_since: Option<EventId>) -> EventId {
        let location = self.location;
        after.insert(self.source());
        let fulfill =
            self.structure.add(Label::Fulfill(Write { thread: self.thread, location, value: self.stored }), &after);
        if let Some(load) = atomic_since {
            // From the load's source to this store, by way of the thread's own stores in between.
            let mut from = (INI..=load).rev().find(|&event| is_on(self.structure, event, location)).unwrap_or(INI);
            for to in load + 1..=fulfill {
                if matches!(self.structure.label(to), Label::Fulfill(write) if write.location == location) {
                    self.restrict(std::mem::replace(&mut from, to), to);
                }
            }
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
