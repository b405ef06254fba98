//! Which loads and stores of an execution have to come before which.

use kernel::flows::{Local, Recorder};
use kernel::{Label, LocalEvent, Origin, Proof, ThreadId};
use program::bitset::BitSet;
use program::language::Loc;

/// Its nodes are the loads and stores, thread by thread and in program order. Any other event stands for those that it is
/// after.
#[derive(Clone)]
pub struct Graph {
    predecessors: Vec<BitSet>,
    /// How many nodes a flow table has recorded.
    recorded: usize,
}

/// A load or a store, with its place in the coherence order.
struct MemoryEvent {
    kind: Kind,
    location: Loc,
    /// That of the write which it is or reads.
    timestamp: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Store,
    /// It reads another thread's store.
    ExternalLoad,
    /// It reads its own thread's store, or the initial value.
    OtherLoad,
}

impl Graph {
    /// With the edges of external reads-from, of the coherence order and of from-reads.
    pub fn of_communication(proof: &Proof) -> Option<Self> {
        let events = memory_events(proof)?;
        let mut predecessors = Vec::with_capacity(events.len());
        for second in &events {
            let earlier = (0..events.len()).filter(|&first| communicates(&events[first], second));
            predecessors.push(earlier.collect());
        }
        Some(Self { predecessors, recorded: 0 })
    }

    /// Takes away the nodes that have no predecessor left, for as long as there are any.
    pub fn is_acyclic(&self) -> bool {
        let mut taken = BitSet::new();
        let mut left: Vec<usize> = (0..self.predecessors.len()).collect();
        while !left.is_empty() {
            for &node in &left {
                if self.predecessors[node].is_subset(&taken) {
                    taken.insert(node);
                }
            }
            let count_before = left.len();
            left.retain(|&node| !taken.contains(node));
            if left.len() == count_before {
                return false;
            }
        }
        true
    }

    fn record(&mut self, after: &BitSet) -> usize {
        let node = self.recorded;
        self.recorded += 1;
        if let Some(predecessors) = self.predecessors.get_mut(node) {
            predecessors.add_all(after);
        }
        node
    }
}

impl Recorder for Graph {
    fn load(&mut self, after: BitSet) -> usize {
        self.record(&after)
    }

    fn source(&mut self) -> usize {
        self.record(&BitSet::new())
    }

    fn store(&mut self, after: BitSet, _: Option<usize>) -> usize {
        self.record(&after)
    }

    fn local(&mut self, _: Local, after: BitSet) -> BitSet {
        after
    }
}

fn communicates(first: &MemoryEvent, second: &MemoryEvent) -> bool {
    match second.kind {
        Kind::Store => first.location == second.location && first.timestamp < second.timestamp,
        Kind::ExternalLoad => first.kind == Kind::Store && first.timestamp == second.timestamp,
        Kind::OtherLoad => false,
    }
}

/// In the order in which a flow table records them: an atomic is a load and then a store.
fn memory_events(proof: &Proof) -> Option<Vec<MemoryEvent>> {
    let mut events = Vec::new();
    for (thread, derivation) in ThreadId::enumerate(proof.threads()) {
        let structure = derivation.structure();
        let timestamp = |event| proof.timestamp(LocalEvent { thread, event });
        for step in derivation.steps() {
            let mut location = None;
            let mut fulfill = None;
            for event in step.events.clone() {
                match structure.label(event) {
                    &Label::Bar(_, Origin::Load(loaded)) => location = Some(loaded),
                    Label::Fulfill(write) => {
                        location = Some(write.location);
                        fulfill = Some(event);
                    }
                    _ => {}
                }
            }
            if let Some(source) = step.source {
                let is_external = matches!(structure.label(source), Label::Read(_));
                let kind = if is_external { Kind::ExternalLoad } else { Kind::OtherLoad };
                events.push(MemoryEvent { kind, location: location?, timestamp: timestamp(source)? });
            }
            if let Some(fulfill) = fulfill {
                events.push(MemoryEvent { kind: Kind::Store, location: location?, timestamp: timestamp(fulfill)? });
            }
        }
    }
    Some(events)
}
