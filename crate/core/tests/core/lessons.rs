//! Grading: no wrong answer is solved, and no right one is refused.

use litflow_core::report;
use litflow_core::report::types::{Assessment, Exercise, Grade, LessonGoal, Options};
use program::language::Model;
use program::limits::{Limit, Unwatched, Watcher};

use LessonGoal::{Outline, Right, Weak};

use crate::support::{files_in, prove};

const MP: &str = "name MP
model armv8
init { x = 2; z = 3 }
thread 1 { store x 5; store y 1 }
thread 2 { a := load y; b := load x }
~exists (a = 1 /\\ b = 2)
";

const HOLES: &str = "thread 1 { store x 5; [?] }
thread 2 { a := load x; [?] }
exists (a = 5)
";
const STORED: &str = "[ ini ->> ff_1(x,5) ]";
const LOADED: &str = "[ ini ->> rd_1(x,5) ->> bar(a,x) ]";

fn fenced() -> String {
    MP.replace("store y", "dmb; store y").replace("b := load", "dmb; b := load")
}

fn filled() -> String {
    HOLES.replacen("[?]", STORED, 1).replacen("[?]", LOADED, 1)
}

fn assess(goal: LessonGoal, given: &str, attempt: &str, options: &Options) -> Assessment {
    let exercise = Exercise { goal, text: given.into() };
    report::assess(&exercise, attempt, options, &mut Unwatched).unwrap_or_else(|bad| panic!("{bad:?}\n{attempt}"))
}

fn grade(goal: LessonGoal, given: &str, attempt: &str) -> Grade {
    assess(goal, given, attempt, &Options::default()).grade
}

/// Grades the solution with each of the changes, one at a time.
fn assert_changes(goal: LessonGoal, given: &str, solution: &str, changes: &[(&str, &str, Grade)]) {
    assert_eq!(grade(goal, given, solution), Grade::Solved, "{solution}");
    for (old, new, expected) in changes {
        assert!(solution.contains(old), "{old}");
        let attempt = solution.replace(old, new);
        assert_eq!(grade(goal, given, &attempt), *expected, "{goal:?}\n{attempt}");
    }
}

#[test]
fn every_lesson_starts_unsolved_and_its_solution_solves_it() {
    let files = files_in("examples/lessons", "litflow");
    assert_eq!(files.len(), 13);
    for (path, file) in files {
        let (given, solution) = file.split_once("// Solution:\n").unwrap();
        let solution: String = solution.lines().flat_map(|line| [&line[2..], "\n"]).collect();
        assert!(given.starts_with("// Lesson: ") && given.contains("// Hint: "), "{path:?}");
        let goal = given.lines().find_map(|line| line.strip_prefix("// Goal: ")).unwrap();
        let goal = serde_json::from_value(goal.into()).unwrap();
        // In these files, each assertion has a line to itself.
        let bare: Vec<&str> = given.lines().filter(|line| !line.trim().starts_with('[')).collect();
        assert_eq!(grade(goal, given, &solution), Grade::Solved, "{path:?}");
        assert_ne!(grade(goal, given, given), Grade::Solved, "{path:?}");
        assert_ne!(grade(goal, given, &bare.join("\n")), Grade::Solved, "{path:?}");
    }
}

