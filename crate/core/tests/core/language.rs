//! The `.litflow` language: what it means, how it prints, and what it says about bad input.

use litflow_core::limits::{self, Limit, Unwatched, Watcher};
use litflow_core::report::types::{Engine, Options, Problem, Reachability};
use litflow_core::report::{self};
use litflow_core::syntax::{parse, print};

use crate::random::{machine_program, racy_program};
use crate::support::{case, check, prove, run_with, states};

fn problems(text: &str) -> Vec<Problem> {
    report::run(text, &Options::default(), &mut Unwatched).expect_err("it should be bad input").problems
}

/// `line:column: message (hint)`
fn first_problem(text: &str) -> String {
    let problem = problems(text).remove(0);
    format!(
        "{}:{}: {} ({})",
        problem.place.line,
        problem.place.column,
        problem.message,
        problem.hint.unwrap_or_default()
    )
}

#[test]
fn expressions_have_cs_precedence_and_wrap() {
    let values = [
        ("1 + 2 * 3", 7),
        ("1 << 2 + 1", 8),
        ("6 & 3 == 3", 0),
        ("1 | 2 ^ 3 & 4", 3),
        ("1 < 2 = 1", 1),
        ("10 - 3 - 2", 5),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("-8 >> 1", -4),
        ("~0 + !5 + +2", 1),
        ("0 && 1 / 0", 0),
        ("2 \\/ 1 / 0", 1),
        ("0x7fffffffffffffff + 1", i64::MIN),
        ("-9223372036854775808 / -1", i64::MIN),
        ("0xffffffffffffffff", -1),
        ("1 << 65", 2),
        ("u8(-1) + i8(255) + ltu(1, -1) + select(0, 5, 6)", 261),
    ];
    for (expression, value) in values {
        assert_eq!(states(&format!("thread 1 {{ a := {expression} }}")), [format!("a={value};")], "{expression}");
    }
}

#[test]
fn a_line_end_stands_for_a_semicolon_unless_the_next_line_goes_on() {
    let text = "thread 1 {\n a := 1\n + 2\n b := a *\n 2\n if a = 0\n { c := 1 }\n else if a = 3 { c := 2 }\n { d := 1 }\n + { d := 2 } + { d := 3 }\n}";
    assert_eq!(states(text), (1..=3).map(|d| format!("a=3; b=6; c=2; d={d};")).collect::<Vec<_>>());
    assert_eq!(states("thread 1 { { a := a + 1 }* + { a := 7 } }"), ["a=0;", "a=1;", "a=2;", "a=7;"]);
    assert!(first_problem("thread 1 { a := 1 b := 2 }").starts_with("1:19: expected `;` or a new line"));
}

#[test]
fn claims_bind_as_in_herd7() {
    let holds = |claim: &str| {
        run_with(&format!("thread 1 {{ a := 2; store x 1 }} {claim}"), Engine::Calculus).claim_holds.unwrap()
    };
    assert!(holds("exists (~a = 1)") && holds("exists ¬a = 1 ∧ [x] = 1") && holds("forall (a = 2 || a = 1 && x = 0)"));
    assert!(holds("~exists (a = 1)") && holds("exists (a = 1 => x = 9)") && holds("exists (1:a > x)"));
    assert!(!holds("exists (~a = 2 /\\ x = 1)") && !holds("forall (false)") && !holds("~exists (x = 1)"));
}

#[test]
fn the_log_is_herd7s() {
    let text = case("paper/MP").replace("locations [a; b; x; y]", "");
    let expected = "Test MP Allowed\nStates 4\na=0; b=0;\na=0; b=5;\na=1; b=0;\na=1; b=5;\nOk\nWitnesses\nPositive: 1 Negative: 3\n\
                    Condition exists (a=1 /\\ b=0)\nObservation MP Sometimes 1 3\n\n";
    assert_eq!(run_with(&text, Engine::Calculus).log(), expected);
    assert_eq!(states("thread 1 { a := 1 } thread 2 { a := 2; b := 3; store x b }"), ["1:a=1; 2:a=2; b=3; [x]=3;"]);
}

#[test]
fn the_loop_bound_shows_only_where_it_cut_a_path() {
    for engine in [Engine::Calculus, Engine::Operational] {
        let limit = |body: &str| run_with(&format!("thread 1 {{ {body} }} thread 2 {{ store x 1 }}"), engine).limit;
        assert_eq!(limit("while i < 2 { i := i + 1 }"), None);
        assert_eq!(limit("{ asm i < 2; i := i + 1 }*"), None);
        assert_eq!(limit("while i < 2 { i := i + 1; j := 0; while j < 2 { j := j + 1 } }"), None);
        assert_eq!(limit("while i < 3 { i := i + 1 }"), Some(Limit::Loop));
        assert_eq!(limit("while a = 0 { a := load x }"), Some(Limit::Loop));
        assert_eq!(limit("again: goto again"), Some(Limit::Loop));
    }
    let endless = "thread 1 { while i < 3 { i := i + 1 } } exists (i = 3)";
    assert!(run_with(endless, Engine::Calculus).log().contains("\nLoop No\n"));
    assert_eq!(prove(endless).reachability, Reachability::Unknown);
}

