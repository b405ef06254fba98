//! Stops a thread that has completed an idle pass: one that has changed nothing, so that an execution without it has
//! the same final state.

use kernel::StepId;
use program::language::{BinaryOp, Operation, Value};
use program::{Arrival, Cut, Reg, Values};

use crate::stateless::graph::{Expectation, Graph};
use crate::stateless::thunks::{Evaluation, Lazy, Thunks};

use super::state::{Idleness, Interpreter, Status};

/// The way, at the fork on whether a pass is idle, in which it is.
const IDLE_WAY: usize = 1;

/// What the rule for idle passes may ask about a thread's values.
struct KnownValues<'a> {
    thread: &'a Interpreter<'a>,
    thunks: &'a mut Thunks,
}

impl Values<Lazy> for KnownValues<'_> {
    fn register(&self, register: Reg) -> Lazy {
        self.thread.register(register)
    }

    fn are_equal(&mut self, a: Lazy, b: Lazy) -> Option<bool> {
        match (self.thunks.evaluate(a), self.thunks.evaluate(b)) {
            (Evaluation::Known(a), Evaluation::Known(b)) => Some(a == b),
            _ if a == b => Some(true),
            _ => None,
        }
    }
}

impl Interpreter<'_> {
    pub fn arrival(&self) -> Arrival<'_, Lazy> {
        Arrival { thread: self.thread, model: self.program.model, cursor: &self.cursor, trail: &self.trail }
    }

    #[inline]
    pub(super) fn stop_if_idle(&mut self, graph: &mut Graph) -> Result<(), Status> {
        if !self.thread.has_loop() || !self.reductions.idle_passes {
            return Ok(());
        }
        let idle_since = self.start_of_idle_pass(graph)?;
        self.idleness = Idleness::RuledOut;
        let Some(pass_start) = idle_since else { return Ok(()) };
        if self.spare_passes == 0 {
            return Err(Status::Idle { pass_start });
        }
        self.spare_passes -= 1;
        self.kept_steps = self.steps;
        Ok(())
    }

    /// That of the idle pass which ends here, if there is one. The thread forks if that depends on unknown values.
    fn start_of_idle_pass(&mut self, graph: &mut Graph) -> Result<Option<StepId>, Status> {
        match self.idleness {
            Idleness::RuledOut => Ok(None),
            Idleness::Open { is_idle, pass_start } => {
                let guess = self.way.take() == Some(IDLE_WAY);
                self.add_check(is_idle, Expectation::Guess(guess), graph);
                Ok(guess.then_some(pass_start))
            }
            Idleness::Unasked => {
                let mut values = KnownValues { thread: self, thunks: &mut graph.thunks };
                let Some(pass) = self.arrival().idle_pass(&mut values) else { return Ok(None) };
                if pass.start < self.kept_steps {
                    return Ok(None);
                }
                if pass.pairs.is_empty() {
                    return Ok(Some(StepId(pass.start)));
                }
                let is_idle = all_equal(&pass.pairs, &mut graph.thunks);
                self.idleness = Idleness::Open { is_idle, pass_start: StepId(pass.start) };
                Err(Status::fork(2))
            }
        }
    }

    /// For a thread that the loop bound has stopped.
    pub fn cut(&self, thunks: &mut Thunks) -> Cut {
        let (why_not_idle, looks_endless) = self.arrival().why_not_idle(&mut KnownValues { thread: self, thunks });
        Cut { bound: self.unroll, thread: self.id.index(), at: self.cursor.at, why_not_idle, looks_endless }
    }
}

fn all_equal(pairs: &[(Lazy, Lazy)], thunks: &mut Thunks) -> Lazy {
    let mut all = Lazy::Known(Value::Int(1));
    for &(a, b) in pairs {
        let is_equal = thunks.equal(a, b);
        all = thunks.apply(Operation::Binary(BinaryOp::And), &[all, is_equal]);
    }
    all
}
