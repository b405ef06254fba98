//! The second phase: all threads have ended, and the observed names get their values, one after another.

use program::Holder;

use crate::order_solver::Vertex;
use crate::threads::owner_of;

use super::state::{Context, DEAD_END, Decision, Ending, Phase, PhaseResult, StatelessSearch, decide};
use super::thunks::{Evaluation, Lazy};

impl StatelessSearch<'_> {
    /// The observed names before the one with the index `first` have their values.
    pub(super) fn observe(&mut self, first: usize, context: &mut Context) -> PhaseResult {
        let goal_cost = self.wanted.map_or(0, |goal| goal.cost);
        context.meter.spend(self.known_values.len() / 64 + goal_cost)?;
        self.has_ended = true;
        if context.visitor.knows_all() {
            return DEAD_END;
        }
        self.known_values[first..].fill(None);
        for (index, observed) in self.program.observed.iter().enumerate().skip(first) {
            let value = self.final_value(index, observed.holder);
            let decision = match (value.map(|value| self.graph.thunks.evaluate(value)), observed.holder) {
                (Some(Evaluation::Known(value)), _) => {
                    self.known_values[index] = Some(observed.width.cast(value));
                    continue;
                }
                (Some(Evaluation::Needs(read)), _) => Decision::Source { read, next: Phase::Observe(index) },
                (None, Holder::Location(location)) => Decision::LastWrite { index, location },
                // Neither can be: a value that may fault has passed its check by now, and a register has a value.
                (Some(Evaluation::Faulty(_)), _) | (None, Holder::Register(_)) => return DEAD_END,
            };
            let has_new_values = index > first;
            if has_new_values && self.wanted.is_some_and(|goal| !goal.may_hold(&self.known_values)) {
                return DEAD_END;
            }
            return decide(decision);
        }

        self.final_values.clear();
        self.final_values.extend(self.known_values.iter().flatten());
        if context.visitor.knows(&self.final_values) {
            return DEAD_END;
        }
        if self.wanted.is_some_and(|goal| goal.holds(&self.final_values) == Ok(false)) {
            return DEAD_END;
        }
        self.complete(Vertex::FIRST, Ending::State, context)
    }

    /// That of the observed name with this index. `None` for a location whose last write is not chosen yet.
    #[inline]
    fn final_value(&self, index: usize, holder: Holder) -> Option<Lazy> {
        match holder {
            Holder::Location(_) => self.last_writes[index],
            Holder::Register(register) => Some(self.threads[owner_of(register, self.program)].register(register)),
        }
    }
}
