//! What a search of all executions is after, and what it has found.

use kernel::Aim;
use program::limits::{Limit, Meter};
use program::{Bounded, Cut, FinalState, Program, RunFault};
use rustc_hash::FxHashSet;

use super::executions::Halts;
use super::symmetry::Symmetry;
use super::task::Space;
use super::witness::Witness;

#[derive(Clone, Copy, PartialEq)]
pub enum Wants {
    AllStates,
    /// With these two, the search ends once it has found anything that it seeks.
    OneState,
    NoState,
}

#[derive(Clone, Copy)]
pub struct Query<'p> {
    pub space: Space<'p>,
    pub wants: Wants,
    /// Hangs, failing assertions and faults.
    pub seeks_halts: bool,
}

/// What has no result, and so has ended a search.
#[derive(Debug)]
pub enum Faulted {
    /// With an execution that comes to it.
    Statement(RunFault, Witness),
    /// With none, as for the claim or the filter.
    Unshown(RunFault),
}

impl From<Faulted> for RunFault {
    fn from(faulted: Faulted) -> Self {
        let (Faulted::Statement(fault, _) | Faulted::Unshown(fault)) = faulted;
        fault
    }
}

#[derive(Default)]
pub struct QueryResult {
    pub states: FxHashSet<FinalState>,
    /// For [`Wants::OneState`].
    pub reached: Option<Witness>,
    pub halts: Halts,
    /// What has ended the search, other than the loop bound.
    pub interruption: Option<Limit>,
    /// It has found what ends it, so what it has not found is open.
    pub is_satisfied: bool,
    /// In some execution every thread has ended.
    pub has_ended: bool,
    /// It went through all executions within the bound.
    pub is_finished: bool,
    most_states: Option<usize>,
}

impl QueryResult {
    pub fn limit(&self) -> Option<Limit> {
        self.interruption.or(self.halts.cut.map(|_| Limit::Loop))
    }

    /// Adds the state and its mirror images.
    pub fn add(
        &mut self,
        state: FinalState,
        symmetry: &Symmetry,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let (mut open, mut next) = (Vec::new(), Some(state));
        while let Some(state) = next.take().or_else(|| open.pop()) {
            if self.states.contains(&state) {
                continue;
            }
            if self.states.len() >= *self.most_states.get_or_insert_with(|| program.most_states()) {
                return Err(Limit::States);
            }
            let known = open.len();
            open.extend(
                symmetry.mirrors(&state, program).filter(|mirror| *mirror != state && !self.states.contains(mirror)),
            );
            self.states.insert(state);
            if open.len() > known {
                meter.spend(open.len() - known)?;
            }
        }
        Ok(())
    }

    /// An execution that meets the aim. One that faults ends the search with an error instead.
    pub fn witness_of(&self, aim: &Aim) -> Option<&Witness> {
        match aim {
            Aim::State(_) => self.reached.as_ref(),
            Aim::Failure => self.halts.failure.as_ref(),
            Aim::Hang => self.halts.hang.as_ref(),
            Aim::Fault => None,
        }
    }

    /// Whether what it has not found does not exist.
    pub fn is_exhaustive(&self) -> bool {
        self.is_finished && self.limit().is_none()
    }
}

impl Bounded for QueryResult {
    fn open_cut(&self) -> Option<Cut> {
        self.halts.cut.filter(|_| self.interruption.is_none() && !self.is_satisfied)
    }

    fn is_empty(&self) -> bool {
        !self.has_ended
    }

    fn deepen(&mut self, deeper: Self) -> bool {
        let goes_on = deeper.interruption.is_none();
        if goes_on || deeper.is_satisfied {
            *self = deeper;
        } else {
            self.halts.absorb(&deeper.halts);
        }
        goes_on
    }
}
