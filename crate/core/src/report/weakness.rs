//! What an execution owes to weak memory.

use crate::calculus::{Halt, Proof};
use crate::explain::{Access, Accesses};
use crate::language::Model;
use crate::limits::Meter;
use crate::program::Program;
use crate::search::{Quest, Space, Wants, survey};

use super::load::Loaded;
use super::types::Options;

/// The work that may go into asking `sc`, beyond what has been done so far.
const EFFORT: u64 = 200_000;

/// The pairs of accesses that took effect out of order. There are none unless `sc` forbids what the execution comes to.
pub type Weakness = Vec<[Access; 2]>;

impl Loaded<'_> {
    /// The same program under another model.
    pub(super) fn under(&self, model: Model) -> Option<Program> {
        Program::new(&self.file, Some(model), (!self.program.bound_rises).then_some(self.program.unroll)).ok()
    }

    pub(super) fn weakness(&self, options: &Options, proof: Option<&Proof>, meter: &mut Meter) -> Weakness {
        let Some(proof) = proof.filter(|_| self.program.model != Model::Sc) else { return Vec::new() };
        let pairs = Accesses::of(proof).reorderings(proof);
        let mut is_forbidden = || {
            let (program, goal) = (self.under(Model::Sc)?, self.goal(options).ok()?);
            let (space, seeks_stops) = (Space::of(&program, Some(&goal)), proof.halt().is_some());
            let quest = Quest { space, wants: if seeks_stops { Wants::NoState } else { Wants::OneState }, seeks_stops };
            let found = meter.within(meter.steps() + EFFORT, |meter| survey(quest, meter)).ok()?;
            let is_found = match proof.halt() {
                None => found.reached.is_some(),
                Some(Halt::Failure(_)) => found.stops.failure.is_some(),
                Some(Halt::Hang(_)) => found.stops.hang.is_some(),
            };
            Some(!is_found && found.is_exhaustive())
        };
        if !pairs.is_empty() && is_forbidden() == Some(true) { pairs } else { Vec::new() }
    }
}
