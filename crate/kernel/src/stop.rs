//! Executions that stop short of a final state: an `assert` has failed, a statement has no result, or the threads that
//! are left wait for ever.

use program::language::{Fault, Loc, Value};
use program::{Arrival, Deed, Next, Node, Op, Reg, Trail, Values, Wait};

use super::{Derivation, Label, Move, RuleError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The thread with this index has just found an `assert` to be false.
    Failure(usize),
    /// The next statement of the thread with this index has no result.
    Fault(usize, Fault),
    /// There is at least one, and every other thread has ended.
    Hang(Vec<Waiter>),
}

/// A thread whose last steps are an idle pass that reads only final values, and so can be repeated for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiter {
    pub thread: usize,
    /// The index of the pass's first step.
    pub start: usize,
}

pub fn failure(threads: &mut [Derivation]) -> Option<Halt> {
    threads.iter_mut().position(|it| it.upcoming() == Next::Failed).map(Halt::Failure)
}

pub fn fault(threads: &mut [Derivation]) -> Option<Halt> {
    let mut threads = threads.iter_mut().enumerate();
    threads.find_map(|(index, derivation)| Some(Halt::Fault(index, next_fault(derivation)?)))
}

/// The fault of the next statement, if it has one whatever it loads.
fn next_fault(derivation: &mut Derivation) -> Option<Fault> {
    // The loop bound is only the search's. A loop with no statement has none that could fault.
    derivation.thread().landing(derivation.cursor().at)?;
    while derivation.upcoming() == Next::Cut {
        derivation.exceed_bound();
    }
    match derivation.upcoming() {
        Next::Do(op @ (Op::Update { operand, .. } | Op::CompareAndSwap { expected: operand, .. })) => {
            derivation.location_of(op).and(derivation.evaluate(operand)).err()
        }
        _ => match derivation.clone().apply(Move::default()) {
            Err(RuleError::Fault(fault)) => Some(fault),
            _ => None,
        },
    }
}

/// Memory ends up as `final_value` says.
pub fn hang(threads: &mut [Derivation], final_value: &dyn Fn(Loc) -> Value) -> Option<Halt> {
    let mut waiters = Vec::new();
    for (thread, derivation) in threads.iter_mut().enumerate() {
        if derivation.upcoming() != Next::End {
            let (start, Wait { loads, ways_out }) = last_pass(derivation, thread)?;
            let is_final = loads.iter().all(|&(_, location, found)| found == final_value(location));
            (is_final && !ways_out.iter().any(|it| it.is_true())).then_some(())?;
            waiters.push(Waiter { thread, start });
        }
    }
    (!waiters.is_empty()).then_some(Halt::Hang(waiters))
}

/// Retraces the derivation, to see whether it ends with an idle pass.
fn last_pass(whole: &Derivation, index: usize) -> Option<(usize, Wait<Value>)> {
    let (program, thread) = (whole.program(), whole.thread());
    let (mut part, mut trail) = (Derivation::new(program, index), Trail::default());
    for step in whole.steps() {
        while part.upcoming() == Next::Cut {
            part.exceed_bound();
        }
        let value_of = |event| whole.structure().label(event).write().map(|write| write.value);
        let stored = step.events.clone().find(|&event| matches!(whole.structure().label(event), Label::Fulfill(_)));
        let (variant, stored) = (step.taken.variant, stored.and_then(value_of).unwrap_or(Value::ZERO));
        let mut deed = Deed { variant, location: Loc(0), overwritten: Value::ZERO, found: Value::ZERO, stored };
        if let Node::Do(op) = &thread.code[step.at] {
            deed.location = part.location_of(op).ok().flatten().unwrap_or(Loc(0));
            deed.overwritten = op.target().map_or(Value::ZERO, |&target| part.register(target));
            let initial = |_| program.names.location(deed.location).initial;
            deed.found = step.source.map_or(Value::ZERO, |source| value_of(source).ok_or(()).unwrap_or_else(initial));
        } else {
            deed.found = part.evaluate(thread.way_out(step.at, step.taken.alternative)).ok()?;
        }
        trail.record(thread, part.cursor(), deed);
        part.apply(step.taken.clone()).ok()?;
    }
    let arrival = Arrival { thread, model: program.model, cursor: whole.cursor(), trail: &trail };
    let start = arrival.idle_pass(&mut part)?.start;
    Some((start, arrival.wait(start)?))
}

impl Values<Value> for Derivation<'_> {
    fn register(&self, register: Reg) -> Value {
        Derivation::register(self, register)
    }

    fn are_equal(&mut self, a: Value, b: Value) -> Option<bool> {
        Some(a == b)
    }
}
