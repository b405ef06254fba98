//! The field's notation: `||` between threads, `do … while`, and the paper's line numbers.

use litflow_core::report;
use litflow_core::report::types::{FixRequest, Options};
use program::limits::Unwatched;

use crate::support::{check, first_problem, problems, prove, states, verify};

const MP: &str = "thread 1 { store x 5; store y 1 } thread 2 { a := load y; b := load x } exists (1 = 2:a /\\ b = 0)";

#[test]
fn threads_in_parallel_and_numbered_lines_are_the_same_program() {
    let claim = "exists (1 = 2:a /\\ b = 0)";
    for threads in [
        "thread 1 { store x 5; store y 1 } || thread 2 { a := load y; b := load x }",
        "Thread 1 { store x 5; store y 1 }\n∥\nThread 2 { a := load y; b := load x }",
        "{ store x 5; store y 1 } ‖ { a := load y; b := load x }",
        "thread 1 { store x 5; store y 1 } || // the reader\n { a := load y; b := load x }",
        "thread 1 {\n 1: store x 5\n 2: store y 1\n} thread 2 {\n 3: a := load y\n 4: b := load x\n}",
        "{ 1:store x 5; 2:store y 1 } || { 3:a := load y; 4:b := load x; 5: }",
    ] {
        let text = format!("{threads}\n{claim}");
        assert_eq!(states(&text), states(MP), "{text}");
        assert_eq!(check(&prove(&text).outline.unwrap()).valid, Some(true), "{text}");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let text =
        "thread 1 { do := 1; then := 0 || do; do: if then { store do_ do }\n while !do { skip } } exists (do_ = 1)";
    assert_eq!(states(text), ["[do_]=1;"]);
    assert_eq!(states("thread 1 { while i < 2 do { i := i + 1 }; if i = 2 then { i := 7 } }"), ["i=7;"]);
}

#[test]
fn do_while_runs_its_body_before_each_test() {
    assert_eq!(states("thread 1 { do { i := i + 1 } while i < 0 }"), ["i=1;"]);
    // The bound counts the passes after the first, afresh each time the loop is entered.
    let nested = "thread 1 { do { j := 0; do { j := j + 1; n := n + 1 } while (j < 3); i := i + 1 } while i < 3 }";
    assert_eq!(states(nested), ["i=3; j=3; n=9;"]);
}

#[test]
fn a_do_while_that_waits_is_verified_proved_and_fixed() {
    let text = "model armv8
thread 1 { 1: store x 5; 2: store y 1 } ||
thread 2 { 3: do { a := load y } while a = 0; 4: b := load x }
~exists (b = 0)";
    assert_eq!(verify(text).verified, Some(false));
    let outline = prove(text).outline.unwrap();
    assert!(outline.contains("} while a = 0;"), "{outline}");
    assert_eq!(check(&outline).valid, Some(true));
    let fixing = report::fix(text, &Options::default(), &FixRequest::default(), &mut Unwatched).unwrap();
    assert_eq!(verify(&fixing.text).verified, Some(true));
    assert_eq!(verify("thread 1 { do { a := load y } while a = 0 }").verified, Some(false));
}

#[test]
fn a_textbook_loop_gets_its_load_before_the_test() {
    for waiting in ["do { skip } while flag = 0", "while flag = 0 do { skip }"] {
        let mut text = format!("{{ flag := 1 }} || {{ {waiting} }}");
        let fix = problems(&text).remove(0).fixes.remove(0);
        text.replace_range(fix.place.span.start..fix.place.span.end, &fix.replacement);
        assert_eq!(verify(&text).verified, Some(true), "{text}");
    }
}

#[test]
fn near_misses_say_what_to_write() {
    for (text, expected) in [
        ("thread 1 { skip } || exists (true)", "1:22: expected another thread"),
        ("thread 1 { do a := load y while a = 0 }", "a body stands in braces"),
        ("thread 1 { do { skip } until a }", "`do { … } while b`"),
        ("thread 1 { 1 store x 5 }", "a line number has a colon"),
        ("thread 1 { 2:a := 1; 2:b := 1 } thread 2 { skip }", "1:12: a statement sets only its own"),
        ("thread 1 { a := 1 ∥ 0 }", "between whole threads"),
        ("{ store x 1 }", "statements stand inside `thread 1"),
    ] {
        assert!(first_problem(text).contains(expected), "{text}: {}", first_problem(text));
    }
}
