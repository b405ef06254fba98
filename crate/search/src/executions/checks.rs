//! What the terms of an execution still need.

use program::RunFault;

use crate::graph::{Check, Expectation};
use crate::terms::{Evaluation, Term};

use super::state::Search;

/// How the graph's checks stand.
#[derive(Default)]
pub struct Checks {
    pub fault: Option<RunFault>,
    /// A read that an undecided check needs, and that has sources to try.
    pub open_read: Option<usize>,
    pub are_open: bool,
    pub has_open_guess: bool,
    pub has_open_script: bool,
}

impl Search<'_> {
    /// `None` if one has failed.
    pub(super) fn checks(&mut self) -> Option<Checks> {
        let mut checks = Checks::default();
        for index in 0..self.graph.checks.len() {
            let Check { term, expectation, span } = self.graph.checks[index];
            match self.graph.terms.evaluate(term) {
                Evaluation::Known(value) if expectation.is_refuted_by(value) => return None,
                Evaluation::Known(_) => {}
                Evaluation::Faulty(fault) => checks.fault = checks.fault.or(Some(RunFault { fault, span })),
                Evaluation::Needs(read) => {
                    checks.open_read = checks.open_read.or_else(|| self.has_untried_sources(read).then_some(read));
                    checks.has_open_guess |= matches!(expectation, Expectation::Guess(_));
                    checks.has_open_script |= expectation == Expectation::AsScripted;
                    checks.are_open = true;
                }
            }
        }
        Some(checks)
    }

    /// A loop waits for something that its thread has read before, such as a ticket, so that read comes first.
    pub(super) fn earliest_need(&mut self, term: Term) -> Option<usize> {
        let Evaluation::Needs(read) = self.graph.terms.evaluate(term) else { return None };
        let is_in_loop = self.graph.accesses[read].read.is_some_and(|state| state.is_in_loop);
        Some(if is_in_loop { self.graph.terms.needs(term).0.into_iter().fold(read, usize::min) } else { read })
    }
}
