//! What every call takes.

use crate::verdict::Effort;

use super::AnyModel;

requests! {
    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct Options {
        /// Overrides the file's own model.
        pub model: Option<AnyModel>,
        /// The loop bound. Without it, the bound rises by itself.
        pub unroll: Option<u32>,
        /// Macros for C and C++, each as `NAME` or `NAME=VALUE`.
        pub defines: Option<Vec<String>>,
        /// For `run`.
        pub engine: Option<Engine>,
        /// For `run`: spells numbers in hexadecimal.
        pub hexa: Option<bool>,
        /// Shows the proof of this final state (a `StateRow::line`), or why it has none, whatever the claim says.
        pub outcome: Option<String>,
        /// For `prove`: also gives the proof as a certificate. What that form cannot hold is bad input.
        pub certificate: Option<bool>,
        /// For an unreachable goal, the index of the group in `WhyNot::groups` to show.
        pub way: Option<u32>,
        /// Shows the hang, the fault or the failing `assert` that `verify` finds, even where the goal has a proof to show.
        pub defect: Option<bool>,
        /// Puts little work into arguments by cases. The verdict comes sooner, and may be only the search's word.
        pub quick: Option<bool>,
    }

    #[derive(Copy, Eq)]
    pub enum Engine {
        #[default]
        Calculus,
        Operational,
    }
}

impl Options {
    pub(in crate::report) fn effort(&self) -> Effort {
        if self.quick == Some(true) { Effort::Quick } else { Effort::Full }
    }
}
