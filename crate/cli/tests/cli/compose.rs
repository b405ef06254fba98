//! `compose` and `check --thread`: their exit codes and the fields that scripts rely on.

use serde_json::{Value, json};

use super::litflow;

const READER: &str = "thread 2 { a := load y; store z a; [ rd_1(y,1) ->> bar(a,y) ->> ff_2(z,1) ] }";

fn answer(arguments: &[&str], text: &str) -> (i32, Value) {
    let ran = litflow(&[arguments, &["--json", "-"]].concat(), text);
    (ran.code, serde_json::from_str(&ran.out).unwrap())
}

#[test]
fn a_thread_is_checked_alone() {
    let (code, alone) = answer(&["check", "--thread", "2"], READER);
    assert_eq!((code, &alone["valid"]), (0, &json!(true)));
    assert_eq!((&alone["assumes"], &alone["provides"]), (&json!(["rd_1(y,1)"]), &json!(["ff_2(z,1)"])));
    assert_eq!(answer(&["check", "--thread", "2"], &READER.replace("z,1", "z,2")).0, 1);
    assert_eq!(answer(&["check", "--thread", "1"], READER).0, 2);

    let (code, whole) = answer(&["check"], READER);
    assert_eq!((code, &whole["states"], &whole["blame"][0]["column"]), (1, &json!([]), &json!(36)));
}

#[test]
fn a_table_has_each_combination_with_its_states_or_its_reason() {
    let text = "thread 1 { store x 1 } thread 2 { a := load x; b := load x } locations [a; b]";
    let (code, table) = answer(&["compose"], text);
    assert_eq!((code, &table["threads"][1]["readings"][2]["text"]), (0, &json!("x=1, x=0")));
    let [.., forbidden, reached] = &table["combinations"].as_array().unwrap()[..] else { panic!("{table}") };
    assert_eq!((&forbidden["readings"], &forbidden["states"]), (&json!([0, 2]), &json!([])));
    assert_eq!((&forbidden["whyNot"]["kind"], &forbidden["whyNot"]["checked"]), (&json!("noPartner"), &json!(true)));
    assert_eq!((&reached["states"][0]["line"], &reached["whyNot"]), (&json!("a=1; b=1;"), &Value::Null));
}

#[test]
fn a_table_past_its_limit_lists_the_readings_to_pick() {
    let text = "thread 0 { store x 1 } thread 1..13 { a := load x }";
    let ran = litflow(&["compose", "-"], text);
    assert!(ran.code == 3 && ran.out.contains("--reading 13:2  x=1") && ran.err.contains("4,096"), "{}", ran.out);
    let picks: Vec<String> = (1..=11).map(|thread| format!("--reading={thread}:2")).collect();
    let (code, table) = answer(&Vec::from_iter(["compose"].into_iter().chain(picks.iter().map(String::as_str))), text);
    assert_eq!((code, table["combinations"].as_array().unwrap().len()), (0, 4));
    assert_eq!(litflow(&["compose", "--reading", "1:0", "-"], text).code, 2);
}
