//! Why a flow exists. The tables say so for each flow that they add, and only the explanations listen.

use std::fmt::Debug;

use program::bitset::BitSet;

use crate::EventId;
use crate::index::IdSet;

/// A rule of a flow table, applied at one statement. A flow may need several, such as a test and then an `isb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The two accesses are of one location.
    Location,
    /// The model orders such accesses, whatever the program says.
    Model,
    Fence,
    Acquire,
    Release,
    /// ARMv8: the store of an atomic that is both an acquire and a release is an acquire too.
    AcquireAndRelease,
    /// An acquire waits for the load of its thread's last store to the location, if that store is atomic.
    AcquireAfterAtomic,
    /// x86-TSO: an atomic is a full fence.
    Locked,
    /// The statement's address depends on the event.
    Address,
    /// The value that the statement stores depends on it.
    Data,
    /// The statement's test depends on it.
    Control,
    /// ARMv8: the statement chooses between two values by it.
    Pick,
    /// A load takes over what its thread's last store to the location depends on.
    Forwarding,
    /// RISC-V: a load waits for its thread's last store to the location, if that store is atomic.
    NoForwarding,
    /// The paper's model: a register's new bar is after its old one, even if the new value makes no use of the old.
    SameRegister,
}

/// How many statements and tests a table had been given before this one.
pub type Position = usize;

/// A set of a thread's events. The kernel and the searches use sets of bits, for which causes cost nothing.
pub trait EventSet: Clone + Default {
    /// What the set's user calls an event.
    type Event: Copy + Debug;

    fn single(event: Self::Event) -> Self;

    fn add_all(&mut self, events: &Self);

    /// [`Self::add_all`], with the rule that brings the events in.
    fn add_because(&mut self, events: &Self, cause: Cause, position: Position);
}

impl EventSet for IdSet<EventId> {
    type Event = EventId;

    #[inline]
    fn single(event: EventId) -> Self {
        IdSet::single(event)
    }

    #[inline]
    fn add_all(&mut self, events: &Self) {
        IdSet::add_all(self, events);
    }

    #[inline]
    fn add_because(&mut self, events: &Self, _: Cause, _: Position) {
        IdSet::add_all(self, events);
    }
}

impl EventSet for BitSet {
    type Event = usize;

    #[inline]
    fn single(event: usize) -> Self {
        BitSet::single(event)
    }

    #[inline]
    fn add_all(&mut self, events: &Self) {
        BitSet::add_all(self, events);
    }

    #[inline]
    fn add_because(&mut self, events: &Self, _: Cause, _: Position) {
        BitSet::add_all(self, events);
    }
}
