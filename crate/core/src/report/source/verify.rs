//! `verify` and the page's `overview`, under a language's model.

use program::edition::require_full_engine;
use program::limits::Meter;
use program::sentence;
use program::syntax::ast::Language;

use crate::language::{self, Verification, property_of};
use crate::report::types::{
    BadInput, Execution, ExecutionView, LanguageVerdict, Options, Overview, Verifying, WeakStates,
};
use crate::report::unclaimed::{listed_weak_states, steps_for_weak_states};
use crate::report::verify::{claim_holds, defect, is_broken};
use crate::report::view::picture;
use crate::report::wording::{self, Findings};
use crate::verdict::{Effort, Property, Verdict};

use super::counts::{counts, cut_loop};
use super::handovers::handovers;
use super::load::LoadedSource;
use super::machines;
use super::run::witness;
use super::story::Story;

const SEARCHED: &str = "This was searched and not checked: the search covers every execution, but gives no proof.";

pub fn verify(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<Verifying, BadInput> {
    require_full_engine();
    let verification = verification(loaded, options, meter)?;
    let story = verification.defect.as_ref().map(|defect| Story::new(loaded, defect));
    let mut verifying = verifying(loaded, options, &verification, story.as_ref(), meter);
    try_machines(&mut verifying, story.as_ref(), options, meter);
    Ok(verifying)
}

pub(super) fn verification(
    loaded: &LoadedSource,
    options: &Options,
    meter: &mut Meter,
) -> Result<Verification, BadInput> {
    language::verify(&loaded.program, options.unroll, meter).map_err(|error| loaded.refusal(error))
}

pub fn overview(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<Overview, BadInput> {
    require_full_engine();
    let verification = verification(loaded, options, meter)?;
    let story = verification.defect.as_ref().map(|defect| Story::new(loaded, defect));
    let mut verifying = verifying(loaded, options, &verification, story.as_ref(), meter);
    try_machines(&mut verifying, story.as_ref(), options, meter);
    let drawn = |story: &Story| story.graph().map(|layout| picture(&layout, None));
    if let Some(by_language) = &mut verifying.by_language {
        by_language.graph = story.as_ref().and_then(drawn);
    }
    let witness = options.outcome.as_ref().map(|line| witness(loaded, line, options, meter)).transpose()?.flatten();
    let witness = witness.as_ref().map(|checked| Story::new(loaded, checked));

    let (claimed, survey) = (&loaded.program.claimed.program, &loaded.program.survey);
    let claim = claimed.claim.as_ref().filter(|_| claimed.has_claim());
    let lacks_weak_states = verifying.weak_states.as_ref().is_some_and(|weak| !weak.complete);
    Ok(Overview {
        provisional: loaded.effort == Effort::Quick && (story.is_some() || lacks_weak_states),
        compiled: Vec::new(),
        language: Language::C,
        quantifier: claim.map(|claim| claim.quantifier),
        condition: claim.map(|claim| claimed.show_condition(&claim.condition)),
        has_assert: !loaded.program.assertions.is_empty(),
        has_loop: survey.has_loop,
        has_ordering: survey.has_ordering,
        verifying,
        proving: None,
        checking: None,
        shown: None,
        anchors: witness.as_ref().or(story.as_ref()).map_or_else(Vec::new, Story::anchors),
        witness: witness.as_ref().map(|story| ExecutionView { graph: drawn(story), threads: story.listing() }),
    })
}

/// `story` is that of the defect.
pub(super) fn verifying(
    loaded: &LoadedSource,
    options: &Options,
    verification: &Verification,
    story: Option<&Story>,
    meter: &mut Meter,
) -> Verifying {
    let status = verification.verdict();
    let obligations = &verification.obligations;
    let weak_states = (status == Verdict::NoClaim).then(|| weak_states(loaded, options, meter));
    let by_language = by_language(loaded, verification, story);
    let mut verdict = wording::verdict(&Findings {
        narrator: loaded.narrator(),
        guessed_threads: &loaded.program.frame.guessed_threads,
        model: loaded.model,
        status,
        obligations,
        goes_wrong: story.map(Story::what_goes_wrong),
        limit: verification.limit,
        doubt: verification.warnings.iter().find(|warning| warning.is_doubt),
        weak_states: weak_states.as_ref(),
        unchecked: (status.passes() == Some(true)).then_some(SEARCHED),
    });
    if let Some(count) = by_language.counts.first() {
        verdict.push(sentence!(" {}", count.advice));
    }
    Verifying {
        name: loaded.name(),
        model: loaded.model,
        status,
        obligations: obligations.clone(),
        verified: status.passes(),
        claim_holds: claim_holds(&loaded.program.claimed.program, obligations),
        assertion_fails: is_broken(obligations, Property::Assertions),
        may_hang: is_broken(obligations, Property::NoHang),
        defect: story.map(|story| defect(property_of(story.checked.kind()))),
        verdict,
        execution: story.map(|story| Execution {
            threads: story.listing(),
            state: story.state(),
            outline: String::new(),
        }),
        why_not: None,
        why_no_failure: None,
        checked: story.is_some(),
        weak_states,
        limit: verification.limit,
        cut_loop: cut_loop(loaded, verification.limit, &verification.counts),
        warnings: loaded.problems(verification.warnings.clone()),
        compilation: None,
        by_language: Some(by_language),
    }
}

/// It takes several searches, so a quick answer goes without.
fn try_machines(verifying: &mut Verifying, story: Option<&Story>, options: &Options, meter: &mut Meter) {
    if let (Some(verdict), Some(story), Effort::Full) = (&mut verifying.by_language, story, options.effort()) {
        verdict.machines = machines::trials(story.loaded.source.text, options, meter);
        verdict.on_machines = Some(machines::in_words(story.checked, &verdict.machines));
    }
}

fn by_language(loaded: &LoadedSource, verification: &Verification, story: Option<&Story>) -> LanguageVerdict {
    let mut verdict = LanguageVerdict {
        marks: story.map_or_else(Vec::new, Story::marks),
        graph: None,
        machines: Vec::new(),
        on_machines: None,
        handovers: Vec::new(),
        counts: Vec::new(),
    };
    if verification.verdict().passes() == Some(true) {
        verdict.handovers = handovers(loaded, &verification.handovers);
    }
    if verification.limit.is_some() {
        verdict.counts = counts(loaded, &verification.counts);
    }
    verdict
}

/// For a program with no race.
fn weak_states(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> WeakStates {
    let program = &loaded.program;
    let none = |complete| WeakStates { states: Vec::new(), count: 0, complete };
    if !program.survey.has_weak_access {
        return none(true);
    }
    let steps = steps_for_weak_states(loaded.effort);
    let Ok(results) = program.results(meter) else { return none(false) };
    let Ok(found) = meter.within(steps, |meter| language::states(&program.module, &results, options.unroll, meter))
    else {
        return none(false);
    };
    let sequential = meter.within(steps, |meter| language::sequential_states(program, &found, options.unroll, meter));
    listed_weak_states(&found.observation.program, &found.states, &sequential, found.limit)
}
