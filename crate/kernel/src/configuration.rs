//! The configurations that the rule Parallel can pick, and when one is interference free (Definitions 2 and 4).
//!
//! A configuration that covers every thread and has no unsynchronised read is fixed by which `ff` each `rd` is merged
//! into. Built that way it is conflict-free and left-closed, which leaves cycles and the linearisation to check.

use super::{EventId, INI, Label, Restriction, Structure};

/// An event of one thread's assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalEvent {
    /// The index of the thread, not its number.
    pub thread: usize,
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
    merged: Vec<Vec<EventId>>,
    /// The threads' direct flows. Unlike the closure, they still show the way round a cycle.
    flows: Vec<(EventId, EventId)>,
}

impl Configuration {
    /// It may have a cycle; [`Self::check_order`] then accepts no order.
    pub fn new(threads: &[&Structure], pairing: &Pairing) -> Result<Self, Violation> {
        let mut structure = Structure::ini();
        let mut merged: Vec<Vec<EventId>> = Vec::new();
        for local in threads {
            let lift = |event| match local.label(event) {
                Label::Ini | Label::Read(_) => INI,
                label => structure.add(label.clone(), &Default::default()),
            };
            merged.push(local.events().map(lift).collect());
        }
        for (thread, local) in threads.iter().enumerate() {
            for event in local.events() {
                let &Label::Read(write) = local.label(event) else { continue };
                let read = LocalEvent { thread, event };
                let is_complement = |partner: &LocalEvent| {
                    let theirs = threads.get(partner.thread).filter(|theirs| partner.event < theirs.size());
                    partner.thread != thread
                        && theirs.is_some_and(|it| *it.label(partner.event) == Label::Fulfill(write))
                };
                let partner = pairing.iter().find(|pair| pair.0 == read).map(|pair| pair.1).filter(is_complement);
                let partner = partner.ok_or(Violation::Unsynchronised(read))?;
                let fulfill = merged[partner.thread][partner.event];
                if let Some(event) = merged[thread].iter().position(|&other| other == fulfill) {
                    return Err(Violation::SharedPartner(LocalEvent { thread, event }, read));
                }
                merged[thread][event] = fulfill;
            }
        }
        let mut flows = Vec::new();
        for (local, merged) in threads.iter().zip(&merged) {
            flows.extend(local.direct_flows().into_iter().map(|(from, to)| (merged[from], merged[to])));
            for it in local.restrictions() {
                structure.restrict(Restriction { from: merged[it.from], to: merged[it.to], ..*it });
            }
        }
        flows.iter().for_each(|&(from, to)| structure.add_flow(from, to));
        Ok(Self { structure, merged, flows })
    }

    /// `E_C`, with each `rd` merged into its `ff`.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The threads' direct flows. One may be there twice.
    pub fn flows(&self) -> &[(EventId, EventId)] {
        &self.flows
    }

    pub fn merged(&self, local: LocalEvent) -> EventId {
        self.merged[local.thread][local.event]
    }

    /// The event's tuple, without its stars.
    pub fn components(&self, event: EventId) -> impl Iterator<Item = LocalEvent> + '_ {
        let of_thread = move |(thread, merged): (usize, &Vec<EventId>)| {
            merged.iter().position(|&it| it == event).map(|event| LocalEvent { thread, event })
        };
        self.merged.iter().enumerate().filter_map(of_thread)
    }

    pub fn memory_events(&self) -> impl Iterator<Item = EventId> + '_ {
        self.structure.events().filter(|&event| self.structure.label(event).is_memory())
    }

    /// Whether `order` is a memory-consistent linearisation. A cycle always runs through a memory event, for no thread
    /// has one of its own, so this finds cycles too.
    pub fn check_order(&self, order: &[EventId]) -> Result<(), Violation> {
        let mut position = vec![usize::MAX; self.structure.size()];
        for event in self.memory_events() {
            position[event] = order.iter().position(|&it| it == event).ok_or(Violation::NotAnOrder)?;
        }
        if order.len() != self.memory_events().count() {
            return Err(Violation::NotAnOrder);
        }
        for (at, &event) in order.iter().enumerate() {
            if let Some(&late) = order[at..].iter().find(|&&late| self.structure.flows(late, event)) {
                return Err(Violation::AgainstFlow(late, event));
            }
        }
        for &restriction in self.structure.restrictions() {
            let between = order.get(position[restriction.from].saturating_add(1)..position[restriction.to]);
            let interferes = |&&event: &&EventId| {
                self.structure.label(event).write().is_some_and(|write| write.location == restriction.location)
            };
            if let Some(&event) = between.unwrap_or_default().iter().find(interferes) {
                return Err(Violation::Interferes(event, restriction));
            }
        }
        Ok(())
    }
}
