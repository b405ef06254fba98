//! Scores: what an answer that is not solved has earned.

use litflow_core::report;
use litflow_core::report::types::{HandedIn, Options};
use program::limits::Unwatched;

use crate::support::{case, files_in};

fn score(lesson: &str, answer: &str) -> f64 {
    let answers = [HandedIn { name: "answer".into(), text: answer.into() }];
    let grading = report::grade(lesson, &answers, &Options::default(), &mut Unwatched).unwrap();
    let [row] = &grading.answers[..] else { panic!("{grading:?}") };
    assert_eq!(row.solved, row.score == 1.0, "{row:?}");
    row.score
}

fn outline_lesson(program: &str) -> String {
    format!("// Lesson: Test\n// Goal: outline\n{program}")
}

#[test]
fn each_lesson_scores_nothing_untouched_and_all_with_its_solution() {
    for (path, lesson) in files_in("examples/lessons", "litflow") {
        let solution = lesson.split_once("// Solution:\n").unwrap().1;
        let solution: String = solution.lines().flat_map(|line| [&line[2..], "\n"]).collect();
        assert_eq!((score(&lesson, &lesson), score(&lesson, &solution)), (0.0, 1.0), "{path:?}");
    }
}

#[test]
fn each_right_assertion_earns_its_share_and_a_mistake_costs_once() {
    let (lesson, solved) = (case("class/lesson"), case("class/answers/solved"));
    for (old, new, expected) in [
        ("ff_1(x,5)", "ff_1(x,4)", 0.75),
        ("ff_1(x,5)", "ff_1(nowhere,5)", 0.75),
        ("[ .., ini ->> ff_1(y,1) ]", "[?]", 0.75),
        ("[ .., ini ->> ff_1(y,1) ]", "", 0.75),
        // It follows by the local rules, but is no step to the goal.
        ("ini ->> rd_1(y,1) ->> bar(a,y)", "ini ->> bar(a,y)", 0.75),
        ("thread 1 {", "thread 1 { [ ini ->> ff_1(x,5) ]", 0.8),
        ("b = 0", "b = 5", 0.0),
    ] {
        assert_eq!(score(&lesson, &solved.replace(old, new)), expected, "{new}");
    }
    assert_eq!(score(&lesson, &lesson.replace("[?]", "").replace("{\n", "{ [ ini ]\n")), 0.0);
}

#[test]
fn only_holes_and_faults_count_and_a_spoilt_assertion_is_a_fault() {
    let right = "thread 1 { store x 1; [ ini ->> ff_1(x,1) ] store y 1; [ .., ini ->> ff_1(y,1) ]
store z 1; [ .., ini ->> ff_1(z,1) ] }";
    let lesson = outline_lesson(&right.replace("(y,1)", "(y,2)").replace("(z,1)", "(z,2)"));
    assert_eq!(score(&lesson, &lesson), 0.0);
    assert_eq!(score(&lesson, &right.replace("(y,1)", "(y,2)")), 0.5);
    assert_eq!(score(&lesson, &right.replace("(x,1)", "(x,2)")), 0.666);
}

#[test]
fn each_pass_of_a_loop_counts_and_so_does_each_thread_of_a_bare_lesson() {
    let program = "thread 1 { do { i := i + 1; [?] [?] } while i < 2; store x 1; [?] } thread 2 { store y 1; [?] }";
    let lesson = outline_lesson(program);
    let mut answer = crate::support::prove(program).outline.unwrap();
    assert_eq!(score(&lesson, &answer), 1.0);
    answer = answer.replacen("ff_2(y,1)", "ff_2(y,2)", 1);
    assert_eq!(score(&lesson, &answer), 0.75);
    assert_eq!(score(&outline_lesson(&program.replace("[?]", "")), &answer), 0.5);
}