#[test]
fn values_come_from_stores_and_not_from_thin_air() {
    let text = "thread 1 { a := load y; store x a } thread 2 { b := load x; store y b } exists (a = 42)";
    assert_eq!(states(text), ["a=0;"]);
    assert!(crate::support::reasons(&prove(text)).contains("cycle"));
    let behind_a_loop = "thread 1 { a := load y; while i < 2 { i := i + 1 }; store x 1; asm a = 1 } thread 2 { b := load x; store y b } locations [a]";
    assert_eq!(states(behind_a_loop), ["a=1;"]);
}

#[test]
fn division_by_zero_is_an_error_only_in_a_run_that_can_happen() {
    let text = |fence: &str| {
        format!(
            "thread 1 {{ store x 5; {fence}; store y 1 }}\nthread 2 {{ a := load y; b := load x; if a = 1 {{\n  c := 5 / b }} }} locations [a]"
        )
    };
    assert_eq!(states(&text("dmb")), ["a=0;", "a=1;"]);
    for engine in [Engine::Calculus, Engine::Operational] {
        let error = report::run(&text("skip"), &Options { engine: Some(engine), ..Options::default() }, &mut Unwatched)
            .unwrap_err();
        assert_eq!((error.problems[0].place.line, error.problems[0].place.column), (3, 3));
        assert!(error.problems[0].message.contains("division by zero"));
    }
}

#[test]
fn printing_and_reading_back_changes_nothing() {
    let texts = (0..100)
        .map(racy_program)
        .chain((0..100).map(|seed| machine_program(seed, ["armv8", "riscv"][seed as usize % 2])));
    for text in texts {
        let printed = print(&parse(&text).unwrap());
        assert_eq!(print(&parse(&printed).unwrap()), printed);
        assert_eq!(run_with(&printed, Engine::Calculus), run_with(&text, Engine::Calculus));
    }
    let full = "// heading\nname a name\nmodel armv8\n\ninit { i32 x = -1; 1:`if` = &x; }\n\nthread 1 {\n  // own line\n  L:\n  a := load.acq.u32 [`if`];  // trailing\n  \
                if (a - (1 - 2)) * 3 > 4 goto L;\n  [ e: ini -{x}->> rd_2(x,1) -{x}- fnc_1(r,rw), .. ]\n  [?]\n}\n\n// footing\nlocations [a; [x]]\n\
                filter (a != 7)\n~exists (~(a = 1 \\/ x = 2) /\\ true)\n";
    assert_eq!(print(&parse(full).unwrap()), full);
    assert_eq!(print(&parse("// a\u{1}b \u{1}\nthread 1 {}").unwrap()), "// a b\n\nthread 1 {\n}\n");
}

