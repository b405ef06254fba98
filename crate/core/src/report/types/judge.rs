//! The answer of `judge`.

use program::language::Model;
use program::limits::Limit;
use program::prose::Sentence;

use super::problem::Problem;

answers! {
    /// A state that the log has and the model forbids.
    pub struct ForbiddenState {
        /// As `run` would list it, for `Options::outcome`.
        pub state: String,
        /// How often it was seen, in decimal. herd7's own logs do not say.
        pub count: Option<String>,
        /// Its first line in the log, counted from 1.
        pub line: u32,
        pub reason: Sentence,
    }

    /// A test beside everything that the log has on it.
    pub struct JudgedTest {
        pub name: String,
        /// Which of the tests given it is, counted from 0.
        pub index: u32,
        /// Absent if the test cannot run, and then `problems` says why.
        pub model: Option<Model>,
        pub problems: Vec<Problem>,
        /// The test's own, and the log's.
        pub hash: Option<String>,
        pub logged_hash: Option<String>,
        /// The log was made from another version of the test, so what it saw says nothing about this one.
        pub other_version: bool,
        /// How many different states the log has, and how many the model allows.
        pub observed: u32,
        pub allowed: u32,
        pub forbidden: Vec<ForbiddenState>,
        /// The allowed states that the log does not have.
        pub unseen: Vec<String>,
        /// Observed states that a limit left open.
        pub undecided: Vec<String>,
        /// The log's lines that should be states of this test and are not, counted from 1.
        pub unread_lines: Vec<u32>,
        /// If present, the model may allow more states than `allowed`.
        pub limit: Option<Limit>,
    }

    /// A log held against the model. The counts of states leave out the tests of another version.
    pub struct Judging {
        /// In plain sentences.
        pub verdict: Sentence,
        pub judged: u32,
        pub observed: u32,
        pub forbidden: u32,
        pub allowed: u32,
        pub unseen: u32,
        /// In the order of the log.
        pub tests: Vec<JudgedTest>,
        /// The names in the log that no test given has.
        pub unmatched: Vec<String>,
        /// The tests that the log names and gives no state of.
        pub without_states: Vec<String>,
    }
}
