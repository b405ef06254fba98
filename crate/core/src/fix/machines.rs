//! Judges a choice of candidates by compiling its text for each machine, and searching that.

use kernel::ThreadId;
use program::Cut;
use program::language::Model;
use program::limits::{Limit, Meter};
use search::Faulted;

use super::additions::Ordering;
use super::candidates::{CandidateId, Candidates, Compile, Target};
use super::correction::{Replay, correction_set};
use super::edit::{applied, origin};
use super::execution::{Execution, Overlay};
use super::forbidden::Forbidden;
use super::hitting_set::CandidateSet;
use super::no_fix::NoFix;
use super::searches::{Cuts, Searched};
use super::solver::{Judge, Trial};
use super::violation::Violation;

pub struct Machines<'a> {
    pub candidates: &'a Candidates<'a>,
    pub forbidden: &'a Forbidden,
    pub compile: Compile<'a>,
}

pub struct Counterexample<'a> {
    target: &'a Target,
    pub violation: Violation,
    /// A fault may have none.
    execution: Option<Execution>,
}

impl Counterexample<'_> {
    pub fn model(&self) -> Model {
        self.target.unchanged.model
    }

    /// For one that no choice removes.
    pub fn as_no_fix(&self) -> NoFix {
        match self {
            &Counterexample { violation: Violation::Fault(fault), execution: None, .. } => {
                NoFix::Fault(Faulted::Unshown(fault))
            }
            _ => NoFix::Impossible(self.model(), self.violation.clone()),
        }
    }
}

impl<'a> Judge for Machines<'a> {
    type Counterexample = Counterexample<'a>;
    type Cut = (Model, Cut);

    fn trial(&self, choice: &[CandidateId], meter: &mut Meter) -> Result<Trial<Self>, NoFix> {
        let catalogue = self.candidates.catalogue;
        let edits = catalogue.edits_without_outline(&self.candidates.rewrites(choice));
        let text = applied(catalogue.text, &edits);
        let mut cuts = Cuts::new();
        for target in &self.candidates.targets {
            meter.spend(text.len() / 8)?;
            let model = target.unchanged.model;
            let program = (self.compile)(&text, model)?;
            let mut counterexamples = Vec::new();
            let mut note = |violation: Violation, execution| {
                let violation = violation.moved(|span| origin(&edits, span));
                counterexamples.push(Counterexample { target, violation, execution });
            };
            let searched = self.forbidden.search(&program, meter, &mut |proof| {
                note(Violation::of(proof), Execution::new(&target.unchanged, proof));
            });
            match searched {
                Ok(Searched::Clean(None) | Searched::Violated) => {}
                Ok(Searched::Clean(Some(cut))) => cuts.push((model, cut)),
                Err(NoFix::Fault(faulted)) => note(Violation::Fault(faulted.into()), None),
                Err(no_fix) => return Err(no_fix),
            }
            if !counterexamples.is_empty() {
                return Ok(Trial::Failed(counterexamples));
            }
        }
        Ok(Trial::Passed(cuts))
    }

    fn correction_set(
        &self,
        counterexample: &Counterexample,
        chosen: &[CandidateId],
        meter: &mut Meter,
    ) -> Result<Option<CandidateSet>, Limit> {
        let Counterexample { target, execution: Some(execution), .. } = counterexample else { return Ok(None) };
        correction_set(&OnTarget { execution, target }, self.candidates, chosen, meter)
    }
}

struct OnTarget<'a> {
    execution: &'a Execution,
    target: &'a Target,
}

impl Replay for OnTarget<'_> {
    type Overlay = Overlay;
    type Kind = (ThreadId, Ordering);

    fn without_candidates(&self) -> Overlay {
        Overlay::new(&self.target.unchanged)
    }

    fn add(&self, overlay: &mut Overlay, candidate: CandidateId) {
        overlay.add(self.target.additions(candidate));
    }

    fn survives(&self, overlay: &Overlay) -> bool {
        self.execution.survives(&self.target.unchanged, overlay)
    }

    fn cost(&self) -> usize {
        self.execution.cost()
    }

    fn kind_and_location(&self, candidate: CandidateId) -> Option<(Self::Kind, Option<u64>)> {
        self.target.additions(candidate).iter().find_map(|addition| {
            let visit = self.execution.first_visit(addition)?;
            Some(((addition.thread, addition.ordering), visit.location.map(|location| location.0.into())))
        })
    }
}
