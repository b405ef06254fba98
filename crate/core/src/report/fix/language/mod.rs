//! A fix that is right in the language.

mod obstacles;

use explorer::Count;
use program::Goal;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits::{self, Limit, Meter};
use program::sentence;
use program::source::Source;

use crate::fix::{self, Candidates, Edit, Language, NoFix, Solved, Unwanted, origin};
use crate::language::{self, Verification};
use crate::report::load::problem;
use crate::report::source::{LoadedSource, Story, Unnamed, counts, cut_loop, goal_of_outcome, load_source};
use crate::report::types::{AnyModel, BadInput, Fixing, Obligation, Options, Property, Standing};
use crate::report::wording::guess;

use super::findings::{Confirmation, Ending, Findings, Found, Subject};
use super::patch::Patches;
use super::{Wishes, answer, wording};

pub fn fix(given: &LoadedSource, options: &Options, wishes: Wishes, meter: &mut Meter) -> Result<Fixing, BadInput> {
    let program = &given.program;
    let (unwanted, beyond_verify) = unwanted(given, options, meter)?;
    let mut task = Task { given, options, wishes, unwanted, beyond_verify, counts: Vec::new() };
    let findings = task.findings(meter)?;

    let has_only_sc_states = options.outcome.is_none() && beyond_verify != BeyondVerify::Nothing;
    let goals = wording::unreachable_goals(&program.claimed.program, options.outcome.as_deref());
    let mut caveats = guess(&program.frame.guessed_threads);
    if let Some(count) = counts(given, &task.counts).first() {
        caveats.push(sentence!(" {}", count.advice));
    }
    let subject = Subject {
        source: &given.source,
        name: given.name(),
        models: vec![given.model],
        trims: wishes.trims,
        promise: goals.or(has_only_sc_states.then(|| wording::ONLY_SC_STATES.into())),
        caveats,
        warnings: given.problems(program.warnings()),
    };
    Ok(answer::report(subject, findings))
}

/// The final states that are forbidden though `verify` has nothing against them.
#[derive(Clone, Copy, PartialEq)]
enum BeyondVerify {
    Nothing,
    /// An outcome, or those that no interleaving has.
    States,
    /// Those that no interleaving has, but this has left it open which they are.
    Unknown(Limit),
}

/// A program that neither claims nor asserts anything is to have only the states of its interleavings.
fn unwanted(given: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<(Unwanted, BeyondVerify), BadInput> {
    let program = &given.program;
    let goal_of_claim = |claimed: &program::Program| if claimed.has_claim() { claimed.goal() } else { Goal::never() };
    if let Some(line) = &options.outcome {
        let (observation, outcome) = goal_of_outcome(given, line, options, meter)?;
        let goal = outcome.or(goal_of_claim(&observation.program));
        return Ok((Unwanted::goal(observation, goal), BeyondVerify::States));
    }
    let as_verify = Unwanted::goal(program.claimed.clone(), goal_of_claim(&program.claimed.program));
    if program.claimed.program.has_claim() || !program.assertions.is_empty() {
        return Ok((as_verify, BeyondVerify::Nothing));
    }
    let results = program.results(meter).map_err(|errors| given.bad_input(errors))?;
    let sequential = language::states(&language::with_seq_cst(&program.module), &results, options.unroll, meter);
    let sequential = sequential.map_err(|error| given.refusal(error))?;
    Ok(match sequential.limit {
        Some(limit) => (as_verify, BeyondVerify::Unknown(limit)),
        None => (Unwanted::all_but(sequential), BeyondVerify::States),
    })
}

struct Task<'a> {
    given: &'a LoadedSource<'a>,
    options: &'a Options,
    wishes: Wishes,
    unwanted: Unwanted,
    beyond_verify: BeyondVerify,
    /// What has made a search large, if a limit has cut one short.
    counts: Vec<Count>,
}

enum Solving {
    Fixed(Patches),
    Impossible(Findings),
}

