//! `check`: the outline as written, judged.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::limits::{Meter, Watcher};
use program::prose::{Sentence, joined};
use program::syntax::ast::Assertion;
use program::syntax::show_assertion;
use program::{Program, sentence};

use crate::explain::{Attempt, Narrator, statement_text};
use crate::outline::{self, Checked, Notation, Verdict, hole_fillings};
use crate::verdict::rule_out_division_by_zero;

use super::load::{Loaded, load};
use super::types::{BadInput, Checking, Justification, Options, Stage};
use super::wording;

const MOST_PARALLEL_FAILURES: usize = 4;

pub fn check(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Checking, BadInput> {
    let loaded = load(text, options)?;
    let meter = &mut Meter::new(watcher);
    let checked = check_outline(&loaded, meter)?;
    rule_out_division_by_zero(&loaded.program, meter).map_err(|fault| loaded.refusal(fault))?;
    Ok(checking(&loaded, &checked))
}

pub(super) fn check_outline<'p>(loaded: &'p Loaded, meter: &mut Meter) -> Result<Checked<'p>, BadInput> {
    outline::check(&loaded.program, meter).map_err(|errors| loaded.bad_input(errors))
}

pub(super) fn checking(loaded: &Loaded, checked: &Checked) -> Checking {
    let program = &loaded.program;
    let failed_at = match checked.verdict {
        Verdict::Valid(_) | Verdict::Unknown(_) => None,
        Verdict::Local(_) => Some(Stage::Local),
        Verdict::Parallel(_) => Some(Stage::Parallel),
        Verdict::Postcondition(..) => Some(Stage::Postcondition),
        Verdict::Goal(_) => Some(Stage::Goal),
    };
    let limit = if let Verdict::Unknown(limit) = checked.verdict { Some(limit) } else { None };
    let valid = limit.is_none().then_some(failed_at.is_none());
    Checking {
        name: program.name.clone(),
        model: program.model,
        valid,
        failed_at,
        verdict: sentence!("{}{}", wording::validity(valid), in_words(program, &checked.verdict)),
        problems: loaded.problems(mistakes(&loaded.narrator(), &checked.verdict)),
        steps: justifications(loaded, checked),
        assertions: program.assertions().filter(|assertion| assertion.parts.is_some()).count() as u32,
        holes: loaded.problems(holes(program, checked)),
        state: if let Verdict::Valid(proof) = &checked.verdict {
            Some(program.show_state(proof.values()))
        } else {
            None
        },
        limit,
        warnings: loaded.problems(loaded.warnings()),
    }
}

fn in_words(program: &Program, verdict: &Verdict) -> Sentence {
    match verdict {
        Verdict::Valid(_) => {
            sentence!("the outline proves that the program can reach {}.", wording::goal(program, None))
        }
        Verdict::Unknown(limit) => sentence!("{limit}, so the check stopped."),
        Verdict::Local(_) => "a step of this outline does not follow by the local rules.".into(),
        Verdict::Parallel(_) => {
            "every thread's outline follows by the local rules, but Parallel fails for this outline.".into()
        }
        Verdict::Postcondition(..) => "the threads compose, but not to this postcondition.".into(),
        Verdict::Goal(_) => "every rule holds, but this outline does not reach the goal.".into(),
    }
}

/// A lesson has no `prove`, so a hint that sends the reader there is a spoiler.
fn mistakes(narrator: &Narrator, verdict: &Verdict) -> Vec<Diagnostic> {
    let program = narrator.program;
    match verdict {
        Verdict::Valid(_) | Verdict::Unknown(_) => Vec::new(),
        Verdict::Local(failures) => failures.iter().flat_map(|(_, failure)| failure.problems.clone()).collect(),
        Verdict::Parallel(attempts) => {
            let told = attempts.iter().take(MOST_PARALLEL_FAILURES);
            told.map(|attempt| parallel_failure(narrator, attempt, attempts.len() > 1)).collect()
        }
        Verdict::Postcondition(_, problems) => problems.clone(),
        Verdict::Goal(proof) => {
            let goal = wording::goal(program, None);
            let state = Sentence::term(program.show_state(proof.values()).trim_end_matches(';'));
            let message = sentence!("the outline misses the goal, which is {goal}: it ends in {state}");
            let hint = sentence!("that does not rule the goal out; `prove` searches all outlines");
            vec![Diagnostic::new(ProblemCode::MissesGoal, program.goal().span, message).with_hint(hint.spoiler())]
        }
    }
}

fn parallel_failure(narrator: &Narrator, attempt: &Attempt, is_one_of_several: bool) -> Diagnostic {
    let span = attempt.spans().first().copied().unwrap_or(narrator.program.threads[0].span);
    let mut sentences = vec!["Parallel fails.".into()];
    if is_one_of_several {
        sentences.extend(narrator.sources(attempt));
    }
    sentences.extend(narrator.failure(attempt));
    let hint = sentence!("another outline might still work; `prove` searches them all");
    Diagnostic::new(ProblemCode::ParallelFails, span, joined(&sentences, " ")).with_hint(hint.spoiler())
}

fn justifications(loaded: &Loaded, checked: &Checked) -> Vec<Justification> {
    let failures = if let Verdict::Local(failures) = &checked.verdict { &failures[..] } else { &[] };
    let mut justifications = Vec::new();
    for (index, derivation) in checked.threads.iter().enumerate() {
        let (thread, steps) = (derivation.thread(), derivation.steps());
        let has_failed = failures.iter().any(|&(failed, _)| failed == index);
        let justified = if has_failed { outline::steps_before_failure(derivation) } else { steps.len() };
        for step in steps.iter().take(justified) {
            justifications.push(Justification {
                thread: thread.number,
                line: loaded.source.line(thread.spans[step.at]) as u32,
                statement: statement_text(derivation, step),
                rule: step.rule.name().into(),
            });
        }
    }
    justifications
}

/// Each with a fix that fills it, if the check has got that far.
fn holes(program: &Program, checked: &Checked) -> Vec<Diagnostic> {
    let mut fillings: Vec<_> = checked.threads.iter().flat_map(hole_fillings).collect();
    if let Verdict::Valid(proof) | Verdict::Goal(proof) = &checked.verdict
        && let Some(Assertion { parts: None, span, .. }) = program.postcondition
    {
        let configuration = Notation::new(proof.configuration().structure(), &program.names, true);
        fillings.push((span, show_assertion(&configuration.assertion(), 0)));
    }
    let message = sentence!("a hole: whatever a rule can yield here").spoiler_or("write an assertion here".into());
    let mut holes = Vec::new();
    for assertion in program.assertions().filter(|assertion| assertion.parts.is_none()) {
        let mut hole = Diagnostic::new(ProblemCode::Hole, assertion.span, message.clone());
        for (span, filling) in fillings.iter().filter(|(span, _)| *span == assertion.span) {
            hole = hole.with_fix("Fill this hole", *span, filling);
        }
        holes.push(hole);
    }
    holes
}
