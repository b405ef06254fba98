//! Checks one thread's outline by the local rules, up to its last written assertion.

use std::rc::Rc;

use kernel::{Derivation, Move, RuleError, ThreadId};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::limits::{Limit, Meter};
use program::syntax::ast;
use program::{Next, Node, Op, Program};

use super::closest::{Closest, closest};
use super::feedback::Mismatch;
use super::fill::{Position, Progress, Slot, fill};
use super::guide::{Guide, Scope};
use super::renaming::are_same;
use super::visits::unreached;
use super::written::Written;

#[derive(Clone, Debug)]
pub struct LocalFailure<'p> {
    /// As far as the rules get: for a wrong assertion, to what they give in its place.
    pub derivation: Derivation<'p>,
    pub problems: Vec<Diagnostic>,
}

pub enum Trouble<'p> {
    BadInput(Diagnostic),
    Limit(Limit),
    Wrong(Box<LocalFailure<'p>>),
}

impl From<Limit> for Trouble<'_> {
    fn from(limit: Limit) -> Self {
        Trouble::Limit(limit)
    }
}

/// Whether to find out what is wrong with an outline, which takes far longer than to find that something is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Diagnosis {
    Wanted,
    Skipped,
}

/// The derivations that agree with every written assertion of the thread, each just past the last one.
pub fn check_thread<'p>(
    program: &'p Program,
    index: usize,
    diagnosis: Diagnosis,
    meter: &mut Meter,
) -> Result<Vec<Progress<'p>>, Trouble<'p>> {
    const MOST_ALTERNATIVES: usize = 256;
    let thread = &program.threads[index];
    let start = Progress {
        derivation: Derivation::new(program, ThreadId(index)),
        position: Position::start(thread),
        previous: Rc::new(Written::ini()),
    };
    let mut frontier = vec![start];
    loop {
        let Some(pending) = frontier[0].position.remaining(thread).next() else { break };
        let (mut reached, mut failed, mut bad_input) = (Vec::<Progress>::new(), Vec::new(), None);
        for from in &frontier {
            for slot in from.position.upcoming(thread, from.derivation.cursor().at) {
                let assertion = &thread.gaps[slot.gap][slot.turn];
                let written =
                    match Written::resolve(assertion, Some(&from.previous), Some(thread.number), &program.names) {
                        Ok(written) => Rc::new(written),
                        Err(error) => {
                            bad_input = bad_input.or(Some(error));
                            continue;
                        }
                    };
                meter.spend(written.cost())?;
                for filling in
                    fill(from, Some(slot), &Guide::new(&written.structure, Scope::Thread, program.model), meter)?
                {
                    let progress = Progress {
                        derivation: filling.derivation,
                        position: filling.position,
                        previous: written.clone(),
                    };
                    let is_new = !reached.iter().any(|earlier| has_same_future(earlier, &progress));
                    if is_new && are_same(progress.derivation.structure(), &written.structure, meter)? {
                        reached.push(progress);
                    }
                }
                failed.push((from, slot, written));
            }
        }
        if reached.len() > MOST_ALTERNATIVES {
            return Err(Limit::Fillings.into());
        }
        if reached.is_empty() {
            if diagnosis == Diagnosis::Skipped {
                failed.clear();
            }
            let wrong = what_is_wrong(&frontier[0], pending, &failed, meter)?;
            return Err(bad_input.map_or(Trouble::Wrong(Box::new(wrong)), Trouble::BadInput));
        }
        frontier = reached;
    }
    Ok(frontier)
}

fn has_same_future(a: &Progress, b: &Progress) -> bool {
    let variants = |it: &Progress| {
        it.derivation
            .steps()
            .iter()
            .map(|step| step.taken.variant)
            .filter(|it| *it != Default::default())
            .collect::<Vec<_>>()
    };
    let (ours, theirs) = (&a.derivation, &b.derivation);
    (ours.cursor(), ours.registers(), &a.position, ours.structure())
        == (theirs.cursor(), theirs.registers(), &b.position, theirs.structure())
        && variants(a) == variants(b)
        && (ours.program().model == Model::Paper || ours.steps() == theirs.steps())
}

