//! The ways to pair each `rd` with an `ff`, without those whose flows and restrictions already contradict each other.

use kernel::{EventId, Label, LocalEvent, Pairing, Structure, ThreadId};
use program::Program;
use program::bitset::BitSet;
use program::limits::{Limit, Meter};

use super::order::Order;

/// Each `rd`, with the `ff` events that it could synchronise with.
pub fn partners(threads: &[&Structure]) -> Vec<(LocalEvent, Vec<LocalEvent>)> {
    let all = || {
        ThreadId::enumerate(threads).flat_map(|(thread, it)| it.events().map(move |event| LocalEvent { thread, event }))
    };
    let label = |local: LocalEvent| threads[local.thread].label(local.event);
    let with_partners = |read| {
        let &Label::Read(write) = label(read) else { return None };
        Some((read, all().filter(|&it| *label(it) == Label::Fulfill(write)).collect()))
    };
    all().filter_map(with_partners).collect()
}

pub type PairingVisitor<'v> = &'v mut dyn FnMut(&Pairing, &mut Meter) -> Result<bool, Limit>;

/// Calls `visit` until it returns `true`. No pairing that has a linearisation is left out.
pub fn visit_pairings(
    program: &Program,
    threads: &[&Structure],
    meter: &mut Meter,
    visit: PairingVisitor,
) -> Result<bool, Limit> {
    let mut reads = partners(threads);
    // Those with one partner or none go first, as they narrow the choice for the others.
    let (forced, free) = reads.drain(..).partition::<Vec<_>, _>(|(_, partners)| partners.len() <= 1);
    reads.extend(forced.into_iter().chain(free));

    let mut order = Order::new(program.names.locations.len());
    let mut nodes = Vec::new();
    for structure in threads {
        meter.spend(structure.size())?;
        let mut own: Vec<Ends> = Vec::new();
        for event in structure.events() {
            let after: BitSet = structure.before(event).iter().map(|earlier| own[earlier].exit).collect();
            own.push(match structure.label(event) {
                Label::Fulfill(write) => Ends::single(order.add_node(&after, Some(write.location))),
                Label::Read(_) => {
                    let entry = order.add_node(&after, None);
                    Ends { entry, exit: order.add_node(&BitSet::single(entry), None), write: None }
                }
                _ => Ends::single(0),
            });
        }
        nodes.push(own);
    }
    let mut search = Pairings { threads, reads: &reads, order, nodes, pairing: Pairing::new(), visit };
    ThreadId::first(threads.len()).for_each(|thread| search.restrict(thread, None));
    Ok(search.order.propagate() && search.pair_all(meter)?)
}

/// A `rd` is two nodes, so that its `ff` can be put between them.
#[derive(Clone, Copy)]
struct Ends {
    entry: usize,
    exit: usize,
    /// The node of the write that the event is, once known.
    write: Option<usize>,
}

impl Ends {
    fn single(node: usize) -> Self {
        Self { entry: node, exit: node, write: Some(node) }
    }
}

struct Pairings<'a, 'v> {
    threads: &'a [&'a Structure],
    reads: &'a [(LocalEvent, Vec<LocalEvent>)],
    order: Order,
    nodes: Vec<Vec<Ends>>,
    pairing: Pairing,
    visit: PairingVisitor<'v>,
}

impl Pairings<'_, '_> {
    /// Adds the thread's restrictions whose ends are both known: all of them, or those that touch one event.
    fn restrict(&mut self, thread: ThreadId, touching: Option<EventId>) {
        for it in self.threads[thread].restrictions() {
            if let (Some(start), Some(end)) = (self.nodes[thread][it.from].write, self.nodes[thread][it.to].write)
                && touching.is_none_or(|event| event == it.from || event == it.to)
            {
                self.order.keep_clear(start, end, it.location);
            }
        }
    }

    fn pair_all(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        // For each `rd` so far, its untried partners and the order as it was before.
        let (mut choices, mut fits) = (Vec::new(), true);
        loop {
            if fits {
                match self.reads.get(choices.len()) {
                    Some((read, partners)) => choices.push((*read, partners.iter(), self.order.mark())),
                    None if (self.visit)(&self.pairing, meter)? => return Ok(true),
                    None => {}
                }
            }
            self.pairing.truncate(choices.len().saturating_sub(1));
            let Some((read, untried, mark)) = choices.last_mut() else { return Ok(false) };
            self.order.undo(*mark);
            self.nodes[read.thread][read.event].write = None;
            fits = false;
            match untried.next() {
                Some(&partner) => {
                    meter.spend(1 + self.reads.len() / 4)?;
                    fits = self.pair(*read, partner);
                }
                None => drop(choices.pop()),
            }
        }
    }

    /// Whether the order allows it.
    fn pair(&mut self, read: LocalEvent, partner: LocalEvent) -> bool {
        let Ends { entry, exit, .. } = self.nodes[read.thread][read.event];
        let write = self.nodes[partner.thread][partner.event].entry;
        self.nodes[read.thread][read.event].write = Some(write);
        self.restrict(read.thread, Some(read.event));
        self.pairing.push((read, partner));
        self.order.require(entry, write) && self.order.require(write, exit) && self.order.propagate()
    }
}
