//! The stepper and the replay, as the page calls them.

use std::collections::BTreeSet;

use litflow_core::report::types::{Options, Replay, StepOption, Stepping};
use litflow_core::report::{replay, step};
use program::limits::Unwatched;
use samples::random::{machine_program, racy_program};

use crate::support::{case, files_in, states, tries};

fn after(text: &str, run: &[impl ToString]) -> Stepping {
    let run: Vec<String> = run.iter().map(ToString::to_string).collect();
    step(text, &Options::default(), &run, &mut Unwatched).unwrap()
}

fn replayed(text: &str) -> Replay {
    replay(text, &Options::default(), &mut Unwatched).unwrap()
}

fn options(stepping: &Stepping) -> impl Iterator<Item = &StepOption> {
    stepping.threads.iter().flat_map(|thread| &thread.steps)
}

fn why_blocked(text: &str, run: &[&str], token: &str) -> String {
    let stepping = after(text, run);
    assert_eq!(stepping.stopped, None);
    let option = options(&stepping).find(|option| option.token == token).expect("the step should be offered");
    option.blocked.clone().expect("the step should be blocked").into()
}

#[test]
fn load_buffering_replays_with_one_promise() {
    let text = case("paper/LB");
    let Replay { run, psi } = replayed(&text);
    assert_eq!(run, ["1p:x=1", "2r1", "2w", "1r2", "1f1"]);
    let psi: Vec<_> = psi.iter().map(|it| (it.thread, it.label.as_str(), it.timestamp, it.after_steps)).collect();
    assert_eq!(psi[..3], [(1, "ini", 0, 0), (1, "rd_2(y,1)", 2, 4), (1, "ff_1(x,1)", 1, 5)]);

    let halfway = after(&text, &run[..4]);
    let memory: Vec<_> = halfway.memory.iter().map(|message| (message.text.as_str(), message.open)).collect();
    assert_eq!(memory, [("ini", false), ("⟨x := 1⟩₁", true), ("⟨y := 1⟩₂", false)]);
    let first = &halfway.threads[0];
    let views: Vec<_> = first.views.iter().map(|view| (view.name.as_str(), view.timestamp)).collect();
    assert_eq!(views, [("v_read", 2), ("v_wOld", 0), ("v_wNew", 0), ("v_C", 0), ("coh(y)", 2), ("coh(x)", 0)]);
    assert_eq!(
        (first.next.as_deref(), &first.promises[..], &halfway.final_state),
        (Some("store x 1"), &[1][..], &None)
    );
    assert_eq!(halfway.history[3], "Thread 1: read ⟨y := 1⟩₂ at 2");
    assert_eq!(after(&text, &run).final_state.unwrap(), "a=1; b=1; [x]=1; [y]=1;");
}

#[test]
fn a_blocked_step_names_the_view_or_the_promise() {
    assert_eq!(
        why_blocked(&case("paper/MP+dmb"), &["1w", "1", "1w", "2r2"], "2r0"),
        "Too late: v_read is 2, and by then ⟨x := 5⟩₁ at 1 has overwritten that write."
    );
    assert_eq!(
        why_blocked(&case("paper/LB+dmbs"), &["1p:x=1", "2r1", "2", "2w"], "1r2"),
        "The promise ⟨x := 1⟩₁ at 1 could not be certified: running alone, thread 1 raises v_wNew to 2 before it can fulfil it."
    );
    assert!(why_blocked(&case("paper/MP+dmb"), &[], "1p:y=1").contains("raises v_wNew to 2"));
    assert!(why_blocked("thread 1 { a := load y; store x a }", &[], "1p:x=1").contains("comes to no store"));
    assert!(why_blocked("thread 1 { asm a = 1 }", &[], "1").contains("test is false"));
    assert!(why_blocked("thread 1 { a := 1 / b }", &[], "1").contains("division by zero"));
    let atomics = "model riscv\nthread 1 { a := swap x 1; s := store.ex x 3 } thread 2 { store x 2 }";
    assert!(why_blocked(atomics, &["2w"], "1r0w").contains("⟨x := 2⟩₂ at 1 lies between"));
    assert!(why_blocked(atomics, &["1r0w"], "1w").contains("no reservation"));
}

#[test]
fn tokens_keep_their_meaning() {
    let text =
        "model armv8\nthread 7 { { skip } + { store p &x + 4 }; a := cas x 1, 2; b := cas x 0, -3; s := store.ex x 1 }";
    let stepping = after(text, &["7p:p=&x+4", "7c1", "7f1", "7r0wb", "7p:x=-3", "7r2f3e", "7x"]);
    assert_eq!((stepping.stopped, stepping.final_state.unwrap()), (None, "a=0; b=0; s=1; [p]=x+4; [x]=-3;".into()));
}

