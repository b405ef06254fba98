//! A thread alone, the states that outlines prove, and the blame for a failed Parallel.

use fastrand::Rng;
use itertools::Itertools;
use litflow_core::outline;
use litflow_core::report::types::{BadInput, Checking, Fix, Options, Place, Stage, ThreadChecking};
use litflow_core::report::{self};
use program::limits::{Meter, Unwatched};
use samples::random_loops::MODELS;

use crate::support::{check, files_in, lines, prove_state, run_with, tries};

const READER: &str = "thread 2 {
  a := load y;
  [ ini ->> rd_1(y,1) ->> bar(a,y) ]
  b := load x;
  [ .., ini -{x}->> rd_1(y,1), bar(a,y) ->> bar(b,x) ]
}";

fn alone(text: &str, thread: u32) -> Result<ThreadChecking, BadInput> {
    report::check_thread(text, &Options::default(), thread, &mut Unwatched)
}

fn proved(checking: &Checking) -> Vec<&str> {
    checking.states.iter().map(|state| state.line.as_str()).collect()
}

fn applied(text: &str, fix: &Fix) -> String {
    format!("{}{}{}", &text[..fix.place.span.start], fix.replacement, &text[fix.place.span.end..])
}

fn with_holes(text: &str, ranges: &[(usize, usize)]) -> String {
    let mut text = text.to_owned();
    for &(start, end) in ranges.iter().sorted().rev() {
        text.replace_range(start..end, "[?]");
    }
    text
}

fn ranges(places: &[Place]) -> Vec<(usize, usize)> {
    places.iter().map(|place| (place.span.start, place.span.end)).collect()
}

fn assertions(text: &str) -> Vec<(usize, usize)> {
    let loaded = report::load(text, &Options::default()).unwrap();
    loaded.program.assertions().map(|assertion| (assertion.span.start, assertion.span.end)).collect()
}

#[test]
fn a_reader_holds_without_its_writer() {
    let checking = alone(&format!("{READER} exists (c = 1 /\\ 1:d = 0)"), 2).unwrap();
    assert_eq!((checking.valid, checking.assumes, checking.provides), (Some(true), vec!["rd_1(y,1)".into()], vec![]));
    let words = "Locally valid. It assumes that thread 1 stores y=1, and no store to x before that.";
    assert_eq!(checking.verdict.as_str(), words);

    let whole = check(READER);
    assert_eq!((whole.valid, whole.absent_threads), (Some(false), vec![1]));
    assert!(whole.verdict.contains("needs thread 1, which the file does not have"));
}

#[test]
fn a_thread_alone_is_judged_whatever_its_partners_assert() {
    let text =
        format!("thread 1 {{ store x 5; [ nonsense ] store y 1 }} {}", READER.replace("ini -{x}->> rd_1(y,1), ", ""));
    let checking = alone(&text, 2).unwrap();
    assert_eq!((checking.valid, checking.problems[0].place.line), (Some(false), 5));
    assert!(checking.problems[0].message.contains("missing the restriction"));
    assert!(alone(&text, 1).is_err());
    assert_eq!(
        alone(&text, 3).unwrap_err().problems[0].message.as_str(),
        "there is no thread 3: the program has 1 and 2"
    );
}

#[test]
fn a_chain_may_name_a_location_that_only_the_partner_has() {
    let text = "thread 2 { a := load y; store w a; [ rd_1(z,3) ->> rd_1(y,1) ->> bar(a,y) ->> ff_2(w,1) ] }";
    let checking = alone(text, 2).unwrap();
    assert_eq!(
        (checking.assumes.join(" "), checking.provides.join(" ")),
        ("rd_1(z,3) rd_1(y,1)".into(), "ff_2(w,1)".into())
    );
    assert!(
        checking.verdict.ends_with("z=3 is stored before y=1, and y=1 is stored before its own w=1. It provides w=1.")
    );
}

