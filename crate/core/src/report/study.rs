//! What the page and `render` find out about a program, and which execution they show of it.

use kernel::Proof;
use program::Program;
use program::limits::Meter;
use program::syntax::ast::Quantifier;

use crate::explain::{Attempt, Graph, Reason, first_attempt};
use crate::verdict::{Answer, Effort, Examined, Property, Verification};

use super::check::check_outline;
use super::load::Loaded;
use super::prove::proving;
use super::types::{BadInput, Options, Proving, Verifying};
use super::verify::verifying;
use super::view::Shown;
use super::weakness::{Weakness, weakness};

pub struct Study<'p> {
    loaded: &'p Loaded<'p>,
    pub verification: Verification<'p>,
    /// That of the execution which shows the defect.
    defect_weakness: Weakness,
    /// For `Options::outcome`, or else for the claim's goal.
    pub answer: Answer<'p>,
    weakness: Weakness,
    /// One way to try for a goal that is missed.
    attempt: Option<Attempt<'p>>,
}

/// Whether to show the outline in the text, and not one that litflow finds.
pub fn shows_written(program: &Program, options: &Options) -> bool {
    let asks_for_another = options.outcome.is_some() || options.way.is_some() || options.defect == Some(true);
    program.has_outline() && !asks_for_another
}

/// What `overview` shows, for a caller that needs no other answer.
pub fn shown<'p>(loaded: &'p Loaded, options: &Options, meter: &mut Meter) -> Result<Option<Shown<'p>>, BadInput> {
    if shows_written(&loaded.program, options) {
        return Ok(Some(Shown::written(loaded, &check_outline(loaded, meter)?)));
    }
    Ok(Study::new(loaded, options, meter)?.shown(options))
}

impl<'p> Study<'p> {
    pub fn new(loaded: &'p Loaded, options: &Options, meter: &mut Meter) -> Result<Self, BadInput> {
        let examiner = loaded.examiner();
        let verification =
            examiner.verify_file(&loaded.file, loaded.warnings(), meter).map_err(|cause| loaded.refusal(cause))?;
        let goal = loaded.goal(options)?;
        let claim = if options.outcome.is_none() { verification.of(Property::Claim) } else { None };
        let known = claim.and_then(|claim| Answer::of(claim, verification.of(Property::NoFault)));
        let was_known = known.is_some();
        let answer = match known {
            Some(answer) => answer,
            None => examiner.reachability(goal.clone(), meter).map_err(|cause| loaded.refusal(cause))?,
        };
        if let Answer::Faulty(fault) = answer
            && verification.defect().is_none()
        {
            return Err(loaded.refusal(fault));
        }

        // An attempt is of use only beside its reason.
        let is_put_off = loaded.effort == Effort::Quick && answer.refuted().is_none();
        let mut attempt = None;
        if answer.misses_within_bound() && !is_put_off {
            attempt = first_attempt(&loaded.program, &goal, meter);
        }
        let of_answer = weakness(loaded, answer.proof(), meter);
        let defect_weakness = match verification.execution() {
            Some(proof) if was_known && proof.halt().is_none() => of_answer.clone(),
            execution => weakness(loaded, execution, meter),
        };
        Ok(Study { loaded, verification, defect_weakness, answer, weakness: of_answer, attempt })
    }

    pub fn proving(&self, options: &Options) -> Proving {
        proving(self.loaded, options, &self.answer, &self.weakness)
    }

    pub fn verifying(&self, meter: &mut Meter) -> Verifying {
        verifying(self.loaded, &self.verification, &self.defect_weakness, meter)
    }

    /// One for each group of `Proving::why_not`, and then for each of `Verifying::why_no_failure`.
    pub fn case_graphs(&self) -> Vec<Graph> {
        let no_failure = self.verification.of(Property::Assertions).and_then(Examined::refuted);
        let mut graphs = Vec::new();
        for refuted in self.answer.refuted().into_iter().chain(no_failure) {
            let reason = Reason::new(&self.loaded.narrator(), refuted);
            graphs.extend(reason.cases.into_iter().filter_map(|case| case.graph));
        }
        graphs
    }

    /// A hang, a fault or a failing `assert` comes before an attempt, and before a proof that no `exists` has asked for.
    pub fn shown_halt(&self, options: &Options) -> Option<&Proof<'p>> {
        let answers_question =
            self.loaded.program.quantifier() == Some(Quantifier::Exists) && self.answer.proof().is_some();
        let comes_first = !answers_question && options.outcome.is_none() && options.way.is_none();
        if !options.defect.unwrap_or(comes_first) {
            return None;
        }
        self.verification.execution().filter(|proof| proof.halt().is_some())
    }

    pub fn shown(&self, options: &Options) -> Option<Shown<'p>> {
        if let Some(proof) = self.shown_halt(options) {
            return Some(Shown::halting(self.loaded, proof).marking(&self.defect_weakness));
        }
        match self.answer.proof() {
            Some(proof) => Some(Shown::found(self.loaded, proof).marking(&self.weakness)),
            None => Some(Shown::attempted(self.loaded, self.attempt.as_ref()?)),
        }
    }
}
