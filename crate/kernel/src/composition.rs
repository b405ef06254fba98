//! The full parallel composition (Definition 3), with every tuple and conflict, and the conditions on a set of its
//! events exactly as the paper states them. It is for looking at: a proof needs only one [`super::Configuration`].

use program::language::Loc;

use super::{EventId, INI, Label, LocalEvent, Pairing, Structure};

/// One event of each thread, or `None` for the paper's `*`.
pub type Tuple = Vec<Option<EventId>>;

/// Its events go by their indices in [`Self::tuples`].
pub struct Composition<'s> {
    threads: Vec<&'s Structure>,
    direct: Vec<Vec<(EventId, EventId)>>,
    tuples: Vec<Tuple>,
}

impl<'s> Composition<'s> {
    /// `None` if it has more than `most` events: an `ff` with n readers is in 2ⁿ tuples.
    pub fn new(threads: &[&'s Structure], most: usize) -> Option<Self> {
        let mut tuples = vec![vec![Some(INI); threads.len()]];
        for (thread, local) in threads.iter().enumerate() {
            for event in local.events().skip(1) {
                let mut family = vec![(0..threads.len()).map(|at| (at == thread).then_some(event)).collect::<Tuple>()];
                for (reader, theirs) in threads.iter().enumerate().filter(|other| other.0 != thread) {
                    let Label::Fulfill(write) = local.label(event) else { break };
                    let without_reader = family.len();
                    for read in theirs.events().filter(|&read| *theirs.label(read) == Label::Read(*write)) {
                        family.extend_from_within(..without_reader);
                        family.iter_mut().rev().take(without_reader).for_each(|tuple| tuple[reader] = Some(read));
                        if family.len() > most {
                            return None;
                        }
                    }
                }
                tuples.extend(family);
            }
        }
        let direct = || threads.iter().map(|local| local.direct_flows()).collect();
        (tuples.len() <= most).then(|| Self { threads: threads.to_vec(), direct: direct(), tuples })
    }

    pub fn tuples(&self) -> &[Tuple] {
        &self.tuples
    }

    pub fn components(&self, event: usize) -> impl Iterator<Item = LocalEvent> + '_ {
        self.tuples[event]
            .iter()
            .enumerate()
            .filter_map(|(thread, event)| Some(LocalEvent { thread, event: (*event)? }))
    }

    /// The component that gives the event its label: in a synchronisation, the `ff`.
    pub fn principal(&self, event: usize) -> LocalEvent {
        let fulfill = self.components(event).find(|&it| matches!(self.local_label(it), Label::Fulfill(_)));
        fulfill.or(self.components(event).next()).unwrap_or(LocalEvent { thread: 0, event: INI })
    }

    pub fn label(&self, event: usize) -> &'s Label {
        self.local_label(self.principal(event))
    }

    fn local_label(&self, local: LocalEvent) -> &'s Label {
        self.threads[local.thread].label(local.event)
    }

    /// The threads in which both events have a component, with those components.
    fn common(&self, a: usize, b: usize) -> impl Iterator<Item = (usize, EventId, EventId)> + '_ {
        self.components(a).filter_map(move |it| Some((it.thread, it.event, self.tuples[b][it.thread]?)))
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
            if local.restrictions().iter().any(|it| (it.from, it.to) == (from, to)) {
                for it in local.essential_restrictions().iter().filter(|it| (it.from, it.to) == (from, to)) {
                    if !locations.contains(&it.location) {
                        locations.push(it.location);
                    }
                }
            }
        }
        locations
    }

    /// Two events conflict if they pair one local event differently.
    pub fn conflict(&self, a: usize, b: usize) -> bool {
        a != b && self.common(a, b).any(|(_, a, b)| a == b)
    }

    pub fn conflicts(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.tuples.len()).flat_map(move |b| (0..b).filter(move |&a| self.conflict(a, b)).map(move |a| (a, b)))
    }

    /// A `rd` that is in no synchronising tuple. Without one, the structures are *synchronisable*.
    pub fn read_without_partner(&self) -> Option<LocalEvent> {
        let events = 0..self.tuples.len();
        let is_alone = |read: &LocalEvent| {
            events.clone().filter(|&it| self.tuples[it][read.thread] == Some(read.event)).count() == 1
        };
        events
            .clone()
            .filter(|&event| matches!(self.label(event), Label::Read(_)))
            .map(|event| self.principal(event))
            .find(is_alone)
    }

    /// The chosen events that lie on a cycle of chosen events. Without any, the set is *cycle-free*.
    pub fn on_cycles(&self, chosen: &[usize]) -> Vec<usize> {
        let mut closure = Structure::ini();
        let nodes: Vec<_> = chosen.iter().map(|&event| (event, closure.add(Label::Ini, &Default::default()))).collect();
        for &(from, from_node) in &nodes {
            nodes.iter().filter(|to| self.flows(from, to.0)).for_each(|to| closure.add_flow(from_node, to.1));
        }
        nodes.iter().filter(|&&(_, node)| closure.flows(node, node)).map(|&(event, _)| event).collect()
    }

    /// Two chosen events in conflict. Without such, the set is *conflict-free*.
    pub fn chosen_conflict(&self, chosen: &[usize]) -> Option<(usize, usize)> {
        self.conflicts().find(|(a, b)| chosen.contains(a) && chosen.contains(b))
    }

    /// An event, and a chosen one that it flows to, where no chosen rival stands in for it. Without such, the set is
    /// *left-closed up to conflicts*.
    pub fn missing_cause(&self, chosen: &[usize]) -> Option<(usize, usize)> {
        let mut flows = chosen.iter().flat_map(|&to| (0..self.tuples.len()).map(move |from| (from, to)));
        flows.find(|&(from, to)| {
            self.flows(from, to)
                && !chosen.contains(&from)
                && !chosen.iter().any(|&rival| self.conflict(from, rival) && self.flows(rival, to))
        })
    }

    /// A local event that is in no chosen tuple. Without one, the set is *thread-covering*.
    pub fn uncovered(&self, chosen: &[usize]) -> Option<LocalEvent> {
        let threads = self.threads.iter().enumerate();
        let mut all = threads.flat_map(|(thread, local)| local.events().map(move |event| LocalEvent { thread, event }));
        all.find(|local| !chosen.iter().any(|&event| self.tuples[event][local.thread] == Some(local.event)))
    }

    pub fn unsynchronised_read(&self, chosen: &[usize]) -> Option<usize> {
        chosen.iter().copied().find(|&event| matches!(self.label(event), Label::Read(_)))
    }

    /// The synchronisations among the chosen events.
    pub fn pairing(&self, chosen: &[usize]) -> Pairing {
        let pairs = chosen.iter().flat_map(|&event| self.components(event).map(move |it| (it, self.principal(event))));
        pairs.filter(|&(read, partner)| read != partner && read.event != INI).collect()
    }
}
