//! The flow table of one thread, under any model.

use program::bitset::BitSet;
use program::language::{Loc, Model};
use program::{Expr, Thread};

use super::cause::EventSet;
use super::machine::MachineFlows;
use super::paper::PaperFlows;
use super::recorder::{Instance, Recorder};

/// What a thread's past means for the flows of its next statement.
#[derive(Clone, Debug)]
pub struct Flows<Set: EventSet = BitSet>(Table<Set>);

#[derive(Clone, Debug)]
enum Table<Set: EventSet> {
    Paper(PaperFlows<Set>),
    Machine(MachineFlows<Set>),
}

impl<Set: EventSet> Flows<Set> {
    pub fn new(model: Model, thread: &Thread) -> Self {
        if model.follows_paper() {
            Self(Table::Paper(PaperFlows::new(thread)))
        } else {
            Self(Table::Machine(MachineFlows::new(model, thread)))
        }
    }

    pub fn statement(&mut self, instance: Instance, recorder: &mut dyn Recorder<Set>) {
        match &mut self.0 {
            Table::Paper(flows) => {
                flows.statement(instance, recorder);
                flows.here += 1;
            }
            Table::Machine(flows) => {
                flows.statement(instance, recorder);
                flows.here += 1;
            }
        }
    }

    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder<Set>) {
        match &mut self.0 {
            Table::Paper(flows) => {
                flows.test(test, recorder);
                flows.here += 1;
            }
            Table::Machine(flows) => {
                flows.test(test, recorder);
                flows.here += 1;
            }
        }
    }

    /// What a `rd` in the chain of PR-ReadNew is after, besides the one before it.
    pub fn before_chained_read(&self, location: Loc) -> Option<Set> {
        match &self.0 {
            Table::Paper(flows) => Some(flows.before_load(location)),
            Table::Machine(_) => None,
        }
    }

    /// Whether `store.ex` may succeed here.
    pub fn has_reserved(&self, location: Loc) -> bool {
        match &self.0 {
            Table::Paper(_) => false,
            Table::Machine(flows) => flows.has_reserved(location),
        }
    }
}
