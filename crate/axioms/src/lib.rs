//! The part of the kernel that judges one execution by the model `c++`. It shares nothing with the search.
//!
//! The axioms are those of RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017, definition 1), with two changes:
//! only updates continue a release sequence, and a cycle of program order and reads-from is forbidden only if
//! dependencies close it.

mod coherence;
mod form;
mod graph;
mod happens_before;
mod seq_cst;
mod sort;
mod thin_air;
mod threads;

pub use graph::{Bytes, Event, EventId, Graph, Kind, ThreadId};
pub use happens_before::Synchronisation;

use index_vec::IndexVec;

use coherence::Memory;
use happens_before::HappensBefore;
use threads::Threads;

/// Why a graph is no execution of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("event {} is not well formed", .0.index())]
    Form(EventId),
    #[error("event {} reads a value that its source does not have", .0.index())]
    Value(EventId),
    #[error("the update at event {} does not directly follow the write that it reads", .0.index())]
    Atomicity(EventId),
    #[error("an event happens before itself")]
    HappensBefore,
    #[error("event {} happens before event {}, but comes after it in coherence order", .0.index(), .1.index())]
    Coherence(EventId, EventId),
    #[error("its seq_cst accesses and fences have no one order")]
    SeqCst,
    #[error("a value comes out of thin air")]
    ThinAir,
}

/// Holds the graph against every axiom. `SeqCst` is reported only of a graph that meets all the others.
pub fn check(graph: &Graph) -> Result<Consistent, Violation> {
    let threads = Threads::of(graph)?;
    form::check(graph, &threads)?;
    let memory = Memory::of(graph);
    memory.check_values(graph)?;
    memory.check_atomicity(graph, &threads)?;
    let happens_before = HappensBefore::of(graph, &threads)?;
    memory.check_coherence(&happens_before)?;
    thin_air::check(graph, &threads)?;
    seq_cst::check(graph, &threads, &memory, &happens_before)?;
    let footprints = graph.events.iter().map(|event| Footprint::of(&event.kind)).collect();
    Ok(Consistent { happens_before, footprints })
}

/// What holds in an execution that the model allows.
#[derive(Clone, Debug)]
pub struct Consistent {
    happens_before: HappensBefore,
    footprints: IndexVec<EventId, Option<Footprint>>,
}

impl Consistent {
    /// No event happens before itself.
    pub fn happens_before(&self, a: EventId, b: EventId) -> bool {
        self.happens_before.holds(a, b)
    }

    /// The pairs of synchronises-with between threads. For each read, only the first acquire that it serves is given,
    /// with the last release of each thread: program order implies the rest. Spawns and joins are not among them.
    pub fn synchronises_with(&self) -> &[Synchronisation] {
        &self.happens_before.synchronisations
    }

    pub fn is_race(&self, a: EventId, b: EventId) -> bool {
        let (Some(first), Some(second)) = (self.footprints[a], self.footprints[b]) else { return false };
        a != b && first.conflicts_with(second) && !self.happens_before(a, b) && !self.happens_before(b, a)
    }
}

#[derive(Clone, Copy, Debug)]
struct Footprint {
    bytes: Bytes,
    writes: bool,
    is_plain: bool,
}

impl Footprint {
    fn of(kind: &Kind) -> Option<Self> {
        let writes = !matches!(kind, Kind::Read { .. });
        Some(Self { bytes: kind.bytes()?, writes, is_plain: kind.order().is_none() })
    }

    fn conflicts_with(self, other: Self) -> bool {
        self.bytes.overlaps(other.bytes) && (self.writes || other.writes) && (self.is_plain || other.is_plain)
    }
}
