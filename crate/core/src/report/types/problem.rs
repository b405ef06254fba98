//! What is wrong with a text, and where.

use program::diagnostic::{ProblemCode, Span};
use program::prose::Sentence;

answers! {
    pub struct Place {
        /// Counted from 1.
        pub line: u32,
        /// In characters, counted from 1.
        pub column: u32,
        /// Offsets in UTF-16 code units, as JavaScript counts.
        pub from: u32,
        pub to: u32,
        #[serde(skip)]
        pub span: Span,
    }

    pub struct Fix {
        pub title: Sentence,
        pub place: Place,
        pub replacement: String,
    }

    pub struct Problem {
        pub code: ProblemCode,
        pub place: Place,
        pub message: Sentence,
        pub hint: Option<Sentence>,
        pub fixes: Vec<Fix>,
        /// A warning that can change the answer. While there is one, nothing is called right.
        pub doubt: bool,
    }

    /// The file is malformed, or uses something that its model cannot run. Every call can end this way.
    pub struct BadInput {
        pub problems: Vec<Problem>,
    }
}
