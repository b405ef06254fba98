//! What the explorer is asked.

use machine::{FunctionId, GlobalId, LocalId, Module};
use program::language::Width;

use crate::Value;

#[derive(Clone, Copy)]
pub struct Task<'t> {
    pub module: &'t Module,
    /// What a final state consists of.
    pub observed: &'t [Observable],
    pub question: Question<'t>,
    /// How often in a row a thread may read the same store at one place and go on counting. Without it, the bound rises.
    pub unroll: Option<u32>,
    pub reductions: Reductions,
}

#[derive(Clone, Copy)]
pub enum Question<'t> {
    /// Stops at the first defect. A final state that meets the goal is one.
    FirstDefect { is_goal: &'t dyn Fn(&[Value]) -> bool },
    /// Lists the final states, and one defect of each kind. Plain accesses that race then count as relaxed.
    AllStates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Observable {
    Global {
        global: GlobalId,
        offset: u32,
        width: Width,
    },
    /// The last value that a number or pointer in a variable had in that thread, or 0.
    /// `thread` is as in `ExecutedThread::number`.
    Local {
        thread: u32,
        function: FunctionId,
        local: LocalId,
        offset: u32,
        width: Width,
    },
}

/// None of them changes an answer. They can be switched off so that tests can show that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// Equal states are explored once.
    pub merging: bool,
    /// States count as equal though they differ in accesses that no thread was ever seen to come back to, and a retry that
    /// leads nowhere new is left out.
    pub forgetting: bool,
    /// States count as equal though equal threads have changed places.
    pub symmetry: bool,
    /// A thread whose next step no other can change goes first.
    pub scheduling: bool,
    /// The order of seq_cst is kept only once an execution has shown that it matters.
    pub lazy_seq_cst: bool,
    /// Stores are promised only to loads that may be on a cycle of load buffering.
    pub few_promises: bool,
}

impl Reductions {
    pub const ALL: Self = Self {
        merging: true,
        forgetting: true,
        symmetry: true,
        scheduling: true,
        lazy_seq_cst: true,
        few_promises: true,
    };
}