#[test]
fn a_token_that_does_not_apply_stops_the_run() {
    let garbage = [
        "",
        "é",
        "9",
        "1r",
        "1r4294967295",
        "1r99999999999",
        "1c4294967295",
        "1f0",
        "1p:q=1",
        "1p:x=",
        "1ww",
        "2x",
        "1",
    ];
    for token in garbage {
        let stepping = after(&case("paper/LB"), &["2r0", token, "2w"]);
        assert_eq!(stepping.history.len(), 1, "{token}");
        assert!(stepping.stopped.unwrap().starts_with("Step 2 of the run was not taken."), "{token}");
    }
    assert!(after("thread 1 { again: goto again }", &["1"]).stopped.is_some());
}

#[test]
fn a_run_may_pass_the_loop_bound() {
    let text = "thread 1 { while a < 4 { a := a + 1 }; store x a }";
    let run = [&["1p:x=4"][..], &["1"; 9], &["1f1"]].concat();
    assert_eq!(after(text, &run).final_state.unwrap(), "a=4; [x]=4;");
}

#[test]
fn only_a_proof_is_replayed_and_a_written_one_comes_first() {
    assert_eq!(replayed(&case("paper/LB+dmbs")), Replay { run: Vec::new(), psi: Vec::new() });
    let reading = |assertion| format!("thread 1 {{ store x 1 }} thread 2 {{ a := load x; [ {assertion} ] }}");
    assert_eq!(replayed(&reading("rd_1(x,1) ->> bar(a,x)")).run, ["1w", "2r1"]);
    assert_eq!(replayed(&reading("bar(a,x)")).run, ["1w", "2r0"]);
    assert!(replayed(&reading("fnc_2")).run.is_empty());
}

/// The final states of all runs by enabled steps, with equal states of the stepper explored once.
fn reachable_by_hand(text: &str) -> Vec<String> {
    let (mut runs, mut seen, mut finals) = (vec![Vec::<String>::new()], BTreeSet::new(), BTreeSet::new());
    while let Some(run) = runs.pop() {
        let stepping = after(text, &run);
        assert_eq!(stepping.stopped, None, "{run:?}");
        if seen.insert(format!("{:?}", (&stepping.memory, &stepping.threads))) {
            let enabled = options(&stepping).filter(|option| option.blocked.is_none());
            runs.extend(enabled.map(|option| [&run[..], std::slice::from_ref(&option.token)].concat()));
            finals.extend(stepping.final_state);
        }
    }
    finals.into_iter().collect()
}

#[test]
fn the_enabled_steps_reach_exactly_the_final_states() {
    for name in ["paper/LB", "paper/LB+dmbs", "paper/MP", "paper/MP+dmb", "paper/WRC", "errata/unordered-source"] {
        assert_eq!(reachable_by_hand(&case(name)), states(&case(name)), "{name}");
    }
}

#[test]
fn the_stepper_offers_every_step_of_a_replay() {
    let machines = ["armv8", "riscv"].map(|model| (0..tries(25)).map(move |seed| machine_program(seed, model)));
    for text in (0..tries(25)).map(racy_program).chain(machines.into_iter().flatten()) {
        for state in states(&text).into_iter().step_by(3) {
            let outcome = Options { outcome: Some(state.clone()), ..Options::default() };
            let run = replay(&text, &outcome, &mut Unwatched).unwrap().run;
            for (taken, token) in run.iter().enumerate() {
                let stepping = after(&text, &run[..taken]);
                let is_offered = options(&stepping).any(|option| option.token == *token && option.blocked.is_none());
                assert!(is_offered, "{token} in {run:?} of\n{text}");
            }
            assert_eq!(after(&text, &run).final_state, Some(state));
        }
    }
}

#[test]
fn a_promise_that_must_follow_another_store_says_so() {
    for text in ["thread 1 { store x 1; store x 2 }", "model armv8 thread 1 { a := swap x 1; store.rel x 2 }"] {
        let why = why_blocked(text, &[], "1p:x=2");
        assert!(why.contains("has to access x first, which raises coh(x) to 2"), "{why}");
    }
}

#[test]
fn the_promises_on_offer_have_values_from_the_program() {
    let promises = |text| -> Vec<String> {
        options(&after(text, &[""; 0])).filter(|it| it.rule == "Promise").map(|it| it.token.clone()).collect()
    };
    assert_eq!(promises("thread 1 { a := 7; store x a }"), ["1p:x=7"]);
    assert_eq!(promises("thread 1 { a := load y; store x a } exists (a = 42)"), ["1p:x=0", "1p:x=42"]);
}

#[test]
fn a_run_that_hangs_or_fails_replays() {
    let folders = ["08-real-locks", "09-waiting-for-others", "10-lock-free-structures"];
    let mut replays = 0;
    for (name, text) in folders.into_iter().flat_map(|it| files_in(&format!("examples/{it}"), "litflow")) {
        let run = replayed(&text).run;
        let end = after(&text, &run);
        assert_eq!(end.stopped, None, "{name:?}");
        replays += usize::from(!run.is_empty() && end.final_state.is_none());
    }
    assert!(replays >= 5, "{replays}");
}
