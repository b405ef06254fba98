//! What each command prints, and its exit codes.

use crate::{MP, MP_LOG, json_lines, litflow, mp_with_fence};

const COMMANDS: [&str; 6] = ["run", "prove", "check", "render", "link", "compare"];

#[test]
fn run_prints_herd7s_log_with_either_engine() {
    for engine in ["calculus", "operational"] {
        let ran = litflow(&["run", "--engine", engine, "-"], MP);
        assert_eq!((ran.code, ran.out.as_str(), ran.err.as_str()), (0, MP_LOG, ""));
    }
    let ran = litflow(&["run", "-"], mp_with_fence());
    assert!(ran.code == 0 && ran.out.contains("\nNo\n"), "{}", ran.out);
}

#[test]
fn check_accepts_what_prove_prints_and_names_the_rules() {
    let proved = litflow(&["prove", "-"], MP);
    let checked = litflow(&["check", "-"], &proved.out);
    assert_eq!((proved.code, checked.code), (0, 0), "{}", checked.out);
    assert!(["<stdin>: Valid", "PR-Write", "PR-ReadNew", "PR-ReadEx"].iter().all(|word| checked.out.contains(word)));
}

#[test]
fn prove_says_why_a_goal_is_unreachable() {
    let ran = litflow(&["prove", "-"], mp_with_fence());
    assert!(ran.code == 1 && ran.out.contains("the fence `dmb` (line 4)"), "{}", ran.out);
    assert_eq!(litflow(&["prove", "-", "--outcome", "a=1; b=5;"], mp_with_fence()).code, 0);
}

#[test]
fn check_says_where_an_outline_is_wrong() {
    let ran = litflow(&["check", "-"], MP.replace("store x 5", "store x 5\n  [ ini ]"));
    assert!(ran.code == 1 && ran.out.contains("<stdin>:4:") && ran.out.contains("ff_1(x,5)"), "{}", ran.out);
}

#[test]
fn a_syntax_error_gives_its_line_and_column_under_every_command() {
    for line_end in ["\n", "\r\n", "\r"] {
        for name in COMMANDS {
            let ran = litflow(&[name, "-"], MP.replace("load y", "load ?").replace('\n', line_end));
            assert_eq!((ran.code, ran.out.as_str()), (2, ""), "{name}");
            assert!(ran.err.contains("<stdin>:7:13"), "{}", ran.err);
        }
    }
}

#[test]
fn a_bad_flag_is_bad_input() {
    for flags in [["--model", "power"], ["--timeout", "0"], ["--timeout", "nan"], ["-j", "0"], ["--unroll", "many"]] {
        assert_eq!(litflow(&["run", "-", flags[0], flags[1]], MP).code, 2, "{flags:?}");
    }
    assert_eq!(litflow(&["run", "-", "--timeout", "1e300", "--model", "ARMv8"], MP).code, 0);
}

#[test]
fn the_loop_bound_is_a_limit() {
    let counting = "thread 1 { while a < 4 { a := a + 1 } } exists (a = 4)";
    assert_eq!(litflow(&["run", "-"], counting).code, 0);
    let ran = litflow(&["run", "-", "--unroll", "2"], counting);
    assert!(ran.err.contains("loop on line 1 more than 2 times, and each pass sets `a`"), "{}", ran.err);
    assert!(ran.code == 3 && ran.out.contains("\nLoop ") && ran.err.contains("--unroll"), "{}", ran.out);
    assert_eq!(litflow(&["prove", "-", "--unroll", "2"], counting).code, 3);
    assert_eq!(litflow(&["run", "-", "--unroll", "4"], counting).code, 0);
}

