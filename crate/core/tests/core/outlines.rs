//! What `check` makes of the forms that an outline can take, and of each way in which it can be wrong.

use litflow_core::report::types::{Options, Stage};
use litflow_core::report::{self};
use program::limits::{Limit, Unwatched};
use samples::random::{machine_program, racy_program};

use crate::support::{check, complaints, prove, prove_state, states, tries};

const WRITER: &str = "thread 1 { store x 5; dmb; store y 1 }\n";

#[track_caller]
fn valid(text: &str) {
    let checking = check(text);
    assert_eq!(checking.valid, Some(true), "{} {}\n{text}", checking.verdict.as_str(), complaints(&checking));
}

#[track_caller]
fn fails(text: &str, stage: Stage, words: &str) {
    let checking = check(text);
    assert_eq!((checking.valid, checking.failed_at), (Some(false), Some(stage)), "{}", complaints(&checking));
    assert!(complaints(&checking).contains(words), "{}", complaints(&checking));
}

#[track_caller]
fn bad_input(text: &str, words: &str) {
    let error = report::check(text, &Options::default(), &mut Unwatched).expect_err("it should be bad input");
    assert!(error.problems[0].message.contains(words), "{error:?}");
}

#[test]
fn each_step_names_its_rule() {
    let text = "thread 1 { a := load x; b := a + 1; store y b; dmb; { store y 1 } + { skip }; asm b = 2; c := load y; { skip }* }
                thread 2 { store x 1 } exists (a = 1 /\\ c = 1)";
    let rules: Vec<String> = check(text).steps.into_iter().map(|step| step.rule.replace("PR-", "")).collect();
    assert_eq!(
        rules,
        ["ReadNew", "Registers", "WriteR", "Fence", "Choice", "Write", "Assume", "ReadEx", "IterateZero", "Write"]
    );
}

#[test]
fn assertions_are_the_same_up_to_names_closure_and_idle_restrictions() {
    let reader = |assertion: &str| {
        format!(
            "thread 1 {{ store y 1; store y 2 }} thread 2 {{ a := load y; b := load y; c := load x; [ {assertion} ] }}"
        )
    };
    let chain = "rd_1(y,1) ->> bar(a,y) ->> rd_1(y,2) ->> bar(b,y) ->> bar(c,x)";
    valid(&reader(&format!("{chain}, ini -{{x}}- rd_1(y,2)")));
    valid(&reader(&format!("ini -{{x}}->> rd_1(y,2), ini -{{x}}->> rd_1(y,1), rd_1(y,1) ->> bar(c,x), {chain}")));
    valid(&reader(&format!("start -{{x}}- two, two -{{y}}- rd_1(y,1), {chain}, two: rd_1(y,2), start: ini")));
    fails(
        &reader(&format!("{chain}, ini -{{x}}- rd_1(y,1)")),
        Stage::Local,
        "missing the restriction ini -{x}->> rd_1(y,2)",
    );
    fails(
        &reader(&format!("{chain}, ini -{{x,y}}- rd_1(y,2)")),
        Stage::Local,
        "extra restriction, ini -{y}->> rd_1(y,2)",
    );
}

#[test]
fn a_wrong_assertion_is_told_what_is_missing_or_extra() {
    let writer = |assertion: &str| format!("thread 1 {{ store x 5; store y 1; [ {assertion} ] }}");
    fails(&writer("ff_1(x,5)"), Stage::Local, "missing the event ff_1(y,1)");
    fails(&writer("ff_1(x,5), ff_1(y,1), fnc_1"), Stage::Local, "extra event, fnc_1");
    fails(&writer("ff_1(x,5) ->> ff_1(y,1)"), Stage::Local, "extra flow, ff_1(x,5) ->> ff_1(y,1)");
    fails(&writer("ff_1(x,5) ->> ff_1(y,1) ->> ff_1(x,5)"), Stage::Local, "extra flow");
    fails(&writer("ff_1(x,5) ->> ini, ff_1(y,1)"), Stage::Local, "extra flow");
    fails(&writer("ff_1(x,6), ff_1(y,1)"), Stage::Local, "extra event, ff_1(x,6)");
    fails(
        "thread 1 { store x 1; a := load x; [ ff_1(x,1) ->> rd_1(x,1) ->> bar(a,x) ] }",
        Stage::Local,
        "extra event, rd_1(x,1)",
    );
    fails(
        "thread 1 { a := load x; [ bar(a,x) ] asm a = 1; [ .., bar(a,x) ->> tst_1(a = 1) ] }",
        Stage::Local,
        "`a = 1` is false here, where a = 0",
    );
    fails("thread 1 { a := load x; [ bar(a,x) ] asm a = 1 }", Stage::Local, "PR-Assume");
}

