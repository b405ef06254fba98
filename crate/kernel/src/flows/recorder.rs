//! What a flow table is told about a statement, and what it tells in turn.

use program::bitset::BitSet;
use program::language::{Fence, Loc};
use program::{Op, Variant};

use super::cause::EventSet;

/// Makes the events of one statement. Each method gets the events that the new one is after.
pub trait Recorder<Set: EventSet = BitSet> {
    /// A load's bar. The recorder also puts it after its source, if another thread wrote that.
    fn load(&mut self, after: Set) -> Set::Event;

    /// A source with no bar, for an update that is one `ff`.
    fn source(&mut self) -> Set::Event;

    /// An `ff`. The recorder also puts it after the events on its location. `atomic_since` is what `load` or `source`
    /// returned, if no other thread may write between that source and this.
    fn store(&mut self, after: Set, atomic_since: Option<Set::Event>) -> Set::Event;

    /// The bar of the statement's result, a test or a fence. What it returns stands for the event from then on.
    fn local(&mut self, event: Local, after: Set) -> Set;
}

/// An event that has no place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Local {
    Result,
    Test,
    Fence(Fence),
}

/// A statement with what was decided about this execution of it.
#[derive(Clone, Copy)]
pub struct Instance<'p> {
    pub op: &'p Op,
    pub variant: Variant,
    /// The location that it accesses. A `store.ex` that fails is no access.
    pub location: Option<Loc>,
    /// The index of the side that a `pick` takes, in a model that has pick dependencies.
    pub side: usize,
}

impl<'p> Instance<'p> {
    /// The statement, going its plain way.
    pub fn plain(op: &'p Op, location: Option<Loc>) -> Self {
        Self { op, variant: Variant::Plain, location, side: 0 }
    }

    /// The location of a statement that is known to be an access.
    pub fn accessed(&self) -> Loc {
        self.location.expect("an access has a location")
    }
}