impl Task<'_> {
    fn findings(&mut self, meter: &mut Meter) -> Result<Findings, BadInput> {
        let given = self.given;
        // A program that is right needs only the one search.
        if !self.wishes.trims && self.beyond_verify != BeyondVerify::States {
            let mut verification = self.verified(given, meter)?;
            if verification.defect.is_none() {
                let confirmation = self.confirmation(given, &verification);
                self.counts = std::mem::take(&mut verification.counts);
                let ending = match verification.limit {
                    Some(limit) if limit != Limit::Loop => Ending::Undecided(limit),
                    _ => Ending::Found(Box::new(Found { patches: Patches::none(given.source.text), confirmation })),
                };
                return Ok(Findings { ending, interleaving: None });
            }
        }
        let ending = match self.solve(meter) {
            Ok(Solving::Fixed(patches)) => {
                let confirmation = self.confirmation_of(&patches.first.text, meter)?;
                Ending::Found(Box::new(Found { patches, confirmation }))
            }
            Ok(Solving::Impossible(impossible)) => return Ok(impossible),
            Err(NoFix::Limit(limit)) => Ending::Undecided(limit),
            Err(NoFix::Refused(error)) => return Err(given.refusal(error)),
            Err(NoFix::Unreadable(cause)) => return Err(given.refusal(wording::unreadable(&cause))),
            Err(NoFix::Impossible(..) | NoFix::Fault(_) | NoFix::Rejected) => return Err(given.refusal(disagreement())),
        };
        Ok(Findings { ending, interleaving: None })
    }

    fn solve(&mut self, meter: &mut Meter) -> Result<Solving, NoFix> {
        let Self { given, options, wishes, .. } = *self;
        let (text, program) = (given.source.text, &given.program);
        let catalogue = fix::catalogue(text, &program.frame, &program.claimed.program, wishes.trims, meter)?;
        let candidates = Candidates::in_language(&catalogue);
        let judge = Language::new(&candidates, &self.unwanted, &program.frame.defines, options.unroll);
        let solved = fix::solve(&candidates, &judge, wishes.most_others, meter);
        let observation = &self.unwanted.observation;
        match solved {
            Ok(Solved::Fixed(solutions)) => {
                if solutions.limit.is_some() || !solutions.first.cuts.is_empty() {
                    self.counts = judge.counts();
                }
                let described =
                    |it: &fix::Counterexample| obstacles::bad_outcome(&Story::new(given, &it.checked), observation);
                Ok(Solving::Fixed(Patches::new(&catalogue, solutions, &described, &mut |_| false)))
            }
            Ok(Solved::Impossible(counterexample)) => {
                let obstacle = judge.obstacle(&counterexample).map_err(NoFix::Refused)?;
                Ok(Solving::Impossible(obstacles::impossible(given, &counterexample.checked, &obstacle, observation)))
            }
            Err(no_fix) => {
                self.counts = judge.counts();
                Err(no_fix)
            }
        }
    }

    fn verified(&self, loaded: &LoadedSource, meter: &mut Meter) -> Result<Verification, BadInput> {
        language::verify(&loaded.program, self.options.unroll, meter).map_err(|error| self.given.refusal(error))
    }

    /// The text is read and searched anew, as `verify` would do it.
    fn confirmation_of(&self, text: &str, meter: &mut Meter) -> Result<Confirmation, BadInput> {
        let unreadable = |bad: BadInput| self.given.refusal(wording::unreadable(&bad.problems[0].message));
        let fixed = load_source(text, self.options, Unnamed::Language, meter).map_err(unreadable)?;
        let fixed = fixed.ok_or_else(|| self.given.refusal(disagreement()))?;
        let verification = self.verified(&fixed, meter)?;
        if verification.defect.is_some() {
            return Err(self.given.refusal(disagreement()));
        }
        Ok(self.confirmation(&fixed, &verification))
    }

    fn confirmation(&self, loaded: &LoadedSource, verification: &Verification) -> Confirmation {
        let Verification { obligations, limit, counts, warnings, .. } = verification;
        let mut confirmation = Confirmation {
            obligations: obligations.clone(),
            limit: *limit,
            cut_loop: cut_loop(loaded, *limit, counts),
            doubt: loaded.problems(warnings.iter().find(|warning| warning.is_doubt).cloned()).pop(),
            deeper_defect: None,
        };
        if let BeyondVerify::Unknown(limit) = self.beyond_verify {
            confirmation.limit.get_or_insert(limit);
        }
        if self.beyond_verify != BeyondVerify::Nothing {
            let standing = if confirmation.limit.is_some() { Standing::Open } else { Standing::Searched };
            confirmation.add(Obligation { property: Property::Claim, standing });
        }
        confirmation
    }
}

fn disagreement() -> Diagnostic {
    Diagnostic::new(ProblemCode::Internal, Span::default(), "`verify` does not accept the fix that was found")
        .with_hint("this is a bug in litflow, and says nothing about the program; please report it with this file")
}

/// For a text that has been fixed for a machine. `given` is what it was before.
pub fn warn_unless_right(fixing: &mut Fixing, given: &Source, options: &Options, meter: &mut Meter) {
    let options = Options { model: Some(AnyModel::CPP), ..options.clone() };
    // The kernel's dialect has no meaning under that model.
    let Ok(Some(fixed)) = load_source(&fixing.text, &options, Unnamed::Language, meter) else { return };
    let verification =
        meter.within(limits::RISING_STEPS, |meter| language::verify(&fixed.program, options.unroll, meter));
    let Ok(Verification { defect: Some(defect), .. }) = verification else { return };
    let story = Story::new(&fixed, &defect);
    let edits = Vec::from_iter(fixing.edits.iter().map(|edit| Edit::new(edit.place.span, &edit.replacement)));
    let span = story.marks().first().map_or(Span::default(), |mark| origin(&edits, mark.place.span));
    let text = if edits.is_empty() { "the program" } else { "the fixed program" };
    let what_goes_wrong = obstacles::bad_outcome(&story, &fixed.program.claimed).description;
    let message = sentence!("{text} is not right in the language: under {}, {what_goes_wrong}", fixed.model.title());
    let warning = Diagnostic::new(ProblemCode::Approximation, span, message)
        .with_hint("a compiler or another processor may break it; the model `c++` gives a fix that holds for all");
    fixing.warnings.push(problem(given, warning));
}
