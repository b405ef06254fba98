//! Which flows a statement adds. This is all that a memory model decides.
//!
//! The tables speak to a [`Recorder`], so that the proof rules and the search read them from this one place.

mod machine;
mod paper;

use crate::bitset::BitSet;
use crate::language::{Fence, Loc, Model};
use crate::program::{Expr, Op, Thread, Variant};

use machine::MachineFlows;
use paper::PaperFlows;

/// Makes the events of one statement. Each method gets the events that the new one is after.
pub trait Recorder {
    /// A load's bar. The recorder also puts it after its source, if another thread wrote that.
    fn load(&mut self, after: BitSet) -> usize;

    /// A source with no bar, for an update that is one `ff`.
    fn source(&mut self) -> usize;

    /// An `ff`. The recorder also puts it after the events on its location. `atomic_since` is what `load` or `source`
    /// returned, if no other thread may write between that source and this.
    fn store(&mut self, after: BitSet, atomic_since: Option<usize>) -> usize;

    /// The bar of the statement's result, a test or a fence. What it returns stands for the event from then on.
    fn local(&mut self, event: Local, after: BitSet) -> BitSet;
}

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
    /// The side that a `pick` takes, where [`Flows::picks`].
    pub side: usize,
}

/// What a thread's past means for the flows of its next statement.
#[derive(Clone, Debug)]
pub struct Flows(Table);

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "the searches copy this often, and a box would allocate each time")]
enum Table {
    Paper(PaperFlows),
    Machine(MachineFlows),
}

impl Flows {
    pub fn new(model: Model, thread: &Thread) -> Self {
        Self(match model {
            Model::Paper => Table::Paper(PaperFlows::new(thread)),
            machine => Table::Machine(MachineFlows::new(machine, thread)),
        })
    }

    /// Whether `pick` depends on the side that it takes, and not on all its operands.
    pub fn picks(model: Model) -> bool {
        model == Model::Armv8
    }

    /// Whether a load may bring in a chain of reads, by PR-ReadNew.
    pub fn allows_chains(model: Model) -> bool {
        model == Model::Paper
    }

    pub fn statement(&mut self, instance: Instance, recorder: &mut dyn Recorder) {
        match &mut self.0 {
            Table::Paper(flows) => flows.statement(instance, recorder),
            Table::Machine(flows) => flows.statement(instance, recorder),
        }
    }

    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder) {
        match &mut self.0 {
            Table::Paper(flows) => flows.test(test, recorder),
            Table::Machine(flows) => flows.test(test, recorder),
        }
    }

    /// What a `rd` in the chain of PR-ReadNew is after, besides the one before it.
    pub fn before_chained_read(&self, location: Loc) -> Option<BitSet> {
        match &self.0 {
            Table::Paper(flows) => Some(flows.before_load(location)),
            Table::Machine(_) => None,
        }
    }

    /// Whether `store.ex` may succeed here.
    pub fn has_reserved(&self, location: Loc) -> bool {
        matches!(&self.0, Table::Machine(flows) if flows.has_reserved(location))
    }
}