#[test]
fn no_goal_lets_the_student_change_the_program() {
    let thread = |thread| Grade::ChangedThread { thread };
    let changes = [
        ("store x 5", "store x 2", thread(1)),
        ("store x 5;", "", thread(1)),
        ("store x 5", "store z 5", thread(1)),
        ("store x 5", "_ := swap x 5", thread(1)),
        ("store x 5", "{ store x 5 }*", thread(1)),
        ("load x }", "load x; asm b = 5 }", thread(2)),
        ("load x }", "load [&x + (a ^ a)] }", thread(2)),
        ("load y;", "load y; if a goto end; end:", thread(2)),
        ("thread 1 ", "thread 3 ", thread(1)),
        ("thread 1 ", "thread 9 { skip }\nthread 1 ", thread(9)),
        ("x = 2;", "x = 5;", Grade::ChangedInit),
        ("x = 2;", "", Grade::ChangedInit),
        ("z = 3", "z = 3; y = 1", Grade::ChangedInit),
        ("z = 3", "z = 3; 2:a = 1", Grade::ChangedInit),
        ("z = 3", "z = 3; u8 2:b", Grade::ChangedInit),
        ("z = 3", "z = 3; buf[2]", Grade::ChangedInit),
        ("model armv8", "model tso", Grade::OtherModel),
        ("~exists", "filter (a = 0) ~exists", Grade::ChangedFilter),
    ];
    assert_changes(Right, MP, &fenced(), &changes);
    assert_changes(Weak, &MP.replace("b = 2", "b = 5"), MP, &changes);
    for (old, new, expected) in changes {
        assert_eq!(grade(Outline, MP, &MP.replace(old, new)), expected, "{new}");
    }
    assert_eq!(grade(Outline, MP, &prove(MP).outline.unwrap()), Grade::Solved);
}

#[test]
fn a_jump_and_a_filter_are_given_too() {
    let given = "model armv8
thread 1 { store x 5; store y 1 }
thread 2 { again: c := c + 0; wait: a := load y; if !a goto wait; b := load x }
filter (a = 1) ~exists (b = 0)";
    let solution = given.replace("store y", "store.rel y").replace("load y", "load.acq y");
    let changes = [
        ("goto wait", "goto again", Grade::ChangedThread { thread: 2 }),
        ("filter (a = 1)", "", Grade::ChangedFilter),
        ("filter (a = 1)", "filter (a = 1 /\\ b = 5)", Grade::ChangedFilter),
        ("filter (a = 1)", "filter (1 == 2:a)", Grade::Solved),
        ("wait", "spin", Grade::Solved),
        ("wait: a", "wait: dmb; a", Grade::Solved),
        ("wait: a", "dmb; wait: a", Grade::Solved),
    ];
    assert_changes(Right, given, &solution, &changes);
}

#[test]
fn only_the_goal_weak_lets_the_claim_change() {
    let changes = [
        ("b = 2)", "b = 3)", Grade::ChangedClaim),
        ("b = 2)", "b = 2 /\\ a = 0)", Grade::ChangedClaim),
        ("b = 2)", "b != 2)", Grade::ChangedClaim),
        ("/\\", "\\/", Grade::ChangedClaim),
        ("~exists", "exists", Grade::ChangedClaim),
        ("~exists", "forall", Grade::ChangedClaim),
        ("~exists", "// ~exists", Grade::ChangedClaim),
    ];
    assert_changes(Right, MP, &fenced(), &changes);
    assert_changes(Outline, HOLES, &filled(), &[("(a = 5)", "(a >= 0)", Grade::ChangedClaim)]);
}

#[test]
fn only_the_goal_right_lets_the_ordering_change() {
    let changed = Grade::ChangedThread { thread: 1 };
    assert_eq!(grade(Weak, &fenced(), MP), changed);
    assert_eq!(grade(Weak, MP, &MP.replace("store x", "store.rel x")), changed);
    assert_eq!(grade(Outline, HOLES, &filled().replace(STORED, &format!("{STORED} dmb"))), changed);
    let changes = [
        ("dmb; store y", "store.rel y", Grade::Solved),
        ("dmb; store y", "DMB.ST; store y", Grade::Solved),
        ("load y; dmb;", "load.acqpc y;", Grade::Solved),
        ("dmb; b", "fence r,r; isb; b", Grade::Solved),
        ("dmb; b", "b", Grade::Broken),
        ("dmb; b", "dmb.st; b", Grade::Broken),
    ];
    assert_changes(Right, MP, &fenced(), &changes);
}

