//! The programs of `tests/cases/verdicts`, `reader` and `code`, each of which invites a wrong answer.

use std::path::Path;

use crate::{json_lines, litflow, litflow_in};

#[test]
fn each_case_gets_an_answer_that_its_row_allows() {
    check_rows("verdicts");
}

#[test]
fn c_and_cpp_mean_what_they_mean_to_a_compiler() {
    check_rows("reader");
}

#[test]
fn source_code_is_judged_by_its_language() {
    check_rows("code");
}

/// A row has a file, a command and what it must give: exit codes or words of `Observation` joined by `or`; or exit 1
/// with an output that `has` or `lacks` some words.
fn check_rows(cases: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases").join(cases);
    for row in std::fs::read_to_string(folder.join("expected.tsv")).unwrap().lines() {
        let [file, command, expected] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let ran = litflow_in(&folder, &Vec::from_iter(command.split(' ').chain([file])), b"");
        let observation = ran.out.lines().find(|line| line.starts_with("Observation")).unwrap_or_default();
        let holds = match expected.split_once(' ') {
            Some(("has", words)) => ran.code == 1 && ran.out.contains(words),
            Some(("lacks", words)) => ran.code == 1 && !ran.out.contains(words),
            _ => expected.split(" or ").any(|it| match it.parse::<i32>() {
                Ok(code) => code == ran.code,
                Err(_) => observation.to_lowercase().split(' ').any(|word| word == it),
            }),
        };
        assert!(holds, "{row}: exit {}\n{}{}", ran.code, ran.out, ran.err);
    }
}

#[test]
fn a_fault_is_a_defect_for_verify_and_bad_input_for_run() {
    let text = "model armv8 init { buf[2] } thread 1 { i := 2; store buf[i] 1 }";
    let ran = litflow(&["verify", "--json", "-"], text);
    let answer = &json_lines(&ran.out)[0];
    assert_eq!((ran.code, &answer["defect"], &answer["status"]), (1, &"fault".into(), &"broken".into()));
    assert!(litflow(&["verify", "-"], text).out.contains("faults: an access past the end of `buf`"));
    assert_eq!(litflow(&["run", "-"], text).code, 2);
}

#[test]
fn no_claim_exits_0_and_lists_what_no_interleaving_has() {
    let text = "model tso thread 1 { store x 1; a := load y } thread 2 { store y 1; b := load x } locations [a; b]";
    let ran = litflow(&["verify", "-"], text);
    assert_eq!(ran.code, 0);
    assert!(ran.out.contains("No claim") && !ran.out.contains("Right"), "{}", ran.out);
    assert!(ran.out.contains("No interleaving ends with:\n  a=0; b=0;\n`litflow fix`"), "{}", ran.out);
}

#[test]
fn fix_forbids_the_claim_of_a_link_whatever_outcome_that_shows() {
    let link = litflow(&["link", "--outcome", "a=0; b=0;", "-"], crate::MP).out;
    let fixed = litflow(&["fix", "-"], link);
    assert_eq!((fixed.code, litflow(&["verify", "-"], &fixed.out).code), (0, 0), "{}", fixed.err);
}
