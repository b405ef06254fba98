//! The answer of `prove`.

use crate::language::Model;
use crate::limits::Limit;

use super::problem::Problem;

answers! {
    #[derive(Copy, Eq)]
    pub enum Reachability {
        Reachable,
        Unreachable,
        /// A limit cut the search short before it found a proof.
        Unknown,
    }

    /// Ways for the loads to get the goal's values, which all fail alike.
    pub struct FailureGroup {
        pub ways: u32,
        pub sentences: Vec<String>,
    }

    pub struct WhyNot {
        pub summary: String,
        pub groups: Vec<FailureGroup>,
    }

    pub struct Proving {
        pub name: String,
        pub model: Model,
        pub reachability: Reachability,
        /// The verdict in a plain sentence or two.
        pub verdict: String,
        /// A `.litflow` file with the full outline and the postcondition.
        pub outline: Option<String>,
        /// The final state that the outline proves.
        pub state: Option<String>,
        pub why_not: Option<WhyNot>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub cut_loop: Option<Problem>,
        pub warnings: Vec<Problem>,
    }
}
