//! The configurations that the rule Parallel can pick, and when one is interference free (Definitions 2 to 4).
//!
//! The parallel composition of Definition 3 is exponentially large, and is never built here. A configuration of it that
//! covers every thread and has no unsynchronised read is fixed by which `ff` each `rd` synchronises with: a [`Pairing`].
//!
//! | condition | holds because |
//! |---|---|
//! | synchronisable; no unsynchronised reads | [`Configuration::new`] merges each `rd` into an `ff` with its label |
//! | thread-covering; conflict-free | each local event becomes exactly one event |
//! | left-closed up to conflicts | whichever tuple a local event is in has that event's flows |
//! | cycle-free; memory-consistent linearisable | [`Configuration::check_order`] |

use super::index::{IdSet, IdVec};
use super::{EventId, INI, Label, Restriction, Structure, ThreadId, Write};

/// An event of one thread's assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalEvent {
    pub thread: ThreadId,
    pub event: EventId,
}

/// Each `rd`, and the `ff` that it synchronises with.
pub type Pairing = Vec<(LocalEvent, LocalEvent)>;

/// Why a pairing or an order gives no interference-free configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// A thread's outline stops before the thread does.
    Unfinished,
    /// The execution is not of the kind that the proof aims at.
    MissesAim,
    /// This `rd` is not paired with an `ff` of its label.
    Unsynchronised(LocalEvent),
    /// Two `rd` events of one thread are paired with the same `ff`.
    SharedPartner(LocalEvent, LocalEvent),
    /// The order does not list each memory event once.
    NotAnOrder,
    /// The first event flows to the second, but does not come before it. On a cycle, some flow always does.
    AgainstFlow(EventId, EventId),
    /// The event lies inside the restriction.
    Interferes(EventId, Restriction),
}

#[derive(Clone, Debug)]
pub struct Configuration {
    structure: Structure,
    /// For each thread, what each of its events has become.
    merged: IdVec<ThreadId, IdVec<EventId, EventId>>,
    /// The threads' direct flows. Unlike the closure, they still show the way round a cycle.
    flows: Vec<(EventId, EventId)>,
}

impl Configuration {
    /// It may have a cycle; [`Self::check_order`] then accepts no order.
    pub fn new(threads: &[&Structure], pairing: &Pairing) -> Result<Self, Violation> {
        let mut configuration = Self { structure: Structure::ini(), merged: IdVec::new(), flows: Vec::new() };
        for local in threads {
            configuration.add_events(local);
        }
        for (thread, local) in ThreadId::enumerate(threads) {
            for event in local.events() {
                if let &Label::Read(write) = local.label(event) {
                    let read = LocalEvent { thread, event };
                    let partner = partner_of(read, write, threads, pairing).ok_or(Violation::Unsynchronised(read))?;
                    configuration.synchronise(read, partner)?;
                }
            }
        }
        for (thread, local) in ThreadId::enumerate(threads) {
            configuration.add_flows_and_restrictions(thread, local);
        }
        Ok(configuration)
    }

    /// All threads share `ini`. A `rd` gets no event of its own, and counts as `ini` until it is synchronised.
    fn add_events(&mut self, local: &Structure) {
        let mut merged = IdVec::new();
        for event in local.events() {
            merged.push(match local.label(event) {
                Label::Ini | Label::Read(_) => INI,
                label => self.structure.add(label.clone(), &IdSet::new()),
            });
        }
        self.merged.push(merged);
    }

    /// A tuple has only one place for each thread, so no `ff` takes two reads of one.
    fn synchronise(&mut self, read: LocalEvent, partner: LocalEvent) -> Result<(), Violation> {
        let fulfill = self.merged(partner);
        if let Some(earlier) = self.component(fulfill, read.thread) {
            return Err(Violation::SharedPartner(earlier, read));
        }
        self.merged[read.thread][read.event] = fulfill;
        Ok(())
    }

