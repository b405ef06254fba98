//! Runs that stop short of a final state, which the paper does not have: an `assert` has failed, a statement has no
//! result, or the threads that are left wait for ever. `docs/waiting.md` defines them.
//!
//! Parallel has shown that the threads can get as far as their derivations go. This looks at where they then stand.

use program::language::{Fault, Loc, Value};
use program::{Arrival, Executed, Next, Node, Op, Reg, Trail, Values, Wait};

use super::{Derivation, Label, Move, RuleError, Step, StepId, ThreadId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The thread has just found an `assert` to be false.
    Failure(ThreadId),
    /// The thread's next statement has no result.
    Fault(ThreadId, Fault),
    /// There is at least one, and every other thread has ended.
    Hang(Vec<Waiter>),
}

/// A thread whose last steps are an idle pass that reads only final values, and so can be repeated for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Waiter {
    pub thread: ThreadId,
    /// The pass's first step.
    pub start: StepId,
}

pub(crate) fn failure(threads: &mut [Derivation]) -> Option<Halt> {
    for (thread, derivation) in ThreadId::enumerate(threads) {
        if derivation.upcoming() == Next::Failed {
            return Some(Halt::Failure(thread));
        }
    }
    None
}

pub(crate) fn fault(threads: &mut [Derivation]) -> Option<Halt> {
    for (thread, derivation) in ThreadId::enumerate(threads) {
        if let Some(fault) = next_fault(derivation) {
            return Some(Halt::Fault(thread, fault));
        }
    }
    None
}

/// The fault of the next statement, if it has one whatever it loads.
fn next_fault(derivation: &mut Derivation) -> Option<Fault> {
    // A loop with no statement has none that could fault.
    derivation.thread().landing(derivation.cursor().at)?;
    match derivation.upcoming_past_bound() {
        // The rest of an atomic depends on the value that it finds, which Parallel has not checked.
        Next::Do(op @ (Op::Update { operand, .. } | Op::CompareAndSwap { expected: operand, .. })) => {
            let of_address = derivation.location_of(op).err();
            of_address.or(derivation.evaluate(operand).err())
        }
        // Any other statement evaluates all its expressions by the default move, and none of them has what it loads.
        _ => match derivation.clone().apply(Move::default()) {
            Err(RuleError::Fault(fault)) => Some(fault),
            _ => None,
        },
    }
}

/// Memory ends up as `final_value` says.
pub(crate) fn hang(threads: &mut [Derivation], final_value: &dyn Fn(Loc) -> Value) -> Option<Halt> {
    let mut waiters = Vec::new();
    for (thread, derivation) in ThreadId::enumerate(threads) {
        if derivation.upcoming() == Next::End {
            continue;
        }
        let (start, wait) = last_idle_pass(derivation, thread)?;
        let finds_final_values = wait.loads.iter().all(|load| load.found == final_value(load.location));
        let is_free_to_leave = wait.ways_out.iter().any(|way_out| way_out.is_true());
        if !finds_final_values || is_free_to_leave {
            return None;
        }
        waiters.push(Waiter { thread, start });
    }
    if waiters.is_empty() { None } else { Some(Halt::Hang(waiters)) }
}

/// The idle pass that the derivation ends with. A derivation keeps no trail, so this takes its steps once more.
fn last_idle_pass(whole: &Derivation, id: ThreadId) -> Option<(StepId, Wait<Value>)> {
    let thread = whole.thread();
    let mut so_far = Derivation::new(whole.program(), id);
    let mut trail = Trail::default();
    for step in whole.steps() {
        so_far.upcoming_past_bound();
        trail.record(thread, so_far.cursor(), executed(step, &so_far, whole)?);
        so_far.apply(step.taken.clone()).ok()?;
    }
    let arrival = Arrival { thread, model: whole.program().model, cursor: whole.cursor(), trail: &trail };
    let pass = arrival.idle_pass(&mut so_far)?;
    debug_assert!(pass.pairs.is_empty(), "a derivation knows all its values");
    Some((StepId(pass.start), arrival.wait(pass.start)?))
}

/// What one step of `whole` has done. `before` has the steps before it.
fn executed(step: &Step, before: &Derivation, whole: &Derivation) -> Option<Executed<Value>> {
    let thread = whole.thread();
    let mut executed = Executed { variant: step.taken.variant, ..Executed::nothing(Value::ZERO) };
    let Node::Do(op) = &thread.code[step.at] else {
        executed.found = before.evaluate(thread.way_out(step.at, step.taken.alternative)).ok()?;
        return Some(executed);
    };
    // Only a `store.ex` that fails gets past an address with no result.
    executed.location = before.location_of(op).unwrap_or(None);
    if let Some(&target) = op.target() {
        executed.overwritten = before.register(target);
    }
    if let Some(source) = step.source {
        executed.found = whole.value_from(source, executed.location?);
    }
    for event in step.events.clone() {
        if let Label::Fulfill(write) = whole.structure().label(event) {
            executed.stored = write.value;
        }
    }
    Some(executed)
}

impl Values<Value> for Derivation<'_> {
    fn register(&self, register: Reg) -> Value {
        Derivation::register(self, register)
    }

    fn are_equal(&mut self, a: Value, b: Value) -> Option<bool> {
        Some(a == b)
    }
}
