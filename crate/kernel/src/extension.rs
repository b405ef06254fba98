//! The paper's ⊕ (Fig. 6) and *rstr* (section 5.2): adds one statement's events and restrictions to an assertion.
//!
//! The model's flow table says which events the statement makes and what each is after. This adds what holds under every
//! model: an `ff` is after the events on its location, and a load's bar is after the `rd` that it reads.

use program::language::{Loc, Value};

use super::flows::{Local, Recorder};
use super::index::IdSet;
use super::{EventId, INI, Label, Restriction, Structure, Write};

pub(crate) struct Extension<'s> {
    pub structure: &'s mut Structure,
    /// The thread's number.
    pub thread: u32,
    /// The label of the statement's bar or test, if it may have one.
    pub label: Option<Label>,
    /// The location that it accesses, and the value that it stores there.
    pub location: Option<Loc>,
    pub stored: Option<Value>,
    /// Whether a load gets *rstr*. By PR-ReadNew it needs none: its `rd` is after all else that flows to its bar.
    pub restricts: bool,
}

impl Extension<'_> {
    fn label(&self) -> Label {
        self.label.clone().expect("a rule labels its statement's bar or test")
    }

    fn location(&self) -> Loc {
        self.location.expect("only an access loads or stores")
    }

    fn restrict(&mut self, from: EventId, to: EventId) {
        debug_assert!(self.structure.label(from).is_memory() && self.structure.label(to).is_memory());
        let restriction = Restriction { from, location: self.location(), to };
        if !self.structure.implies(restriction) {
            self.structure.restrict(restriction);
        }
    }

    /// *rstr*: no write lies between a load's source and any memory event that flows to its bar.
    fn restrict_load(&mut self, source: EventId, bar: EventId) {
        // Latest first, so that a restriction which another implies is never added.
        for event in INI.until(bar).rev() {
            if self.structure.flows(event, bar) && self.structure.label(event).is_memory() {
                self.restrict(source, event);
            }
        }
    }

    /// Atomicity: no write lies between the load's source and the `ff`, but for the thread's own stores on the way. So
    /// there is a restriction from the source to the first of those, from that to the next, and so on to the `ff`.
    fn restrict_atomic(&mut self, load: EventId, fulfill: EventId) {
        let location = self.location();
        // `load` is a bar, or for an update that has none, the source itself.
        let source = self.structure.last_on_before(location, load.next());
        let mut previous = source;
        for event in load.next().until(fulfill.next()) {
            if matches!(self.structure.label(event), Label::Fulfill(write) if write.location == location) {
                self.restrict(previous, event);
                previous = event;
            }
        }
    }
}

impl Recorder<IdSet<EventId>> for Extension<'_> {
    /// `E ⊕ bar(a,x)`, and *rstr*.
    fn load(&mut self, mut after: IdSet<EventId>) -> EventId {
        let source = self.source();
        // Whether a load waits for its own thread's `ff` is for the model to say.
        if matches!(self.structure.label(source), Label::Read(_)) {
            after.insert(source);
        }
        let bar = self.structure.add(self.label(), &after);
        if self.restricts {
            self.restrict_load(source, bar);
        }
        bar
    }

    /// The read rule has added its `rd` already, so under each of them the source is the last event on the location.
    fn source(&mut self) -> EventId {
        self.structure.last_on(self.location())
    }

    /// `E ⊕ ff_t(x,v)`
    fn store(&mut self, mut after: IdSet<EventId>, atomic_since: Option<EventId>) -> EventId {
        let location = self.location();
        let value = self.stored.expect("a rule says what its statement stores");
        after.insert(self.structure.last_on(location));
        let fulfill = self.structure.add(Label::Fulfill(Write { thread: self.thread, location, value }), &after);
        if let Some(load) = atomic_since {
            self.restrict_atomic(load, fulfill);
        }
        fulfill
    }

    /// `E ⊕ bar(a,e)`, `E ⊕ tst_t(b)` and `E ⊕ fnc_t`
    fn local(&mut self, event: Local, after: IdSet<EventId>) -> IdSet<EventId> {
        let label = match event {
            Local::Result | Local::Test => self.label(),
            Local::Fence(fence) => Label::Fence(self.thread, fence),
        };
        IdSet::single(self.structure.add(label, &after))
    }
}
