//! The paper's figures, and every outline that it prints (`tests/paper`, with the slips of `docs/calculus.md` mended).

use kernel::{Derivation, Structure};
use litflow_core::composition::Composition;
use litflow_core::explain::{Failure, first_attempt};
use litflow_core::outline::Verdict;
use litflow_core::report::load;
use litflow_core::report::types::{Options, Reachability, Stage};
use litflow_core::verdict::Answer;
use program::limits::{Meter, Unwatched};

use crate::support::{case, check, complaints, prove, reasons, repository, states};

fn printed(name: &str) -> String {
    std::fs::read_to_string(repository().join(format!("tests/paper/{name}.litflow"))).unwrap()
}

#[test]
fn each_example_has_its_verdict_and_its_number_of_states() {
    use Reachability::*;
    let rows = [
        ("LB", Reachable, 4),
        ("LB+dmbs", Unreachable, 3),
        ("MP", Reachable, 4),
        ("MP+dmb", Unreachable, 3),
        ("RRC", Unreachable, 72),
        ("WRC", Reachable, 8),
        ("SB", Reachable, 4),
        ("IRIW", Unreachable, 15),
    ];
    for (name, reachability, count) in rows {
        let text = case(&format!("paper/{name}"));
        assert_eq!((prove(&text).reachability, states(&text).len()), (reachability, count), "{name}");
    }
}

/// The events and the conflicts of the full composition, and the failure, of the one way to try for the goal.
fn failed_composition(name: &str) -> (usize, usize, Failure) {
    let text = case(&format!("paper/{name}"));
    let loaded = load(&text, &Options::default()).unwrap();
    let attempt = first_attempt(&loaded.program, &loaded.program.goal(), &mut Meter::new(&mut Unwatched)).unwrap();
    let structures: Vec<&Structure> = attempt.threads.iter().map(Derivation::structure).collect();
    let composition = Composition::new(&structures, 100).unwrap();
    (composition.tuples().len(), composition.conflicts().count(), attempt.failure.clone())
}

#[test]
fn load_buffering_with_barriers_has_eleven_events_four_conflicts_and_a_cycle_of_six() {
    assert!(matches!(failed_composition("LB+dmbs"), (11, 4, Failure::Cycle(cycle)) if cycle.len() == 6));
    let said = reasons(&prove(&case("paper/LB+dmbs")));
    assert!(said.contains("comes before `store x 1` (line 6), by the fence `dmb` (line 5)"), "{said}");
}

#[test]
fn example_1_has_eight_events_two_conflicts_and_a_broken_restriction() {
    assert!(matches!(failed_composition("MP+dmb"), (8, 2, Failure::NoOrder { steps, .. }) if steps.len() == 1));
    let said = reasons(&prove(&case("paper/MP+dmb")));
    assert!(said.contains("(line 11) reads the initial value, so it comes before thread 1's `store x 5`"), "{said}");
}

#[test]
fn read_read_coherence_has_a_cycle() {
    assert!(matches!(failed_composition("RRC").2, Failure::Cycle(_)));
}

#[test]
fn iriw_is_acyclic_but_has_no_linearisation() {
    assert!(
        matches!(failed_composition("IRIW").2, Failure::NoOrder { constraints, steps } if constraints.len() == 2 && steps.len() == 2)
    );
}

#[test]
fn the_printed_proofs_check_and_are_the_ones_that_the_prover_finds() {
    for name in ["LB", "MP", "MP+dmb-chain", "WRC", "SB", "figure-5"] {
        let text = printed(name);
        let checking = check(&text);
        assert_eq!(checking.valid, Some(true), "{name}: {}", complaints(&checking));

        let (loaded, mut watcher) = (load(&text, &Options::default()).unwrap(), Unwatched);
        let meter = &mut Meter::new(&mut watcher);
        let Verdict::Valid(written) = litflow_core::outline::check(&loaded.program, meter).unwrap().verdict else {
            panic!()
        };
        let Answer::Proved(found) = loaded.examiner().reachability(loaded.program.goal(), meter).unwrap() else {
            panic!()
        };
        for (written, found) in written.threads().iter().zip(found.threads()) {
            assert_eq!((written.structure(), written.steps()), (found.structure(), found.steps()), "{name}");
        }
    }
}

#[test]
fn the_printed_attempts_pass_the_local_rules_and_fail_parallel() {
    for (name, reason) in
        [("LB+dmbs", "cycle of 6"), ("example-1", "restriction"), ("RRC", "cycle of 4"), ("IRIW", "restriction")]
    {
        let checking = check(&printed(name));
        assert_eq!(checking.failed_at, Some(Stage::Parallel), "{name}");
        assert!(complaints(&checking).contains(reason), "{name}: {}", complaints(&checking));
    }
}

#[test]
fn example_2_as_printed_lacks_a_flow() {
    let checking = check(&printed("MP").replace("bar(a,y) ->> bar(b,x)", "ini ->> bar(b,x)"));
    assert_eq!(complaints(&checking), "the assertion is missing the flow bar(a,y) ->> bar(b,x)");
}

#[test]
fn the_prover_marks_read_any_and_uses_it_only_where_the_papers_rules_fail() {
    for (name, uses) in [("errata/SB+dmbs", 1), ("errata/older-source", 1), ("paper/WRC", 0), ("paper/LB", 0)] {
        let outline = prove(&case(name)).outline.unwrap();
        assert_eq!(outline.matches("// PR-ReadAny").count(), uses, "{outline}");
        assert_eq!(prove(&outline).outline.unwrap(), outline, "proving again changes nothing");
    }
}
