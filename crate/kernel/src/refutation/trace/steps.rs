//! One step of a trace, and which way it goes.

use program::{Executed, Expr, Next};

use crate::index::TermId;
use crate::refutation::pre_execution::{Assumption, PreExecution};
use crate::refutation::terms::{Terms, ZERO};

use super::{Trace, TraceStatus, TraceStep};

/// The two ways of a test.
const IF_TRUE: usize = 0;
const IF_FALSE: usize = 1;

impl Trace<'_> {
    pub(super) fn step(&mut self, pre_execution: &mut PreExecution, bound: u32) -> Result<(), TraceStatus> {
        let next = self.thread.next(&mut self.cursor, bound);
        if self.stops_when_idle {
            self.stop_if_idle(pre_execution)?;
        }

        let at = self.cursor.at;
        let mut executed = Executed::nothing(ZERO);
        let mut decision = None;
        let successor = match next {
            Next::End => return Err(TraceStatus::Ended),
            Next::Failed => return Err(TraceStatus::Failed),
            Next::Cut => return Err(TraceStatus::Cut),
            Next::Choice(alternatives) => {
                let way = self.free_way(alternatives.len())?;
                executed.found = self.term(self.thread.way_out(at, way), &mut pre_execution.terms);
                decision = Some(way);
                alternatives[way]
            }
            Next::Branch { test, if_true, if_false } => self.branch(test, if_true, if_false, pre_execution)?,
            Next::Do(op) => {
                executed = self.statement(op, pre_execution)?;
                decision = executed.variant.index_among_several(op, self.program.model);
                at + 1
            }
        };

        debug_assert!(self.ways.len() <= self.ways_taken + 1, "a step has at most one way");
        self.trail.record(self.thread, &self.cursor, executed);
        self.steps.push(TraceStep { at, location: executed.location, decision, way: self.way_here() });
        self.cursor.at = successor;
        self.ways_taken = self.ways.len();
        self.is_idle = None;
        Ok(())
    }

    /// Gives the node at which the thread goes on.
    fn branch(
        &mut self,
        test: &Expr,
        if_true: usize,
        if_false: usize,
        pre_execution: &mut PreExecution,
    ) -> Result<usize, TraceStatus> {
        let mut successor = if_true;
        let is_same_either_way = self.thread.forward_landing(if_true) == self.thread.forward_landing(if_false);
        if is_same_either_way {
            // The test decides nothing, but it gets a term in case it has no result.
            if self.thread.may_fault(self.cursor.at) {
                self.term(test, &mut pre_execution.terms);
            }
        } else if !self.decide(test, pre_execution)? {
            successor = if_false;
        }
        let mut recorder = self.recorder(None, pre_execution);
        self.flows.test(test, &mut recorder);
        Ok(successor)
    }

    /// The way of the statement that the trace is at, once that is settled.
    pub(super) fn way_here(&self) -> Option<usize> {
        self.ways.get(self.ways_taken).copied()
    }

    /// Which of so many ways the thread takes, where no value says so.
    pub(super) fn free_way(&mut self, ways: usize) -> Result<usize, TraceStatus> {
        if ways == 1 && self.way_here().is_none() {
            self.ways.push(0);
        }
        self.way_here().ok_or(TraceStatus::Fork { ways, test: None })
    }

    /// Whether the test holds, by an answer or else by its value. From here on that is assumed.
    pub(super) fn decide(&mut self, test: &Expr, pre_execution: &mut PreExecution) -> Result<bool, TraceStatus> {
        let term = self.term(test, &mut pre_execution.terms);
        let holds = self.way_of_test(term, &pre_execution.terms)? == IF_TRUE;
        self.assume(term, holds, pre_execution);
        Ok(holds)
    }

    fn way_of_test(&mut self, test: TermId, terms: &Terms) -> Result<usize, TraceStatus> {
        if self.way_here().is_none()
            && let Some(holds) = terms.truth(test)
        {
            self.ways.push(if holds { IF_TRUE } else { IF_FALSE });
        }
        self.way_here().ok_or(TraceStatus::Fork { ways: 2, test: Some(test) })
    }

    pub(super) fn assume(&self, term: TermId, holds: bool, pre_execution: &mut PreExecution) {
        pre_execution.assume(Assumption { term, holds, thread: self.id, at: self.cursor.at, is_of_pass: false });
    }
}
