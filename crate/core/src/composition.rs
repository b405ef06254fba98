//! The full parallel composition (Definition 3), with every tuple and conflict, and the conditions on a set of its
//! events exactly as the paper states them. It is for looking at: a proof needs only one [`kernel::Configuration`].

use kernel::index::IdSet;
use kernel::{Derivation, EventId, INI, Label, LocalEvent, Pairing, Structure, ThreadId};
use program::language::Loc;

/// One event of each thread, or `None` for the paper's `*`.
pub type Tuple = Vec<Option<EventId>>;

/// Its events go by their indices in [`Self::tuples`].
pub struct Composition<'s> {
    threads: Vec<&'s Structure>,
    /// Each thread's direct flows.
    direct: Vec<Vec<(EventId, EventId)>>,
    tuples: Vec<Tuple>,
}

impl<'s> Composition<'s> {
    /// `None` if it has more than `most` events: an `ff` with n readers is in 2ⁿ tuples.
    pub fn new(threads: &[&'s Structure], most: usize) -> Option<Self> {
        let mut tuples = vec![vec![Some(INI); threads.len()]];
        for local in local_events(threads) {
            if local.event != INI {
                tuples.extend(tuples_labelled_by(local, threads, most)?);
            }
        }
        if tuples.len() > most {
            return None;
        }
        let direct = threads.iter().map(|local| local.direct_flows()).collect();
        Some(Self { threads: threads.to_vec(), direct, tuples })
    }

    pub fn tuples(&self) -> &[Tuple] {
        &self.tuples
    }

    /// The event's tuple, without its stars.
    pub fn components(&self, event: usize) -> impl Iterator<Item = LocalEvent> + '_ {
        let places = ThreadId::enumerate(&self.tuples[event]);
        places.filter_map(|(thread, &place)| Some(LocalEvent { thread, event: place? }))
    }

    fn has_component(&self, event: usize, local: LocalEvent) -> bool {
        self.tuples[event][local.thread] == Some(local.event)
    }

    /// The component that gives the event its label: in a synchronisation, the `ff`.
    pub fn principal(&self, event: usize) -> LocalEvent {
        let fulfill = self.components(event).find(|&local| matches!(self.local_label(local), Label::Fulfill(_)));
        let first = self.components(event).next();
        fulfill.or(first).unwrap_or(LocalEvent { thread: ThreadId(0), event: INI })
    }

