//! Follows a run for the rule on idle passes, which needs each step's values.

use program::language::Value;
use program::{Arrival, Cursor, Executed, Next, Program, Reg, Trail, Values};

use super::memory::Memory;
use super::state::ThreadState;
use super::step::{Step, Write};

/// A step that is about to be taken.
pub struct Pending {
    cursor: Cursor,
    executed: Executed<Value>,
}

impl Pending {
    /// `None` if the thread has no loop.
    pub fn new(state: &ThreadState, next: Next, step: Step, memory: &Memory, program: &Program) -> Option<Self> {
        let code = Some(&program.threads[state.thread]).filter(|code| code.has_loop())?;
        let zero = Value::ZERO;
        let mut executed = Executed { variant: step.variant, ..Executed::nothing(zero) };
        if let Next::Do(op) = next {
            executed.location = op.access().and_then(|access| state.address(access).ok()).map(|it| it.0);
            executed.overwritten = op.target().map_or(zero, |&target| state[target].value);
            executed.found =
                step.source.and_then(|source| memory.value_at(source, executed.location?, program)).unwrap_or(zero);
        } else if let Some(alternative) = step.alternative {
            executed.found =
                state.try_evaluate(code.way_out(state.cursor.at, alternative)).map_or(true.into(), |it| it.value);
        }
        Some(Self { cursor: state.cursor.clone(), executed })
    }

    pub fn record(self, write: Option<Write>, trail: &mut Trail<Value>, state: &ThreadState, program: &Program) {
        let stored = write.map_or(Value::ZERO, |write| write.message.value);
        trail.record(&program.threads[state.thread], &self.cursor, Executed { stored, ..self.executed });
    }
}

pub fn arrival<'a>(state: &'a ThreadState, trail: &'a Trail<Value>, program: &'a Program) -> Arrival<'a, Value> {
    Arrival { thread: &program.threads[state.thread], model: program.model, cursor: &state.cursor, trail }
}

impl Values<Value> for &ThreadState {
    fn register(&self, register: Reg) -> Value {
        self[register].value
    }

    fn are_equal(&mut self, a: Value, b: Value) -> Option<bool> {
        Some(a == b)
    }
}
