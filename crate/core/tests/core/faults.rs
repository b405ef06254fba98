//! Faults: `verify` finds them however late they come, or else does not say that the program is right.

use fastrand::Rng;
use litflow_core::report;
use litflow_core::report::types::{Defect, Engine, FixRequest, FixStatus, Options, Reachability, Verdict, Verifying};
use program::limits::Unwatched;

use crate::support::{said, tries, verify};

/// No loop of `late_fault` that ends makes this many passes.
const DEEP: u32 = 20;

/// A loop that counts, in a register or in memory, with a statement that has no result at some count. That count may
/// lie past the loop's last. Another thread may wait, race or get stuck meanwhile.
fn late_fault(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (passes, critical) = (rng.u32(1..15), rng.u32(1..15));
    let model = rng.choice(["sc", "tso", "armv8", "riscv"]).unwrap();
    let risky = rng.choice([
        "store buf[i] 1",
        "v := load buf[i]",
        "v := fetch_add buf[i] 1",
        "v := 100 / (K - i)",
        "store z 100 % (K - i)",
        "if 1 / (K - i) { }",
        "v := i != K && 1 / (K - i)",
        "p := pick(i = K, 0, &z); v := load [p]",
        "p := load next; v := load [p]; if i + 1 = K { store next 0 }",
        "assert i != K",
        "v := load buf[i % K]",
    ]);
    let risky = risky.unwrap();
    let body = match rng.u8(..4) {
        0 => format!("while i < N {{ {risky}; i := i + 1 }}"),
        // Each pass of an atomic doubles the search.
        1 if passes < 7 => {
            format!("again: h := load count; if h < N {{ i := fetch_add count 1; {risky}; goto again }}")
        }
        1 => format!("again: i := load count; if i < N {{ store count i + 1; {risky}; goto again }}"),
        2 => format!("while i < N {{ i := i + 1; store count i }}; {risky}"),
        _ => format!("{{ asm i < N; {risky}; i := i + 1 }}*; asm i >= N"),
    };
    let before = rng.choice(["skip", "skip", "while g = 0 { g := load go }"]).unwrap();
    let other =
        rng.choice(["store go 1", "store go 1; w := load z", "w := load count; asm w = 0; store go 1"]).unwrap();
    let claim = rng.choice(["", "forall (go = 1)", "forall (i = 99)", "~exists (go = 2)", "exists (i = 99)"]).unwrap();
    format!(
        "model {model}\ninit {{ buf[K]; z; count; next = &z }}\nthread 1 {{ {before}; {body} }}\nthread 2 {{ {other} }}\n{claim}"
    )
    .replace('K', &critical.to_string())
    .replace('N', &passes.to_string())
}

/// What a search finds with every loop unrolled to its end, and no argument by cases.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Truth {
    Faults,
    GoesWrong,
    Sound,
}

fn truth(text: &str) -> Truth {
    let options = Options { unroll: Some(DEEP), ..Options::default() };
    let run = match report::run(text, &options, &mut Unwatched) {
        Ok(run) => run,
        Err(refusal) => {
            assert!(said(&refusal.problems[0]).contains("in a run that can happen"), "{refusal:?}\n{text}");
            return Truth::Faults;
        }
    };
    assert_eq!(run.limit, None, "{text}");
    let reaches_goal = if text.contains("forall") { run.negative > 0 } else { run.claim.is_some() && run.positive > 0 };
    let halts = run.assertion_fails == Some(true) || run.may_hang == Some(true);
    if reaches_goal || halts { Truth::GoesWrong } else { Truth::Sound }
}

