//! What the page and `render` find out about a program, and which execution they show of it.

use kernel::Proof;
use program::limits::Meter;
use program::syntax::ast::Quantifier;

use super::load::Loaded;
use super::prove::Answer;
use super::types::{BadInput, Options, Property};
use super::verification::Verification;
use super::view::Shown;
use super::weakness::Weakness;

pub struct Study<'p> {
    pub verification: Verification<'p>,
    /// That of the execution which shows the defect.
    pub defect_weakness: Weakness,
    /// For `Options::outcome`, or else for the claim's goal.
    pub answer: Answer<'p>,
    pub weakness: Weakness,
}

impl Loaded<'_> {
    pub(super) fn study(&self, options: &Options, meter: &mut Meter) -> Result<Study<'_>, BadInput> {
        let verification = self.verification(meter)?;
        let claim = verification.of(Property::Claim).filter(|_| options.outcome.is_none());
        let known = claim.and_then(|claim| Answer::of(claim, verification.of(Property::NoFault)));
        let is_known = known.is_some();
        let answer = known.map_or_else(|| self.decide(options, meter), Ok)?;
        if let (Answer::Faulty(fault), None) = (&answer, verification.defect()) {
            return Err(self.fault(*fault));
        }
        // An attempt is of use only beside its reason.
        let is_put_off = self.is_quick && answer.ways().is_some_and(|ways| ways.refuted.is_none());
        let answer = if is_put_off { answer } else { self.with_attempt(answer, options, meter)? };
        let weakness = self.weakness(answer.proof(), meter);
        let defect_weakness = match verification.execution() {
            Some(proof) if is_known && proof.halt().is_none() => weakness.clone(),
            execution => self.weakness(execution, meter),
        };
        Ok(Study { verification, defect_weakness, answer, weakness })
    }

    /// What `overview` shows, for a caller that needs no other answer.
    pub fn shown(&self, options: &Options, meter: &mut Meter) -> Result<Option<Shown<'_>>, BadInput> {
        if self.shows_written(options) {
            return Ok(Some(Shown::written(self, &self.checked(meter)?)));
        }
        Ok(self.study(options, meter)?.shown(self, options))
    }

    /// Whether to show the outline in the text, and not one that litflow finds.
    pub fn shows_written(&self, options: &Options) -> bool {
        self.program.has_outline() && options.outcome.is_none() && options.way.is_none() && options.defect != Some(true)
    }
}

impl<'p> Study<'p> {
    /// A hang, a fault or a failing `assert` comes before an attempt, and before a proof that no `exists` has asked for.
    pub fn shown_halt(&self, loaded: &Loaded, options: &Options) -> Option<&Proof<'p>> {
        let asks = loaded.program.claim.as_ref().is_some_and(|claim| claim.quantifier == Quantifier::Exists);
        let is_unasked = self.answer.proof().is_none() || !asks;
        let comes_first = is_unasked && options.outcome.is_none() && options.way.is_none();
        let halt = self.verification.execution().filter(|proof| proof.halt().is_some());
        halt.filter(|_| options.defect.unwrap_or(comes_first))
    }

    pub fn shown(&self, loaded: &'p Loaded<'p>, options: &Options) -> Option<Shown<'p>> {
        match self.shown_halt(loaded, options) {
            Some(proof) => Some(Shown::halting(loaded, proof).marking(&self.defect_weakness)),
            None => Shown::found(loaded, options, &self.answer).map(|shown| shown.marking(&self.weakness)),
        }
    }
}