#[test]
fn labels_compare_as_trees() {
    valid("thread 1 { if a == 1 { skip } else { [ tst_1(a != 1) ] } b := (a + 0x10); [ .., bar(b, a + 16) ] }");
    valid("thread 1 { asm a != 1 ∧ a < 2; [ tst_1((!(a = 1)) && (a < 2)) ] }");
    valid("thread 1 { a := 1; if !a { skip } else { [ bar(a,1) ->> tst_1(!!a) ] } }");
    fails("thread 1 { b := a + 1; [ bar(b, 1 + a) ] }", Stage::Local, "missing the event bar(b,a + 1)");
}

#[test]
fn names_and_labels_must_say_which_event_they_mean() {
    valid(
        "thread 1 { dmb; [ fnc_1 ] store x 1; [ .., fnc_1 ->> ff_1(x,1) ] dmb; [ .., ff_1(x,1) ->> f: fnc_1 ] store y 1; [ .., f ->> ff_1(y,1) ] }",
    );
    bad_input("thread 1 { dmb; dmb; [ e: fnc_1 ->> f: fnc_1, ini ->> fnc_1 ] }", "ambiguous");
    bad_input("thread 1 { dmb; [ e: fnc_1 ] dmb; [ e ->> f: fnc_1 ] }", "`e` is not defined");
    bad_input("thread 1 { dmb; [ e: fnc_1 ] store x 1; [ .., e: ff_1(x,1) ] }", "already names");
    bad_input("thread 1 { store x 1; [ ff_1(z,1) ] }", "unknown name `z`");
    bad_input("thread 1 { store x 1; [ ini ] dmb; [ .., nowhere ] }", "not defined");
}

#[test]
fn a_hole_can_hold_a_chain() {
    valid(&format!(
        "{WRITER} thread 2 {{ a := load y; [?] b := load x; [ rd_1(x,5) ->> rd_1(y,1) ->> bar(a,y) ->> bar(b,x), rd_1(x,5) -{{x}}- rd_1(y,1) ] }}"
    ));
    let whole = "ff_1(x,5) ->> fnc_1 ->> ff_1(y,1) ->> bar(a,y)";
    valid(&format!(
        "{WRITER} thread 2 {{ a := load y; b := load x }} [ {whole} ->> bar(b,x), ff_1(x,5) -{{x}}- ff_1(y,1) ]"
    ));
    // Only a read that no load uses can order these two stores.
    valid("thread 1 { store x 5; store y 1 } thread 2 { a := load y } [ ff_1(x,5) ->> ff_1(y,1) ->> bar(a,y) ]");
    valid(&format!(
        "{WRITER} thread 2 {{ a := load y; [ rd_1(x,5) ->> rd_1(y,1) ->> bar(a,y) ] b := load x }} exists (b = 5)"
    ));
}

#[test]
fn the_furthest_stage_is_reported() {
    let reader = "thread 2 { a := load y; [ rd_1(y,1) ->> bar(a,y) ] b := load x }";
    valid(&format!("{WRITER}{reader} exists (b = 5)"));
    fails(&format!("{WRITER}{reader} exists (b = 0)"), Stage::Goal, "it ends in b=5");
    fails(&format!("{WRITER}{reader} forall (b = 5)"), Stage::Goal, "breaks");
    fails(&format!("{WRITER}{reader} [ ff_1(x,5) ] exists (b = 0)"), Stage::Postcondition, "missing the event");
    fails(
        &format!("{WRITER}{} exists (b = 0)", reader.replace("(y,1)", "(y,7)")),
        Stage::Parallel,
        "rd_1(y,7) (line 2) has no partner",
    );
    fails(&format!("{WRITER} thread 2 {{ a := load y; asm a = 7 }}"), Stage::Parallel, "no partner");
    fails("thread 1 { store x 1; store x 2 } [ ff_1(x,1) ->> ff_1(x,2) ] exists (x = 1)", Stage::Goal, "[x]=2");
    valid("thread 1 { store x 1 } thread 2 { store x 2 } [ ff_1(x,1), ff_2(x,2) ] exists (x = 1)");
}

#[test]
fn one_write_has_at_most_one_read_in_each_thread() {
    let reader = "thread 2 { a := load x; b := load x; [ r: rd_1(x,1) ->> bar(a,x) ->> s: rd_1(x,1) ->> bar(b,x) ] }";
    fails(&format!("thread 1 {{ store x 1 }} {reader}"), Stage::Parallel, "no partner of its own");
    valid(&format!("thread 1 {{ store x 1; store x 1 }} {reader}"));
}

