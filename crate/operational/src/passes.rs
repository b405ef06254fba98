//! Follows a run for the rule on idle passes, which needs each step's values.

use program::language::{Loc, Value};
use program::{Arrival, Cursor, Deed, Next, Program, Reg, Trail, Values};

use super::memory::Memory;
use super::state::ThreadState;
use super::step::{Step, Write};

/// A step that is about to be taken.
pub struct Pending {
    cursor: Cursor,
    deed: Deed<Value>,
}

impl Pending {
    /// `None` if the thread has no loop.
    pub fn new(state: &ThreadState, next: Next, step: Step, memory: &Memory, program: &Program) -> Option<Self> {
        let code = Some(&program.threads[state.thread]).filter(|code| code.has_loop())?;
        let zero = Value::ZERO;
        let mut deed = Deed { variant: step.variant, location: Loc(0), overwritten: zero, found: zero, stored: zero };
        if let Next::Do(op) = next {
            deed.location = op.access().and_then(|access| state.address(access).ok()).map_or(Loc(0), |it| it.0);
            deed.overwritten = op.target().map_or(zero, |&target| state[target].value);
            deed.found = step.source.and_then(|source| memory.value_at(source, deed.location, program)).unwrap_or(zero);
        } else if let Some(alternative) = step.alternative {
            deed.found =
                state.try_evaluate(code.way_out(state.cursor.at, alternative)).map_or(true.into(), |it| it.value);
        }
        Some(Self { cursor: state.cursor.clone(), deed })
    }

    pub fn record(self, write: Option<Write>, trail: &mut Trail<Value>, state: &ThreadState, program: &Program) {
        let stored = write.map_or(Value::ZERO, |write| write.message.value);
        trail.record(&program.threads[state.thread], &self.cursor, Deed { stored, ..self.deed });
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
