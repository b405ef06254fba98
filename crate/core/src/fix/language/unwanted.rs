//! The final states that a fix has to forbid, beside each race, fault, failing assertion and hang.

use explorer::{Exploration, Question};
use machine::Module;
use program::diagnostic::Diagnostic;
use program::limits::Meter;
use program::{FinalState, Goal};

use crate::language::{Observation, States};

pub struct Unwanted {
    /// It spells them.
    pub observation: Observation,
    states: UnwantedStates,
}

enum UnwantedStates {
    Meeting(Goal),
    /// They are sorted.
    AllBut(Vec<FinalState>),
}

impl Unwanted {
    pub fn goal(observation: Observation, goal: Goal) -> Self {
        Self { observation, states: UnwantedStates::Meeting(goal) }
    }

    pub fn all_but(allowed: States) -> Self {
        Self { observation: allowed.observation, states: UnwantedStates::AllBut(allowed.states) }
    }

    /// Stops at the first defect. An unwanted state is one.
    pub fn search(&self, module: &Module, unroll: Option<u32>, meter: &mut Meter) -> Result<Exploration, Diagnostic> {
        let Self { observation, states } = self;
        let allowed = match states {
            UnwantedStates::Meeting(goal) => return observation.search(module, goal, unroll, meter),
            UnwantedStates::AllBut(allowed) => allowed,
        };
        let program = &observation.program;
        let is_goal = |state: &[explorer::Value]| {
            let values = observation.values(state);
            let is_filtered_out = program.filter.as_ref().is_some_and(|filter| filter.holds(&values) == Ok(false));
            !is_filtered_out && allowed.binary_search_by(|known| known[..].cmp(&values[..program.shown])).is_err()
        };
        observation.explore(module, Question::FirstDefect { is_goal: &is_goal }, unroll, meter)
    }
}
