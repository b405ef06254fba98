//! The ways to pair each `rd` with an `ff`, without those whose flows and restrictions already contradict each other.

use kernel::{EventId, Label, LocalEvent, Pairing, Structure, ThreadId};
use program::Program;
use program::bitset::BitSet;
use program::limits::{Limit, Meter};

use crate::order_solver::{Mark, OrderSolver, Vertex};

/// It returns whether it has seen enough.
pub type PairingVisitor<'v> = &'v mut dyn FnMut(&Pairing, &mut Meter) -> Result<bool, Limit>;

/// Each `rd`, with the `ff` events that it could synchronise with.
pub fn partners(threads: &[&Structure]) -> Vec<(LocalEvent, Vec<LocalEvent>)> {
    let mut reads = Vec::new();
    for (read, label) in labelled_events(threads) {
        if let &Label::Read(write) = label {
            let fulfills = labelled_events(threads).filter(|(_, label)| **label == Label::Fulfill(write));
            reads.push((read, fulfills.map(|(fulfill, _)| fulfill).collect()));
        }
    }
    reads
}

fn labelled_events<'a>(threads: &[&'a Structure]) -> impl Iterator<Item = (LocalEvent, &'a Label)> {
    ThreadId::enumerate(threads).flat_map(|(thread, &structure)| {
        structure.events().map(move |event| (LocalEvent { thread, event }, structure.label(event)))
    })
}

/// Calls `visit` until it returns `true`, and returns whether it did. No pairing that has a linearisation is left out.
pub fn visit_pairings(
    program: &Program,
    threads: &[&Structure],
    meter: &mut Meter,
    visit: PairingVisitor,
) -> Result<bool, Limit> {
    let mut reads = partners(threads);
    // Those with one partner or none go first, as they narrow the choice for the others.
    reads.sort_by_key(|(_, partners)| partners.len() > 1);

    let order = OrderSolver::new(program.names.locations.len());
    let mut search = PairingSearch { threads, order, places: Vec::new(), pairing: Pairing::new() };
    for structure in threads {
        meter.spend(structure.size())?;
        search.add_thread(structure);
    }
    for thread in ThreadId::first(threads.len()) {
        search.add_restrictions(thread, None);
    }
    if !search.order.propagate() {
        return Ok(false);
    }
    search.pair_all(&reads, meter, visit)
}

/// Where an event is in the order.
#[derive(Clone, Copy)]
struct Place {
    /// A `rd` is two vertices, so that its `ff` can be put between them. For any other event the two are the same.
    entry: Vertex,
    exit: Vertex,
    /// The vertex at which its restrictions start and end. A `rd` has that of its `ff`, once it is paired.
    anchor: Option<Vertex>,
}

impl Place {
    fn at(vertex: Vertex) -> Self {
        Self { entry: vertex, exit: vertex, anchor: Some(vertex) }
    }
}

/// The choice of a partner for one `rd`.
struct Choice<'a> {
    read: LocalEvent,
    untried: std::slice::Iter<'a, LocalEvent>,
    order_before: Mark,
}

struct PairingSearch<'a> {
    threads: &'a [&'a Structure],
    order: OrderSolver,
    /// By thread and event.
    places: Vec<Vec<Place>>,
    pairing: Pairing,
}

impl PairingSearch<'_> {
    fn add_thread(&mut self, structure: &Structure) {
        let mut places: Vec<Place> = Vec::new();
        for event in structure.events() {
            let after: BitSet = structure.before(event).iter().map(|earlier| places[earlier].exit.index()).collect();
            let place = match structure.label(event) {
                Label::Fulfill(write) => Place::at(self.order.add_vertex(&after, Some(write.location))),
                Label::Read(_) => {
                    let entry = self.order.add_vertex(&after, None);
                    let exit = self.order.add_vertex(&BitSet::single(entry.index()), None);
                    Place { entry, exit, anchor: None }
                }
                // The flows are transitive, so those between memory events are all there without the other events.
                _ => Place::at(Vertex::INI),
            };
            places.push(place);
        }
        self.places.push(places);
    }

    fn place(&mut self, local: LocalEvent) -> &mut Place {
        &mut self.places[local.thread][local.event]
    }

    /// Adds the thread's restrictions whose ends are both known: all of them, or those that touch one event.
    fn add_restrictions(&mut self, thread: ThreadId, touching: Option<EventId>) {
        let places = &self.places[thread];
        for restriction in self.threads[thread].restrictions() {
            if touching.is_none_or(|event| event == restriction.from || event == restriction.to)
                && let Some(start) = places[restriction.from].anchor
                && let Some(end) = places[restriction.to].anchor
            {
                self.order.restrict(start, end, restriction.location);
            }
        }
    }

    /// Goes through the partners of one `rd` after another, depth first.
    fn pair_all(
        &mut self,
        reads: &[(LocalEvent, Vec<LocalEvent>)],
        meter: &mut Meter,
        visit: PairingVisitor,
    ) -> Result<bool, Limit> {
        let mut choices: Vec<Choice> = Vec::new();
        loop {
            if let Some((read, partners)) = reads.get(choices.len()) {
                choices.push(Choice { read: *read, untried: partners.iter(), order_before: self.order.mark() });
            } else if visit(&self.pairing, meter)? {
                return Ok(true);
            }
            let cost_of_try = 1 + reads.len() / 4;
            if !self.take_next_partner(&mut choices, cost_of_try, meter)? {
                return Ok(false);
            }
        }
    }

    /// Takes the next partner that the order allows, for the latest choice that has one. `false` if none has.
    fn take_next_partner(
        &mut self,
        choices: &mut Vec<Choice>,
        cost_of_try: usize,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        while let Some(mut choice) = choices.pop() {
            for &partner in &mut choice.untried {
                self.order.undo(choice.order_before);
                self.pairing.truncate(choices.len());
                meter.spend(cost_of_try)?;
                if self.pair(choice.read, partner) {
                    choices.push(choice);
                    return Ok(true);
                }
            }
            self.place(choice.read).anchor = None;
        }
        Ok(false)
    }

    /// Returns whether the order allows it.
    fn pair(&mut self, read: LocalEvent, partner: LocalEvent) -> bool {
        let write = self.place(partner).entry;
        let Place { entry, exit, .. } = *self.place(read);
        self.place(read).anchor = Some(write);
        self.add_restrictions(read.thread, Some(read.event));
        self.pairing.push((read, partner));
        self.order.require(entry, write) && self.order.require(write, exit) && self.order.propagate()
    }
}
