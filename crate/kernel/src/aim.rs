//! What a proof shows to be possible, and an argument by cases to be impossible.

use program::Goal;

/// A kind of execution.
#[derive(Clone, Debug)]
pub enum Aim {
    /// Every thread ends, and the final state meets the goal.
    State(Goal),
    /// An `assert` fails.
    Failure,
    /// The threads that have not ended wait for ever.
    Hang,
    /// A statement has no result.
    Fault,
}

impl PartialEq for Aim {
    /// Two goals are the same if their conditions are, wherever those were written.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Aim::State(ours), Aim::State(theirs)) => ours.expr == theirs.expr,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
