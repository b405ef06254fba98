//! Stops a trace that has completed an idle pass. An execution that goes on from there has a shorter twin without the
//! pass, which some other case has.

use program::language::{BinaryOp, Operation};
use program::{Arrival, Reg, Values};

use crate::StepId;
use crate::index::TermId;
use crate::refutation::pre_execution::{Assumption, PreExecution};
use crate::refutation::terms::Terms;

use super::{Trace, TraceStatus};

impl Trace<'_> {
    pub fn arrival(&self) -> Arrival<'_, TermId> {
        Arrival { thread: self.thread, model: self.program.model, cursor: &self.cursor, trail: &self.trail }
    }

    pub(super) fn stop_if_idle(&mut self, pre_execution: &mut PreExecution) -> Result<(), TraceStatus> {
        // The step is being started afresh after a fork, so it has come through this check already.
        if self.way_here().is_some() {
            return Ok(());
        }
        let mut values = KnownValues { trace: self, terms: &pre_execution.terms };
        let Some(pass) = self.arrival().idle_pass(&mut values) else { return Ok(()) };
        let idle = TraceStatus::Idle(StepId(pass.start));
        let Some(condition) = all_equal(&pass.pairs, &mut pre_execution.terms) else { return Err(idle) };

        let known = self.is_idle.or(pre_execution.terms.truth(condition));
        let Some(holds) = known else { return Err(TraceStatus::MayIdle(condition)) };
        pre_execution.assume(Assumption {
            term: condition,
            holds,
            thread: self.id,
            at: self.cursor.at,
            is_of_pass: true,
        });
        if holds { Err(idle) } else { Ok(()) }
    }
}

/// The term that says that each pair is equal. `None` if there is no pair.
fn all_equal(pairs: &[(TermId, TermId)], terms: &mut Terms) -> Option<TermId> {
    let mut equalities = Vec::new();
    for &(a, b) in pairs {
        equalities.push(terms.equal(a, b));
    }
    let (&first, others) = equalities.split_first()?;
    let mut all = first;
    for &equality in others {
        all = terms.apply(Operation::Binary(BinaryOp::And), &[all, equality]);
    }
    Some(all)
}

struct KnownValues<'a> {
    trace: &'a Trace<'a>,
    terms: &'a Terms,
}

impl Values<TermId> for KnownValues<'_> {
    fn register(&self, register: Reg) -> TermId {
        self.trace.register(register)
    }

    fn are_equal(&mut self, a: TermId, b: TermId) -> Option<bool> {
        if a == b {
            return Some(true);
        }
        Some(self.terms.value(a)? == self.terms.value(b)?)
    }
}