    fn add_flows_and_restrictions(&mut self, thread: ThreadId, local: &Structure) {
        let merged = &self.merged[thread];
        for (from, to) in local.direct_flows() {
            self.structure.add_flow(merged[from], merged[to]);
            self.flows.push((merged[from], merged[to]));
        }
        for &Restriction { from, location, to } in local.restrictions() {
            self.structure.restrict(Restriction { from: merged[from], location, to: merged[to] });
        }
    }

    /// `E_C`, with each `rd` merged into its `ff`.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The threads' direct flows. One may be there twice.
    pub fn flows(&self) -> &[(EventId, EventId)] {
        &self.flows
    }

    /// The event whose tuple has this one.
    pub fn merged(&self, local: LocalEvent) -> EventId {
        self.merged[local.thread][local.event]
    }

    /// The thread's place in the event's tuple. `None` is the paper's `*`.
    fn component(&self, event: EventId, thread: ThreadId) -> Option<LocalEvent> {
        let merged = &self.merged[thread];
        let local = merged.ids().find(|&local| merged[local] == event)?;
        Some(LocalEvent { thread, event: local })
    }

    /// The event's tuple, without its stars.
    pub fn components(&self, event: EventId) -> impl Iterator<Item = LocalEvent> + '_ {
        self.merged.ids().filter_map(move |thread| self.component(event, thread))
    }

    pub fn memory_events(&self) -> impl Iterator<Item = EventId> + '_ {
        self.structure.events().filter(|&event| self.structure.label(event).is_memory())
    }

    /// Whether `order` is a memory-consistent linearisation: the `≺` of Definition 4.
    pub fn check_order(&self, order: &[EventId]) -> Result<(), Violation> {
        let positions = self.positions_in(order)?;
        self.check_flows(order)?;
        for &restriction in self.structure.restrictions() {
            let start = positions[restriction.from].expect("a restriction starts at a memory event");
            let end = positions[restriction.to].expect("a restriction ends at a memory event");
            // Nothing is between them if the end comes first.
            let between = order.get(start + 1..end).unwrap_or_default();
            for &event in between {
                if self.structure.label(event).is_on(restriction.location) {
                    return Err(Violation::Interferes(event, restriction));
                }
            }
        }
        Ok(())
    }

    /// Where each memory event stands in an order that has each of them once, and nothing else.
    fn positions_in(&self, order: &[EventId]) -> Result<IdVec<EventId, Option<usize>>, Violation> {
        if order.len() != self.memory_events().count() {
            return Err(Violation::NotAnOrder);
        }
        let mut positions = IdVec::from(vec![None; self.structure.size()]);
        for event in self.memory_events() {
            let position = order.iter().position(|&listed| listed == event).ok_or(Violation::NotAnOrder)?;
            positions[event] = Some(position);
        }
        Ok(positions)
    }

    /// No event flows to an earlier one, or to itself. A cycle always runs through a memory event, for no thread has one
    /// of its own, so this finds cycles too.
    fn check_flows(&self, order: &[EventId]) -> Result<(), Violation> {
        for (position, &event) in order.iter().enumerate() {
            for &later in &order[position..] {
                if self.structure.flows(later, event) {
                    return Err(Violation::AgainstFlow(later, event));
                }
            }
        }
        Ok(())
    }
}

/// What the pairing gives the read of `write`, if that is an event of another thread with the complementary label.
fn partner_of(read: LocalEvent, write: Write, threads: &[&Structure], pairing: &Pairing) -> Option<LocalEvent> {
    let &(_, partner) = pairing.iter().find(|&&(paired, _)| paired == read)?;
    let theirs = threads.get(partner.thread.index())?;
    let is_foreign_event = partner.thread != read.thread && theirs.events().contains(&partner.event);
    let is_complement = is_foreign_event && *theirs.label(partner.event) == Label::Fulfill(write);
    is_complement.then_some(partner)
}
