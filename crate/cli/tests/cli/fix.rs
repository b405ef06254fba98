//! `fix`.

use super::{MP, json_lines, litflow, mp_with_fence};

const LOST: &str = "thread 1..2 { a := load x; store x a + 1 }\nforall (x = 2)\n";

#[test]
fn it_prints_the_file_and_lists_what_each_change_prevents() {
    let ran = litflow(&["fix", "-"], MP);
    assert_eq!((ran.code, ran.out), (0, mp_with_fence()));
    assert!(ran.err.contains("line 3, price 4: Add `dmb` after `store x 5`\n"), "{}", ran.err);
    assert!(ran.err.contains("Without it, the program can end with a=1, b=0."), "{}", ran.err);

    let again = litflow(&["fix", "-"], mp_with_fence());
    assert_eq!((again.code, again.out), (0, mp_with_fence()));
    assert!(again.err.contains("Nothing to fix"), "{}", again.err);
}

#[test]
fn with_no_fix_it_prints_the_interleaving_and_exits_with_1() {
    let ran = litflow(&["fix", "-"], LOST);
    assert_eq!(ran.code, 1);
    assert!(ran.out.contains("No fix exists") && ran.out.contains("reads x = 0, the initial value"), "{}", ran.out);
    let json = &json_lines(&litflow(&["fix", "--json", "-"], LOST).out)[0];
    assert!(json["cost"].is_null() && json["limit"].is_null() && json["changes"] == serde_json::json!([]));
    assert_eq!(json["text"], LOST);
}

#[test]
fn its_flags_choose_the_model_the_outcome_and_the_trimming() {
    let json = |flags: &[&str], text: &str| {
        json_lines(&litflow(&[&["fix", "--json", "-"], flags].concat(), text).out).remove(0)
    };
    assert_eq!(json(&["--model", "armv8"], MP)["cost"], 2);
    assert_eq!(json(&["--outcome", "a=1; b=5;"], MP)["status"], "impossible");
    assert_eq!(json(&["--trim", "--model", "tso"], &mp_with_fence())["text"], MP);
    let spread = MP.replace("store y", "store z 1\n  store y");
    assert_eq!(json(&["--others", "5"], &spread)["others"].as_array().unwrap().len(), 1);
    assert_eq!(litflow(&["fix", "--outcome", "c=1", "-"], MP).code, 2);
}

#[test]
fn a_loop_that_the_bound_cuts_gives_the_fix_so_far_and_exit_3() {
    let counting = "thread 1 { store x 1; store y 1 }\nthread 2 { while a = 0 { n := n + 1; store z n; a := load y }; b := load x }\nexists (b = 0 /\\ z > 0)";
    let ran = litflow(&["fix", "--unroll", "2", "-"], counting);
    assert_eq!((ran.code, ran.out), (3, counting.replace("x 1;", "x 1; dmb;")));
    assert!(ran.err.contains("Undecided") && ran.err.contains("incomplete"), "{}", ran.err);
}
