//! Which flows a statement adds. This is all that a memory model decides.
//!
//! The tables speak to a [`Recorder`], so that the proof rules and the search read them from this one place.

mod machine;
mod paper;
mod recorder;

pub use recorder::{Instance, Local, Recorder};

use crate::bitset::BitSet;
use crate::language::{Loc, Model};
use crate::program::{Expr, Thread};

use machine::MachineFlows;
use paper::PaperFlows;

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
        recorder::picks(model)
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
