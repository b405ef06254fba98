//! The answer of `check`.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use super::problem::{Place, Problem};
use super::run::{Compilation, StateRow};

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

    pub struct Assumed {
        /// `thread 1 stores y=1`
        pub text: Sentence,
        /// Whether the partners can meet it. Only the page's table works this out.
        pub met: Option<bool>,
    }

    /// What one thread's outline asks of the others, and what it gives them.
    pub struct Contract {
        pub thread: u32,
        /// The labels of its `rd` events, and of its `ff` events.
        pub assumes: Vec<String>,
        pub provides: Vec<String>,
        /// The stores that it assumes, then their order, then its restrictions.
        pub assumptions: Vec<Assumed>,
        pub summary: Sentence,
    }

    /// One thread's outline, judged by the local rules alone.
    pub struct ThreadChecking {
        pub name: String,
        pub model: Model,
        pub thread: u32,
        /// Absent if a limit cut the check short.
        pub valid: Option<bool>,
        pub verdict: Sentence,
        /// As in `Contract`. They are empty unless it is valid.
        pub assumes: Vec<String>,
        pub provides: Vec<String>,
        pub problems: Vec<Problem>,
        pub steps: Vec<Justification>,
        pub limit: Option<Limit>,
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
        /// Every final state that the outlines prove, whatever the claim says.
        pub states: Vec<StateRow>,
        /// If Parallel fails: the fewest assertions which, made holes, give a valid outline. There may be none.
        pub blame: Vec<Place>,
        /// If present, the verdict stands, but `states` may lack some or `blame` is not known.
        pub incomplete: Option<Limit>,
        /// One for each thread, if all follow by the local rules.
        pub contracts: Vec<Contract>,
        /// The threads whose stores the outlines assume, and which the program does not have.
        pub absent_threads: Vec<u32>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
    }
}
