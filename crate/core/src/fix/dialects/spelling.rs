//! What a language of loads, stores and fences has to say about how it is written.

use program::diagnostic::Span;
use program::language::Fence;
use program::syntax::ast::Op;

use crate::fix::change::Alteration;
use crate::fix::edit::Edit;

pub trait Spelling {
    /// In the style of the statement at `near`. `None` if the language lacks it.
    fn fence(&self, fence: Fence, near: Span) -> Option<String>;

    /// Puts a fence in front of the unit with this index, or at the end of the block.
    fn insertion(&self, block: &[Unit], index: usize, column: usize, fence: &str) -> Option<Vec<Alteration>>;

    /// Takes out a fence.
    fn removal(&self, span: Span) -> Edit;

    /// The access with these marks, for its acquire and its release. `None` if that cannot be written.
    fn marked(&self, span: Span, op: &Op, marks: [Mark; 2]) -> Option<Edit>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Clear,
    /// As it is written.
    Keep,
    /// The strong form.
    Set,
}

impl Mark {
    pub fn holds(self, is_written: bool) -> bool {
        self == Mark::Set || (self == Mark::Keep && is_written)
    }
}

/// A statement, or all the statements that one instruction became.
#[derive(Clone, Copy)]
pub struct Unit<'f> {
    pub span: Span,
    pub kind: Kind<'f>,
}

#[derive(Clone, Copy)]
pub enum Kind<'f> {
    Access(&'f Op),
    Fence(Fence),
    Label,
    Jump {
        falls_through: bool,
    },
    /// It holds blocks, and its span is only its start.
    Compound,
    Assume,
    Other,
}
