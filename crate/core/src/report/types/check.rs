//! The answer of `check`.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use super::problem::Problem;

answers! {
    /// The stages of a check, in order.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum Stage {
        Local,
        Parallel,
        Postcondition,
        Goal,
    }

    pub struct Justification {
        pub thread: u32,
        pub line: u32,
        pub statement: String,
        pub rule: String,
    }

    pub struct Checking {
        pub name: String,
        pub model: Model,
        /// Absent if a limit cut the check short.
        pub valid: Option<bool>,
        /// The furthest stage that any filling of the holes reached, if it failed there.
        pub failed_at: Option<Stage>,
        pub verdict: Sentence,
        pub problems: Vec<Problem>,
        /// The rule behind each step that was justified.
        pub steps: Vec<Justification>,
        /// How many assertions are written out.
        pub assertions: u32,
        /// Each `[?]`, with a fix that fills it.
        pub holes: Vec<Problem>,
        pub state: Option<String>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
    }
}
