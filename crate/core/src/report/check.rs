//! `check`: the outline as written, judged.

use itertools::Itertools;
use kernel::{Derivation, Label, Step};
use program::diagnostic::{Diagnostic, Edit, ProblemCode, spliced};
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, listed};
use program::{Program, sentence};

use crate::explain::statement_text;
use crate::outline::{self, Blame, Checked, LocalFailure, Verdict, fillings, leaves_loads_open, renumbering};
use crate::verdict::{Effort, rule_out_division_by_zero};

use super::blame::parallel_failures;
use super::compilation::compilation;
use super::contract::contract;
use super::load::{Loaded, load};
use super::run::state_rows;
use super::types::{BadInput, Checking, Justification, Options, Stage};
use super::wording;

/// The work that may go into the states or the blame, after the verdict.
const EXTRA_STEPS: u64 = 2_000_000;
const QUICK_EXTRA_STEPS: u64 = 20_000;

pub fn check(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Checking, BadInput> {
    let loaded = load(text, options)?;
    let meter = &mut Meter::new(watcher);
    let checked = check_outline(&loaded, meter)?;
    rule_out_division_by_zero(&loaded.program, meter).map_err(|fault| loaded.refusal(fault))?;
    Ok(checking(&loaded, &checked, meter))
}

pub(super) fn check_outline<'p>(loaded: &'p Loaded, meter: &mut Meter) -> Result<Checked<'p>, BadInput> {
    outline::check(&loaded.program, meter).map_err(|errors| loaded.bad_input(errors))
}

pub(super) fn checking<'p>(loaded: &'p Loaded, checked: &Checked<'p>, meter: &mut Meter) -> Checking {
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
    let extra_steps = if loaded.effort == Effort::Quick { QUICK_EXTRA_STEPS } else { EXTRA_STEPS };
    let (proofs, mut incomplete) = meter.within(extra_steps, |meter| checked.proofs(program, meter));
    let mut blame = Blame::NoAssertion;
    if let Verdict::Parallel(attempts) = &checked.verdict {
        blame = meter.within(extra_steps, |meter| outline::blame(program, &attempts[0], meter));
        incomplete = if let Blame::Unknown(limit) = blame { Some(limit) } else { None };
    }
    if incomplete == Some(Limit::Time) && meter.tick().is_ok() {
        incomplete = Some(Limit::Fillings);
    }

    let failures = if let Verdict::Local(failures) = &checked.verdict { &failures[..] } else { &[] };
    let mut steps = Vec::new();
    for (index, derivation) in checked.threads.iter().enumerate() {
        steps.extend(justifications(loaded, derivation, failures.iter().any(|&(failed, _)| failed == index)));
    }
    let whole_outlines = if failures.is_empty() && limit.is_none() { &checked.threads[..] } else { &[] };
    let absent_threads = absent_threads(program, whole_outlines);
    let verdict = sentence!("{}{}", wording::validity(valid), in_words(program, &checked.verdict, &absent_threads));
    Checking {
        name: program.name.clone(),
        model: program.model,
        valid,
        failed_at,
        verdict: if valid == Some(true) { super::unwritten::verdict(loaded, verdict) } else { verdict },
        problems: loaded.problems(mistakes(loaded, &checked.verdict, &blame)),
        steps,
        assertions: program.assertions().filter(|assertion| assertion.parts.is_some()).count() as u32,
        holes: loaded.problems(holes(program, checked)),
        state: if let Verdict::Valid(proof) = &checked.verdict {
            Some(program.show_state(proof.values()))
        } else {
            None
        },
        // A claim that faults on a state is for the verdict to refuse.
        states: state_rows(program, &proofs).unwrap_or_default(),
        blame: blame.assertions().iter().map(|(span, _)| loaded.place(*span)).collect(),
        incomplete,
        contracts: whole_outlines.iter().map(|outline| contract(loaded, outline)).collect(),
        absent_threads,
        limit,
        warnings: loaded.problems(loaded.warnings()),
        compilation: compilation(&loaded.file, program.model),
    }
}

/// Only written assertions count: a hole is filled with such a `rd` when nothing else gets past a test.
fn absent_threads(program: &Program, outlines: &[Derivation]) -> Vec<u32> {
    let mut absent = Vec::new();
    for structure in outlines.iter().filter(|outline| !leaves_loads_open(outline)).map(Derivation::structure) {
        for event in structure.events() {
            if let Label::Read(write) = structure.label(event)
                && program.thread_index(write.thread).is_none()
            {
                absent.push(write.thread);
            }
        }
    }
    absent.into_iter().sorted().dedup().collect()
}

fn in_words(program: &Program, verdict: &Verdict, absent_threads: &[u32]) -> Sentence {
    match verdict {
        Verdict::Parallel(_) if !absent_threads.is_empty() => {
            let absent = Vec::from_iter(absent_threads.iter().map(|number| format!("thread {number}")));
            sentence!(
                "every thread's outline follows by the local rules, but Parallel needs {}, which the file does not have.",
                listed(&absent)
            )
        }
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
fn mistakes(loaded: &Loaded, verdict: &Verdict, blame: &Blame) -> Vec<Diagnostic> {
    let program = &loaded.program;
    match verdict {
        Verdict::Valid(_) | Verdict::Unknown(_) => Vec::new(),
        Verdict::Local(failures) => failures.iter().flat_map(|(_, failure)| local_problems(loaded, failure)).collect(),
        Verdict::Parallel(attempts) => parallel_failures(&loaded.narrator(), attempts, blame),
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

/// An outline that was copied from another thread gets one fix for all its assertions.
pub(super) fn local_problems(loaded: &Loaded, failure: &LocalFailure) -> Vec<Diagnostic> {
    let (thread, problems) = (failure.derivation.thread(), failure.problems.clone());
    let shares_its_text = loaded.program.threads.iter().filter(|other| other.span == thread.span).count() > 1;
    let Some(changes) = renumbering(thread).filter(|_| !shares_its_text) else { return problems };
    let whole = changes[0].0.to(changes[changes.len() - 1].0);
    let (title, renumbered) =
        (sentence!("Renumber the outline for thread {}", thread.number), spliced(loaded.source.text, whole, changes));
    let with_renumbering = |mut problem: Diagnostic| {
        problem.0.fixes.insert(0, Edit { title: title.clone(), span: whole, replacement: renumbered.clone() });
        problem
    };
    problems.into_iter().map(with_renumbering).collect()
}

/// If the outline `has_failed`, the derivation ends where it goes wrong.
pub(super) fn justifications(loaded: &Loaded, derivation: &Derivation, has_failed: bool) -> Vec<Justification> {
    let (thread, steps) = (derivation.thread(), derivation.steps());
    let justified = if has_failed { outline::steps_before_failure(derivation) } else { steps.len() };
    let justification = |step: &Step| Justification {
        thread: thread.number,
        line: loaded.source.line(thread.spans[step.at]) as u32,
        statement: statement_text(derivation, step),
        rule: step.rule.name().into(),
    };
    steps.iter().take(justified).map(justification).collect()
}

/// Each with a fix that fills it, if the check has got that far.
fn holes(program: &Program, checked: &Checked) -> Vec<Diagnostic> {
    let proof = if let Verdict::Valid(proof) | Verdict::Goal(proof) = &checked.verdict { Some(proof) } else { None };
    let fillings = fillings(program, &checked.threads, proof);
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