#[test]
fn files_as_people_save_and_paste_them_mean_the_same() {
    let clean = prove(&case("paper/MP").replace("store x 5", "store x -5")).outline.unwrap();
    let variants = [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', "\n\n"),
        format!("\u{feff}{clean}"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{a0}"),
        clean.replace("store", "STORE").replace("load", "LOAD"),
        clean.replace("->>", "↠").replace(":=", "≔").replace("/\\", "∧").replace("-5", "−5").replace("_1", "₁"),
    ];
    for variant in variants {
        assert_eq!((states(&variant), check(&variant).state), (states(&clean), check(&clean).state), "{variant:?}");
    }
}

#[test]
fn a_near_miss_is_told_what_to_write() {
    let said = |body: &str| first_problem(&format!("thread 1 {{\n  {body}\n}}\nthread 2 {{ flag := load x }}"));
    assert_eq!(said("a = load x"), "2:5: `=` compares; an assignment or a load uses `:=` (write `:=`)");
    assert_eq!(said("store x, 1"), "2:10: there is no `,` between the location and the value (write `store x 1`)");
    assert!(said("fence").starts_with("2:3: `fence` alone is not a statement: the full fence is `dmb`"));
    assert!(said("stroe x 1").ends_with("(write `store`)") && said("a := laod x").ends_with("(write `load`)"));
    assert!(said("a := x + 1").contains("used both as a location and as a register"));
    assert!(said("[ ini -> fnc_1 ]").ends_with("(write `->>`)"));
    assert!(said("a := load.acq x").contains("the model `paper` has no meaning for an acquire"));
    assert!(first_problem("thread 1 { flag := 1 } exists (falg = 1)").ends_with("(did you mean `flag`?)"));
    assert!(first_problem("thread 1 { a := 1 } thread 2 { a := 2 } exists (a = 1)").contains("`1:a` or `2:a`"));
    assert!(first_problem("thread 1 { skip } thread 1 { skip }").contains("already a thread 1"));
    assert!(first_problem("thread 1 { skip").starts_with("1:10: this `{` is never closed"));
    assert!(first_problem("").contains("expected a thread"));
}

#[test]
fn one_file_can_have_several_errors() {
    let text =
        "thread 1 {\n a = 1\n store x 1\n if a { store y, 2 }\n [ ini ->>\n ]\n}\nthread 2 { b := $ }\nexists (a = )";
    assert_eq!(problems(text).iter().map(|problem| problem.place.line).collect::<Vec<_>>(), [2, 4, 6, 8, 9]);
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let thread = |body: String| format!("thread 1 {{ {body} }}");
    let refused = [
        (thread(format!("a := {}1", "(".repeat(100_000))), "nested"),
        (thread(format!("a := {}1", "-".repeat(100_000))), "nested"),
        (thread("{".repeat(100_000)), "nested"),
        (thread(format!("{}{{}}", "if a {} else ".repeat(10_000))), "nested"),
        (thread(format!("a := 1{}", " + 1".repeat(100_000))), "too long"),
        (format!("{} exists (a{})", thread("a := 1".into()), " + 1".repeat(50_000)), "too long"),
        (thread("dmb;".repeat(30_000)), "statements"),
        (thread((0..5_000).map(|n| format!("r{n} := 1;")).collect()), "names"),
        ((0..100).map(|n| format!("thread {n} {{}}")).collect(), "threads"),
        (thread(format!("store {} 1", "x".repeat(256))), "longer than"),
        (" ".repeat(limits::FILE_BYTES + 1), "larger than"),
        (thread("a := 18446744073709551616".into()), "64 bits"),
    ];
    for (text, words) in refused {
        let said = crate::support::on_large_stack(move || first_problem(&text));
        assert!(said.contains(words), "{said}");
    }
    let options = Options { unroll: Some(u32::MAX), ..Options::default() };
    for body in ["while 1 { store x 1 }", "{ skip }*", "again: goto again"] {
        let (text, options) = (thread(body.into()), options.clone());
        let run = crate::support::on_large_stack(move || report::run(&text, &options, &mut Unwatched).unwrap());
        assert!(run.limit.is_some(), "{body}");
    }
}

struct Impatient;

impl Watcher for Impatient {
    fn keep_going(&mut self, _steps: u64) -> bool {
        false
    }
}

#[test]
fn an_answer_cut_short_never_looks_complete() {
    let thread = |n| format!("thread {n} {{ {} }}", "a := load x; store x a + 1;".repeat(6));
    let text = format!("{}{}{} exists (x = 1)", thread(1), thread(2), thread(3));
    for engine in [Engine::Calculus, Engine::Operational] {
        let run = report::run(&text, &Options { engine: Some(engine), ..Options::default() }, &mut Impatient).unwrap();
        assert_eq!((run.limit, run.claim_holds), (Some(Limit::Time), None));
        assert!(
            run.log().contains("Incomplete") && !run.log().contains("Observation") && !run.log().contains("\nNo\n")
        );
    }
    assert_eq!(report::prove(&text, &Options::default(), &mut Impatient).unwrap().reachability, Reachability::Unknown);
    assert_eq!(report::check(&text, &Options::default(), &mut Impatient).unwrap().valid, None);
}

#[test]
fn a_wrong_guess_gives_no_fault_and_no_cut() {
    let after_a_failing_cas = |then: &str| {
        format!("model sc thread 1 {{ a := cas x 7, 1 }} thread 2 {{ b := load x; if b = 1 {{ {then} }}; store x 2 }}")
    };
    let after_a_pick = "model armv8 thread 1 { a := load y; p := pick(a, 1, 0); store x p } thread 2 { b := load x; while b = 1 { skip }; store y 0 }";
    for text in [after_a_failing_cas("asm 1 / 0"), after_a_failing_cas("again: goto again"), after_a_pick.into()] {
        assert_eq!(run_with(&text, Engine::Calculus).limit, None, "{text}");
        assert!(!states(&text).is_empty());
    }
}

#[test]
fn a_store_past_the_bound_that_another_thread_waits_for_is_a_cut() {
    let writer = "thread 2 { b := load y; while i < 5 + b { i := i + 1 }; store x 5 }";
    for reader in ["a := load x; asm a = 5", "a := cas x 9, 1; asm a = 5"] {
        let run = run_with(&format!("model sc thread 1 {{ {reader} }} {writer}"), Engine::Calculus);
        assert_eq!((run.states.len(), run.limit), (0, Some(Limit::Loop)), "{reader}");
    }
    assert_eq!(
        check(&format!("thread 1 {{ a := load x; [ rd_2(x,5) ->> bar(a,x) ] }} {writer}")).limit,
        Some(Limit::Loop)
    );
}

#[test]
fn an_outline_with_too_many_flows_to_check_is_not_printed() {
    let stores: String = (0..200).map(|n| format!("store x{n} 1;")).collect();
    let proving = prove(&format!("thread 1 {{ {} {stores} }}", "asm 1;".repeat(200)));
    assert_eq!((proving.outline, proving.limit), (None, Some(Limit::Events)));
}

#[test]
fn a_division_by_zero_is_reported_even_if_another_thread_never_ends() {
    assert!(first_problem("thread 1 { a := load x; b := 1 / a } thread 2 { asm 0 }").contains("division by zero"));
}
