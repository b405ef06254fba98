//! Soundness and completeness on random programs, and each reduction of the search against the search without it.

use litflow_core::report::load;
use litflow_core::report::types::{Options, Reachability};
use program::limits::{Meter, Unwatched};
use samples::random::{machine_program, racy_program};
use search::{Reductions, outcomes_or_fault};

use crate::support::{check, complaints, prove_state, states, tries};

const MACHINES: [&str; 4] = ["armv8", "riscv", "tso", "sc"];

fn programs(each: u64) -> impl Iterator<Item = String> {
    let machines =
        MACHINES.into_iter().flat_map(move |model| (0..tries(each) / 2).map(move |seed| machine_program(seed, model)));
    (0..tries(each)).map(racy_program).chain(machines)
}

#[test]
fn the_calculus_and_the_operational_rules_reach_the_same_states() {
    let racy = programs(400).filter(|text| states(text).len() > 2).count();
    assert!(racy > 400, "too few programs race: {racy}");
}

#[test]
fn every_state_has_a_proof_that_the_checker_accepts() {
    for text in programs(100) {
        for state in states(&text).into_iter().step_by(3) {
            let outline =
                prove_state(&text, &state).outline.unwrap_or_else(|| panic!("no proof of {state} for\n{text}"));
            let claim = state.trim_end_matches(';').replace(';', " /\\");
            let checking = check(&format!("{outline}\nlocations [{}]\nexists ({claim})", names(&state)));
            assert_eq!(
                checking.state,
                Some(state),
                "{} {}\n{outline}",
                checking.verdict.as_str(),
                complaints(&checking)
            );
        }
    }
}

fn names(state: &str) -> String {
    state.split(';').filter_map(|pair| pair.split_once('=')).map(|pair| pair.0).collect::<Vec<_>>().join(";")
}

#[test]
fn a_state_that_is_not_listed_has_no_proof_and_has_a_reason() {
    let mut refuted = 0;
    for text in programs(100) {
        let listed = states(&text);
        // Crossing two reachable states gives near misses.
        let crossed = listed.iter().zip(listed.iter().rev()).map(|(front, back)| {
            let (front, back): (Vec<_>, Vec<_>) = (front.split(' ').collect(), back.split(' ').collect());
            [&front[..front.len() / 2], &back[front.len() / 2..]].concat().join(" ")
        });
        for state in crossed.filter(|state| !listed.contains(state)).take(2) {
            let proving = prove_state(&text, &state);
            assert_ne!(proving.reachability, Reachability::Reachable, "{state}\n{text}");
            assert!(proving.limit.is_some() || proving.why_not.is_some(), "{state}\n{text}");
            refuted += 1;
        }
    }
    assert!(refuted > 100, "{refuted}");
}

/// Copies of one thread beside another, with only the locations and the other's registers observed.
fn with_twins(text: &str) -> String {
    let threads: Vec<&str> = text.split("thread ").collect();
    let copy = threads[1].replacen('1', "9", 1);
    let observed = if threads[2].contains("r2_0") { "r2_0" } else { "" };
    format!(
        "{}init {{ x; y }}\nthread {}thread {copy}thread {}locations [x; y; {observed}]",
        threads[0], threads[1], threads[2]
    )
}

#[test]
fn no_reduction_changes_the_states() {
    for text in programs(120).map(|text| with_twins(&text)) {
        let loaded = load(&text, &Options { unroll: Some(1), ..Options::default() }).unwrap();
        let with = |reductions| {
            let outcomes = outcomes_or_fault(&loaded.program, reductions, &mut Meter::new(&mut Unwatched)).unwrap();
            (outcomes.states, outcomes.limit, outcomes.hangs, outcomes.fails)
        };
        let none =
            Reductions { symmetry: false, known_states: false, variants: false, idle_passes: true, merging: false };
        let unreduced = with(none);
        for reductions in [
            Reductions { symmetry: true, ..none },
            Reductions { known_states: true, ..none },
            Reductions { variants: true, ..none },
            Reductions::ALL,
        ] {
            assert_eq!(with(reductions), unreduced, "{reductions:?}\n{text}");
        }
    }
}