    pub fn label(&self, event: usize) -> &'s Label {
        self.local_label(self.principal(event))
    }

    fn local_label(&self, local: LocalEvent) -> &'s Label {
        self.threads[local.thread].label(local.event)
    }

    /// The threads in which both events have a component, with those components.
    fn common(&self, a: usize, b: usize) -> impl Iterator<Item = (ThreadId, EventId, EventId)> + '_ {
        self.components(a).filter_map(move |local| Some((local.thread, local.event, self.tuples[b][local.thread]?)))
    }

    /// Whether some thread has a direct flow between their components.
    pub fn flows(&self, from: usize, to: usize) -> bool {
        self.common(from, to).any(|(thread, from, to)| self.direct[thread].contains(&(from, to)))
    }

    /// Λ, without the restrictions that say nothing new in their thread.
    pub fn restricted(&self, from: usize, to: usize) -> Vec<Loc> {
        let mut locations = Vec::new();
        for (thread, from, to) in self.common(from, to) {
            let local = self.threads[thread];
            // Most pairs have none, and then there is no need to work out which are essential.
            if !local.restrictions().iter().any(|it| it.from == from && it.to == to) {
                continue;
            }
            for restriction in local.essential_restrictions() {
                if restriction.from == from && restriction.to == to && !locations.contains(&restriction.location) {
                    locations.push(restriction.location);
                }
            }
        }
        locations
    }

    /// `#`: two events conflict if they pair one local event differently.
    pub fn conflict(&self, a: usize, b: usize) -> bool {
        a != b && self.common(a, b).any(|(_, of_a, of_b)| of_a == of_b)
    }

    pub fn conflicts(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let pairs = (0..self.tuples.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| self.conflict(a, b))
    }

    /// A `rd` that is in no synchronising tuple. Without one, the structures are *synchronisable*.
    pub fn read_without_partner(&self) -> Option<LocalEvent> {
        for event in 0..self.tuples.len() {
            if !matches!(self.label(event), Label::Read(_)) {
                continue;
            }
            let read = self.principal(event);
            let has_partner = (0..self.tuples.len()).any(|other| other != event && self.has_component(other, read));
            if !has_partner {
                return Some(read);
            }
        }
        None
    }

    /// The chosen events that lie on a cycle of chosen events. Without any, the set is *cycle-free*.
    pub fn on_cycles(&self, chosen: &[usize]) -> Vec<usize> {
        // A structure closes its flows, and its labels do not matter here.
        let mut closure = Structure::ini();
        let mut copies = Vec::new();
        for &event in chosen {
            copies.push((event, closure.add(Label::Ini, &IdSet::new())));
        }
        for &(from, from_copy) in &copies {
            for &(to, to_copy) in &copies {
                if self.flows(from, to) {
                    closure.add_flow(from_copy, to_copy);
                }
            }
        }
        copies.retain(|&(_, copy)| closure.flows(copy, copy));
        copies.into_iter().map(|(event, _)| event).collect()
    }

    /// Two chosen events in conflict. Without such, the set is *conflict-free*.
    pub fn chosen_conflict(&self, chosen: &[usize]) -> Option<(usize, usize)> {
        self.conflicts().find(|(a, b)| chosen.contains(a) && chosen.contains(b))
    }

    /// An event, and a chosen one that it flows to, where no chosen rival stands in for it. Without such, the set is
    /// *left-closed up to conflicts*.
    pub fn missing_cause(&self, chosen: &[usize]) -> Option<(usize, usize)> {
        for &to in chosen {
            for from in 0..self.tuples.len() {
                let stands_in = |&rival: &usize| self.conflict(from, rival) && self.flows(rival, to);
                if self.flows(from, to) && !chosen.contains(&from) && !chosen.iter().any(stands_in) {
                    return Some((from, to));
                }
            }
        }
        None
    }

    /// A local event that is in no chosen tuple. Without one, the set is *thread-covering*.
    pub fn uncovered(&self, chosen: &[usize]) -> Option<LocalEvent> {
        local_events(&self.threads).find(|&local| !chosen.iter().any(|&event| self.has_component(event, local)))
    }

    pub fn unsynchronised_read(&self, chosen: &[usize]) -> Option<usize> {
        chosen.iter().copied().find(|&event| matches!(self.label(event), Label::Read(_)))
    }

    /// The synchronisations among the chosen events.
    pub fn pairing(&self, chosen: &[usize]) -> Pairing {
        let mut pairing = Pairing::new();
        for &event in chosen {
            let partner = self.principal(event);
            for read in self.components(event) {
                if read != partner && read.event != INI {
                    pairing.push((read, partner));
                }
            }
        }
        pairing
    }
}

fn local_events<'a>(threads: &'a [&Structure]) -> impl Iterator<Item = LocalEvent> + 'a {
    ThreadId::enumerate(threads)
        .flat_map(|(thread, local)| local.events().map(move |event| LocalEvent { thread, event }))
}

/// The event alone and, if it is an `ff`, with each choice of at most one `rd` of it from each other thread. `None` if
/// these are more than `most`.
fn tuples_labelled_by(local: LocalEvent, threads: &[&Structure], most: usize) -> Option<Vec<Tuple>> {
    let mut alone = vec![None; threads.len()];
    alone[local.thread] = Some(local.event);
    let mut tuples = vec![alone];
    let &Label::Fulfill(write) = threads[local.thread].label(local.event) else { return Some(tuples) };
    for (reader, theirs) in ThreadId::enumerate(threads) {
        let without_reader = tuples.len();
        for read in theirs.events() {
            if reader == local.thread || *theirs.label(read) != Label::Read(write) {
                continue;
            }
            for index in 0..without_reader {
                let mut tuple = tuples[index].clone();
                tuple[reader] = Some(read);
                tuples.push(tuple);
            }
            if tuples.len() > most {
                return None;
            }
        }
    }
    Some(tuples)
}

/// An event's components, with the one that labels it first.
pub type Components = Vec<LocalEvent>;

/// The events that `pairing` picks, in which a `rd` without a partner stays by itself.
pub fn paired_events(threads: &[Derivation], pairing: &Pairing) -> Vec<Components> {
    let mut events = vec![ThreadId::first(threads.len()).map(|thread| LocalEvent { thread, event: INI }).collect()];
    for (thread, derivation) in ThreadId::enumerate(threads) {
        for local in derivation.structure().events().skip(1).map(|event| LocalEvent { thread, event }) {
            if pairing.iter().all(|&(read, _)| read != local) {
                let readers = pairing.iter().filter(|&&(_, partner)| partner == local).map(|&(read, _)| read);
                events.push(std::iter::once(local).chain(readers).collect());
            }
        }
    }
    events
}
