//! Which executions a search goes through, and which short cuts it may take.

use kernel::Derivation;
use program::{Goal, Program};

#[derive(Clone, Copy)]
pub struct Space<'p> {
    pub program: &'p Program,
    /// What the executions' final states must meet.
    pub wanted: Option<&'p Goal>,
    /// Either none, or for each thread the start of an outline that its run has to follow.
    pub prefixes: &'p [Derivation<'p>],
    /// The loop bound.
    pub unroll: u32,
    pub reductions: Reductions,
}

impl<'p> Space<'p> {
    pub fn of(program: &'p Program, wanted: Option<&'p Goal>) -> Self {
        Self { program, wanted, prefixes: &[], unroll: program.unroll, reductions: Reductions::ALL }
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
    /// Beside the stateless search runs the stateful one, which merges equal partial states.
    pub merging: bool,
}

impl Reductions {
    pub const ALL: Self = Self { symmetry: true, known_states: true, variants: true, idle_passes: true, merging: true };
}
