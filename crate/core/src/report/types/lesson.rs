//! The requests and the answers of `assess` and `grade`.

use program::language::Model;
use program::prose::Sentence;

use crate::lesson::{Grade, LessonGoal};

use super::{Picture, TextEdit};

/// What a lesson sets. Its title, task and solution have no part in grading.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(deny_unknown_fields)]
pub struct Exercise {
    pub goal: LessonGoal,
    /// What the student starts from.
    pub text: String,
}

requests! {
    /// A file that students have handed in.
    pub struct HandedIn {
        pub name: String,
        /// A program, a link, or a list with a link on each line.
        pub text: String,
    }
}

answers! {
    pub struct GradedAnswer {
        /// The name of its file, or the rest of its line in a list.
        pub answer: String,
        pub solved: bool,
        /// From 0 to 1. It is 1 only if the lesson is solved.
        pub score: f64,
        pub why: Sentence,
    }

    pub struct Grading {
        pub answers: Vec<GradedAnswer>,
        /// The same as a table, which is safe to open in a spreadsheet.
        pub csv: String,
    }

    pub struct Assessment {
        pub grade: Grade,
        /// It says what is left to do, and does not give the answer away.
        pub why: Sentence,
        /// The lesson's own, unless its text is bad input.
        pub model: Option<Model>,
        /// Only the goal `unreachable` has them.
        pub questions: Vec<AskedCombination>,
    }

    /// A combination that would meet the claim, of which the student is to pick the events that forbid it.
    pub struct AskedCombination {
        /// What the loads read, with `|` between threads.
        pub readings: String,
        /// An event's `data-id` is its index in `events`.
        pub picture: Option<Picture>,
        pub events: Vec<PickableEvent>,
        pub is_right: bool,
        pub why: Sentence,
    }

    pub struct PickableEvent {
        pub name: String,
        pub picked: bool,
        /// Picks it in the student's text, or takes it out.
        pub toggle: TextEdit,
    }
}
