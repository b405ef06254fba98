//! An argument by cases as it is saved. `docs/reasons.md` describes the questions and answers.

requests! {
    pub struct Refutation {
        /// 1
        pub version: u32,
        /// Each refers only to earlier ones, by their indices. The last is the whole argument.
        pub nodes: Vec<RefutationNode>,
    }

    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct RefutationNode {
        pub steps: Vec<RefutationStep>,
        /// With neither of these, the steps lead to a conflict.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub split: Option<RefutationSplit>,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub mirror: Option<RefutationMirror>,
    }

    pub struct RefutationStep {
        pub question: String,
        pub answer: String,
    }

    pub struct RefutationSplit {
        pub question: String,
        pub cases: Vec<RefutationCase>,
    }

    pub struct RefutationCase {
        pub answer: String,
        pub node: u32,
    }

    pub struct RefutationMirror {
        pub node: u32,
        /// The numbers of the threads to swap, and the names of the locations.
        pub threads: [u32; 2],
        pub locations: Vec<[String; 2]>,
    }
}
