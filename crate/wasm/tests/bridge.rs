//! The bridge, called with JavaScript values in a browser's worker. A native build compiles these tests, and skips them.

use js_sys::{Function, JSON, Reflect};
use litflow_wasm::{
    check, check_refutation, decode_link, encode_link, fix, other_models, overview, prove, run, states, verify,
};
use program::limits::{EXPRESSION_SIZE, NESTING};
use wasm_bindgen::JsValue;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_dedicated_worker);

const LB: &str = "thread 1 { a := load y; store x 1 } thread 2 { b := load x; store y 1 } exists (a = 1 /\\ b = 1)";

/// The object that `json` spells, with `text` added.
fn request(text: &str, json: &str) -> JsValue {
    let object = JSON::parse(json).unwrap();
    Reflect::set(&object, &"text".into(), &text.into()).unwrap();
    object
}

fn silent() -> Function {
    Function::new_no_args("")
}

/// Follows a path such as `states.0.line`.
fn at(value: &JsValue, path: &str) -> JsValue {
    path.split('.').fold(value.clone(), |value, key| Reflect::get(&value, &key.into()).unwrap())
}

#[wasm_bindgen_test]
fn options_reach_the_core() {
    assert_eq!(at(&run(request(LB, "{}"), silent()).unwrap(), "states.length"), 4);
    assert_eq!(at(&run(request(LB, r#"{"options": {"model": "sc"}}"#), silent()).unwrap(), "states.length"), 3);
}

#[wasm_bindgen_test]
fn a_proof_passes_the_checker() {
    let outline = at(&prove(request(LB, "{}"), silent()).unwrap(), "outline").as_string().unwrap();
    assert_eq!(at(&check(request(&outline, "{}"), silent()).unwrap(), "valid"), true);
}

#[wasm_bindgen_test]
fn a_refutation_with_a_split_and_a_mirror_crosses_both_ways() {
    let lock = include_str!("../../../examples/08-real-locks/01-ttas.litflow");
    let saved = at(&verify(request(lock, "{}"), silent()).unwrap(), "whyNot.refutation");
    let saved = String::from(JSON::stringify(&saved).unwrap());
    assert!(saved.contains("split") && saved.contains("mirror"));
    let replayed =
        |text: &str, saved: &str| check_refutation(request(text, &format!(r#"{{"refutation": {saved}}}"#)), silent());
    assert_eq!(at(&replayed(lock, &saved).unwrap(), "valid"), true);
    assert_eq!(at(&replayed(&lock.replace("store.rel", "store"), &saved).unwrap(), "valid"), false);
    assert_eq!(replayed(lock, "{}").unwrap_err(), "`version` is missing");
}

#[wasm_bindgen_test]
fn a_fix_forbids_the_goal_and_trimming_takes_out_a_needless_fence() {
    let fixed = at(&fix(request(LB, "{}"), silent()).unwrap(), "text").as_string().unwrap();
    assert_eq!(at(&prove(request(&fixed, "{}"), silent()).unwrap(), "reachability"), "unreachable");
    let trimmed = fix(request(&fixed, r#"{"options": {"model": "tso"}, "fix": {"trim": true}}"#), silent()).unwrap();
    assert_eq!(at(&trimmed, "needless.length"), 2);
}

#[wasm_bindgen_test]
fn a_quick_overview_says_that_its_verdict_is_not_yet_checked() {
    let lock = include_str!("../../../examples/08-real-locks/05-mcs.litflow");
    for (json, is_provisional) in [(r#"{"options": {"quick": true}}"#, true), ("{}", false)] {
        let answer = overview(request(lock, json), silent()).unwrap();
        assert_eq!(at(&answer, "verifying.verified"), true);
        assert_eq!(at(&answer, "verifying.checked"), !is_provisional);
        assert_eq!(at(&answer, "provisional"), is_provisional);
    }
}

#[wasm_bindgen_test]
fn a_quick_overview_puts_off_the_pictures_of_a_long_outline() {
    let ring = include_str!("../../../examples/10-lock-free-structures/02-ring-buffer-early-free.litflow");
    for (json, is_provisional) in [(r#"{"options": {"quick": true}}"#, true), ("{}", false)] {
        let answer = overview(request(ring, json), silent()).unwrap();
        assert_eq!(at(&answer, "provisional"), is_provisional);
        assert_eq!(at(&answer, "shown.threads.0.steps.0.picture").is_null(), is_provisional);
        assert!(!at(&answer, "shown.execution.graph").is_null());
    }
}

#[wasm_bindgen_test]
fn other_models_are_offered_only_for_a_fault_of_the_model() {
    let offered = |text, json| String::from(JSON::stringify(&other_models(request(text, json)).unwrap()).unwrap());
    assert_eq!(offered("thread 1 { isb }", r#"{"options": {"model": "riscv"}}"#), r#"["sc","tso","armv8"]"#);
    assert_eq!(offered("thread 1 { isb }", r#"{"options": {"model": "sc"}}"#), "[]");
    assert_eq!(offered("thread 1 { isb", "{}"), "[]");
}

#[wasm_bindgen_test]
fn absent_values_are_null() {
    assert!(at(&overview(request(LB, "{}"), silent()).unwrap(), "checking").is_null());
}

#[wasm_bindgen_test]
fn places_count_utf16_units() {
    let thrown = run(request("// 😀é\nthread 1 { ? }", "{}"), silent()).unwrap_err();
    assert_eq!(at(&thrown, "problems.0.place.from"), 18);
    assert_eq!(at(&thrown, "problems.0.place.column"), 12);
}

#[wasm_bindgen_test]
fn values_wrap_at_64_bits_and_cross_whole() {
    let answer = run(request("thread 1 { a := 0x7fffffffffffffff + 2 }", "{}"), silent()).unwrap();
    assert_eq!(at(&answer, "states.0.values.0"), "-9223372036854775807");
}

#[wasm_bindgen_test]
fn a_timeout_is_reported_as_a_limit() {
    let thread = |number| format!("thread {number} {{ a := load x; store x a * {number} + 1; b := load x }}\n");
    let race: String = (1..=9).map(thread).collect();
    assert_eq!(at(&run(request(&race, r#"{"timeout": 0}"#), silent()).unwrap(), "limit"), "time");
}

#[wasm_bindgen_test]
fn the_stack_holds_the_largest_input_and_a_larger_one_is_refused() {
    let program = |depth: usize| {
        let sum = vec!["1"; EXPRESSION_SIZE / 2].join(" + ");
        format!("thread 1 {{ {} a := {sum} {} }}", "if 1 { ".repeat(depth), "} ".repeat(depth))
    };
    for (call, path) in [(overview as fn(_, _) -> _, "shown.state"), (states, "states.0.line")] {
        let answer = call(request(&program(NESTING - 2), "{}"), silent()).unwrap();
        assert_eq!(at(&answer, path), format!("a={};", EXPRESSION_SIZE / 2));
    }
    let thrown = overview(request(&program(NESTING * 100), "{}"), silent()).unwrap_err();
    assert!(at(&thrown, "problems.0.message").as_string().unwrap().contains(&NESTING.to_string()));
}

#[wasm_bindgen_test]
fn the_search_needs_no_stack_for_its_decisions() {
    let text = format!("thread 1 {{ {} }} locations [a]", "{ a := 1 } + { asm 0 };".repeat(1_500));
    assert_eq!(at(&run(request(&text, "{}"), silent()).unwrap(), "states.0.line"), "a=1;");
}

#[wasm_bindgen_test]
fn the_checker_needs_no_stack_for_the_locations_of_a_claim() {
    let each = |suffix: &str| String::from_iter((0..3_900).map(|n| format!("x{n} {suffix} ")));
    let text = format!("init {{ {} }} thread 1 {{ skip [?] }} exists {} true", each(";"), each("= 0 /\\"));
    assert_eq!(at(&check(request(&text, "{}"), silent()).unwrap(), "valid"), true);
}

#[wasm_bindgen_test]
fn a_link_round_trips_and_a_cut_one_is_refused() {
    let link = encode_link(request(LB, r#"{"extra": {"lesson": "holes"}}"#)).unwrap();
    let shared = decode_link(&link).unwrap();
    assert_eq!(at(&shared, "text"), LB);
    assert_eq!(at(&shared, "extra.lesson"), "holes");
    assert!(decode_link(&link[..link.len() - 5]).unwrap_err().as_string().unwrap().contains("cut off"));
}

#[wasm_bindgen_test]
fn a_bad_argument_is_refused_by_name() {
    let refusal = |json| run(request(LB, json), silent()).unwrap_err();
    assert_eq!(refusal(r#"{"options": {"model": "power"}}"#), "`model` must be one of paper, sc, tso, armv8, riscv");
    assert_eq!(refusal(r#"{"options": {"unroll": 1.5}}"#), "`unroll` must be a whole number from 0");
    assert_eq!(refusal(r#"{"timeout": -1}"#), "`timeout` must be a number of seconds");
}
