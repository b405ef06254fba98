//! The explorer and the machines against a brute-force reading of the axioms, on seeded random programs.
//!
//! `LITFLOW_TRIES=50` tries fifty times as many, and `SEED=N` starts at that seed. A failure prints a shrunk program.

mod brute_force;
mod engines;
mod runs;
mod shapes;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use litflow_explorer::Reductions;
use program::language::Model;
use samples::c::{Dialect, Program, Repertoire, generate, generate_long, shrink};

use brute_force::Answer;
use engines::{Compared, Mismatch, compare_explorer, compare_machine, searched_answer};

/// Programs, and what is true of them.
struct Reference {
    generate: fn(u64) -> Program,
    /// `None` leaves the program out.
    answer: fn(&Program) -> Option<Answer>,
}

const AXIOMS: Reference = Reference { generate: |seed| generate(seed, Repertoire::All), answer: brute_force::answer };
const AXIOMS_WITH_NO_RACE: Reference =
    Reference { answer: |program| brute_force::answer(program).filter(|it| !it.races), ..AXIOMS };

/// Fails with the smallest example of each kind of mismatch.
fn hold(usual: u64, reference: Reference, compare: impl Fn(&Program, &Answer) -> Result<Compared, Mismatch>) {
    let try_one = |program: &Program| {
        let expected = (reference.answer)(program)?;
        let panicked = |_| Err(Mismatch { kind: "it panics".into(), details: String::new() });
        Some(catch_unwind(AssertUnwindSafe(|| compare(program, &expected))).unwrap_or_else(panicked))
    };
    let first: u64 = std::env::var("SEED").map_or(0, |seed| seed.parse().expect("SEED is a number"));
    let count = samples::tries(usual);
    let (mut whole, mut out_of_steps) = (0, 0);
    let mut failures: BTreeMap<String, Vec<u64>> = BTreeMap::new();
    for seed in first..first + count {
        match try_one(&(reference.generate)(seed)) {
            None => {}
            Some(Ok(Compared::Whole)) => whole += 1,
            Some(Ok(Compared::OutOfSteps)) => out_of_steps += 1,
            Some(Err(mismatch)) => {
                println!("// SEED={seed}: {}", mismatch.kind);
                failures.entry(mismatch.kind).or_default().push(seed);
            }
        }
    }
    for (kind, seeds) in &failures {
        let mismatch_of = |program: &Program| try_one(program)?.err().filter(|mismatch| mismatch.kind == *kind);
        let shrunk =
            seeds.iter().take(3).map(|&seed| shrink((reference.generate)(seed), |it| mismatch_of(it).is_some()));
        let smallest = shrunk.min_by_key(|program| program.text(Dialect::Code).len()).unwrap();
        let details = mismatch_of(&smallest).unwrap().details;
        println!(
            "// {} times, as with SEED={}: {kind}. {details}\n{}",
            seeds.len(),
            seeds[0],
            smallest.text(Dialect::Code)
        );
    }
    println!("Of {count} programs, {whole} agree, and {out_of_steps} took the search too many steps.");
    assert!(failures.is_empty(), "{:?}", failures.keys());
    assert!(whole > count / 4 && out_of_steps <= count / 20);
}

#[test]
fn no_machine_reaches_what_the_axioms_forbid_in_a_program_with_no_race() {
    hold(150, AXIOMS_WITH_NO_RACE, |program, expected| {
        for model in [Model::Tso, Model::Riscv] {
            compare_machine(program, expected, model, false)?;
        }
        compare_machine(program, expected, Model::Armv8, false)
    });
}

/// This holds the brute force itself against an engine that it shares nothing with.
#[test]
fn with_seq_cst_throughout_the_axioms_give_just_the_interleavings() {
    hold(150, AXIOMS_WITH_NO_RACE, |program, _| {
        let strong = shapes::with_seq_cst(program);
        let Some(expected) = brute_force::answer(&strong) else { return Ok(Compared::OutOfSteps) };
        compare_machine(&strong, &expected, Model::Sc, true)
    });
}

#[test]
fn the_explorer_finds_just_what_the_axioms_allow() {
    hold(600, AXIOMS, |program, expected| compare_explorer(program, expected, Reductions::ALL));
}

#[test]
fn no_reduction_changes_an_answer() {
    let all = Reductions::ALL;
    let variants = [
        ("merging", Reductions { merging: false, ..all }),
        ("forgetting", Reductions { forgetting: false, ..all }),
        ("symmetry", Reductions { symmetry: false, ..all }),
        ("scheduling", Reductions { scheduling: false, ..all }),
        ("lazy_seq_cst", Reductions { lazy_seq_cst: false, ..all }),
        ("few_promises", Reductions { few_promises: false, ..all }),
    ];
    hold(150, AXIOMS, |program, expected| {
        let mut compared = Compared::Whole;
        for (name, reductions) in variants {
            let without =
                |mismatch: Mismatch| Mismatch { kind: format!("without {name}, {}", mismatch.kind), ..mismatch };
            if let Compared::OutOfSteps = compare_explorer(program, expected, reductions).map_err(without)? {
                compared = Compared::OutOfSteps;
            }
        }
        Ok(compared)
    });
}

#[test]
fn reductions_change_no_answer_in_longer_programs() {
    const FEW: Reductions =
        Reductions { forgetting: false, symmetry: false, scheduling: false, lazy_seq_cst: false, ..Reductions::ALL };
    let reference = Reference { generate: generate_long, answer: |program| searched_answer(program, FEW) };
    hold(40, reference, |program, expected| compare_explorer(program, expected, Reductions::ALL));
}

#[test]
fn no_machine_reaches_what_the_search_forbids_in_longer_programs() {
    let reference = Reference {
        generate: generate_long,
        answer: |program| searched_answer(program, Reductions::ALL).filter(|it| !it.races),
    };
    hold(40, reference, |program, expected| compare_machine(program, expected, Model::Armv8, false));
}