#[test]
fn other_spellings_of_the_same_program_are_solved() {
    let spellings = [
        ("; ", "\r\n\t"),
        ("thread 2", "// exists, [ ini ] and dmb\nTHREAD 2"),
        ("name MP", "name Mine, with filter and locations"),
        ("name MP", "// Lesson: Mine\n// Goal: weak"),
        ("store x 5", "STORE `x` (0x5)"),
        ("store x 5", "skip; { store x 5 }"),
        ("a := load y", "a ≔ load 𝑦"),
        ("x = 2; z = 3", "z := 1 + 2, y = 0 } init { x = 2"),
        ("~exists", "locations [x; y] not exists"),
        ("(a = 1 /\\ b = 2)", "2 == 2:b ∧ (a = 1)"),
        ("~exists (a = 1 /\\ b = 2)", "forall (a != 1 \\/ ~(b = 2))"),
    ];
    let changes = spellings.map(|(old, new)| (old, new, Grade::Solved));
    assert_changes(Right, MP, &fenced(), &changes);

    let swapped = format!("thread 2 {{ a := load x; {LOADED} }} thread 1 {{ store x 5; {STORED} }} exists (a = 5)");
    assert_eq!(grade(Outline, HOLES, &swapped), Grade::Solved);
    let given = "model tso thread 1..2 { store x me } forall (x != 0)";
    assert_eq!(
        grade(Right, given, "model tso thread 1 { store x 1 } thread 2 { store x 2 } forall [x] != 0"),
        Grade::Solved
    );
}

#[test]
fn the_model_that_counts_is_the_one_that_is_run() {
    let under = |model: Model, text: &str| {
        assess(Right, MP, text, &Options { model: Some(model.into()), ..Options::default() })
    };
    let under_sc = under(Model::Sc, MP);
    assert_eq!((under_sc.grade, under_sc.model), (Grade::OtherModel, Some(Model::Armv8)));
    assert_eq!(under(Model::Armv8, &MP.replace("armv8", "sc")).grade, Grade::Broken);
    assert_eq!(under(Model::Armv8, &fenced().replace("armv8", "sc")).grade, Grade::Solved);
    assert_eq!(grade(Outline, HOLES, &format!("model paper\n{}", filled())), Grade::Solved);
}

#[test]
fn a_weak_claim_needs_a_goal_that_only_the_model_reaches() {
    let claim = "~exists (a = 1 /\\ b = 2)";
    let changes = [
        (claim, "", Grade::NoClaim),
        (claim, "forall (true)", Grade::NoClaim),
        (claim, "exists (true)", Grade::Sequential),
        (claim, "exists (b = 2)", Grade::Sequential),
        (claim, "exists (b = 7)", Grade::Unreachable),
        (claim, "forall (a = 0 \\/ b = 5)", Grade::Solved),
    ];
    assert_changes(Weak, MP, MP, &changes);
    // The state that the page happens to show is no claim.
    let options = Options { outcome: Some("a=1; b=2;".into()), ..Options::default() };
    assert_eq!(assess(Weak, MP, &MP.replace(claim, "exists (b = 2 /\\ a = 0)"), &options).grade, Grade::Sequential);
}

#[test]
fn each_assertion_of_the_lesson_is_wanted_in_its_place() {
    let missing = |count| Grade::MissingAssertions { count };
    let changes = [
        (LOADED, "[?]", Grade::Holes { count: 1 }),
        (LOADED, "", missing(1)),
        (LOADED, "[ ini ->> bar(a,x) ]", Grade::InvalidOutline),
        (LOADED, "skip; [ ini ->> rd_1(x,5), rd_1(x,5) ↠ bar(a,x) ]", Grade::Solved),
        ("{ store", "{ [ ini ] store", Grade::Solved),
    ];
    assert_changes(Outline, HOLES, &filled(), &changes);
    assert_eq!(grade(Outline, HOLES, &HOLES.replace("[?]", "")), missing(2));
    // Easy assertions elsewhere do not stand in for the hard ones.
    assert_eq!(grade(Outline, HOLES, &HOLES.replace("[?]", "").replace("{ ", "{ [ ini ] ")), missing(2));
    let with_postcondition = HOLES.replace("exists", "[?] exists");
    assert_eq!(grade(Outline, &with_postcondition, &filled().replace("{ store", "{ [ ini ] store")), missing(1));

    let bare = HOLES.replace("[?]", "");
    assert_eq!(grade(Outline, &bare, &bare), missing(2));
    assert_eq!(grade(Outline, &bare, &filled()), Grade::Solved);
}

