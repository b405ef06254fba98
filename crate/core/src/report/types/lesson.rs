//! The request and the answer of `assess`.

use program::language::Model;
use program::prose::Sentence;

use crate::lesson::{Grade, LessonGoal};

/// What a lesson sets. Its title, task and solution have no part in grading.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(deny_unknown_fields)]
pub struct Exercise {
    pub goal: LessonGoal,
    /// What the student starts from.
    pub text: String,
}

answers! {
    pub struct Assessment {
        pub grade: Grade,
        /// It says what is left to do, and does not give the answer away.
        pub why: Sentence,
        /// The lesson's own, unless its text is bad input.
        pub model: Option<Model>,
    }
}
