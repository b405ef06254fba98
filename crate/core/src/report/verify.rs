//! `verify`: the verdict on a program's obligations, with the execution that breaks one.

use program::Program;
use program::limits::{Meter, Watcher};
use program::syntax::ast::Quantifier;

use crate::verdict::{Examined, Obligation, Property, Standing, Verdict, Verification};

use super::compilation::compilation;
use super::execution::execution;
use super::load::{Loaded, load};
use super::reasons::why_not;
use super::source::{self, Unnamed, load_source};
use super::types::{BadInput, Defect, Options, Verifying};
use super::unclaimed::weak_states;
use super::weakness::{Weakness, weakness};
use super::wording;

pub fn verify(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Verifying, BadInput> {
    let meter = &mut Meter::new(watcher);
    if let Some(loaded) = load_source(text, options, Unnamed::Language, meter)? {
        return source::verify(&loaded, options, meter);
    }
    let loaded = load(text, options)?;
    let verification =
        loaded.examiner().verify_file(&loaded.file, loaded.warnings(), meter).map_err(|cause| loaded.refusal(cause))?;
    let weakness = weakness(&loaded, verification.execution(), meter);
    Ok(verifying(&loaded, &verification, &weakness, meter))
}

pub(super) fn verifying(
    loaded: &Loaded,
    verification: &Verification,
    weakness: &Weakness,
    meter: &mut Meter,
) -> Verifying {
    let program = &loaded.program;
    let obligations = verification.obligations();
    let status = verification.verdict();
    let gap = verification.gap();
    let weak_states = (status == Verdict::NoClaim).then(|| weak_states(loaded, meter));
    let unreachable_goal = verification.of(Property::Claim).filter(|claim| claim.is_ruled_out());
    let no_failure = verification.of(Property::Assertions).and_then(Examined::refuted);
    Verifying {
        name: program.name.clone(),
        model: program.model.into(),
        status,
        verified: status.passes(),
        claim_holds: claim_holds(program, &obligations),
        assertion_fails: is_broken(&obligations, Property::Assertions),
        may_hang: is_broken(&obligations, Property::NoHang),
        defect: verification.defect().map(|it| defect(it.obligation().property)),
        verdict: wording::verification(loaded, verification, weakness, weak_states.as_ref()),
        execution: verification.execution().map(|proof| execution(loaded, proof, weakness)),
        why_not: unreachable_goal.map(|claim| why_not(loaded, claim.refuted())),
        why_no_failure: no_failure.map(|refuted| why_not(loaded, Some(refuted))),
        checked: verification.is_checked(),
        limit: gap.limit,
        cut_loop: loaded.cut_loop(gap.limit, gap.cut),
        warnings: loaded.problems(verification.warnings.clone()),
        compilation: compilation(&loaded.file, program.model),
        weak_states,
        obligations,
        by_language: None,
    }
}

/// The claim as it is written: an `exists` holds if its state is reached.
pub(super) fn claim_holds(program: &Program, obligations: &[Obligation]) -> Option<bool> {
    let is_exists = program.quantifier() == Some(Quantifier::Exists);
    is_broken(obligations, Property::Claim).map(|is_reached| is_reached == is_exists)
}

/// `None` while that is open. A program cannot break an obligation that it does not have.
pub(super) fn is_broken(obligations: &[Obligation], property: Property) -> Option<bool> {
    match obligations.iter().find(|it| it.property == property).map(|it| it.standing) {
        Some(Standing::Open) => None,
        Some(Standing::Broken) => Some(true),
        Some(Standing::Checked | Standing::Searched) | None => Some(false),
    }
}

pub(super) fn defect(property: Property) -> Defect {
    match property {
        Property::Claim => Defect::Claim,
        Property::Assertions => Defect::Assertion,
        Property::NoHang => Defect::Hang,
        Property::NoFault => Defect::Fault,
        Property::NoRace => Defect::Race,
    }
}