#[test]
fn only_the_branch_taken_has_assertions() {
    valid("thread 1 { { store x 1 } + { store x 2; [ ff_1(x,2) ] } } exists (x = 2)");
    fails("thread 1 { { store x 1; [?] } + { store x 2 } } exists (x = 2)", Stage::Goal, "[x]=1");
    fails("thread 1 { { store x 1; [ ff_1(x,1) ] } + { store x 2; [ ff_1(x,2) ] } }", Stage::Local, "never reaches");
    fails("thread 1 { if a = 1 { [ tst_1(a = 1) ] } }", Stage::Local, "never reaches");
    fails("thread 1 { if a = 1 { [?] } }", Stage::Local, "never reaches");
    fails("thread 1 { dmb; [ fnc_1 ] [ fnc_1 ] }", Stage::Local, "never reaches");
}

#[test]
fn written_passes_count_for_more_than_the_bound() {
    let passes =
        "[ p: bar(i,i + 1) ] [ .., p ->> q: bar(i,i + 1) ] [?] [ .., q ->> r: bar(i,i + 1) ->> s: bar(i,i + 1) ]";
    valid(&format!("thread 1 {{ {{ i := i + 1; {passes} }}* }} exists (i = 4)"));
    valid("thread 1 { while i < 3 { i := i + 1; [?] [?] [?] } } exists (i = 3)");
    let bounded = Options { unroll: Some(2), ..Options::default() };
    let unwritten =
        report::check("thread 1 { while i < 3 { i := i + 1 } } exists (i = 3)", &bounded, &mut Unwatched).unwrap();
    assert_eq!((unwritten.valid, unwritten.limit), (None, Some(Limit::Loop)));
    let options = Options { unroll: Some(5), ..Options::default() };
    valid(
        &report::prove("thread 1 { while i < 5 { i := i + 1 } }", &options, &mut Unwatched).unwrap().outline.unwrap(),
    );
}

#[test]
fn a_postcondition_says_whose_register_it_means() {
    let program = "thread 1 { a := load x } thread 2 { a := 1; store x a }";
    valid(&format!("{program} [ bar(2:a,1) ->> ff_2(x,1) ->> bar(1:a,x) ] exists (1:a = 1)"));
    bad_input(&format!("{program} [ bar(a,1) ]"), "ambiguous");
}

#[test]
fn filling_a_hole_keeps_the_outline_valid() {
    let text = format!("{WRITER} thread 2 {{ a := load y; [?] b := load x; [?] }} [?] exists (a = 1 /\\ b = 5)");
    let holes = check(&text).holes;
    assert_eq!(holes.len(), 3);
    for fix in holes.iter().map(|hole| &hole.fixes[0]) {
        let mut filled = text.clone();
        filled.replace_range(fix.place.span.start..fix.place.span.end, &fix.replacement);
        valid(&filled);
        assert_eq!(check(&filled).holes.len(), 2);
    }
}

#[test]
fn completion_offers_the_events_that_a_rule_can_have_added() {
    let before = format!("{WRITER}thread 2 {{ a := load y; [ ini ->> r");
    let offered = report::complete(
        &format!("{before}\n b := load x }}"),
        &Options::default(),
        before.len() as u32,
        &mut Unwatched,
    );
    let mut labels: Vec<&str> = offered.iter().map(|completion| completion.text.as_str()).collect();
    labels.sort();
    assert_eq!(labels, ["bar(a,y)", "ini", "rd_1(y,1)"]);
}

#[test]
fn a_long_outline_with_many_equal_labels_checks() {
    let text = format!(
        "thread 1 {{ {} }} thread 2 {{ {} }}",
        "store x 1; dmb;".repeat(50),
        "a := load x; asm a = 1; store y a;".repeat(33)
    );
    valid(&prove(&text).outline.unwrap());
}

/// The lines of a printed proof, each assertion on one, with a claim that pins its state.
fn proofs(count: u64) -> impl Iterator<Item = (u64, String, Vec<String>)> {
    (0..tries(count)).filter_map(|seed| {
        let text = if seed % 3 == 0 {
            machine_program(seed, ["armv8", "riscv"][seed as usize % 2])
        } else {
            racy_program(seed)
        };
        let state = fastrand::Rng::with_seed(seed).choice(states(&text))?;
        let outline = prove_state(&text, &state).outline?.replace(",\n", ",");
        Some((seed, text, outline.lines().map(String::from).collect()))
    })
}

