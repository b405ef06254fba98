//! When Parallel fails: the fewest assertions which, made holes, give a valid outline.
//!
//! An assertion holds all that its thread has done so far, so mostly it is a thread's last few that must go. But `..`
//! changes its meaning when an assertion before it goes, so in a short outline every set is tried.

use itertools::Itertools;
use kernel::{Structure, ThreadId};
use program::diagnostic::Span;
use program::limits::{Limit, Meter};
use program::syntax::ast::Assertion;
use program::{Cursor, Program};

use crate::explain::{Attempt, Faults};

use super::check::valid_proof;
use super::thread::{Diagnosis, Trouble, check_thread};
use super::writer::fillings;

/// A thread with more assertions than this has only its last few tried, and each two of the others.
const MOST_TRIED_IN_EVERY_WAY: usize = 8;

pub enum Blame {
    /// In the order of the text, each with an assertion that would be right there, if that can be written.
    Assertions(Vec<(Span, Option<String>)>),
    /// The outline is invalid even with holes everywhere.
    NoAssertion,
    Unknown(Limit),
}

impl Blame {
    pub fn assertions(&self) -> &[(Span, Option<String>)] {
        if let Blame::Assertions(blamed) = self { blamed } else { &[] }
    }
}

/// Assertions to make holes of.
type Holes = Vec<Span>;

/// Of equally few, it prefers those in the threads that `attempt` shows to be at fault.
pub fn blame(program: &Program, attempt: &Attempt, meter: &mut Meter) -> Blame {
    search(program, attempt, meter).unwrap_or_else(Blame::Unknown)
}

fn search(program: &Program, attempt: &Attempt, meter: &mut Meter) -> Result<Blame, Limit> {
    let everything = written(program.assertions());
    if valid_proof(&with_holes(program, &everything), meter)?.is_none() {
        return Ok(Blame::NoAssertion);
    }
    let faults = Faults::of(attempt);
    let mut threads = Vec::from_iter(ThreadId::first(program.threads.len()));
    threads.sort_by_key(|&thread| !faults.events.iter().any(|event| event.thread == thread));
    let mut options = Vec::new();
    for thread in threads {
        options.push(options_of(program, thread, meter)?);
    }
    options.push(vec![Holes::new(), written(&program.postcondition)].into_iter().dedup().collect());

    for size in 1..=everything.len() {
        if let Some(blame) = first_of_size(program, &options, size, &mut Holes::new(), meter)? {
            return Ok(blame);
        }
    }
    Err(Limit::Fillings)
}

/// Adds one of each list of `options` to `chosen`, so that they are `size` holes more, until the outline is valid.
fn first_of_size(
    program: &Program,
    options: &[Vec<Holes>],
    size: usize,
    chosen: &mut Holes,
    meter: &mut Meter,
) -> Result<Option<Blame>, Limit> {
    meter.tick()?;
    if size == 0 {
        return mended(program, chosen, meter);
    }
    let Some((own, others)) = options.split_first() else { return Ok(None) };
    for holes in own.iter().rev().filter(|holes| holes.len() <= size) {
        chosen.extend(holes);
        let blame = first_of_size(program, others, size - holes.len(), chosen, meter)?;
        chosen.truncate(chosen.len() - holes.len());
        if blame.is_some() {
            return Ok(blame);
        }
    }
    Ok(None)
}

fn mended(program: &Program, holes: &[Span], meter: &mut Meter) -> Result<Option<Blame>, Limit> {
    // Most sets fail, and a rising bound would spend all the work on the first. Each hole in a loop still gets its pass.
    let with_holes = Program { bound_rises: false, ..with_holes(program, holes) };
    let proof = match valid_proof(&with_holes, meter) {
        Ok(Some(proof)) => proof,
        Err(Limit::Time) => return Err(Limit::Time),
        // `check` would not call it valid either.
        Ok(None) | Err(_) => return Ok(None),
    };
    let fillings = fillings(&with_holes, proof.threads(), Some(&proof));
    let filling = |span| fillings.iter().find(|(filled, _)| *filled == span).map(|(_, text)| text.clone());
    let in_order = holes.iter().copied().sorted_by_key(|span| span.start).dedup();
    Ok(Some(Blame::Assertions(in_order.map(|span| (span, filling(span))).collect())))
}

/// The sets of a thread's assertions without which it still follows the local rules, the smallest first. Of those that
/// leave the thread in the same state after its last assertion, there is only the first.
fn options_of(program: &Program, thread: ThreadId, meter: &mut Meter) -> Result<Vec<Holes>, Limit> {
    let all = written(program.threads[thread].gaps.iter().flatten());
    let most_scattered = if all.len() <= MOST_TRIED_IN_EVERY_WAY { all.len() } else { 2 };
    let mut options = Vec::new();
    let mut outcomes: Vec<Vec<(Cursor, Structure)>> = Vec::new();
    for size in 0..=all.len() {
        let last_few = all[all.len() - size..].to_vec();
        let mut sets = vec![last_few.clone()];
        if size <= most_scattered {
            sets.extend(all.iter().copied().combinations(size).filter(|set| *set != last_few));
        }
        for holes in sets {
            let with_holes = with_holes(program, &holes);
            let ends = match check_thread(&with_holes, thread.index(), Diagnosis::Skipped, meter) {
                Ok(ends) => ends,
                Err(Trouble::Limit(limit)) => return Err(limit),
                Err(Trouble::Wrong(_) | Trouble::BadInput(_)) => continue,
            };
            let outcome = ends.iter().map(|end| (end.derivation.cursor().clone(), end.derivation.structure().clone()));
            let outcome = Vec::from_iter(outcome);
            if !outcomes.contains(&outcome) {
                outcomes.push(outcome);
                options.push(holes);
            }
        }
    }
    Ok(options)
}

fn written<'a>(assertions: impl IntoIterator<Item = &'a Assertion>) -> Holes {
    assertions.into_iter().filter(|assertion| assertion.parts.is_some()).map(|assertion| assertion.span).collect()
}

fn with_holes(program: &Program, holes: &[Span]) -> Program {
    let mut program = program.clone();
    let of_threads = program.threads.iter_mut().flat_map(|thread| thread.gaps.iter_mut().flatten());
    for assertion in of_threads.chain(&mut program.postcondition) {
        if holes.contains(&assertion.span) {
            assertion.parts = None;
        }
    }
    program
}
