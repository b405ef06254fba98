//! Each thing that the checker works out, on a program that needs it. `search/refuter` holds it against the search.

use std::sync::Arc;

use program::Program;
use program::language::{Loc, Value};
use program::limits::{self, Meter, Unwatched};
use read_litflow::parse;

use crate::{Aim, ThreadId};

use super::{
    AccessId, Answer, Argument, Case, Contradiction, End, Mirror, Premises, Question, TraceStatus, open_parts, refute,
};

type Fact = (Question, Answer);

fn program(text: &str) -> Program {
    Program::new(&parse(text).unwrap(), None, None).expect(text)
}

fn id(thread: usize, nth: usize) -> AccessId {
    AccessId { thread: ThreadId(thread), nth }
}

fn reads(read: AccessId, write: AccessId) -> Fact {
    (Question::Source(read), Answer::Write(write))
}

fn goes(thread: usize, way: usize) -> Fact {
    (Question::Way { thread: ThreadId(thread), nth: 0 }, Answer::Way(way))
}

/// Looks at the executions that reach the goal and have these answers.
fn in_case<T>(text: &str, facts: &[Fact], look: impl FnOnce(&Case) -> T) -> T {
    let program = program(text);
    let goal = program.goal();
    let premises = Premises::new(&program, Aim::State(goal.clone()));
    look(&facts.iter().fold(Case::new(&premises), |case, &(question, answer)| case.part(question, answer).unwrap()))
}

fn open_answers(text: &str, facts: &[Fact], question: Question) -> Option<Vec<Answer>> {
    let parts = |case: &Case| {
        let parts = open_parts(case, question, &mut Meter::new(&mut Unwatched)).unwrap()?;
        Some(parts.into_iter().map(|part| part.0).collect())
    };
    in_case(text, facts, parts)
}

#[test]
fn some_values_are_known_whatever_the_loads_read() {
    let value = |code: &str, facts: &[Fact]| {
        let text = format!("thread 1 {{ a := load x; b := load y; {code} }} locations [c]");
        in_case(&text, facts, |case| case.observed_values()[0])
    };
    for zero in
        ["a - a", "a & 0", "0 * a", "(a = b) ^ (b = a)", "(a != b) ^ !(a = b)", "i8(i32(a)) - i8(a)", "u64(a) - a"]
    {
        assert_eq!(value(&format!("c := {zero}"), &[]), Some(Value::ZERO), "{zero}");
    }
    assert_eq!(value("c := i32(i8(a)) - i32(a)", &[]), None);
    assert_eq!(value("asm a != 1; c := a = 1", &[goes(0, 0)]), Some(Value::ZERO));
    assert_eq!(value("c := 5; if a { store x 1 }", &[]), Some(Value::Int(5)));
    assert_eq!(value("c := 5; if a { c := 6 }", &[]), None);
}

#[test]
fn a_test_needs_only_the_loads_in_it() {
    let text = "thread 1 { asm 1; a := load x; c := a + 1; b := load y; asm b + 1 }";
    in_case(text, &[goes(0, 0), (Question::Way { thread: ThreadId(0), nth: 1 }, Answer::Way(0))], |case| {
        let needs: Vec<_> = case.assumptions().iter().map(|test| case.terms().needs(test.term)).collect();
        assert_eq!(needs, [[case.event(id(0, 1)).unwrap()]]);
    });
}

#[test]
fn a_way_has_one_answer_once_it_is_taken_and_none_before_the_thread_gets_there() {
    let text = "thread 1 { a := load x; if a { store y 1 }; b := load x; if b { store y 2 } }";
    let way = |nth| Question::Way { thread: ThreadId(0), nth };
    assert_eq!(open_answers(text, &[], way(1)), None);
    assert_eq!(open_answers(text, &[goes(0, 1)], way(0)), Some(vec![Answer::Way(1)]));
    assert_eq!(open_answers(text, &[goes(0, 1); 2], way(1)), Some(vec![Answer::Way(0), Answer::Way(1)]));
}

