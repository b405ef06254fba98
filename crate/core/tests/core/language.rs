//! The `.litflow` language: what it means, and how it prints.

use litflow_core::reading::parse;
use litflow_core::report::types::{Engine, Options, Reachability};
use litflow_core::report::{self};
use program::limits::{Limit, Unwatched};
use program::syntax::print;
use samples::random::{machine_program, racy_program};

use crate::support::{case, check, first_problem, prove, prove_state, run_with, states};

#[test]
fn expressions_have_cs_precedence_and_wrap() {
    let values = [
        ("1 + 2 * 3", 7),
        ("1 << 2 + 1", 8),
        ("6 & 3 == 3", 0),
        ("1 | 2 ^ 3 & 4", 3),
        ("1 < 2 = (3 < 4)", 1),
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
fn keywords_are_read_in_either_case_unless_they_are_assigned() {
    let text = "thread 1 { If := 1; WHILE a < 2 { a := a + 1 }; IF a = 0 { SKIP } ELSE IF a = 2 { b := 7 } } ~EXISTS NOT b = 7";
    assert_eq!((states(text), run_with(text, Engine::Calculus).claim_holds), (vec!["b=7;".into()], Some(true)));
}

#[test]
fn an_outcome_may_be_spelled_in_the_usual_ways() {
    let text = "model sc thread 1 { `a;b` := -1; p := &`x+1` + 4; store y 5 } locations [`a;b`; p; y]";
    let line = states(text).remove(0);
    assert_eq!(line, "`a;b`=-1; p=x+1+4; [y]=5;");
    for spelled in [&line, "y = 5, p=x+1+4, `a;b`=-1", "`a;b`=-1 /\\ p=x+1+4 /\\ [y]=5", "y=5 `a;b`=-1 p=x+1+4"] {
        assert_eq!(prove_state(text, spelled).state.as_ref(), Some(&line), "{spelled}");
    }
    for wrong in ["", "y=5", "y=5; y=5; p=0", "`a;b`=l; p=0; y=5", "`a;b`=1; p=0; y=99999999999999999999"] {
        let options = Options { outcome: Some(wrong.into()), ..Options::default() };
        let refusal = report::prove(text, &options, &mut Unwatched).unwrap_err();
        assert!(refusal.problems[0].message.starts_with("cannot read the outcome"), "{wrong}");
    }
}

#[test]
fn a_claim_that_an_outcome_replaces_stays_as_a_comment() {
    let outline = prove_state("thread 1 { a := 1 } forall (a = 1)", "a=1").outline.unwrap();
    assert!(outline.ends_with("// The claim was: forall (a = 1)\nexists (a = 1)\n"), "{outline}");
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
        let options = Options { engine: Some(engine), unroll: Some(2), ..Options::default() };
        let run = |body: &str| {
            report::run(&format!("thread 1 {{ {body} }} thread 2 {{ store x 1 }}"), &options, &mut Unwatched)
        };
        let limit = |body: &str| run(body).unwrap().limit;
        assert_eq!(limit("while i < 2 { i := i + 1 }"), None);
        assert_eq!(limit("{ asm i < 2; i := i + 1 }*"), None);
        assert_eq!(limit("while i < 2 { i := i + 1; j := 0; while j < 2 { j := j + 1 } }"), None);
        assert_eq!(limit("while i < 3 { i := i + 1 }"), Some(Limit::Loop));
        assert_eq!(limit("while a = 0 { a := load x; store y 1 }"), Some(Limit::Loop));
        assert_eq!(limit("while a = 0 { a := load x }"), None);
        assert_eq!(limit("again: goto again"), None);
    }
    let endless = "thread 1 { { i := i + 1 }* } exists (i = 300)";
    assert!(run_with(endless, Engine::Calculus).log().contains("\nLoop No\n"));
    assert_eq!(prove(endless).reachability, Reachability::Unknown);
}

#[test]
fn values_come_from_stores_and_not_from_thin_air() {
    let text = "thread 1 { a := load y; store x a } thread 2 { b := load x; store y b } exists (a = 42)";
    assert_eq!(states(text), ["a=0;"]);
    assert!(crate::support::reasons(&prove(text)).contains("would come before itself"));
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
        assert_eq!(run_with(&printed, Engine::Calculus).log(), run_with(&text, Engine::Calculus).log());
    }
    let full = "// heading\nname a name\nmodel armv8\n\ninit { i32 x = -1; 1:`if` = &x; }\n\nthread 1 {\n  // own line\n  L:\n  a := load.acq.u32 [`if`];  // trailing\n  \
                if (a - (1 - 2)) * 3 > 4 goto L;\n  [ e: ini -{x}->> rd_2(x,1) -{x}- fnc_1(r,rw), .. ]\n  [?]\n}\n\n// footing\nlocations [a; [x]]\n\
                filter (a != 7)\n~exists (~(a = 1 \\/ x = 2) /\\ true)\n";
    assert_eq!(print(&parse(full).unwrap()), full);
    assert_eq!(print(&parse("// a\u{1}b \u{1}\nthread 1 {}").unwrap()), "// a b\n\nthread 1 {\n}\n");
}

