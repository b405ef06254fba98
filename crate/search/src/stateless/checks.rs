//! How the guesses of the threads stand, and which reads their values still need.

use program::RunFault;

use crate::order_solver::Vertex;

use super::graph::{Check, Expectation};
use super::state::StatelessSearch;
use super::thunks::{Evaluation, Lazy};

/// The graph's checks, taken together. One is open while its value needs a read.
#[derive(Default)]
pub struct Checks {
    /// That of the first value which has no result.
    pub fault: Option<RunFault>,
    /// The first read that an open check needs, and that has sources to try.
    pub open_read: Option<Vertex>,
    pub are_open: bool,
    pub has_open_guess: bool,
    pub has_open_prefix: bool,
}

impl StatelessSearch<'_> {
    /// `None` if one has failed.
    pub(super) fn evaluate_checks(&mut self) -> Option<Checks> {
        let mut checks = Checks::default();
        for index in 0..self.graph.checks.len() {
            let Check { value, expectation, span } = self.graph.checks[index];
            match self.graph.thunks.evaluate(value) {
                Evaluation::Known(value) => {
                    if !expectation.is_met_by(value) {
                        return None;
                    }
                }
                Evaluation::Faulty(fault) => {
                    checks.fault.get_or_insert(RunFault { fault, span });
                }
                Evaluation::Needs(read) => {
                    if checks.open_read.is_none() && self.has_untried_sources(read) {
                        checks.open_read = Some(read);
                    }
                    checks.are_open = true;
                    checks.has_open_guess |= matches!(expectation, Expectation::Guess(_));
                    checks.has_open_prefix |= expectation == Expectation::AsInPrefix;
                }
            }
        }
        Some(checks)
    }

    /// The read to decide first of those that the value needs. `None` if it needs none.
    pub(super) fn first_needed_read(&mut self, value: Lazy) -> Option<Vertex> {
        let Evaluation::Needs(read) = self.graph.thunks.evaluate(value) else { return None };
        if !self.graph.read_state(read).is_in_loop {
            return Some(read);
        }
        // A loop waits for something that its thread has read before, such as a ticket, so that read comes first.
        let others = self.graph.thunks.dependencies(value).reads;
        Some(others.into_iter().fold(read, Vertex::min))
    }
}
