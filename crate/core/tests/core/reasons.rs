//! Why a goal is unreachable: the size of the argument, its words, and its saved form.

use litflow_core::report;
use litflow_core::report::types::{Options, Refutation, WhyNot};
use program::limits::Unwatched;

use crate::support::{case, files_in, prove, prove_state, reasons, repository, verify};

fn why_not(text: &str) -> WhyNot {
    prove(text).why_not.expect(text)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(repository().join(format!("examples/{name}.litflow"))).unwrap()
}

#[test]
fn the_classics_take_few_cases() {
    let two_tickets = example("08-real-locks/03-ticket").replace("1..3", "1..2").replace("count = 3", "count = 2");
    for (text, most) in [
        (case("paper/MP+dmb"), 1),
        (case("paper/LB+dmbs"), 1),
        (case("paper/IRIW"), 1),
        (case("paper/RRC"), 1),
        (example("06-machines/05-spinlock"), 1),
        (two_tickets, 2),
        (example("05-loops-and-locks/03-peterson-dmbs"), 2),
        (example("08-real-locks/09-peterson"), 2),
    ] {
        let WhyNot { checked, cases, .. } = why_not(&text);
        assert!(checked && (1..=most).contains(&cases), "{cases}\n{text}");
    }
}

#[test]
fn every_recorded_answer_is_the_kernels() {
    for folder in ["errata", "waiting/ends", "waiting/complete", "algorithms/right"] {
        for (path, text) in files_in(&format!("tests/cases/{folder}"), "litflow") {
            assert!(verify(&text).checked, "{path:?}");
        }
    }
}

#[test]
fn an_argument_that_would_be_too_long_is_said_to_be_unchecked() {
    let verifying = verify(&example("08-real-locks/01-ttas").replace("1..2", "1..7").replace("count = 2", "count = 7"));
    let WhyNot { checked, refutation, .. } = verifying.why_not.unwrap();
    assert_eq!((verifying.verified, verifying.checked, checked, refutation), (Some(true), false, false, None));
    assert!(verifying.verdict.contains("searched and not checked"), "{:?}", verifying.verdict);
}

#[test]
fn the_first_sentence_names_what_does_the_forbidding() {
    let passing = |writer: &str, reader: &str| {
        format!("model armv8\nthread 1 {{ store x 1\n{writer} }}\nthread 2 {{ {reader} }}\nexists (a = 1 /\\ b = 0)")
    };
    assert_eq!(
        why_not(&passing("store.rel y 1", "a := load y\nb := load [&x + (a ^ a)]")).summary,
        "This outcome is ruled out by the release `store.rel y 1` (line 3) in thread 1, which keeps `store x 1` \
         before `store.rel y 1`, and by the address dependency of `b := load [&x + (a ^ a)]` (line 5) in thread 2, \
         which keeps `a := load y` before `b := load [&x + (a ^ a)]`."
    );
    let summary = why_not(&passing("dmb.st; store y 1; dmb", "a := load.acq y; b := load x")).summary;
    assert!(
        summary.contains("`dmb.st`") && summary.contains("the acquire") && !summary.contains("`dmb`"),
        "{summary:?}"
    );
    let summary = why_not("thread 1 { a := load x; store x 1 } thread 2 { store x 2 } exists (a = 7)").summary;
    assert!(summary.contains("by the values alone"), "{summary:?}");
}

#[test]
fn a_load_that_does_not_matter_is_not_mentioned() {
    let text = "thread 1 { store x 5; dmb; store y 1 }\nthread 2 { c := load z; a := load y; b := load x }\n\
                thread 3 { store z 1; store z 2 }\nthread 4 { store y 3; dmb; store x 7 }\nexists (a = 1 /\\ b = 0)";
    assert!(why_not(text).cases == 1 && !reasons(&prove(text)).contains("load z"), "{}", reasons(&prove(text)));
}

#[test]
fn a_lock_is_explained_by_its_hand_over_and_its_mirror_is_said_once() {
    let WhyNot { tree, .. } = why_not(&example("08-real-locks/01-ttas"));
    let [whole, first, second] = &tree[..] else { panic!("{tree:#?}") };
    assert!(whole.steps[0].starts_with("Going round a loop only to wait"), "{whole:?}");
    let cycle = program::prose::joined(&first.conflict, "\n").to_string();
    assert!(cycle.contains("as the second is a release") && cycle.contains("as the first is an acquire"), "{cycle}");
    assert_eq!(second.conflict, ["From here on it is case 1, with thread 1 and thread 2 swapped."]);
}

#[test]
fn a_derived_order_is_stated_before_the_cycle_that_uses_it() {
    let said = reasons(&prove(&case("errata/unordered-source")));
    assert!(
        said.contains("So thread 2's `store x 2` (line 10) comes before thread 1's `b := load x` (line 6)."),
        "{said}"
    );
}

