//! The swaps of two threads under which one case's argument may serve for another.
//!
//! They are only guesses, as the kernel checks the mirror image like any other argument. So they go by the form of the
//! statements alone, and serve in many programs that `symmetry`, which has to be right, finds no twins in.

use kernel::refutation::{Answer, Case, Mirror, Question, SourceWrite};
use kernel::{INI, ThreadId};
use program::language::Loc;
use program::{Node, Program, Thread};

use crate::symmetry::direct_location;
use crate::threads::thread_ids;

use super::Fact;

pub fn mirrors(program: &Program) -> Vec<Mirror> {
    let mut mirrors = Vec::new();
    for second in thread_ids(program) {
        for first in ThreadId::first(second.index()) {
            if let Some(locations) = swapped_locations(&program.threads[first], &program.threads[second]) {
                mirrors.push(Mirror { threads: [first, second], locations });
            }
        }
    }
    mirrors
}

/// The locations that stand in each other's place, if the threads have the same form.
fn swapped_locations(a: &Thread, b: &Thread) -> Option<Vec<[Loc; 2]>> {
    if a.code.len() != b.code.len() {
        return None;
    }
    let mut pairs: Vec<[Loc; 2]> = Vec::new();
    for nodes in a.code.iter().zip(&b.code) {
        let (Node::Do(a), Node::Do(b)) = nodes else { continue };
        if !a.has_form_of(b) {
            return None;
        }
        let (Some(a), Some(b)) = (direct_location(a), direct_location(b)) else { continue };
        let is_paired = |location| pairs.as_flattened().contains(&location);
        if a != b && !is_paired(a) && !is_paired(b) {
            pairs.push([a, b]);
        }
    }
    Some(pairs)
}

/// Whether the case has this answer already.
pub fn has_answer(case: &Case, (question, answer): Fact) -> bool {
    match question {
        Question::Way { thread, nth } => {
            let way = case.traces()[thread].ways.get(nth);
            way.is_some_and(|&way| answer == Answer::Way(way))
        }
        // A case does not keep that answer, and a wrong guess does no harm.
        Question::Idle { .. } => true,
        Question::Source(read) => {
            let source = case.event(read).and_then(|read| case.source(read));
            source.is_some_and(|source| is_named_by(source, answer, case))
        }
        Question::Last(location) => case.last_write(location).is_some_and(|last| is_named_by(last, answer, case)),
        Question::Before(first, second) => {
            let (Some(first), Some(second)) = (case.event(first), case.event(second)) else { return false };
            let order = case.order();
            if answer == Answer::Truth(true) { order.is_before(first, second) } else { order.is_before(second, first) }
        }
    }
}

fn is_named_by(source: SourceWrite, answer: Answer, case: &Case) -> bool {
    match (source, answer) {
        (SourceWrite::Known(write), Answer::Ini) => write == INI,
        (SourceWrite::Known(write), Answer::Write(access)) => case.event(access) == Some(write),
        (SourceWrite::Known(write), Answer::Later(thread)) => case.events()[write].thread == thread,
        (SourceWrite::Later { thread, .. }, _) => answer == Answer::Later(thread),
        (SourceWrite::Known(_), Answer::Way(_) | Answer::Truth(_)) => false,
    }
}
