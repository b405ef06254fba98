//! How the stateless search hands the executions that it finds to its caller, and how the caller steers it.

use program::RunFault;
use program::language::Value;
use program::limits::{Limit, Meter};

use crate::witness::Witness;

/// The `values` of an execution are those of the program's observed names in its final state.
pub trait Visitor {
    /// Whether the visitor has no use for an execution with these values, though they meet what is wanted.
    fn knows(&self, _values: &[Value]) -> bool {
        false
    }

    /// Whether it has no use for any more final states.
    fn knows_all(&self) -> bool {
        false
    }

    /// Takes an execution. Its witness is made only on request, as most visitors want just the values.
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

/// What the visitor wants to see next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    /// Other executions with the same values are of no interest.
    NextState,
    NextExecution,
}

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