#[test]
fn a_store_that_needs_itself_to_pass_a_test_is_a_cycle() {
    let said = reasons(&prove(
        "thread 1 { a := load y; if a = 1 { store x 1 } } thread 2 { b := load x; if b = 1 { store y 1 } } exists (a = 1)",
    ));
    assert!(said.contains("would come before itself") && said.contains("control dependency"), "{said}");
}

#[test]
fn the_reason_for_a_litmus_test_names_its_instructions() {
    let test = "X86 SB\n{}\n P0 | P1 ;\n MOV [x],$1 | MOV [y],$1 ;\n MFENCE | MFENCE ;\n MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)";
    let said = reasons(&prove(test));
    assert!(
        said.contains("P0's `MOV [x],$1` (line 4) comes before `MOV EAX,[y]` (line 6), by the fence `MFENCE`"),
        "{said}"
    );
}

#[test]
fn a_saved_argument_is_judged_by_the_code() {
    let text = example("08-real-locks/09-peterson");
    let json = serde_json::to_string(&why_not(&text).refutation).unwrap();
    let judge = |text: &str, json: &str| {
        let saved: Refutation = serde_json::from_str(json).unwrap();
        report::check_refutation(text, &Options::default(), &saved, &mut Unwatched).map(|it| it.valid).ok()
    };
    assert_eq!(judge(&format!("// Another comment.\n{}", text.replace("seen", "old")), &json), Some(Some(true)));
    assert_eq!(judge(&example("08-real-locks/10-peterson-weak-acquire"), &json), Some(Some(false)));
    assert_eq!(judge(&case("paper/SB"), &json), Some(Some(false)));
    assert_eq!(judge(&text, &json.replace("\"version\":1", "\"version\":2")), None);
    for broken in [r#"[]"#, r#"[{"steps":[],"mirror":{"node":0,"threads":[1,2],"locations":[]}}]"#, r#"[{"steps":[]}]"#]
    {
        assert_eq!(judge(&text, &format!(r#"{{"version":1,"nodes":{broken}}}"#)), Some(Some(false)), "{broken}");
    }
}

#[test]
fn what_keeps_an_access_before_a_store_that_is_still_to_come_is_named() {
    for (writer, cause) in [
        ("a := load x; dmb; c := load z; if c { store y 1 }", "the fence `dmb`"),
        ("a := load.acq x; c := load z; if c { store y 1 }", "the acquire `a := load.acq x`"),
        ("a := load x; if a { c := load z; if c { store y 1 } }", "the control dependency through `if a`"),
        ("a := load x; store [&z + (a ^ a)] 1; c := load w; if c { store y 1 }", "the address dependency"),
    ] {
        let reader = "store z 1; store w 1; b := load y; store.rel x 1";
        let text = format!("model armv8 thread 1 {{ {writer} }} thread 2 {{ {reader} }} exists (a = 1 /\\ b = 1)");
        let (proving, summary) = (prove(&text), why_not(&text).summary);
        assert!(summary.contains(cause) && !summary.contains("`if c`"), "{summary:?}");
        assert!(reasons(&proving).contains(&format!("(line 1), by {cause}")), "{}", reasons(&proving));
    }
}

#[test]
fn under_forall_it_is_the_other_outcomes_that_are_ruled_out() {
    let text = "thread 1 { store x 1; a := load x } forall (a = 1)";
    assert!(why_not(text).summary.starts_with("Any other outcome is ruled out"));
    assert!(prove_state(text, "a=0").why_not.unwrap().summary.starts_with("This outcome is ruled out"));
}

#[test]
fn an_acquire_that_stays_after_a_release_is_named_with_that_release() {
    let text = "model armv8 thread 1 { store.rel x 1; a := load.acq y } thread 2 { store y 1; dmb; b := load x }
        exists (a = 0 /\\ b = 0)";
    let summary = why_not(text).summary;
    assert!(summary.contains("the release `store.rel x 1`") && summary.contains("the acquire `a :="), "{summary:?}");
}

#[test]
fn coherence_names_the_load_that_has_seen_the_older_store() {
    let said = reasons(&prove(&example("01-paper/06-rrc")));
    assert!(said.contains("(line 14) reads the second, after `a := load x` (line 13) has read the first"), "{said}");
}

#[test]
fn the_stores_still_to_come_are_those_after_the_last_access_that_the_case_has_followed() {
    let text = "model armv8 thread 1 { a := load x; store w 1; dmb; c := load z; if c { store y 1 } }
        thread 2 { store z 1; b := load y; store.rel x 1 } exists (a = 1 /\\ b = 1)";
    let said = reasons(&prove(text));
    assert!(
        said.contains("comes before its thread's stores to y after `c := load z` (line 1), by the fence"),
        "{said}"
    );
}

#[test]
fn what_only_coherence_forbids_is_not_put_down_to_the_values() {
    for (code, goal, words) in [
        ("store x 1; a := load x", "a = 0", "cannot go back to the initial value once its thread's own `store x 1`"),
        ("store x 1; store x 2; a := load x", "a = 1", "reads the second, after its thread has stored the first"),
        ("a := load x; store x 1", "a = 1", "comes before `store x 1` (line 1), as both access one location"),
        (
            "a := load x; if a = 7 { store x a }",
            "a = 7",
            "reads nothing that its own thread has overwritten or has yet",
        ),
        ("store x 1", "x = 0", "But thread 1's `store x 1` (line 1) overwrites the initial value."),
    ] {
        let said = reasons(&prove(&format!("model armv8 thread 1 {{ {code} }} exists ({goal})")));
        assert!(said.starts_with("This outcome is ruled out by coherence") && said.contains(words), "{said}");
    }
}

#[test]
fn a_value_that_nobody_stores_is_met_with_those_that_there_are() {
    let program = "thread 1 { store x 5; store y 1 }\nthread 2 { a := load y; b := load x; store x 6 }";
    for (goal, list) in [
        ("x = 7", "\nIn the end x can only be 0, 5 or 6.\n"),
        ("b = 7", "\nThread 2's `b := load x` (line 2) can only read 0, 5 or 6.\n"),
        ("a = 1 /\\ b = 7", "`b := load x` (line 2) can only read 0, 5 or 6.\n"),
    ] {
        let said = reasons(&prove(&format!("{program} exists ({goal})")));
        assert!(said.contains("by the values alone") && said.contains(list) && !said.contains("=7"), "{said}");
    }
}

#[test]
fn one_fence_in_two_threads_is_said_once_with_both() {
    let test = "AArch64 SB\n{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }\n P0 | P1 ;\n MOV W0,#1 | MOV W0,#1 ;\n\
                STR W0,[X1] | STR W0,[X1] ;\n DMB SY | DMB SY ;\n LDR W2,[X3] | LDR W2,[X3] ;\nexists (0:X2=0 /\\ 1:X2=0)";
    assert_eq!(
        why_not(test).summary,
        "This outcome is ruled out by the fence `DMB SY` (line 6) in P0 and P1, which keeps `STR W0,[X1]` before \
         `LDR W2,[X3]`."
    );
}

#[test]
fn a_link_has_the_rules_by_which_the_flow_table_gave_it() {
    // Thread 1 must keep its first access before its last: a load before a store, or before a load.
    let buffering = "thread 2 { b := load y; dmb; store x 1 } exists (a = 1 /\\ b = 1)";
    let passing = "thread 2 { store y 1; dmb; store x 1 } exists (a = 1 /\\ b = 0)";
    let overtaking = "thread 2 { store y 1; dmb; c := load x } exists (b = 0 /\\ c = 0)";
    for (model, code, other, cause) in [
        ("armv8", "a := load x; c := pick(a, 1, 2); store y c", buffering, "by the pick dependency through `c := pick"),
        ("paper", "c := load x; a := c; c := 1; store y c", buffering, "by the reuse of a register in `c := 1`"),
        ("armv8", "a := load x; c := load [&z + (a ^ a)]; store y 1", buffering, "by the address dependency of `c :="),
        (
            "armv8",
            "a := load x; asm a < 9; isb; b := load y",
            passing,
            "through `asm a < 9` (line 1) and the fence `isb`",
        ),
        (
            "armv8",
            "a := load x; store z a; c := load z; b := load [&y + (c ^ c)]",
            passing,
            "by the data dependency of `store z a` (line 1) and the forwarding to `c := load z`",
        ),
        ("armv8", "a := swap.acq.rel x 1; b := load y", overtaking, "as the first is both an acquire and a release"),
        ("tso", "a := swap x 1; b := load y", overtaking, "by the locked access `a := swap x 1`"),
        (
            "riscv",
            "a := swap x 1; d := load x; b := load [&y + (d ^ d)]",
            overtaking,
            "forwards nothing from an atomic",
        ),
    ] {
        let said = reasons(&prove(&format!("model {model} init {{ z = 0 }} thread 1 {{ {code} }} {other}")));
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_test_of_c_is_told_by_the_condition_that_it_compiles_to() {
    let thread = |name: &str, from: &str, to: &str| {
        format!(
            "{name}(atomic_int *x, atomic_int *y, int *d) {{\n  int a = atomic_load_explicit({from}, memory_order_relaxed);\n  \
             while (a == 1 && *d == 0) {{ atomic_store_explicit({to}, 1, memory_order_relaxed); a = 2; }}\n}}\n"
        )
    };
    let said = reasons(&prove(&format!(
        "C t\n{{}}\n{}{}exists (x=1 \\/ y=1)",
        thread("P0", "x", "y"),
        thread("P1", "y", "x")
    )));
    assert!(
        said.contains("to read the initial value would make P0's `while (a == 1 && *d == 0)` (line 5) find `a != 1`"),
        "{said}"
    );
    assert!(!said.contains("is true") && !said.contains("is false"), "{said}");
}