fn what_is_wrong<'p>(
    first: &Progress<'p>,
    pending: &ast::Assertion,
    failed: &[(&Progress<'p>, Slot, Rc<Written>)],
    meter: &mut Meter,
) -> Result<LocalFailure<'p>, Limit> {
    const MOST_TRIED: usize = 8;
    let mut tried = Vec::new();
    for (from, slot, written) in failed.iter().take(MOST_TRIED) {
        tried.push((closest(from, *slot, &written.structure, meter)?, written));
    }
    Ok(match tried.into_iter().min_by_key(|(closest, _)| closest.distance()) {
        // The guide overlooked a filling that is right.
        Some((Closest::Differs { differences, .. }, _)) if differences.is_empty() => return Err(Limit::Fillings),
        Some((Closest::Differs { derivation, differences, renaming }, written)) => {
            let mismatch = Mismatch::local(&derivation, written, &renaming);
            LocalFailure { problems: mismatch.problems(&differences), derivation }
        }
        Some((Closest::Blocked(derivation, error), _)) => {
            LocalFailure { problems: vec![blocked(&derivation, error)?], derivation }
        }
        Some((Closest::Elsewhere, written)) => {
            LocalFailure { problems: vec![never_reached(written.span)], derivation: first.derivation.clone() }
        }
        None => LocalFailure { problems: vec![never_reached(pending.span)], derivation: first.derivation.clone() },
    })
}

/// Why a derivation that no filling takes to a proper end gets no further.
pub fn dead_end(mut derivation: Derivation) -> Result<LocalFailure, Limit> {
    let problem = loop {
        if matches!(derivation.upcoming(), Next::End | Next::Cut | Next::Failed) {
            let no_filling = || {
                let message = "no filling of the holes gives an execution that can happen";
                Diagnostic::new(ProblemCode::NoRule, derivation.thread().span, message)
            };
            break unreached(&derivation).map_or_else(no_filling, |assertion| never_reached(assertion.span));
        }
        if let Err(error) = derivation.apply(Move::default()) {
            break blocked(&derivation, error)?;
        }
    };
    Ok(LocalFailure { derivation, problems: vec![problem] })
}

fn never_reached(span: Span) -> Diagnostic {
    Diagnostic::new(ProblemCode::NoRule, span, "the execution never reaches this assertion")
        .with_hint("an outline describes one execution: only the branch taken has assertions, and a loop has one for each pass")
        .with_fix("Remove the assertion", span, "")
}

/// Why no rule applies to the statement at which the derivation rests, unless it is only a limit.
fn blocked(derivation: &Derivation, error: RuleError) -> Result<Diagnostic, Limit> {
    let (names, thread, at) = (&derivation.program().names, derivation.thread(), derivation.cursor().at);
    let message = match (error, &thread.code[at]) {
        (RuleError::TestIsFalse, Node::Do(Op::Assume(test))) => {
            let mut values: Vec<String> = Vec::new();
            test.for_each_register(|&it| {
                values.push(format!("{} = {}", names.show_register(it), names.show_value(derivation.register(it))))
            });
            values.dedup();
            let given = if values.is_empty() { String::new() } else { format!(" here, where {}", values.join(", ")) };
            format!("PR-Assume does not apply: `{}` is false{given}", names.show_expr(test))
        }
        (RuleError::Fault(fault), _) => format!("no rule applies here: {fault}"),
        (RuleError::TooManyEvents, _) => return Err(Limit::Events),
        _ => "no rule applies here".into(),
    };
    Ok(Diagnostic::new(ProblemCode::NoRule, thread.spans[at], message))
}
