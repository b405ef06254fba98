//! The checker against the search: it accepts no argument against what can happen, and finds one against what cannot.

use std::sync::Arc;

use fastrand::Rng;
use kernel::Aim;
use kernel::refutation::{Answer, Argument, End, Premises, Question, refute};
use program::limits::{Meter, Unwatched};
use program::{Goal, Outcomes, Program};
use read_litflow::parse;
use samples::{programs, racy, random_loops};

use crate::outcomes;

use super::{Refutation, find_argument, submit};

fn load(text: &str) -> (Program, Outcomes) {
    let program = Program::new(&parse(text).unwrap(), None, Some(2)).expect(text);
    let outcomes = outcomes(&program, &mut Meter::new(&mut Unwatched)).expect(text);
    (program, outcomes)
}

fn search(program: &Program, aim: Aim, steps: u64) -> Refutation<'_> {
    Meter::new(&mut Unwatched).within(steps, |meter| find_argument(&Premises::new(program, aim), false, meter))
}

fn accepts(program: &Program, goal: &Goal, argument: &Arc<Argument>) -> bool {
    refute(&Premises::new(program, Aim::State(goal.clone())), argument.clone(), &mut Meter::new(&mut Unwatched))
        .unwrap()
        .is_some()
}

/// Nearly all that cannot happen must get an argument.
fn agrees_with_the_search(generate: fn(u64, &str) -> String, seeds: u64) {
    let (mut impossible, mut checked) = (0, 0);
    for text in programs(generate, seeds) {
        let (program, Outcomes { states, limit, hangs, fails, .. }) = load(&text);
        let mut rng = Rng::with_seed(text.len() as u64);
        let mut mixed = |_| (0..program.shown).map(|name| states[rng.usize(..states.len())][name]).collect();
        let mut tried: Vec<Vec<_>> = (0..states.len().min(6)).map(&mut mixed).collect();
        tried.extend(rng.choose_multiple(states.iter().cloned(), 6));
        let goals: Vec<_> = tried.iter().map(|state| (program.goal_state(state), states.contains(state))).collect();
        let aims = goals.iter().map(|(goal, is_reachable)| (Aim::State(goal.clone()), *is_reachable));
        for (index, (aim, happens)) in [(Aim::Hang, hangs), (Aim::Failure, fails)].into_iter().chain(aims).enumerate() {
            if happens {
                assert!(
                    !matches!(search(&program, aim, 4_000), Refutation::Checked(_)),
                    "aim {index} {tried:?}\n{text}"
                );
            } else if limit.is_none() {
                let found = search(&program, aim, 50_000);
                assert!(
                    !matches!(found, Refutation::Impossible { .. } | Refutation::Rejected),
                    "aim {index} {tried:?}\n{text}"
                );
                impossible += 1;
                checked += usize::from(matches!(found, Refutation::Checked(_)));
            }
        }
    }
    assert!(impossible > 200 && checked * 100 > impossible * 98, "{checked} of {impossible}");
}

#[test]
fn a_rejected_argument_is_not_taken_for_a_long_one() {
    let (program, _) = load("thread 1 { store x 1 } thread 2 { a := load x } exists (a = 1)");
    let premises = Premises::new(&program, Aim::State(program.goal()));
    let empty = Argument { steps: Vec::new(), end: End::Closed };
    assert!(matches!(submit(&premises, empty, &mut Meter::new(&mut Unwatched)), Refutation::Rejected));
}

#[test]
fn a_refutation_counts_only_for_its_program_and_its_aim() {
    let text = "thread 1 { store x 1 } thread 2 { a := load x } exists (a = 2)";
    let ((program, _), (twin, _)) = (load(text), load(text));
    let aim = Aim::State(program.goal());
    let Refutation::Checked(refuted) = search(&program, aim.clone(), 50_000) else { panic!("a=2 is unreachable") };
    assert!(refuted.rules_out(&program, &aim));
    assert!(!refuted.rules_out(&twin, &aim));
    assert!(!refuted.rules_out(&program, &Aim::State(program.goal_any())));
    assert!(!refuted.rules_out(&program, &Aim::Fault));
}

#[test]
fn it_agrees_on_racy_programs() {
    agrees_with_the_search(racy, 60);
}

#[test]
fn it_agrees_on_programs_that_wait() {
    agrees_with_the_search(random_loops::waiting, 40);
}

#[test]
fn it_agrees_on_passes_that_are_nearly_idle() {
    agrees_with_the_search(random_loops::nearly_idle, 30);
}

fn expression(rng: &mut Rng, depth: u32) -> String {
    let mut one = |options: &str| rng.choice(options.split(' ').collect::<Vec<_>>()).unwrap().to_owned();
    let form = one(if depth == 0 {
        "a b a b 0 1"
    } else {
        "(?-?) (?&?) (?*?) (?=?) (?!=?) (?&&?) (!?) i8(?) u8(?) i32(?) u64(?)"
    });
    form.chars().map(|c| if c == '?' { expression(rng, depth - 1) } else { c.into() }).collect()
}