#[test]
fn a_later_write_is_none_of_the_earlier_ones_and_must_be_made() {
    let text = "thread 1 { a := load x } thread 2 { store x 1; b := load y; if b { store x 2 } }";
    let later = (Question::Source(id(0, 0)), Answer::Later(ThreadId(1)));
    assert_eq!(open_answers(text, &[later], goes(1, 0).0), Some(vec![Answer::Way(0)]));
    assert_eq!(open_answers(text, &[later, goes(1, 0)], later.0), Some(vec![Answer::Write(id(1, 2))]));
}

#[test]
fn a_later_write_is_after_the_test_or_address_that_its_thread_waits_for() {
    for waiting in ["if b { store x 1 }", "c := load [&z + b]; store x 1"] {
        let text = format!("model armv8 init {{ z }} thread 1 {{ a := load x }} thread 2 {{ b := load y; {waiting} }}");
        in_case(&text, &[(Question::Source(id(0, 0)), Answer::Later(ThreadId(1)))], |case| {
            assert!(case.order().is_before(case.event(id(1, 0)).unwrap(), case.event(id(0, 0)).unwrap()), "{waiting}");
        });
    }
}

#[test]
fn two_writes_take_the_order_that_is_supposed_or_that_a_read_forces() {
    let text =
        "thread 1 { store x 1 } thread 2 { store x 2; dmb; store y 1 } thread 3 { a := load y; dmb; b := load x }";
    let is_before = |facts: &[Fact], first, second| {
        in_case(text, facts, |case| case.order().is_before(case.event(first).unwrap(), case.event(second).unwrap()))
    };
    let (one, two) = (id(0, 0), id(1, 0));
    assert!(is_before(&[(Question::Before(one, two), Answer::Truth(true))], one, two));
    assert!(is_before(&[(Question::Before(one, two), Answer::Truth(false))], two, one));
    assert!(is_before(&[reads(id(2, 0), id(1, 1)), reads(id(2, 1), one)], two, one));
    assert_eq!(open_answers(text, &[], Question::Before(one, one)), None);
}

#[test]
fn no_foreign_write_splits_an_exclusive_pair_that_has_a_store_inside() {
    let text = "model riscv thread 1 { a := load.ex x; store x 1; s := store.ex x 2 } thread 2 { store x 3 }";
    let facts = [goes(0, 0), (Question::Before(id(0, 1), id(1, 0)), Answer::Truth(true))];
    assert_eq!(open_answers(text, &facts, Question::Before(id(1, 0), id(0, 2))), Some(vec![Answer::Truth(false)]));
}

#[test]
fn a_trace_records_its_decisions_and_only_armv8_has_one_at_a_pick() {
    let text = "model riscv thread 1 { { skip } + { a := load x }; b := pick(a, 1, 2); c := cas y 0, b }";
    let variants = in_case(text, &[goes(0, 1)], |case| case.variants_at_fork(ThreadId(0)));
    assert_eq!(variants.iter().map(|variant| variant.succeeds()).collect::<Vec<_>>(), [true, false]);
    in_case(text, &[goes(0, 1), (Question::Way { thread: ThreadId(0), nth: 1 }, Answer::Way(1))], |case| {
        let decisions: Vec<_> = case.traces()[ThreadId(0)].steps.iter().map(|step| step.decision).collect();
        assert_eq!(decisions, [Some(1), None, None, Some(1)]);
    });
}

const TEST_AND_SET: &str = "model armv8 thread 1 { wait: held := swap lock 1; if held goto wait }";

#[test]
fn a_lock_that_is_only_ever_0_or_1_is_waited_for_idly() {
    assert_eq!(open_answers(TEST_AND_SET, &[], goes(0, 0).0), Some(vec![Answer::Way(1)]));
    let text = format!("{TEST_AND_SET} thread 2 {{ store lock 2 }}");
    assert_eq!(open_answers(&text, &[], goes(0, 0).0), Some(vec![Answer::Way(0), Answer::Way(1)]));
}

