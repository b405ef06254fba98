//! The stateful search alone, against the stateless search alone.

use kernel::Aim;
use program::limits::{Meter, Unwatched};
use program::{Goal, Program};
use read_litflow::parse;
use samples::{programs, racy, random_loops};

use crate::query::{Query, QueryResult, Wants};
use crate::symmetry::Symmetry;
use crate::{Finding, Reductions, Space, outcomes_or_fault, prove_halt, prove_plainly};

use super::StatefulSearch;

fn searched(program: &Program, goal: Option<&Goal>) -> Option<QueryResult> {
    let wants = if goal.is_some() { Wants::OneState } else { Wants::AllStates };
    let (mut watcher, mut result) = (Unwatched, QueryResult::default());
    let meter = &mut Meter::new(&mut watcher);
    let mut search = StatefulSearch::new(Query { space: Space::of(program, goal), wants, seeks_halts: true }, meter)?;
    search.run(meter, 300_000);
    search.report(&mut result, &Symmetry::default(), meter).unwrap();
    search.is_finished().then_some(result)
}

/// Returns whether the stateful search has answered.
fn agrees(text: &str) -> bool {
    let program = &Program::new(&parse(text).unwrap(), None, Some(2)).unwrap();
    let mut watcher = Unwatched;
    let meter = &mut Meter::new(&mut watcher);
    let Some(found) = searched(program, None) else { return false };
    let expected = outcomes_or_fault(program, Reductions { merging: false, ..Reductions::ALL }, meter).expect(text);
    let mut states = Vec::from_iter(found.states);
    states.sort_unstable();
    assert_eq!(states, expected.states, "{text}");
    assert_eq!((found.halts.hang.is_some(), found.halts.failure.is_some()), (expected.hangs, expected.fails), "{text}");
    for (aim, witness) in [(Aim::Hang, &found.halts.hang), (Aim::Failure, &found.halts.failure)] {
        assert!(witness.as_ref().is_none_or(|it| matches!(prove_halt(program, aim, it), Finding::Proved(_))), "{text}");
    }
    for state in [states.first(), states.last()].into_iter().flatten() {
        let goal = program.goal_state(state);
        let Some(found) = searched(program, Some(&goal)) else { continue };
        let finding = prove_plainly(program, &goal, &found.reached.expect(text), meter);
        assert!(matches!(finding, Finding::Proved(_)), "{text}");
    }
    true
}

fn mostly_answers(generate: fn(u64, &str) -> String, seeds: u64) {
    let texts = programs(generate, seeds);
    let answered = texts.iter().filter(|text| agrees(text)).count();
    assert!(answered > texts.len() / 2, "{answered} of {}", texts.len());
}

#[test]
fn it_agrees_on_racy_programs() {
    mostly_answers(racy, 80);
}

#[test]
fn it_agrees_on_programs_that_wait() {
    mostly_answers(random_loops::waiting, 60);
}

#[test]
fn it_agrees_on_passes_that_are_nearly_idle() {
    mostly_answers(random_loops::nearly_idle, 60);
}

#[test]
fn it_gives_up_at_a_fault() {
    for body in ["a := load x; b := 1 / a", "a := load x; b := load [a]", "a := load x; store [&x + a + 1] 1"] {
        let program = Program::new(&parse(&format!("model armv8 thread 1 {{ {body} }}")).unwrap(), None, None).unwrap();
        assert!(searched(&program, None).is_none(), "{body}");
    }
}