#[test]
fn a_proof_stays_valid_when_its_assertions_give_way_to_holes() {
    for (seed, _, lines) in proofs(150) {
        let mut rng = fastrand::Rng::with_seed(seed);
        // Later assertions build on earlier ones, so each thread keeps some first few, and the postcondition may stay.
        let mut kept = 0;
        let mut thinned = String::new();
        let has_loop_outline = lines.windows(2).any(|pair| pair.iter().all(|line| line.trim_start().starts_with("[ ")));
        for line in lines.iter().filter(|_| !has_loop_outline) {
            if line.starts_with("thread") || line.starts_with('[') {
                kept = if line.starts_with('[') { rng.usize(..2) } else { rng.usize(..5) };
            }
            let is_assertion = line.trim_start().starts_with("[ ");
            thinned += if !is_assertion || kept > 0 { line } else { ["[?]", ""][rng.usize(..2)] };
            thinned.push('\n');
            kept = kept.saturating_sub(is_assertion.into());
        }
        if !has_loop_outline {
            valid(&thinned);
        }
    }
}

#[test]
fn no_mutation_of_a_proof_proves_an_unreachable_state() {
    let (mut accepted, mut rejected) = (0, 0);
    for (seed, text, lines) in proofs(150) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let options = Options { unroll: Some(3), ..Options::default() };
        let reachable = crate::support::lines(&report::run(&text, &options, &mut Unwatched).unwrap());
        for _ in 0..12 {
            let (from, to) = *rng.choice(&MUTATIONS).unwrap();
            let (keeps_postcondition, everywhere) = (rng.bool(), rng.bool());
            let chosen = rng.usize(..lines.len());
            let mutate = |(index, line): (usize, &String)| match line.trim_start().starts_with("[ ") {
                true if line.starts_with('[') && !keeps_postcondition => String::new(),
                true if everywhere || index >= chosen => line.replace(from, to),
                _ => line.clone(),
            };
            let mutant = lines.iter().enumerate().map(mutate).collect::<Vec<_>>().join("\n");
            match report::check(&mutant, &Options::default(), &mut Unwatched).ok().and_then(|checking| checking.state) {
                Some(state) => {
                    assert!(reachable.contains(&state), "{state} is proved by\n{mutant}");
                    accepted += 1;
                }
                None => rejected += 1,
            }
        }
    }
    assert!(accepted > 100 && rejected > 300, "{accepted} accepted, {rejected} rejected");
}

const MUTATIONS: [(&str, &str); 14] = [
    (",1)", ",2)"),
    (",2)", ",1)"),
    (",2)", ",3)"),
    (",3)", ",4)"),
    (",4)", ",0)"),
    ("rd_1", "rd_2"),
    ("rd_2(x", "rd_2(y"),
    ("-{x}->>", "->>"),
    ("-{y}->>", "->>"),
    ("-{x}", "-{y}"),
    ("}- ", "}->> "),
    ("}->>", "}-"),
    (" ->> ff", ", ff"),
    (" ->> bar", ", bar"),
];

#[test]
fn a_postcondition_alone_guides_the_filling_of_many_holes() {
    let rounds = |round: &dyn Fn(u32) -> String| (1..=30).map(round).collect::<String>();
    let writer = rounds(&|n| format!("store x {n}; dmb;"));
    let text = format!("thread 1 {{ {writer} }} thread 2 {{ {} }}", rounds(&|n| format!("a := load x; asm a = {n};")));
    let outline = prove(&text).outline.unwrap();
    valid(&format!("{text}{}", &outline[outline.rfind("\n[").unwrap()..]));
}

#[test]
fn a_proof_makes_no_more_passes_than_it_needs() {
    let outline = prove("thread 1 { while a = 0 { a := load x } } thread 2 { store x 1 }").outline.unwrap();
    assert_eq!(check(&outline).steps.iter().filter(|step| step.statement == "a := load x").count(), 1, "{outline}");
}

#[test]
fn a_printed_register_has_its_thread_only_where_it_needs_it() {
    let outline = prove("thread 1 { a := 1; b := 2 } thread 2 { a := 3 }").outline.unwrap();
    assert!(outline.contains("  [ ini ->> bar(a,3) ]") && outline.contains("bar(2:a,3)"), "{outline}");
    assert_eq!(outline.matches("bar(b,2)").count(), 2, "{outline}");
}

#[test]
fn a_pick_is_labelled_with_what_it_depends_on() {
    valid("model armv8 thread 1 { a := pick(b, c, d); [ bar(a,d) ] }");
    valid("model riscv thread 1 { a := pick(b, c, d); [ bar(a,select(b, c, d)) ] }");
}

#[test]
fn a_fence_between_loads_orders_no_store() {
    let fenced = "bar(_,x) ->> ff_1(x,1), ini -{x}- ff_1(x,1), bar(a,x) ->> fnc_1(r,r), ff_1(y,1)";
    valid(&format!("model armv8 thread 1 {{ _ := fetch_add x 1; a := load x; fence r,r; store y 1; [ {fenced} ] }}"));
}
