//! The bridge, called in a browser's worker. A native build compiles these tests, and skips them.

use js_sys::{Function, JSON, Reflect};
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

fn reply(method: &str, request: JsValue) -> JsValue {
    let json = String::from(JSON::stringify(&request).unwrap());
    JSON::parse(&litflow_wasm::call(method, &json, Function::new_no_args(""))).unwrap()
}

/// The answer, or else the whole reply.
fn call(method: &str, request: JsValue) -> Result<JsValue, JsValue> {
    let reply = reply(method, request);
    if at(&reply, "kind") == "answer" { Ok(at(&reply, "answer")) } else { Err(reply) }
}

fn refusal(method: &str, request: JsValue) -> String {
    at(&reply(method, request), "message").as_string().unwrap()
}

/// Follows a path such as `states.0.line`.
fn at(value: &JsValue, path: &str) -> JsValue {
    path.split('.').fold(value.clone(), |value, key| Reflect::get(&value, &key.into()).unwrap())
}

#[wasm_bindgen_test]
fn options_reach_the_core() {
    assert_eq!(at(&call("run", request(LB, "{}")).unwrap(), "states.length"), 4);
    assert_eq!(at(&call("run", request(LB, r#"{"options": {"model": "sc"}}"#)).unwrap(), "states.length"), 3);
}

#[wasm_bindgen_test]
fn a_proof_passes_the_checker() {
    let outline = at(&call("prove", request(LB, "{}")).unwrap(), "outline").as_string().unwrap();
    assert_eq!(at(&call("check", request(&outline, "{}")).unwrap(), "valid"), true);
}

#[wasm_bindgen_test]
fn a_refutation_with_a_split_and_a_mirror_crosses_both_ways() {
    let lock = include_str!("../../../examples/08-real-locks/01-ttas.litflow");
    let saved = at(&call("verify", request(lock, "{}")).unwrap(), "whyNot.refutation");
    let saved = String::from(JSON::stringify(&saved).unwrap());
    assert!(saved.contains("split") && saved.contains("mirror"));
    let replayed =
        |text: &str, saved: &str| call("checkRefutation", request(text, &format!(r#"{{"refutation": {saved}}}"#)));
    assert_eq!(at(&replayed(lock, &saved).unwrap(), "valid"), true);
    assert_eq!(at(&replayed(&lock.replace("store.rel", "store"), &saved).unwrap(), "valid"), false);
    assert_eq!(at(&replayed(lock, "{}").unwrap_err(), "message"), "`refutation`: missing field `version`");
}

#[wasm_bindgen_test]
fn a_fix_forbids_the_goal_and_trimming_takes_out_a_needless_fence() {
    let fixed = at(&call("fix", request(LB, "{}")).unwrap(), "text").as_string().unwrap();
    assert_eq!(at(&call("prove", request(&fixed, "{}")).unwrap(), "reachability"), "unreachable");
    let trimmed = call("fix", request(&fixed, r#"{"options": {"model": "tso"}, "fix": {"trim": true}}"#)).unwrap();
    assert_eq!(at(&trimmed, "needless.length"), 2);
}

#[wasm_bindgen_test]
fn a_quick_overview_says_that_its_verdict_is_not_yet_checked() {
    let lock = include_str!("../../../examples/08-real-locks/05-mcs.litflow");
    for (json, is_provisional) in [(r#"{"options": {"quick": true}}"#, true), ("{}", false)] {
        let answer = call("overview", request(lock, json)).unwrap();
        assert_eq!(at(&answer, "verifying.verified"), true);
        assert_eq!(at(&answer, "verifying.checked"), !is_provisional);
        assert_eq!(at(&answer, "provisional"), is_provisional);
    }
}

#[wasm_bindgen_test]
fn a_quick_overview_puts_off_the_pictures_of_a_long_outline() {
    let ring = include_str!("../../../examples/10-lock-free-structures/02-ring-buffer-early-free.litflow");
    for (json, is_provisional) in [(r#"{"options": {"quick": true}}"#, true), ("{}", false)] {
        let answer = call("overview", request(ring, json)).unwrap();
        assert_eq!(at(&answer, "provisional"), is_provisional);
        assert_eq!(at(&answer, "shown.threads.0.steps.0.picture").is_null(), is_provisional);
        assert!(!at(&answer, "shown.execution.graph").is_null());
    }
}

#[wasm_bindgen_test]
fn other_models_are_offered_only_for_a_fault_of_the_model() {
    let offered =
        |text, json| String::from(JSON::stringify(&call("otherModels", request(text, json)).unwrap()).unwrap());
    assert_eq!(offered("thread 1 { isb }", r#"{"options": {"model": "riscv"}}"#), r#"["sc","tso","armv8"]"#);
    assert_eq!(offered("thread 1 { isb }", r#"{"options": {"model": "sc"}}"#), "[]");
    assert_eq!(offered("thread 1 { isb", "{}"), "[]");
}

#[wasm_bindgen_test]
fn absent_values_are_null() {
    assert!(at(&call("overview", request(LB, "{}")).unwrap(), "checking").is_null());
}

#[wasm_bindgen_test]
fn places_count_utf16_units() {
    let thrown = call("run", request("// 😀é\nthread 1 { ? }", "{}")).unwrap_err();
    assert_eq!(at(&thrown, "problems.0.place.from"), 18);
    assert_eq!(at(&thrown, "problems.0.place.column"), 12);
}

#[wasm_bindgen_test]
fn values_wrap_at_64_bits_and_cross_whole() {
    let answer = call("run", request("thread 1 { a := 0x7fffffffffffffff + 2 }", "{}")).unwrap();
    assert_eq!(at(&answer, "states.0.values.0"), "-9223372036854775807");
}

#[wasm_bindgen_test]
fn a_timeout_is_reported_as_a_limit() {
    let thread = |number| format!("thread {number} {{ a := load x; store x a * {number} + 1; b := load x }}\n");
    let race: String = (1..=9).map(thread).collect();
    assert_eq!(at(&call("run", request(&race, r#"{"timeout": 0}"#)).unwrap(), "limit"), "time");
}

#[wasm_bindgen_test]
fn the_stack_holds_the_largest_input_and_a_larger_one_is_refused() {
    let program = |depth: usize| {
        let sum = vec!["1"; EXPRESSION_SIZE / 2].join(" + ");
        format!("thread 1 {{ {} a := {sum} {} }}", "if 1 { ".repeat(depth), "} ".repeat(depth))
    };
    for (method, path) in [("overview", "shown.state"), ("states", "states.0.line")] {
        let answer = call(method, request(&program(NESTING - 2), "{}")).unwrap();
        assert_eq!(at(&answer, path), format!("a={};", EXPRESSION_SIZE / 2));
    }
    let thrown = call("overview", request(&program(NESTING * 100), "{}")).unwrap_err();
    assert!(at(&thrown, "problems.0.message.0.text").as_string().unwrap().contains(&NESTING.to_string()));
}

#[wasm_bindgen_test]
fn the_search_needs_no_stack_for_its_decisions() {
    let text = format!("thread 1 {{ {} }} locations [a]", "{ a := 1 } + { asm 0 };".repeat(1_500));
    assert_eq!(at(&call("run", request(&text, "{}")).unwrap(), "states.0.line"), "a=1;");
}

#[wasm_bindgen_test]
fn the_checker_needs_no_stack_for_the_locations_of_a_claim() {
    let each = |suffix: &str| String::from_iter((0..3_900).map(|n| format!("x{n} {suffix} ")));
    let text = format!("init {{ {} }} thread 1 {{ skip [?] }} exists {} true", each(";"), each("= 0 /\\"));
    assert_eq!(at(&call("check", request(&text, "{}")).unwrap(), "valid"), true);
}

#[wasm_bindgen_test]
fn a_link_round_trips_and_a_cut_one_is_refused() {
    let link = call("encodeLink", request(LB, r#"{"extra": {"lesson": "holes"}}"#)).unwrap().as_string().unwrap();
    let shared = call("decodeLink", (&link).into()).unwrap();
    assert_eq!(at(&shared, "text"), LB);
    assert_eq!(at(&shared, "extra.lesson"), "holes");
    assert!(refusal("decodeLink", link[..link.len() - 5].into()).contains("cut off"));
}

#[wasm_bindgen_test]
fn a_bad_argument_is_refused_by_name() {
    let mirror = r#"{"node": 0, "threads": [1, 2], "locations": [], "nod": 0}"#;
    let refutation = format!(r#"{{"refutation": {{"version": 1, "nodes": [{{"steps": [], "mirror": {mirror}}}]}}}}"#);
    for (method, json, start) in [
        ("run", r#"{"options": {"model": "power"}}"#, "`options.model`: unknown variant `power`, expected one of"),
        ("run", r#"{"options": {"unroll": 1.5}}"#, "`options.unroll`: invalid type"),
        ("run", r#"{"timeout": -1}"#, "`timeout` must not be negative"),
        ("run", r#"{"timout": 1}"#, "`timout`: unknown field"),
        ("run", r#"{"options": {"modle": "sc"}}"#, "`options.modle`: unknown field"),
        ("render", r#"{"figure": {"fromat": "dot"}}"#, "`figure.fromat`: unknown field"),
        ("fix", r#"{"fix": {"trin": true}}"#, "`fix.trin`: unknown field"),
        ("checkRefutation", &refutation, "`refutation.nodes[0].mirror.nod`: unknown field"),
        ("checkRefutation", "{}", "`refutation` is missing"),
        ("encodeLink", r#"{"veiw": "why"}"#, "`veiw`: unknown field"),
    ] {
        let message = refusal(method, request(LB, json));
        assert!(message.starts_with(start), "{message}");
    }
}