/// A thread tests and computes with values at the edges of the widths.
fn computing(seed: u64, model: &str) -> String {
    let rng = &mut Rng::with_seed(seed);
    let [x, y] = [(); 2].map(|()| rng.choice([1, -1, 128, 256, 1_i64 << 32]).unwrap());
    let [test, value] = [(); 2].map(|()| expression(rng, 2));
    let reader = format!("a := load x; b := load y; if {test} {{ d := 1 }}; c := {value}");
    format!("model {model} thread 1 {{ {reader} }} thread 2 {{ store x {x}; store y {y} }}")
}

#[test]
fn it_agrees_on_arithmetic() {
    agrees_with_the_search(computing, 80);
}

/// The program with one fence or annotation less, or with another value in one store.
fn weakenings(text: &str) -> Vec<String> {
    let fences = ["dmb", "dmb.ld", "dmb.st", "fence r,rw", "fence rw,w", "fence w,r", "fence.tso"]
        .map(|it| (format!("{it}\n"), "skip\n"));
    let others = [(".acq ", " "), (".rel ", " "), ("store x ", "store x 1 + "), ("store y ", "store y 1 + ")];
    let changes = fences.iter().map(|(old, new)| (old.as_str(), *new)).chain(others);
    let changed = |(old, new): (&str, &str)| -> Vec<String> {
        text.match_indices(old).map(|(at, _)| format!("{}{new}{}", &text[..at], &text[at + old.len()..])).collect()
    };
    changes.flat_map(changed).collect()
}

/// The argument with a case or a step dropped, or with an answer or an order turned round.
fn mutations(argument: &Argument) -> Vec<Argument> {
    let turned = |(question, answer)| match (question, answer) {
        (Question::Before(first, second), _) => (Question::Before(second, first), answer),
        (_, Answer::Way(way)) => (question, Answer::Way(way ^ 1)),
        (Question::Source(read), Answer::Write(write)) => (Question::Source(write), Answer::Write(read)),
        _ => (question, Answer::Ini),
    };
    let mut all = vec![Argument { end: End::Closed, ..argument.clone() }];
    for (index, &step) in argument.steps.iter().enumerate() {
        for new in [None, Some(turned(step))] {
            all.push(argument.clone());
            all.last_mut().unwrap().steps.splice(index..=index, new);
        }
    }
    if let End::Split(question, cases) = &argument.end {
        let with = |question, cases| Argument { steps: argument.steps.clone(), end: End::Split(question, cases) };
        all.push(with(turned((*question, Answer::Ini)).0, cases.clone()));
        for (index, (answer, below)) in cases.iter().enumerate() {
            for new in mutations(below).into_iter().map(|it| Some((*answer, Arc::new(it)))).chain([None]) {
                let mut cases = cases.clone();
                cases.splice(index..=index, new);
                all.push(with(*question, cases));
            }
        }
    }
    all
}

#[test]
fn no_argument_and_no_mutation_of_one_holds_for_a_weaker_program_or_another_claim() {
    let (mut arguments, mut dropped_cases) = (0, 0);
    for text in programs(racy, 30) {
        let (program, strong) = load(&text);
        for weaker in weakenings(&text).into_iter().filter(|_| strong.limit.is_none()) {
            let (weakened, weak) = load(&weaker);
            let Some(state) = weak.states.iter().find(|state| !strong.states.contains(state)) else { continue };
            let goal = program.goal_state(state);
            let Refutation::Checked(refuted) = search(&program, Aim::State(goal.clone()), 50_000) else { continue };
            let (argument, other_goal) = (refuted.argument(), strong.states.first().map(|it| program.goal_state(it)));
            for tree in mutations(argument).into_iter().take(60).map(Arc::new).chain([argument.clone()]) {
                assert!(!accepts(&weakened, &weakened.goal_state(state), &tree), "{tree:?}\n{weaker}");
                assert!(!other_goal.iter().any(|goal| accepts(&program, goal, &tree)), "{tree:?}\n{text}");
            }
            if let End::Split(question, cases) = &argument.end {
                let end = End::Split(*question, cases[1..].to_vec());
                assert!(
                    !accepts(&program, &goal, &Arc::new(Argument { steps: argument.steps.clone(), end })),
                    "{text}"
                );
                dropped_cases += 1;
            }
            arguments += 1;
        }
    }
    assert!(arguments > 50 && dropped_cases > 0, "{arguments} {dropped_cases}");
}

#[test]
fn every_lock_and_structure_of_the_gallery_has_its_arguments() {
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    for folder in ["08-real-locks", "09-waiting-for-others", "10-lock-free-structures"] {
        for path in std::fs::read_dir(examples.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            let program = Program::new(&parse(&std::fs::read_to_string(&path).unwrap()).unwrap(), None, None).unwrap();
            let (found, goal) = (outcomes(&program, &mut Meter::new(&mut Unwatched)).unwrap(), program.goal());
            let is_reached = found.states.iter().any(|state| goal.holds(state).unwrap());
            for (aim, happens) in
                [(Aim::State(goal.clone()), is_reached), (Aim::Hang, found.hangs), (Aim::Failure, found.fails)]
            {
                let steps = if happens { 50_000 } else { 1_000_000 };
                assert_eq!(matches!(search(&program, aim, steps), Refutation::Checked(_)), !happens, "{path:?}");
            }
        }
    }
}
