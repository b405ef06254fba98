//! What one use of a local rule leaves open, what it records, and how it can fail.

use std::ops::Range;

use program::Variant;
use program::language::Fault;

use super::index::IdRange;
use super::{EventId, Write};

/// The rules of Fig. 7, and three that litflow adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Write,
    WriteR,
    Fence,
    ReadEx,
    ReadNew,
    /// A load of a write that may be older than the thread's view.
    ReadAny,
    Registers,
    Assume,
    Choice,
    IterateZero,
    IterateNonZero,
    /// An atomic update or a `cas`.
    Update,
    /// A `store.ex`, whether it stores or fails.
    WriteX,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Write => "PR-Write",
            Rule::WriteR => "PR-WriteR",
            Rule::Fence => "PR-Fence",
            Rule::ReadEx => "PR-ReadEx",
            Rule::ReadNew => "PR-ReadNew",
            Rule::ReadAny => "PR-ReadAny",
            Rule::Registers => "PR-Registers",
            Rule::Assume => "PR-Assume",
            Rule::Choice => "PR-Choice",
            Rule::IterateZero => "PR-IterateZero",
            Rule::IterateNonZero => "PR-IterateNonZero",
            Rule::Update => "PR-Update",
            Rule::WriteX => "PR-WriteX",
        }
    }

    /// Whether the rule is litflow's and not the paper's.
    pub fn is_addition(self) -> bool {
        matches!(self, Rule::ReadAny | Rule::Update | Rule::WriteX)
    }
}

/// The rule by which a statement that loads gets its *source*, the event whose value it reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ReadRule {
    /// PR-ReadEx: the last event on the location.
    #[default]
    Existing,
    /// PR-ReadNew: a chain of reads, of which the last is the source.
    New(Vec<Write>),
    /// PR-ReadAny: one read, after the events on its location and nothing else.
    Any(Write),
}

/// All that the rules leave open about one step. What a step has no use for is ignored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Move {
    /// An index into the alternatives of a choice. For `{ S }*`, 0 leaves the loop and 1 makes a pass.
    pub alternative: usize,
    /// Whether a `store.ex` or a `cas` succeeds.
    pub variant: Variant,
    pub read: ReadRule,
}

/// One use of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// The index of the node in the thread's code.
    pub at: usize,
    /// The node at which the thread goes on.
    pub successor: usize,
    pub rule: Rule,
    pub taken: Move,
    /// The events that it added.
    pub events: IdRange<EventId>,
    /// The restrictions that it added, by their places in [`crate::Structure::restrictions`].
    pub restrictions: Range<usize>,
    /// The event that gave a load its value.
    pub source: Option<EventId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleError {
    /// The premise of PR-Assume does not hold.
    TestIsFalse,
    /// The statement has no result.
    Fault(Fault),
    /// The move is not one that any rule has for this statement.
    NoSuchRule,
    /// The outline has reached the limit on its size.
    TooManyEvents,
}

impl From<Fault> for RuleError {
    fn from(fault: Fault) -> Self {
        RuleError::Fault(fault)
    }
}
