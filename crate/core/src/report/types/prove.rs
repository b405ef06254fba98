//! The answer of `prove`.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use super::problem::Problem;
use super::refutation::Refutation;
use super::run::Compilation;

answers! {
    #[derive(Copy, Eq)]
    pub enum Reachability {
        Reachable,
        Unreachable,
        /// A limit cut the search short before it found a proof.
        Unknown,
    }

    /// One case of the argument that ends with a conflict of its own.
    pub struct FailureGroup {
        /// Always 1.
        pub ways: u32,
        /// From the first supposition on.
        pub sentences: Vec<Sentence>,
    }

    /// A node of the argument's tree.
    pub struct Case {
        /// `2.1` is the first part of case `2`. It is empty for the whole argument.
        pub number: String,
        /// What sets it apart from the cases beside it.
        pub supposition: Option<Sentence>,
        /// What follows from that without a split.
        pub steps: Vec<Sentence>,
        /// Why it cannot happen, or which case it mirrors. It is empty if it splits further.
        pub conflict: Vec<Sentence>,
        /// Its index in `WhyNot::groups`, if it has one. Pass that as `Options::way` to draw it.
        pub way: Option<u32>,
    }

    pub struct WhyNot {
        /// What does the forbidding, in one sentence.
        pub summary: Sentence,
        /// The kernel has accepted the argument. Otherwise it would have been too long, and the verdict is the search's.
        pub checked: bool,
        /// How many it has, not counting the mirrored ones.
        pub cases: u32,
        pub groups: Vec<FailureGroup>,
        /// Each case comes before those that it splits into.
        pub tree: Vec<Case>,
        /// The argument, for `check` to replay.
        pub refutation: Option<Refutation>,
    }

    pub struct Proving {
        pub name: String,
        pub model: Model,
        pub reachability: Reachability,
        /// The verdict in a plain sentence or two.
        pub verdict: Sentence,
        /// A `.litflow` file with the full outline and the postcondition.
        pub outline: Option<String>,
        /// With `Options::certificate`: the same proof, for the checker that is extracted from Rocq.
        pub certificate: Option<String>,
        /// The final state that the outline proves.
        pub state: Option<String>,
        pub why_not: Option<WhyNot>,
        pub limit: Option<Limit>,
        /// As in `Run`.
        pub cut_loop: Option<Problem>,
        pub warnings: Vec<Problem>,
        pub compilation: Option<Compilation>,
    }
}
