//! The brute force on shapes whose answers are known, and what the random programs come to.

use samples::c::{Expression, Location, Order, Place, Program, Repertoire, Statement, Style, Wait, generate};

use crate::brute_force::{Answer, answer};
use Order::{Acquire, Relaxed, Release, SeqCst};

const X: Location = 0;
const Y: Location = 1;
const DATA: Location = 3;

fn load(target: usize, location: Location, order: impl Into<Option<Order>>) -> Statement {
    Statement::Load { target, place: Place::At(location), order: order.into() }
}

fn store(location: Location, value: i64, order: impl Into<Option<Order>>) -> Statement {
    Statement::Store { place: Place::At(location), value: Expression::Constant(value), order: order.into() }
}

fn when(tested: usize, equals: i64, statement: Statement) -> Statement {
    Statement::If { tested, equals, then: vec![statement], otherwise: Vec::new() }
}

fn answer_for(threads: &[&[Statement]]) -> Answer {
    let threads = threads.iter().map(|body| body.to_vec()).collect();
    answer(&Program { threads, has_main: false, shown_registers: u16::MAX, style: Style::Direct }).unwrap()
}

fn allows(threads: &[&[Statement]], registers: &[i64]) -> bool {
    answer_for(threads).states.iter().any(|state| state.starts_with(registers))
}

#[test]
fn load_buffering_needs_a_side_with_no_dependency() {
    let dependent = [load(0, Y, Relaxed), when(0, 1, store(X, 1, Relaxed))];
    assert!(allows(&[&[load(0, X, Relaxed), store(Y, 1, Relaxed)], &dependent], &[1, 1]));
    let after = Statement::Store { place: Place::At(Y), value: Expression::After(0, 1), order: Some(Relaxed) };
    assert!(!allows(&[&[load(0, X, Relaxed), after], &dependent], &[1, 1]));
    let past_a_test = [load(0, X, Relaxed), when(0, 2, Statement::Fence(Relaxed)), store(Y, 1, Relaxed)];
    assert!(!allows(&[&past_a_test, &dependent], &[1, 1]));
}

#[test]
fn an_exchange_can_be_read_back_early_but_a_sum_cannot() {
    for adds in [false, true] {
        let update = Statement::Update {
            target: 0,
            place: Place::At(X),
            adds,
            operand: Expression::Constant(2),
            order: Relaxed,
        };
        let first = [update, load(1, X, Relaxed), when(1, if adds { 3 } else { 2 }, store(Y, 1, Relaxed))];
        let second = [load(0, Y, Relaxed), when(0, 1, store(X, 1, Relaxed))];
        assert_eq!(allows(&[&first, &second], &[1]), !adds);
    }
}

#[test]
fn a_release_sequence_ends_at_a_store() {
    let reader = [load(0, X, Acquire), when(0, 2, load(1, DATA, None))];
    let add = Statement::Update {
        target: 0,
        place: Place::At(X),
        adds: true,
        operand: Expression::Constant(1),
        order: Relaxed,
    };
    assert!(!answer_for(&[&[store(DATA, 7, None), store(X, 1, Release), add], &reader]).races);
    assert!(answer_for(&[&[store(DATA, 7, None), store(X, 1, Release), store(X, 2, Relaxed)], &reader]).races);
}

#[test]
fn readers_agree_on_independent_writes_only_with_seq_cst() {
    for order in [Acquire, SeqCst] {
        let readers = [[X, Y], [Y, X]].map(|[first, second]| [load(0, first, order), load(1, second, SeqCst)]);
        let states = answer_for(&[&[store(X, 1, SeqCst)], &[store(Y, 1, SeqCst)], &readers[0], &readers[1]]).states;
        assert_eq!(states.len(), if order == SeqCst { 15 } else { 16 });
    }
}

#[test]
fn a_wait_hangs_just_if_the_last_store_keeps_it_waiting() {
    let waits = [Statement::Wait(Wait::Load { target: 0, location: X, value: 0, until: false, order: Relaxed })];
    assert!(!answer_for(&[&waits, &[store(X, 0, Relaxed), store(X, 1, Relaxed)]]).hangs);
    assert!(answer_for(&[&waits, &[store(X, 1, Relaxed), store(X, 0, Relaxed)]]).hangs);
    let nested = |outer, mutex| {
        let inner = Statement::Locked { mutex, only_tries: false, body: Vec::new() };
        [Statement::Locked { mutex: outer, only_tries: false, body: vec![inner] }]
    };
    assert!(!answer_for(&[&nested(5, 6), &nested(5, 6)]).hangs);
    assert!(answer_for(&[&nested(5, 6), &nested(6, 5)]).hangs);
}

#[test]
fn the_random_programs_have_every_kind_of_answer() {
    let answers: Vec<Answer> = (0..300).filter_map(|seed| answer(&generate(seed, Repertoire::All))).collect();
    let count = |has: fn(&Answer) -> bool| answers.iter().filter(|answer| has(answer)).count();
    let (races, hangs, fails) = (count(|it| it.races), count(|it| it.hangs), count(|it| it.fails));
    assert!(
        answers.len() >= 250 && races >= 30 && hangs >= 10 && fails >= 1,
        "{} {races} {hangs} {fails}",
        answers.len()
    );
}

/// Every atomic access is seq_cst, and no compare-exchange is weak. A failed try for a mutex orders nothing, so it waits.
pub fn with_seq_cst(program: &Program) -> Program {
    let mut strong = program.clone();
    for body in &mut strong.threads {
        strengthen(body);
    }
    strong
}

fn strengthen(body: &mut [Statement]) {
    for statement in body {
        match statement {
            Statement::Load { order: Some(order), .. } | Statement::Store { order: Some(order), .. } => *order = SeqCst,
            Statement::Update { order, .. } => *order = SeqCst,
            Statement::Wait(Wait::Load { order, .. } | Wait::Exchange { order, .. }) => *order = SeqCst,
            Statement::Wait(
                Wait::CompareExchange { success, failure, .. } | Wait::Increment { success, failure, .. },
            ) => (*success, *failure) = (SeqCst, SeqCst),
            Statement::CompareExchange { exchange, .. } => {
                (exchange.success, exchange.failure, exchange.is_weak) = (SeqCst, SeqCst, false)
            }
            Statement::If { then, otherwise, .. } => {
                strengthen(then);
                strengthen(otherwise);
            }
            Statement::Locked { only_tries, body, .. } => {
                *only_tries = false;
                strengthen(body);
            }
            Statement::Twice(body) => strengthen(body),
            _ => {}
        }
    }
}
