//! An execution, as the axioms see it.

use index_vec::IndexVec;
use machine::Order;

index_vec::define_index_type! { pub struct EventId = u32; }
index_vec::define_index_type! { pub struct ThreadId = u32; }

/// The events of each thread are in program order. It need not be complete: any thread may stop early.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    pub events: IndexVec<EventId, Event>,
}

impl Graph {
    pub fn kind(&self, event: EventId) -> &Kind {
        &self.events[event].kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub thread: ThreadId,
    pub kind: Kind,
}

/// An access whose `order` is `None` is plain. A mutex is an atomic: locking is an acquire update, and unlocking a
/// release update.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Read {
        bytes: Bytes,
        order: Option<Order>,
        value: u64,
        /// A write that covers the bytes. `None` is what the object starts with.
        source: Option<EventId>,
    },
    Write {
        bytes: Bytes,
        order: Option<Order>,
        value: u64,
        /// Of two writes that share a byte, the one with the higher rank is later in modification order.
        rank: u32,
        /// It and the thread's event before it, a read with the same order, are one update.
        is_update: bool,
        /// Reads whose values it depends on, or the writes that those read from. It needs only those that could close a
        /// cycle with reads-from, and an update's own read only if its value is worked out from that.
        depends_on: Vec<EventId>,
    },
    /// A relaxed one orders nothing.
    Fence(Order),
    /// It happens before all events of that thread.
    Spawn(ThreadId),
    /// All events of that thread, and its `Spawn`, happen before it.
    Join(ThreadId),
    /// To races, these two are plain writes.
    Allocate(Bytes),
    Free(Bytes),
    /// It touches no memory and orders nothing: a thread sleeps, wakes or notifies, or it has come to a defect.
    Other,
}

impl Kind {
    pub fn bytes(&self) -> Option<Bytes> {
        match *self {
            Kind::Read { bytes, .. } | Kind::Write { bytes, .. } | Kind::Allocate(bytes) | Kind::Free(bytes) => {
                Some(bytes)
            }
            Kind::Fence(_) | Kind::Spawn(_) | Kind::Join(_) | Kind::Other => None,
        }
    }

    /// That of an atomic access or a fence.
    pub fn order(&self) -> Option<Order> {
        match *self {
            Kind::Read { order, .. } | Kind::Write { order, .. } => order,
            Kind::Fence(order) => Some(order),
            _ => None,
        }
    }

    /// The write that a read reads from.
    pub fn source(&self) -> Option<EventId> {
        match *self {
            Kind::Read { source, .. } => source,
            _ => None,
        }
    }

    pub fn is_write(&self) -> bool {
        matches!(self, Kind::Write { .. })
    }

    pub fn is_fence(&self) -> bool {
        matches!(self, Kind::Fence(_))
    }
}

/// Objects have addresses of their own, which are never used again. A value is that of its bytes, the lowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes {
    pub address: u64,
    pub size: u32,
}

impl Bytes {
    pub fn end(self) -> u64 {
        self.address + u64::from(self.size)
    }

    pub fn covers(self, other: Bytes) -> bool {
        self.address <= other.address && other.end() <= self.end()
    }

    pub fn overlaps(self, other: Bytes) -> bool {
        self.address < other.end() && other.address < self.end()
    }
}
