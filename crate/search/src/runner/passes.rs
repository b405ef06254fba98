//! Halts a thread that has completed an idle pass.

use program::language::{BinaryOp, Operation, Value};
use program::{Arrival, Cut, Pass, Reg, Values, Wait};

use crate::graph::{Expectation, Graph};
use crate::terms::{Evaluation, Term, Terms};

use super::state::{Idleness, Runner, Status};

struct Known<'a> {
    runner: &'a Runner<'a>,
    terms: &'a mut Terms,
}

impl Values<Term> for Known<'_> {
    fn register(&self, register: Reg) -> Term {
        self.runner.registers[self.runner.thread.slot(register)]
    }

    fn are_equal(&mut self, a: Term, b: Term) -> Option<bool> {
        match (self.terms.evaluate(a), self.terms.evaluate(b)) {
            (Evaluation::Known(a), Evaluation::Known(b)) => Some(a == b),
            _ => (a == b).then_some(true),
        }
    }
}

impl Runner<'_> {
    fn arrival(&self) -> Arrival<'_, Term> {
        Arrival { thread: self.thread, model: self.program.model, cursor: &self.cursor, trail: &self.trail }
    }

    pub(super) fn stop_if_idle(&mut self, graph: &mut Graph) -> Result<(), Status> {
        let start = match self.idleness {
            Idleness::RuledOut => return Ok(()),
            Idleness::Open(is_idle, start) => {
                let guess = self.way.take() == Some(1);
                self.check(is_idle, Expectation::Guess(guess), graph);
                guess.then_some(start)
            }
            Idleness::Unasked => {
                let pass = self.arrival().idle_pass(&mut Known { runner: self, terms: &mut graph.terms });
                match pass.filter(|pass| pass.start >= self.kept_steps) {
                    Some(Pass { start, pairs }) if !pairs.is_empty() => {
                        let all_equal = pairs.into_iter().fold(Term::Known(Value::Int(1)), |all, (a, b)| {
                            let is_equal = graph.terms.apply(Operation::Binary(BinaryOp::Eq), &[a, b]);
                            graph.terms.apply(Operation::Binary(BinaryOp::And), &[all, is_equal])
                        });
                        self.idleness = Idleness::Open(all_equal, start);
                        return Err(Status::Fork(0, 2));
                    }
                    pass => pass.map(|pass| pass.start),
                }
            }
        };
        self.idleness = Idleness::RuledOut;
        match start {
            Some(start) if self.spare_passes == 0 => return Err(Status::Idle(start)),
            Some(_) => (self.spare_passes, self.kept_steps) = (self.spare_passes - 1, self.steps),
            None => {}
        }
        Ok(())
    }

    /// For a thread that is idle.
    pub fn wait(&self) -> Option<Wait<Term>> {
        let Status::Idle(start) = self.status else { return None };
        self.arrival().wait(start)
    }

    /// For a thread that the bound has stopped.
    pub fn cut(&self, terms: &mut Terms) -> Cut {
        let (why_not_idle, looks_endless) = self.arrival().why_not_idle(&mut Known { runner: self, terms });
        Cut { bound: self.unroll, thread: self.index, at: self.cursor.at, why_not_idle, looks_endless }
    }
}
