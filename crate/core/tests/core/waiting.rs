//! Programs that loop: exact answers, hangs, assertions, and `verify`.

use std::path::PathBuf;

use litflow_core::report::types::{Defect, Engine, Options, Reachability, Run, Verifying};
use litflow_core::report::{self, load};
use program::Outcomes;
use program::limits::{Limit, Meter, Unwatched};
use samples::random_loops::{MODELS, nearly_idle, nested, waiting};
use search::{Reductions, outcomes_or_fault};

use crate::support::{check, complaints, files_in, lines, prove, run_with, said, states, tries, verify};

/// Each file of the folder, with its states if they are recorded.
fn cases(folder: &str) -> impl Iterator<Item = (PathBuf, String, Option<Vec<String>>)> {
    files_in(&format!("tests/cases/{folder}"), "litflow").into_iter().map(|(path, text)| {
        let states = std::fs::read_to_string(path.with_extension("states")).ok();
        (path, text, states.map(|states| states.lines().map(String::from).collect()))
    })
}

fn run(text: &str) -> Run {
    run_with(text, Engine::Calculus)
}

#[test]
fn both_engines_settle_the_recorded_loops_and_find_their_hangs() {
    for (folder, hangs) in [("ends", false), ("may-hang", true), ("complete", false)] {
        for (path, text, expected) in cases(&format!("waiting/{folder}")) {
            for engine in [Engine::Calculus, Engine::Operational] {
                let run = run_with(&text, engine);
                assert_eq!(
                    (Some(lines(&run)), run.limit, run.may_hang),
                    (expected.clone(), None, Some(hangs)),
                    "{path:?} {engine:?}"
                );
            }
            assert_eq!(verify(&text).may_hang, Some(hangs), "{path:?}");
        }
    }
}

#[test]
fn a_pass_that_is_nearly_idle_loses_no_state() {
    for (path, text, expected) in cases("waiting/never-wrong") {
        for engine in [Engine::Calculus, Engine::Operational] {
            let run = run_with(&text, engine);
            assert!(run.limit == Some(Limit::Loop) || Some(lines(&run)) == expected, "{path:?} {engine:?}");
        }
    }
}

#[test]
fn each_algorithm_is_verified_or_broken_as_its_folder_says() {
    for (folder, defect) in
        [("right", None), ("breaks-its-claim", Some(Defect::Claim)), ("may-hang", Some(Defect::Hang))]
    {
        for (path, text, expected) in cases(&format!("algorithms/{folder}")) {
            let (run, verifying) = (run(&text), verify(&text));
            assert_eq!((Some(lines(&run)), run.limit), (expected, None), "{path:?}");
            assert_eq!((verifying.verified, verifying.defect), (Some(defect.is_none()), defect), "{path:?}");
            if let Some(execution) = verifying.execution.filter(|_| defect == Some(Defect::Claim)) {
                let checking = check(&execution.outline);
                assert_eq!(checking.state, execution.state, "{path:?}: {}", complaints(&checking));
            }
        }
    }
}

fn search(text: &str, unroll: u32, reductions: Reductions) -> Outcomes {
    let loaded = load(text, &Options { unroll: Some(unroll), ..Options::default() });
    let loaded = loaded.unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    outcomes_or_fault(&loaded.program, reductions, &mut Meter::new(&mut Unwatched)).unwrap()
}

/// Returns whether the answer is complete.
fn agrees_with_unrolling(text: &str, deep: u32) -> bool {
    let unrolling = Reductions { idle_passes: false, merging: false, ..Reductions::ALL };
    let exact = search(text, 2, Reductions::ALL);
    assert_eq!(exact.states, search(text, 2, Reductions { variants: false, ..unrolling }).states, "{text}");
    if exact.limit.is_none() {
        assert_eq!(exact.states, search(text, deep, unrolling).states, "{text}");
    }
    exact.limit.is_none()
}

#[test]
fn exact_answers_are_those_of_deep_unrolling() {
    for model in MODELS {
        let seeds = 0..tries(if model == "armv8" { 600 } else { 60 });
        let complete = seeds.clone().filter(|&seed| agrees_with_unrolling(&nearly_idle(seed, model), 4)).count();
        assert!(complete > seeds.count() / 3, "{model}: {complete}");
        let complete = (0..tries(20)).filter(|&seed| agrees_with_unrolling(&waiting(seed, model), 3)).count();
        assert!(complete > 10, "{model}: {complete}");
        (0..tries(6)).for_each(|seed| _ = agrees_with_unrolling(&nested(seed, model), 3));
    }
}

#[test]
fn the_engines_agree_on_hangs_and_failures_and_the_kernel_accepts_each() {
    let (mut hangs, mut failures) = (0, 0);
    for text in MODELS.into_iter().flat_map(|model| (0..tries(100)).map(move |seed| waiting(seed, model))) {
        let options = |engine| Options { engine: Some(engine), unroll: Some(2), ..Options::default() };
        let [ours, theirs] =
            [Engine::Calculus, Engine::Operational].map(|it| report::run(&text, &options(it), &mut Unwatched).unwrap());
        assert_eq!(lines(&ours), lines(&theirs), "{text}");
        let agree = |a: Option<bool>, b: Option<bool>| a.zip(b).is_none_or(|(a, b)| a == b);
        assert!(agree(ours.may_hang, theirs.may_hang) && agree(ours.assertion_fails, theirs.assertion_fails), "{text}");
        let Verifying { verified, execution, .. } = report::verify(&text, &options(Engine::Calculus), &mut Unwatched)
            .unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        let is_broken = ours.may_hang == Some(true) || ours.assertion_fails == Some(true);
        assert_eq!((verified == Some(false), execution.is_some()), (is_broken, is_broken), "{text}");
        hangs += u32::from(ours.may_hang == Some(true));
        failures += u32::from(ours.assertion_fails == Some(true));
    }
    assert!(hangs > 100 && failures > 5, "{hangs} {failures}");
}

