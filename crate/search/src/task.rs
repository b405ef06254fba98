//! What a caller tells the search for executions: where to look, and what it wants.

use kernel::Derivation;
use program::language::Value;
use program::limits::{Limit, Meter};
use program::{Goal, Program, RunFault};

use super::witness::Witness;

/// Why a search ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The visitor has what it wanted.
    Satisfied,
    Limit(Limit),
    Fault(RunFault),
}

impl From<Limit> for StopReason {
    fn from(limit: Limit) -> Self {
        StopReason::Limit(limit)
    }
}

impl From<RunFault> for StopReason {
    fn from(fault: RunFault) -> Self {
        StopReason::Fault(fault)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    /// Other executions with the same values are of no interest.
    NextState,
    NextExecution,
}

pub trait Visitor {
    /// Whether the visitor has no use for an execution with these values, though they meet the space's condition.
    fn knows(&self, _values: &[Value]) -> bool {
        false
    }

    /// Whether that holds for any values.
    fn knows_all(&self) -> bool {
        false
    }

    fn found(
        &mut self,
        values: &[Value],
        witness: &mut dyn FnMut() -> Witness,
        meter: &mut Meter,
    ) -> Result<Then, StopReason>;

    /// Whether to stop now that the meter stands at `steps`.
    fn has_enough(&self, _steps: u64) -> bool {
        false
    }
}

/// Each of these leaves the set of final states as it is. Tests switch them off to see that.
#[derive(Clone, Copy, Debug)]
pub struct Reductions {
    /// Of equal threads that nothing has told apart yet, only the first is tried in each role.
    pub symmetry: bool,
    /// A branch ends as soon as its final state is one that was found before.
    pub known_states: bool,
    /// A `cas` goes only the ways that can make a difference.
    pub variants: bool,
    /// A path ends when it completes an idle pass. Without this the loop bound cuts it, and no hang is found.
    pub idle_passes: bool,
    /// Beside the search by sources runs one that merges equal partial states.
    pub merging: bool,
}

impl Reductions {
    pub const ALL: Self = Self { symmetry: true, known_states: true, variants: true, idle_passes: true, merging: true };
}

/// Which executions to search.
#[derive(Clone, Copy)]
pub struct Space<'p> {
    pub program: &'p Program,
    /// What their final states must meet.
    pub wanted: Option<&'p Goal>,
    /// If there are any, each thread begins as its script does.
    pub prefixes: &'p [Derivation<'p>],
    pub unroll: u32,
    pub reductions: Reductions,
}

impl<'p> Space<'p> {
    pub fn of(program: &'p Program, wanted: Option<&'p Goal>) -> Self {
        Self { program, wanted, prefixes: &[], unroll: program.unroll, reductions: Reductions::ALL }
    }
}
