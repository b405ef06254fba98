//! The assertions that a lesson asks for. `check` fills in those that are left out, so a valid outline may lack them.

use std::collections::{BTreeMap, BTreeSet};

use kernel::{Derivation, Proof};
use program::{Node, Program, Thread};

use crate::outline::visits;

use super::LessonGoal;
use super::given::positions;

/// For a valid outline with no hole, and its proof.
pub fn missing(given: &Program, attempt: &Program, proof: &Proof) -> usize {
    let mut in_place = 0;
    for derivation in proof.threads() {
        let index = given.thread_index(derivation.thread().number).expect("both have the same threads");
        let mut wanted = wanted_steps(&given.threads[index], derivation);
        // A lesson that marks no place asks for the last assertion of each thread, which has all its events.
        if !given.has_outline() {
            wanted.insert(derivation.steps().len());
        }
        for visit in visits(derivation) {
            if visit.assertion(derivation).is_some() {
                wanted.remove(&visit.steps);
            }
        }
        in_place += wanted.len();
    }
    if given.postcondition.is_some() && attempt.postcondition.is_none() {
        in_place += 1;
    }
    // An execution that takes another branch passes none of the lesson's places there, and has its own to write.
    let in_number = given.assertions().count().saturating_sub(attempt.assertions().count());
    in_place.max(in_number)
}

/// After how many of its steps the execution passes an assertion or a hole of the lesson.
fn wanted_steps(given: &Thread, derivation: &Derivation) -> BTreeSet<usize> {
    // A place in a loop has one assertion for each pass.
    let mut passes_at = BTreeMap::new();
    for (gap, position) in gap_positions(given) {
        let passes = passes_at.entry(position).or_insert(0);
        *passes = given.gaps[gap].len().max(*passes);
    }
    let own_positions = gap_positions(derivation.thread());
    let mut wanted = BTreeSet::new();
    for visit in visits(derivation) {
        let passes = passes_at.get(&own_positions[&visit.gap]).copied().unwrap_or(0);
        if visit.turn < passes {
            wanted.insert(visit.steps);
        }
    }
    wanted
}

/// A `skip` or a pair of braces adds gaps, so only their positions can be compared.
pub(super) fn gap_positions(thread: &Thread) -> BTreeMap<usize, usize> {
    let mut gaps = BTreeMap::new();
    for (node, position) in thread.code.iter().zip(positions(thread, LessonGoal::Outline)) {
        if let Node::Gap(gap) = node {
            gaps.insert(*gap, position);
        }
    }
    gaps
}