#[test]
fn a_proof_reads_back_whatever_the_name_and_however_many_negations() {
    let named = |name| format!("RISCV {name}\n{{ 0:a0=x }}\n P0 ;\n lw t0,0(a0) ;\nexists 0:t0=0");
    for (name, printed) in [("///a//b", "/ / /a/ /b"), (".litmus", ".litmus")] {
        let checking = check(&prove(&named(name)).outline.unwrap());
        assert_eq!((checking.name.as_str(), checking.valid), (printed, Some(true)));
    }
    let negated = format!("thread 1 {{ a := 1 }} exists {}a = 1", "!".repeat(98));
    assert_eq!(check(&prove(&negated).outline.unwrap()).valid, Some(true));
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
        clean.replace("thread", "THREAD").replace("exists", "∃").replace("name", "Name").replace("bar(", "BAR("),
        clean.replace("ff_", "ﬀ_").replace("load x", "load 𝑥").replace("(y,", "(𝐲,") + "\u{1a}",
        clean.replace("load x", "load ｘ").replace("store", "ＳＴＯＲＥ"),
        clean.replace("->>", "↠").replace(":=", "≔").replace("/\\", "∧").replace("-5", "−5").replace("_1", "₁"),
    ];
    for variant in variants {
        assert_eq!((states(&variant), check(&variant).state), (states(&clean), check(&clean).state), "{variant:?}");
    }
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
    let bounded = Options { unroll: Some(2), ..Options::default() };
    for reader in ["a := load x; asm a = 5", "a := cas x 9, 1; asm a = 5"] {
        let run = report::run(&format!("model sc thread 1 {{ {reader} }} {writer}"), &bounded, &mut Unwatched).unwrap();
        assert_eq!((run.states.len(), run.limit), (0, Some(Limit::Loop)), "{reader}");
    }
    let outline = format!("thread 1 {{ a := load x; [ rd_2(x,5) ->> bar(a,x) ] }} {writer}");
    assert_eq!(report::check(&outline, &bounded, &mut Unwatched).unwrap().limit, Some(Limit::Loop));
    assert_eq!(check(&outline).valid, Some(true));
}

#[test]
fn a_division_by_zero_is_reported_even_if_another_thread_never_ends() {
    assert!(first_problem("thread 1 { a := load x; b := 1 / a } thread 2 { asm 0 }").contains("division by zero"));
}

#[test]
fn a_division_by_zero_is_reported_even_if_the_proof_goes_another_way() {
    let texts = [
        "thread 1 { a := load x;\n b := 1 / (a - 1) } thread 2 { store x 1 } exists (a = 0)",
        "thread 1 { { skip } + {\n b := 1 % 0 } [?] } exists (b = 0)",
        "thread 1 { a := load x } thread 2 { store x 1 }\n exists (1 / (a - 1) = -1)",
    ];
    let options = Options::default();
    for text in texts {
        let errors = [
            report::run(text, &options, &mut Unwatched).err(),
            report::prove(text, &options, &mut Unwatched).err(),
            report::check(text, &options, &mut Unwatched).err(),
        ];
        for error in errors {
            let problem = &error.expect(text).problems[0];
            assert_eq!((problem.place.line, &*problem.message), (2, "division by zero, in a run that can happen"));
        }
    }
    for text in &texts[..2] {
        let overview = report::overview(text, &options, &mut Unwatched).unwrap();
        assert!(overview.verifying.verdict.contains("(line 2) can fault"), "{:?}", overview.verifying.verdict);
    }
    let of_defect = Options { defect: Some(true), ..Options::default() };
    let drawing = report::render(texts[0], &of_defect, &Default::default(), &mut Unwatched).unwrap();
    assert!(drawing.content.contains("division"));
    assert!(report::overview(texts[2], &options, &mut Unwatched).is_err());
    let guarded = "thread 1 { a := load x; if (a != 1) { b := 1 / (a - 1) } } thread 2 { store x 1 } exists (a = 0)";
    assert_eq!(prove(guarded).reachability, Reachability::Reachable);
}
