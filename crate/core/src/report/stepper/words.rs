//! Steps, and the reasons why they are not enabled, in words.

use operational::{Action, Blocked, Bound, Cause, Message, Refusal, Slot, Step, System, Timestamp};
use program::language::Loc;
use program::prose::Sentence;
use program::{Expr, Next, Op, Program, Variant, sentence};

use crate::explain::models::views;
use crate::report::view::show_message;

pub fn coherence(location: Loc, program: &Program) -> String {
    format!("coh({})", program.names.show_location(location))
}

fn cause(cause: Cause, program: &Program) -> String {
    let name = match cause {
        Cause::Coherence(location) => return coherence(location, program),
        Cause::View(view) => views(program.model).iter().find(|entry| entry.0 == view).map_or("a view", |it| it.1),
        Cause::Address => "the view of the address",
        Cause::Data => "the view of the value stored",
        Cause::Comparison => "the view of the comparison",
    };
    name.into()
}

/// `⟨x := 5⟩₁`
pub fn message(message: &Message, program: &Program) -> String {
    show_message(&program.names, message.location, message.value, program.threads[message.thread].number)
}

/// `⟨x := 5⟩₁ at 2`
fn entry(timestamp: Timestamp, system: &System) -> String {
    match system.memory.get(timestamp) {
        Some(found) => format!("{} at {timestamp}", message(found, system.program)),
        None => "ini".into(),
    }
}

/// `None` at the thread's end.
pub fn statement(system: &System, thread: usize) -> Option<String> {
    let names = &system.program.names;
    Some(match system.next(thread) {
        Next::Do(op) => names.show_op(op),
        Next::Branch { test, .. } => format!("test {}", names.show_expr(test)),
        Next::Choice(_) if is_loop(system, thread) => "{ … }*".into(),
        Next::Choice(_) => "{ … } + { … }".into(),
        Next::Cut => "an empty loop that never ends".into(),
        Next::Failed => "nothing: its `assert` has failed".into(),
        Next::End => return None,
    })
}

/// The first side of a loop's choice leaves it, and so does not follow at once.
fn is_loop(system: &System, thread: usize) -> bool {
    matches!(system.next(thread), Next::Choice(sides) if sides[0] != system.threads[thread].cursor.at + 1)
}

/// The rule of an action, and what it does. A verb that only repeats the rule is the sentence's heading.
pub fn action(action: Action, system: &System) -> (&'static str, Sentence) {
    let (thread, step) = match action {
        Action::Step(thread, step) => (thread, step),
        Action::Promise(promise) => {
            return (
                "Promise",
                sentence!(
                    "{}{} at {}",
                    Sentence::heading("promise "),
                    message(&promise, system.program),
                    system.memory.end() + 1
                ),
            );
        }
    };
    let (names, state) = (&system.program.names, &system.threads[thread]);
    match system.next(thread) {
        Next::Do(op) if op.access().is_some() => access(op, thread, step, system),
        Next::Do(op @ Op::Fence(_)) => ("Fence", Sentence::term(names.show_op(op))),
        Next::Do(Op::Assume(test)) => ("Assume", assumption(test, system)),
        Next::Do(op) => ("Register", Sentence::term(names.show_op(op))),
        Next::Branch { test, .. } => {
            let holds = test.evaluate(&|&register| state[register].value).is_ok_and(|value| value.is_true());
            let assumed: Expr = if holds { test.clone() } else { test.clone().negated() };
            ("Assume", assumption(&assumed, system))
        }
        _ => match step.alternative.unwrap_or(0) {
            0 if is_loop(system, thread) => ("Iterate", "leave the loop".into()),
            _ if is_loop(system, thread) => ("Iterate", "make a pass of the loop".into()),
            side => ("Choice", sentence!("take side {} of the choice", side as u64 + 1)),
        },
    }
}

fn assumption(test: &Expr, system: &System) -> Sentence {
    sentence!("{}{}", Sentence::heading("asm "), Sentence::term(system.program.names.show_expr(test)))
}