#[test]
fn an_outline_may_take_another_branch_and_has_an_assertion_for_each_pass() {
    let given = "thread 1 { { store x 1; [?] } + { store x 2 } } exists (x = 2)";
    let other_branch = "thread 1 { { store x 1 } + { store x 2; [ ini ->> ff_1(x,2) ] } } exists (x = 2)";
    let changes = [("; [ ini ->> ff_1(x,2) ]", "", Grade::MissingAssertions { count: 1 })];
    assert_changes(Outline, given, other_branch, &changes);

    let given = "thread 1 { { store x 1; [?] [?] }* } exists (x = 1)";
    let first = "[ ini ->> e: ff_1(x,1) ]";
    let two_passes = given.replace("[?] [?]", &format!("{first} [ .., e ->> f: ff_1(x,1) ]"));
    assert_eq!(grade(Outline, given, &two_passes), Grade::Solved);
    assert_eq!(grade(Outline, given, &given.replace("[?] [?]", first)), Grade::MissingAssertions { count: 1 });
}

#[test]
fn a_loop_bound_that_hides_a_run_solves_nothing() {
    let counting = "model tso
thread 1 { while n < 40 { n := n + 1; store x n } }
thread 2 { a := load x }
~exists (a = 40)";
    let bounded = Options { unroll: Some(1), ..Options::default() };
    let undecided = Grade::Undecided { limit: Some(Limit::Loop) };
    assert_eq!(assess(Right, counting, counting, &bounded).grade, undecided);

    // The weak run needs no pass of the loop. An interleaving ends in the same way, but only past the bound.
    let late = "model armv8
thread 1 { store x 1; store y 1; { n := n + 1; if n = 40 { store x 0 } }* }
thread 2 { a := load y; b := load x }
exists (a = 1 /\\ b = 0)";
    assert_eq!(assess(Weak, late, late, &bounded).grade, undecided);
}

#[test]
fn a_search_that_is_stopped_solves_nothing() {
    struct Impatient;
    impl Watcher for Impatient {
        fn keep_going(&mut self, _: u64) -> bool {
            false
        }
    }
    let large = "model armv8 thread 1..8 { a := load x; store x a + 1; b := load x; store x b + 1 } ~exists (x = 1)";
    for goal in [Outline, Weak, Right] {
        let exercise = Exercise { goal, text: large.into() };
        let assessment = report::assess(&exercise, large, &Options::default(), &mut Impatient).unwrap();
        assert_eq!(assessment.grade, Grade::Undecided { limit: Some(Limit::Time) }, "{goal:?}");
    }
}

#[test]
fn a_doubt_solves_nothing() {
    let vacuous = MP.replace("~exists", "filter (a = 7) ~exists");
    assert_eq!(grade(Right, &vacuous, &vacuous), Grade::InDoubt);

    let test = "AArch64 SB
{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }
 P0          | P1          ;
 MOV W0,#1   | MOV W0,#1   ;
 STR W0,[X1] | STR W0,[X1] ;
 LDR W2,[X3] | LDR W2,[X3] ;
exists (0:X2=1 /\\ 1:X2=1)";
    let changes = [("1:X2=0", "1:X2=0 /\\ x=1", Grade::Solved), ("1:X2=0", "1:X2=0 /\\ 1:X7=0", Grade::InDoubt)];
    assert_changes(Weak, test, &test.replace("X2=1", "X2=0"), &changes);
}

#[test]
fn bad_input_is_blamed_on_the_text_that_has_it() {
    let assessment = assess(Right, "thread 1 {\n store }", MP, &Options::default());
    assert!(assessment.grade == Grade::BadLesson && assessment.why.contains("line 2"), "{assessment:?}");
    let exercise = Exercise { goal: Outline, text: HOLES.into() };
    for bad in ["thread {".into(), filled().replace("bar(a,x)", "bar(a,nowhere)")] {
        assert!(report::assess(&exercise, &bad, &Options::default(), &mut Unwatched).is_err(), "{bad}");
    }
}
