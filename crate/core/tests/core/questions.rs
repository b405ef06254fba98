//! The goal `unreachable`: any events that forbid a combination are right, and no others.

use litflow_core::report;
use litflow_core::report::types::{Assessment, Exercise, Grade, HandedIn, LessonGoal, Options};
use program::limits::Unwatched;

use crate::support::files_in;

fn assess(given: &str, text: &str) -> Assessment {
    let exercise = Exercise { goal: LessonGoal::Unreachable, text: given.into() };
    report::assess(&exercise, text, &Options::default(), &mut Unwatched).unwrap()
}

fn example(name: &str) -> String {
    files_in("examples/01-paper", "litflow").into_iter().find(|(path, _)| path.ends_with(name)).unwrap().1
}

/// For a program with one question.
fn assert_answers(given: &str, answers: &[(&str, &str)]) {
    let [question] = &assess(given, given).questions[..] else { panic!("{:?}", assess(given, given)) };
    assert!(!question.picture.as_ref().unwrap().has_marked);
    for (events, expected) in answers {
        let assessment = assess(given, &format!("{given}\n// Why not {}: {events}", question.readings));
        assert!(assessment.questions[0].why.contains(expected), "{events}: {:?}", assessment.questions[0].why);
        assert_eq!(assessment.grade == Grade::Solved, *expected == RIGHT, "{events}");
    }
}

const RIGHT: &str = "These events forbid it";
const TOO_FEW: &str = "do not forbid";
const TOO_MANY: &str = "no part";

#[test]
fn a_restriction_is_its_ends_and_any_store_inside() {
    assert_answers(
        &example("04-mp-dmb.litflow"),
        &[
            ("ini, ff_1(x,5), ff_1(y,1)", RIGHT),
            ("rd_1( y, 1 ),ff_1(x,5),", RIGHT),
            ("ini, ff_1(x,5), fnc_1, ff_1(y,1), rd_1(y,1)", RIGHT),
            ("ini, ff_1(y,1)", TOO_FEW),
            ("ini, ff_1(x,5), fnc_1", TOO_FEW),
            ("ini, ff_1(x,5), ff_1(y,1), bar(a,y)", TOO_MANY),
            ("ini, ff_1(x,5), ff_1(y,1), ff_1(y,2)", "does not have"),
            ("", "Pick"),
        ],
    );
    let two_stores = "thread 1 { store x 1; store x 2; store w 1; dmb; store y 1; store z 1 }
thread 2 { a := load y; b := load x } exists (a = 1 /\\ b = 0)";
    assert_answers(
        two_stores,
        &[
            ("ff_1(x,1), ff_1(y,1)", RIGHT),
            ("ff_1(x,2), ff_1(y,1)", RIGHT),
            ("ff_1(w,1), ff_1(y,1)", TOO_FEW),
            ("ff_1(x,2), ff_1(y,1), ff_1(z,1)", TOO_MANY),
        ],
    );
    // Here it takes two restrictions.
    assert_answers(&example("08-iriw.litflow"), &[("ini, ff_1(x,1), ff_3(y,1)", RIGHT), ("ini, ff_1(x,1)", TOO_FEW)]);
}

#[test]
fn a_cycle_is_all_its_events() {
    let cycle = "ff_1(x,1), bar(b,x), fnc_2, ff_2(y,1), bar(a,y), fnc_1";
    assert_answers(
        &example("02-lb-dmbs.litflow"),
        &[(cycle, RIGHT), (&cycle.replace("fnc_2,", ""), TOO_FEW), (&format!("ini, {cycle}"), TOO_MANY)],
    );
}

#[test]
fn a_read_of_what_nobody_stores_is_that_read() {
    let given = "thread 1 { a := load x; store y a } thread 2 { store x 1; b := load y } exists (a = 0 /\\ b = 1)";
    assert_answers(given, &[("rd_1(y,1)", RIGHT), ("ff_1(y,0)", TOO_FEW), ("rd_1(y,1), ini", TOO_MANY)]);
}

#[test]
fn clicks_alone_solve_each_unreachable_example_under_each_model() {
    let mut solved = 0;
    for (path, text) in files_in("examples/01-paper", "litflow") {
        for model in ["paper", "sc", "tso", "armv8", "riscv"] {
            let given = format!("model {model}\n{}", text.trim_end());
            if matches!(assess(&given, &given).grade, Grade::Unaskable { .. }) {
                continue;
            }
            let toggled = |text: &str, event: usize| {
                let edit = assess(&given, text).questions.remove(0).events.remove(event).toggle;
                [&text[..edit.place.span.start], &edit.replacement, &text[edit.place.span.end..]].concat()
            };
            // All the events forbid it, and then each one goes that they can do without.
            let events = 0..assess(&given, &given).questions[0].events.len();
            let mut answer = events.clone().fold(given.clone(), |answer, event| toggled(&answer, event));
            for event in events {
                let without = toggled(&answer, event);
                let why = assess(&given, &without).questions.remove(0).why;
                if why.contains(RIGHT) || why.contains(TOO_MANY) {
                    answer = without;
                }
            }
            assert!(assess(&given, &answer).questions[0].is_right, "{path:?} {model}\n{answer}");
            solved += 1;
        }
    }
    assert!(solved >= 20, "{solved}");
}

#[test]
fn a_program_that_does_not_suit_the_goal_is_refused_by_name() {
    for (program, cause) in [
        (example("03-mp.litflow"), "is reachable"),
        (example("04-mp-dmb.litflow").replace("a = 1", "a = 7"), "nothing to ask"),
        ("thread 1 { store x 1; store x 2 } exists (x = 1)".into(), "final value"),
        ("thread 1 { { a := load x; store x a + 1 }* } exists (a = -1)".into(), "not whole"),
    ] {
        assert!(assess(&program, &program).why.contains(cause), "{:?}", assess(&program, &program).why);
        let lesson = format!("// Lesson: Test\n// Goal: unreachable\n{program}");
        let refusal = report::exam(&lesson, &Options::default(), &mut Unwatched).unwrap_err();
        assert!(refusal.problems[0].message.contains(cause));
    }
}

#[test]
fn each_combination_earns_its_share() {
    let lesson = files_in("examples/lessons", "litflow").remove(12).1;
    let (start, solution) = lesson.split_once("// Solution:\n").unwrap();
    let replies: Vec<&str> = solution.lines().filter_map(|line| line.strip_prefix("// ")).collect();
    let [.., first, second] = replies[..] else { panic!() };
    let texts = [
        format!("{start}{first}\n{second}"),
        format!("{start}{second}"),
        format!("{start}{first}\n{second}, ini"),
        format!("{}{first}\n{second}", start.replace("dmb;", "dmb; dmb;")),
    ];
    let answers = texts.map(|text| HandedIn { name: "answer".into(), text });
    let rows = report::grade(&lesson, &answers, &Options::default(), &mut Unwatched).unwrap().answers;
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.score)), [1.0, 0.5, 0.5, 0.0]);
}
