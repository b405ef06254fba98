//! What an execution owes to weak memory.

use kernel::{Aim, Proof};
use program::Program;
use program::language::Model;
use program::limits::Meter;
use search::{Query, Space, Wants, run_query};

use crate::explain::{Access, Accesses};
use crate::reading;

use super::load::Loaded;

/// The work that may go into asking `sc`, beyond what has been done so far.
const EFFORT: u64 = 200_000;

/// The pairs of accesses that took effect out of order. There are none unless `sc` forbids what the execution comes to.
pub type Weakness = Vec<[Access; 2]>;

impl Loaded<'_> {
    /// The same program under another model.
    pub(super) fn under(&self, model: Model) -> Option<Program> {
        reading::compile(&self.file, Some(model), self.program.fixed_bound()).ok()
    }

    pub(super) fn weakness(&self, proof: Option<&Proof>, meter: &mut Meter) -> Weakness {
        let Some(proof) = proof.filter(|_| self.program.model != Model::Sc) else { return Vec::new() };
        let pairs = Accesses::of(proof).reorderings(proof);
        let mut is_forbidden = || {
            let program = self.under(Model::Sc)?;
            let goal = if let Aim::State(goal) = proof.aim() { Some(goal) } else { None };
            let wants = if goal.is_some() { Wants::OneState } else { Wants::NoState };
            let query = Query { space: Space::of(&program, goal), wants, seeks_halts: goal.is_none() };
            let found = meter.within(meter.steps() + EFFORT, |meter| run_query(query, meter)).ok()?;
            let is_found = match proof.aim() {
                Aim::State(_) => found.reached.is_some(),
                Aim::Failure => found.halts.failure.is_some(),
                Aim::Hang => found.halts.hang.is_some(),
                // A fault would have ended the search.
                Aim::Fault => false,
            };
            Some(!is_found && found.is_exhaustive())
        };
        if !pairs.is_empty() && is_forbidden() == Some(true) { pairs } else { Vec::new() }
    }
}