#[test]
fn a_thread_alone_has_to_get_to_its_end() {
    assert_eq!(
        alone("thread 1 { a := load x; [ ini ->> bar(a,x) ] asm a = 1; b := load y }", 1).unwrap().valid,
        Some(false)
    );
    assert_eq!(alone("thread 1 { a := load x; asm a = 7 }", 1).unwrap().assumes, ["rd_2(x,7)"]);
    assert_eq!(alone("thread 1 { a := load x; asm a * a = 1369 }", 1).unwrap().valid, None);
}

#[test]
fn an_outline_can_be_copied_to_another_number() {
    let numbered = "thread 1 { store x 1; dmb; a := load y; asm a = 1;
        [ e: ff_1(x,1) ->> fnc_1 ->> bar(a,y) ->> tst_1(a = 1), rd_2(y,1) ->> bar(a,y), rd_2(y,1) -{y}- e ] }";
    for number in [1, 3, 7] {
        let bare = numbered.replace("_1", "").replace("thread 1", &format!("thread {number}"));
        assert_eq!(alone(&bare, number).unwrap().provides, [format!("ff_{number}(x,1)")]);
    }
    let copy = numbered.replace("thread 1", "thread 2");
    let fix = &alone(&copy, 2).unwrap().problems[0].fixes[0];
    assert_eq!(fix.title.as_str(), "Renumber the outline for thread 2");
    assert_eq!(alone(&applied(&copy, fix), 2).unwrap().assumes, ["rd_1(y,1)"]);
}

#[test]
fn outlines_prove_a_state_for_each_linearisation() {
    let racing = "thread 1 { store x 1; [ ini ->> ff_1(x,1) ] } thread 2 { store x 2; [ ini ->> ff_2(x,2) ] }";
    assert_eq!(proved(&check(racing)), ["[x]=1;", "[x]=2;"]);
    assert_eq!(proved(&check(&format!("{racing} [ ff_1(x,1), ff_2(x,2) ] exists (x = 1)"))), ["[x]=1;", "[x]=2;"]);
    let missed = check(&format!("{racing} forall (x != 0)"));
    assert_eq!((missed.failed_at, proved(&missed)), (Some(Stage::Goal), vec!["[x]=1;", "[x]=2;"]));

    let half = "thread 1 { store x 5; store y 1 } thread 2 { a := load y; [ rd_1(y,1) ->> bar(a,y) ] b := load x }";
    assert_eq!(proved(&check(&format!("{half} locations [a; b]"))), ["a=1; b=0;", "a=1; b=5;"]);
    assert!(check(READER).states.is_empty());
}

#[test]
fn holes_alone_prove_every_state() {
    for model in MODELS {
        for text in (0..tries(10)).map(|seed| samples::racy(seed, model)).filter(|text| !text.contains("}*")) {
            let checking = check(&text);
            assert_eq!(proved(&checking), lines(&run_with(&text, Default::default())), "{text}");
        }
    }
}

#[test]
fn the_blame_for_a_cycle_falls_on_the_thread_that_keeps_from_the_goal() {
    let text = "thread 1 { a := load y; dmb; store x 1;\n[ rd_2(y,1) ->> bar(a,y) ->> fnc_1 ->> ff_1(x,1) ] }
        thread 2 { b := load x;\n[ rd_1(x,1) ->> bar(b,x) ] dmb; store y 1;\n[ .., bar(b,x) ->> fnc_2 ->> ff_2(y,1) ] }
        exists (a = 1)";
    let checking = check(text);
    assert_eq!(Vec::from_iter(checking.blame.iter().map(|place| place.line)), [4]);
    assert_eq!(checking.problems[0].place, checking.blame[0]);
    for fix in &checking.problems[0].fixes {
        assert_eq!(check(&applied(text, fix)).valid, Some(true), "{fix:?}");
    }
    let hopeless = check(&text.replace("(a = 1)", "(a = 1 /\\ b = 1)"));
    assert_eq!((hopeless.blame, hopeless.incomplete), (vec![], None));
    assert!(hopeless.problems[0].hint.as_ref().unwrap().starts_with("no assertion is to blame"));
}

