//! What a flow table is told about a statement, and what it tells in turn.

use program::bitset::BitSet;
use program::language::{Fence, Loc, Model};
use program::{Op, Variant};

/// Makes the events of one statement. Each method gets the events that the new one is after.
pub trait Recorder<Set = BitSet> {
    /// A load's bar. The recorder also puts it after its source, if another thread wrote that.
    fn load(&mut self, after: Set) -> usize;

    /// A source with no bar, for an update that is one `ff`.
    fn source(&mut self) -> usize;

    /// An `ff`. The recorder also puts it after the events on its location. `atomic_since` is what `load` or `source`
    /// returned, if no other thread may write between that source and this.
    fn store(&mut self, after: Set, atomic_since: Option<usize>) -> usize;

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
    /// The location of an access.
    pub location: Loc,
    /// The side that a `pick` takes, where [`picks`].
    pub side: usize,
}

/// Whether `pick` depends on the side that it takes, and not on all its operands.
pub fn picks(model: Model) -> bool {
    model == Model::Armv8
}
