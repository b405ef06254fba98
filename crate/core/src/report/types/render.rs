//! What `render` takes and gives.

use program::limits::Limit;

use super::run::Compilation;

use super::table::ReadingPick;

requests! {
    #[derive(Copy, Eq)]
    pub enum Format {
        #[default]
        Svg,
        Tikz,
        Dot,
    }

    #[derive(Copy, Eq)]
    pub enum Subject {
        /// The outline with the configuration below it.
        #[default]
        Proof,
        Outline,
        /// One assertion, chosen by `Figure::thread` and `Figure::step`.
        Assertion,
        /// The full composition, with its tuples and conflicts.
        Composition,
        Configuration,
        /// The execution graph of the proof or of the defect. An unreachable goal gets a `Case` in its place.
        Execution,
        /// The case of the reason that `Options::way` chooses, or else the first.
        Case,
        /// The grid of the table of combinations.
        Table,
    }

    #[cfg_attr(feature = "typescript", ts(optional_fields = nullable))]
    pub struct Figure {
        pub format: Option<Format>,
        pub subject: Option<Subject>,
        /// A thread's number. By default the first thread.
        pub thread: Option<u32>,
        /// An index into that thread's `steps`; 0 is `[ ini ]`. By default the last.
        pub step: Option<u32>,
        /// An outline says what each statement adds, and does not draw its assertions.
        pub compact: Option<bool>,
        /// The events of the composition to mark as picked, as `pick` takes them.
        pub picked: Option<Vec<u32>>,
        /// They narrow the table. Any other subject is then that of the one combination which they leave.
        pub readings: Option<Vec<ReadingPick>>,
    }
}

answers! {
    pub struct Picture {
        /// An `<svg>` element that takes its colours from CSS variables. All text in it is escaped.
        pub svg: String,
        /// The same content in words.
        pub alt: String,
        /// Those that it uses, for its key: `ff`, `->>`, `W`, `rf` and so on.
        pub signs: Vec<&'static str>,
        /// Something in it is marked as being at fault, or is drawn pale.
        pub has_marked: bool,
        pub has_pale: bool,
        pub width: f32,
        pub height: f32,
    }

    /// A figure, as a whole file in the format asked for.
    pub struct Drawing {
        pub content: String,
        /// If present, the figure says that it is undecided.
        pub limit: Option<Limit>,
        pub compilation: Option<Compilation>,
    }
}