#[test]
fn a_loop_with_no_bound_does_not_keep_the_blame_from_being_found() {
    let text = "thread 1 { { store y 2; [ ini ->> ff_1(y,2) ] }* [ .. ] }
        thread 2 { a := load y; [ rd_9(y,2) ->> bar(a,y) ] dmb; [ .., bar(a,y) ->> fnc_2 ] } exists (a = 2)";
    assert_eq!(Vec::from_iter(check(text).blame.iter().map(|place| place.line)), [2, 2]);
}

/// Without the work that goes into the states and the blame.
fn is_valid(text: &str) -> bool {
    let loaded = report::load(text, &Options::default()).unwrap();
    let checked = outline::check(&loaded.program, &mut Meter::new(&mut Unwatched));
    checked.is_ok_and(|checked| matches!(checked.verdict, outline::Verdict::Valid(_)))
}

/// No fewer holes would do, and the first fix mends it.
fn assert_blame_is_least(text: &str, checking: &Checking) {
    let blame = ranges(&checking.blame);
    assert!(is_valid(&with_holes(text, &blame)), "{text}");
    assert!(is_valid(&applied(text, &checking.problems[0].fixes[0])), "{text}");
    for fewer in (1..blame.len().min(3)).flat_map(|size| assertions(text).into_iter().combinations(size)) {
        assert!(!is_valid(&with_holes(text, &fewer)), "{fewer:?} is enough\n{text}");
    }
}

#[test]
fn the_blame_for_one_mistake_has_its_place_or_is_no_larger() {
    let mut blamed = 0;
    for model in MODELS {
        for seed in 0..tries(20) {
            let (program, rng) = (samples::racy(seed, model), &mut Rng::with_seed(seed));
            // To find that an outline of such a loop is not valid takes every pass up to the limit.
            if program.contains("}*") {
                continue;
            }
            let Some(state) = rng.choice(lines(&run_with(&program, Default::default()))) else { continue };
            let Some(outline) = prove_state(&program, &state).outline else { continue };
            let (start, end) = *assertions(&outline).last().unwrap();
            let outline = format!("{}{}", &outline[..start], &outline[end..]);

            // A `rd` names a thread that does not make its write, wherever its own thread mentions it.
            let Some((at, _)) = rng.choice(Vec::from_iter(outline.match_indices("rd_"))) else { continue };
            let label = &outline[at..=at + outline[at..].find(')').unwrap()];
            let start = outline[..at].rfind("thread ").unwrap();
            let end = start + outline[start..].find("\n}").unwrap();
            let thread = outline[start..end].replace(label, &format!("rd_9{}", &label[4..]));
            let text = format!("{}{thread}{}", &outline[..start], &outline[end..]);
            let checking = check(&text);
            if checking.failed_at != Some(Stage::Parallel) {
                continue;
            }
            let place = text.find("rd_9").unwrap();
            let has_place = ranges(&checking.blame).iter().any(|&(start, end)| (start..end).contains(&place));
            assert!(has_place || checking.blame.len() == 1, "{:?}\n{text}", checking.blame);
            assert_blame_is_least(&text, &checking);
            blamed += 1;
        }
    }
    assert!(blamed >= 20, "{blamed}");
}

#[test]
fn each_case_that_fails_parallel_has_the_least_blame() {
    let mut blamed = 0;
    for (_, text) in files_in("tests/cases/outlines/fails-parallel", "litflow") {
        // Most of their goals are unreachable, and then no hole helps.
        let text = &text[..text.rfind("exists").unwrap()];
        let checking = check(text);
        assert_blame_is_least(text, &checking);
        blamed += checking.blame.len();
    }
    assert!(blamed > 0);
}
