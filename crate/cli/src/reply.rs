//! What one input gives: its output, its complaints and its exit code.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    /// The goal is unreachable, or the outline is invalid.
    Negative = 1,
    BadInput = 2,
    CutShort = 3,
    /// A fault in litflow itself. It is the code of any Rust program that panics.
    Crashed = 101,
}

#[derive(Default)]
pub struct Reply {
    pub status: Status,
    pub stdout: String,
    pub stderr: String,
}