#[test]
fn verify_agrees_with_deep_unrolling_on_faults_that_come_late() {
    let (mut faults_shown, mut faults_past_the_bound, mut right_past_the_bound) = (0, 0, 0);
    for text in (0..tries(240)).map(late_fault) {
        let truth = truth(&text);
        for unroll in [None, Some(2)] {
            let options = Options { unroll, ..Options::default() };
            let Verifying { verified, defect, checked, .. } =
                report::verify(&text, &options, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
            assert!(verified.is_none_or(|it| it == (truth == Truth::Sound)), "{truth:?} {unroll:?}\n{text}");
            if defect == Some(Defect::Fault) {
                assert!(truth == Truth::Faults && checked, "{truth:?} {unroll:?}\n{text}");
                faults_shown += 1;
            }
            faults_past_the_bound += u32::from(truth == Truth::Faults && verified.is_none());
            right_past_the_bound += u32::from(unroll.is_some() && verified == Some(true) && checked);
            if truth == Truth::Faults {
                let reachability = report::prove(&text, &options, &mut Unwatched).map(|it| it.reachability);
                assert_ne!(reachability, Ok(Reachability::Unreachable), "{unroll:?}\n{text}");
                let status = report::fix(&text, &options, &FixRequest::default(), &mut Unwatched).unwrap().status;
                assert!(!matches!(status, FixStatus::Fixed | FixStatus::Unchanged), "{unroll:?}\n{text}");
            }
        }
    }
    let counts = [faults_shown, faults_past_the_bound, right_past_the_bound];
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn a_fault_is_shown_with_its_execution() {
    for (threads, words) in [
        ("thread 1 { store p &x; dmb } thread 2 { a := load p; b := load [a] }", "through a null pointer"),
        ("init { buf[2] } thread 1 { store n 2 } thread 2 { i := load n; store buf[i] 1 }", "past the end of `buf`"),
        ("init { buf[2] } thread 1 { store n -1 } thread 2 { i := load n; store buf[i] 1 }", "before the start of"),
        ("init { n = 1 } thread 1 { store n 0 } thread 2 { i := load n; j := 1 / i; store y 1 }", "division by zero"),
        ("thread 1 { asm 0 } thread 2 { a := load p; b := swap [a] 1 }", "through a null pointer"),
    ] {
        let verifying = verify(&format!("model armv8 {threads}"));
        assert_eq!((verifying.status, verifying.defect), (Verdict::Broken, Some(Defect::Fault)), "{threads}");
        let operational = Options { engine: Some(Engine::Operational), ..Options::default() };
        assert!(report::run(&format!("model armv8 {threads}"), &operational, &mut Unwatched).is_err(), "{threads}");
        assert!(verifying.checked && verifying.verdict.contains(words), "{:?}", verifying.verdict);
        let faulty = &verifying.execution.unwrap().threads[1];
        assert!(faulty.steps.last().unwrap().effect.contains(words), "{faulty:?}");
    }
}

#[test]
fn a_fault_that_needs_a_later_store_is_the_searchs_word() {
    let text = "model armv8 init { x = 1 }
        thread 1 { a := load x; c := 1 / a; store y 1 }
        thread 2 { b := load y; store x 1 - b }";
    let verifying = verify(text);
    assert_eq!((verifying.defect, verifying.checked), (Some(Defect::Fault), false));
    assert!(verifying.verdict.contains("searched and not checked"), "{:?}", verifying.verdict);
    assert_eq!(verify(&text.replace("armv8", "tso")).verified, Some(true));
}

#[test]
fn what_litflow_does_not_model_is_still_refused() {
    for text in ["model armv8 thread 1 { a := &x * 2; store x 1 }", "thread 1 { a := 0 } forall (1 / a = 1)"] {
        assert!(report::verify(text, &Options::default(), &mut Unwatched).is_err(), "{text}");
    }
}

#[test]
fn fix_removes_a_fault_that_only_weak_memory_has() {
    let text = "model armv8
        thread 1 { store p &x; store ready 1 }
        thread 2 { r := load ready; if r { a := load p; store [a] 1 } }";
    assert_eq!(verify(text).defect, Some(Defect::Fault));
    let fixing = report::fix(text, &Options::default(), &FixRequest::default(), &mut Unwatched).unwrap();
    assert_eq!((fixing.status, fixing.cost), (FixStatus::Fixed, Some(2)));
    assert_eq!(verify(&fixing.text).verified, Some(true));
}