#[test]
fn a_thread_stops_at_a_pass_that_is_supposed_to_be_idle() {
    let program = program(&format!("{TEST_AND_SET} thread 2 {{ store lock 2 }}"));
    let premises = Premises::new(&program, Aim::Hang);
    let case = Case::new(&premises).part(goes(0, 0).0, Answer::Way(0)).unwrap();
    for is_idle in [true, false] {
        let part = case.part(Question::Idle { thread: ThreadId(0) }, Answer::Truth(is_idle)).unwrap();
        assert_eq!(matches!(part.traces()[ThreadId(0)].status, TraceStatus::Idle(_)), is_idle);
    }
}

#[test]
fn a_thread_that_is_too_long_to_follow_leaves_its_case_open() {
    in_case("thread 1 { while n < 5000 { n := n + 1 }; a := 1 } exists (a = 1)", &[], |case| {
        let trace = &case.traces()[ThreadId(0)];
        assert_eq!(
            (trace.status, trace.steps.len(), case.contradiction().is_none()),
            (TraceStatus::Cut, limits::EVENTS + 1, true)
        );
    });
}

#[test]
fn an_argument_has_to_name_the_right_answers_and_stay_within_the_depth() {
    let program = program("thread 1 { a := load x; store y a } thread 2 { b := load y } exists (b = 1)");
    let goal = program.goal();
    let accepts = |argument| {
        let premises = Premises::new(&program, Aim::State(goal.clone()));
        matches!(refute(&premises, Arc::new(argument), &mut Meter::new(&mut Unwatched)), Ok(Some(_)))
    };
    let (question, answer) = reads(id(1, 0), id(0, 1));
    let with = |answer| Argument {
        steps: vec![(question, answer), (Question::Source(id(0, 0)), Answer::Ini)],
        end: End::Closed,
    };
    assert!(accepts(with(answer)) && !accepts(with(Answer::Ini)));

    let mirrored = |below| End::Mirrored(Mirror { threads: [0, 0].map(ThreadId), locations: Vec::new() }, below);
    let split = |below| End::Split(question, vec![(answer, below)]);
    for end in [&mirrored as &dyn Fn(_) -> _, &split] {
        let nested =
            |depth| (0..depth).fold(with(answer), |it, _| Argument { steps: Vec::new(), end: end(Arc::new(it)) });
        assert!(accepts(nested(limits::CASE_DEPTH + 1)) && !accepts(nested(limits::CASE_DEPTH + 2)));
    }
}

#[test]
fn a_case_has_no_part_for_what_does_not_fit_it() {
    let text = "thread 1 { store x 1; a := load x } thread 2 { store y 1 }";
    let (own_store, load, other_store) = (id(0, 0), id(0, 1), id(1, 0));
    in_case(text, &[], |case| {
        assert!(case.part(Question::Source(load), Answer::Ini).is_none());
        let overwritten = case.part_that_reads(load, Answer::Ini).unwrap();
        assert!(matches!(overwritten.contradiction(), Some(Contradiction::Cycle(_))));
        assert!(overwritten.part_that_reads(load, Answer::Write(own_store)).is_none());
        assert!(case.part_that_reads(own_store, Answer::Ini).is_none());
        let no_writes = [other_store, load, id(0, 9)].map(Answer::Write);
        for answer in no_writes.into_iter().chain([Answer::Later(ThreadId(2)), Answer::Way(0), Answer::Truth(true)]) {
            assert!(case.part_that_reads(load, answer).is_none(), "{answer:?}");
        }
        for question in [Question::Last(Loc(2)), Question::Source(id(2, 0)), Question::Idle { thread: ThreadId(2) }] {
            assert!(case.divide(question).is_none(), "{question:?}");
        }
    });
}

#[test]
fn a_mirror_swaps_its_threads_and_locations_and_nothing_else() {
    let mirror = Mirror { threads: [0, 2].map(ThreadId), locations: vec![[Loc(1), Loc(3)]] };
    assert_eq!(mirror.reflect(reads(id(0, 4), id(1, 5))), reads(id(2, 4), id(1, 5)));
    let last = |location, thread| (Question::Last(Loc(location)), Answer::Later(ThreadId(thread)));
    assert_eq!([last(3, 2), last(0, 1)].map(|fact| mirror.reflect(fact)), [last(1, 0), last(0, 1)]);
}