#[test]
fn a_lost_wake_up_says_who_waits_for_what_and_which_accesses_were_reordered() {
    let verifying = verify(&crate::support::case("algorithms/may-hang/sleeper-2-armv8-no-fence"));
    assert!(verifying.verdict.contains("thread 1 can wait for ever"), "{:?}", verifying.verdict);
    assert!(verifying.verdict.contains("`b := load wake` (line 8) keeps reading wake = 0"), "{:?}", verifying.verdict);
    assert!(
        verifying.verdict.contains("`a := load asleep` (line 15) takes effect before `store work 1`"),
        "{:?}",
        verifying.verdict
    );
    let steps = &verifying.execution.unwrap().threads[0].steps;
    let repeated: Vec<_> = steps.iter().filter(|step| step.repeats).map(|step| step.line).collect();
    assert_eq!(repeated, [8, 9]);
}

#[test]
fn what_is_no_hang() {
    for (text, hangs) in [
        ("thread 1 { again: a := load.ex x; s := store.ex x 1; if s goto again }", false),
        ("thread 1 { a := load.ex x; again: s := store.ex x 1; if s goto again }", true),
        ("thread 1 { a := load x; asm a = 1 }", false),
        ("thread 1 { { a := load x }* }", false),
        ("thread 1 { { asm a = 0; a := load x }*; asm a != 0 }", true),
        ("thread 1 { { a := load x }*; asm a = 1 } thread 2 { store x 1 }", false),
        ("thread 1 { here: goto here }", true),
        ("thread 1 { while 1 { } } thread 2 { asm 0 }", false),
        ("init { x = 1 } thread 1..3 { again: a := swap x 1; if a goto again }", true),
        ("thread 1 { assert 0 } thread 2 { while a = 0 { a := load x } }", false),
    ] {
        for engine in [Engine::Calculus, Engine::Operational] {
            assert_eq!(run_with(&format!("model armv8 {text}"), engine).may_hang, Some(hangs), "{text} {engine:?}");
        }
    }
}

#[test]
fn an_assertion_fails_even_if_others_then_wait_for_ever() {
    let text = "model armv8
        thread 1 { store y 1; store x 1; while a = 0 { a := load done } }
        thread 2 { a := load x; b := load y; assert a <= b; store done 1 }
        locations [2:a; b]";
    assert_eq!(
        states(text),
        ["b=0; 2:a=0;", "b=1; 2:a=0;", "b=1; 2:a=1;"].map(|it| it.split(' ').rev().collect::<Vec<_>>().join(" "))
    );
    assert!(run(text).log().contains("Negative: 0\nFlag assertion-fails\nCondition"));
    let verifying = verify(text);
    assert_eq!((verifying.defect, verifying.assertion_fails), (Some(Defect::Assertion), Some(true)));
    assert!(verifying.verdict.contains("`assert a <= b` (line 3) can fail in thread 2"), "{:?}", verifying.verdict);
    assert_eq!(verify(&text.replace("armv8", "tso")).verified, Some(true));
}

#[test]
fn a_bounded_answer_names_the_loop_and_what_keeps_it_from_being_idle() {
    for (name, cause) in [
        ("counts-its-passes", "each pass sets `n`"),
        ("store-in-the-pass", "stores in each pass"),
        ("forwarded-write-back", "forwarded from what `a := swap x 1` (line 8) writes back"),
    ] {
        let text = crate::support::case(&format!("waiting/never-wrong/{name}"));
        let blame = said(&run(&text).cut_loop.unwrap_or_else(|| panic!("{name}")));
        assert!(blame.contains(cause), "{blame}");
        assert_eq!(verify(&text).verified, None);
    }
}

#[test]
fn a_loop_that_ends_by_itself_needs_no_bound_in_any_command() {
    let text = "thread 1 { while i < 40 { i := i + 1; store x i }; [?] } thread 2 { a := load x } exists (a = 40)";
    assert_eq!((run(text).states.len(), run(text).limit), (41, None));
    assert_eq!(check(text).valid, Some(true));
    assert_eq!(check(&prove(text).outline.unwrap()).valid, Some(true));
    assert_eq!(prove(&text.replace("a = 40", "a = 41")).reachability, Reachability::Unreachable);
    let bounded = report::run(text, &Options { unroll: Some(39), ..Options::default() }, &mut Unwatched).unwrap();
    assert_eq!(bounded.limit, Some(Limit::Loop));
}

#[test]
fn holes_in_a_loop_may_stand_for_idle_passes() {
    let text =
        "thread 1 { while a = 0 { a := load x; [?] [?] [?] }; b := load y } thread 2 { store y 1; dmb; store x 1 }";
    assert_eq!(check(&format!("{text} exists (b = 1)")).valid, Some(true));
    assert_eq!(check(&format!("{text} exists (b = 0)")).valid, Some(false));
}

#[test]
fn a_weak_compare_and_swap_that_carries_its_expectation_is_settled() {
    let text = "model armv8
        thread 1..2 {
          old := load x;
          again: new := load.ex x;
          s := 1;
          if new = old { s := store.ex x old + 1 };
          old := new;
          if s goto again;
        }
        forall (x = 2)";
    assert_eq!(verify(text).verified, Some(true));
}