fn access(op: &Op, thread: usize, step: Step, system: &System) -> (&'static str, Sentence) {
    let program = system.program;
    let location = op.access().and_then(|access| system.threads[thread].address(access).ok()).map(|it| it.0);
    let read = step.source.map(|source| match location {
        Some(location) if source == 0 => {
            let initial = program.names.show_value(program.names.location(location).initial);
            format!("{} = {initial} from ini", program.names.show_location(location))
        }
        _ => entry(source, system),
    });
    let write = step.slot.map(|slot| match (slot, system.written(thread, step)) {
        (Slot::Promised(promise), _) => ("fulfil ", entry(promise, system)),
        (Slot::New, Some(write)) => ("write ", format!("{} at {}", message(&write.message, program), write.timestamp)),
        (Slot::New, None) => ("write ", format!("at {}", system.memory.end() + 1)),
    });
    let remark = match step.variant {
        Variant::Plain => "",
        Variant::Fails => " and fail",
        Variant::FailsAndRewrites => ", failing",
        Variant::SucceedsAsExpected => ", with the result taken from the expected value",
    };
    match (read, write) {
        (Some(read), Some((verb, write))) => ("Update", sentence!("read {read} and {verb}{write}{remark}")),
        (Some(read), None) => ("Read", sentence!("{}{read}{remark}", Sentence::heading("read "))),
        (None, Some((verb, write))) => {
            let rule = if step.slot == Some(Slot::New) { "Promise + Fulfill" } else { "Fulfill" };
            (rule, sentence!("{}{write}", Sentence::heading(verb)))
        }
        (None, None) => ("Fail", sentence!("{}store nothing", Sentence::heading("fail, and "))),
    }
}

pub fn blocked(blocked: Blocked, system: &System) -> Sentence {
    let program = system.program;
    match blocked {
        Blocked::Refused(refusal) => refused(refusal, system),
        Blocked::Limit(limit) => sentence!("This step could not be decided: {limit}."),
        Blocked::Uncertifiable { obstacle, message: promised, cut } => {
            let why = match obstacle.bound {
                Some(Bound { cause: view @ Cause::Coherence(location), at }) => sentence!(
                    "has to access {} first, which raises {} to {at} before it can fulfil it",
                    program.names.show_location(location),
                    cause(view, program)
                ),
                Some(Bound { cause: view, at }) => {
                    sentence!("raises {} to {at} before it can fulfil it", cause(view, program))
                }
                None => "comes to no store that can write it".into(),
            };
            sentence!(
                "The promise {} at {} could not be certified{}: running alone, thread {} {why}.",
                message(&promised, program),
                obstacle.promise,
                if cut { " within the loop bound" } else { "" },
                program.threads[promised.thread].number,
            )
        }
    }
}

fn refused(refusal: Refusal, system: &System) -> Sentence {
    let program = system.program;
    let too_late = |bound: Bound| sentence!("Too late: {} is {}", cause(bound.cause, program), bound.at);
    match refusal {
        Refusal::Inapplicable => "The thread's next statement has no such step.".into(),
        Refusal::Overwritten { by, bound } => {
            sentence!("{}, and by then {} has overwritten that write.", too_late(bound), entry(by, system))
        }
        Refusal::TooEarly { promise, bound } => {
            sentence!("{}, and the promise at {promise} would have to come after it.", too_late(bound))
        }
        Refusal::WritesOther(written) => {
            sentence!("The statement writes {}, which is not what was promised.", message(&written, program))
        }
        Refusal::NotAtomic { by } => {
            sentence!("Not atomic: {} lies between the read and the write.", entry(by, system))
        }
        Refusal::NoReservation => "The thread holds no reservation on this location.".into(),
        Refusal::Finds(value) => {
            sentence!("The comparison finds {}, and goes the other way.", program.names.show_value(value))
        }
        Refusal::FalseTest => "The test is false, so this thread can go no further.".into(),
        Refusal::Fault(fault) => sentence!("The statement has no result: {fault}."),
    }
}