#[test]
fn verify_exits_by_its_verdict_and_shows_the_execution() {
    let wait = "model armv8\nthread 1 { store x 1; store.rel go 1 }\nthread 2 {\nwhile f = 0 { f := load.acq go }\na := load x }\nforall (a = 1)";
    assert_eq!(litflow(&["verify", "-"], wait).code, 0);
    assert_eq!(litflow(&["prove", "-"], wait).code, 1);
    let broken = litflow(&["verify", "-"], wait.replace(".acq", ""));
    assert!(
        broken.code == 1 && broken.out.contains("a := load x") && broken.out.contains("reads x = 0"),
        "{}",
        broken.out
    );
    let hangs = litflow(&["verify", "-", "--json"], wait.replace("go 1", "go 0"));
    assert!(hangs.code == 1 && hangs.out.contains(r#""verified":false"#) && hangs.out.contains(r#""mayHang":true"#));
    let counts = wait.replace("go }", "go; n := n + 1 }").replace("a = 1)", "a = 1 /\\ n != 999)");
    let undecided = litflow(&["verify", "-", "--json"], &counts);
    assert!(undecided.code == 3 && undecided.out.contains(r#""verified":null"#), "{}", undecided.out);
}

#[test]
fn a_timeout_never_looks_like_an_answer() {
    let thread = |n| format!("thread {n} {{ a := load x; store x {n}; b := load x; c := a * 99 + b; store y c }}\n");
    let racy = (1..=14).map(thread).collect::<String>() + "locations [1:c; 2:c; 3:c; 4:c] exists (y * y = 2)";
    for name in ["run", "prove", "check", "render", "compare"] {
        let ran = litflow(&[name, "-", "--timeout", "0.05"], &racy);
        assert!(ran.code == 3 && ran.err.contains("time limit"), "{name}: {}", ran.err);
        assert!(!ran.out.lines().any(|line| line == "No" || line == "Ok" || line.contains(" Never ")), "{}", ran.out);
    }
}

#[test]
fn json_is_one_object_for_each_file_and_each_error() {
    for name in ["run", "prove", "check", "link", "compare"] {
        let ran = litflow(&[name, "--json", "-", "no such file"], MP);
        let lines = json_lines(&ran.out);
        assert_eq!((ran.code, lines.len(), ran.err.as_str()), (2, 2, ""), "{name}");
        assert!(lines[0]["file"] == "<stdin>" && lines[0].get("error").is_none());
        assert!(lines[1]["file"] == "no such file" && lines[1]["error"].is_string());
    }
    assert_eq!(json_lines(&litflow(&["run", "--json", "-"], MP).out)[0]["states"][2]["line"], "a=1; b=0;");
    assert_eq!(json_lines(&litflow(&["run", "--json", "-"], "\nthread ?").out)[0]["problems"][0]["place"]["line"], 2);
}

#[test]
fn render_draws_a_proof_or_a_failure_in_each_format() {
    let hostile = MP.replace("name MP", "name <script>\"\\input{x}%");
    for (format, start) in [("svg", "<svg "), ("tikz", "\\documentclass"), ("dot", "digraph")] {
        for text in [&hostile, &mp_with_fence()] {
            let ran = litflow(&["render", "-", "--format", format], text);
            assert!(ran.code == 0 && ran.out.starts_with(start), "{}", ran.err);
            assert!(!ran.out.contains(if format == "tikz" { "\\input" } else { "<script" }));
        }
    }
}

#[test]
fn render_draws_one_assertion_or_says_that_there_is_none() {
    let events = |flags: &[&str]| litflow(&[&["render", "-"], flags].concat(), MP).out.matches("lf-event").count();
    assert_eq!(events(&["--thread", "2", "--step", "1"]), 3);
    assert_eq!(events(&["--subject", "assertion", "--thread", "2"]), 4);
    assert_eq!(events(&["--subject", "configuration"]), 5);
    assert_eq!(events(&["--subject", "composition"]), 7);
    for flags in [["--thread", "3"], ["--step", "3"]] {
        assert_eq!(litflow(&["render", "-", flags[0], flags[1]], MP).code, 2);
    }
}

#[test]
fn render_says_so_when_it_can_only_draw_another_outcome() {
    let ran = litflow(&["render", "-", "--subject", "outline"], "thread 1 { a := 1 } exists (a = 2)");
    assert_eq!(ran.code, 0, "{}", ran.err);
    assert!(["lf-event", "Unreachable", "another final state: a=1;"].iter().all(|part| ran.out.contains(part)));
}

#[test]
fn compare_sets_outcomes_against_models() {
    let ran = litflow(&["compare", "-"], MP);
    let row =
        |start| ran.out.lines().find(|line| line.starts_with(start)).unwrap().split_whitespace().collect::<Vec<_>>();
    assert_eq!(row("Test"), ["Test", "MP", "paper", "sc", "tso", "armv8", "riscv"]);
    assert_eq!(row("*"), ["*", "a=1;", "b=0;", "yes", "no", "no", "yes", "yes"]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text = MP.replace("name MP", "name M\u{1b}[2J\u{9b}P\n// \u{1b}]0;title\u{7}");
    for command in ["run", "prove", "check", "compare"] {
        let ran = litflow(&[command, "-"], &text);
        assert_eq!(ran.code, 0, "{command}: {}", ran.err);
        assert!(!ran.out.contains(['\u{1b}', '\u{9b}', '\u{7}']), "{command}: {:?}", ran.out);
    }
    assert!(litflow(&["run", "-"], &text).out.starts_with("Test M␛[2J\u{fffd}P Allowed"));
    assert!(litflow(&["run", "no\u{1b}file"], "").err.starts_with("error: no␛file: "));
    assert_eq!(json_lines(&litflow(&["run", "--json", "-"], &text).out)[0]["name"], "M\u{1b}[2J\u{9b}P");
}

#[test]
fn link_refuses_a_state_that_the_program_cannot_show() {
    let ran = litflow(&["link", "--outcome", "a=1; c=0;", "-"], MP);
    assert_eq!((ran.code, ran.out.as_str()), (2, ""));
    assert!(ran.err.contains("cannot read the outcome `a=1; c=0;`"), "{}", ran.err);
}

#[test]
fn a_warning_goes_to_standard_error_or_into_the_json() {
    let text = MP.replace("store x 5", "store x five");
    for command in ["run", "prove", "check", "compare"] {
        let ran = litflow(&[command, "-"], &text);
        assert!(ran.code == 0 && ran.err.starts_with("warning: thread 1 never sets `five`"), "{command}: {}", ran.err);
        let ran = litflow(&[command, "--json", "-"], &text);
        assert_eq!((&json_lines(&ran.out)[0]["warnings"][0]["place"]["line"], ran.err.as_str()), (&3.into(), ""));
    }
}

#[test]
fn check_replays_a_saved_refutation_against_the_code() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("R.json");
    let replay = |saved: &str, text: &str, flags: &[&str]| {
        std::fs::write(&path, saved).unwrap();
        litflow(&[&["check", "-", "--refutation", path.to_str().unwrap()], flags].concat(), text).code
    };
    let fenced = mp_with_fence();
    for command in ["prove", "verify"] {
        let line = litflow(&[command, "--json", "-"], &fenced).out;
        let bare = json_lines(&line)[0]["whyNot"]["refutation"].to_string();
        assert_eq!([replay(&line, &fenced, &[]), replay(&bare, &fenced, &[]), replay(&bare, MP, &[])], [0, 0, 1]);
        assert_eq!(["a=1; b=0", "a=1; b=5"].map(|state| replay(&line, &fenced, &["--outcome", state])), [0, 1]);
    }
    for unreadable in ["", "{", "[1]", "{\"version\":1}", &litflow(&["prove", "--json", "-"], MP).out] {
        assert_eq!(replay(unreadable, &fenced, &[]), 2, "{unreadable}");
    }
}

#[test]
fn a_link_carries_its_case() {
    let link = litflow(&["link", "--case", "2", "-"], mp_with_fence()).out;
    assert_eq!(litflow_core::link::decode(link.trim()).unwrap().way, Some(1));
    assert_eq!(litflow(&["render", "--case", "0", "-"], mp_with_fence()).code, 2);
}

#[test]
fn one_long_search_gives_the_same_answer_on_any_number_of_cores() {
    let thread = |n| format!("thread {n} {{ {} }}", "a := load x; store x a + 1;".repeat(3));
    let text = format!("{}{}{} locations [1:a; 2:a; 3:a] exists (x = 2)", thread(1), thread(2), thread(3));
    for command in ["run", "prove"] {
        let [alone, shared] = ["1", "5"].map(|jobs| litflow(&[command, "-j", jobs, "-"], &text));
        assert_eq!((alone.code, &alone.out), (0, &shared.out));
    }
}
