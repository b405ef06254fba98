//! What a language of loads, stores and fences has to say about how it is written.

use program::diagnostic::Span;
use program::language::Fence;
use program::syntax::ast::Op;

use crate::fix::change::{Alteration, Annotations};
use crate::fix::edit::Edit;

pub trait Spelling {
    /// In the style of the statement at `near`. `None` if the language lacks it.
    fn fence(&self, fence: Fence, near: Span) -> Option<String>;

    /// Puts a fence in front of the instruction with this index, or at the end of the block.
    fn insertion(&self, block: &[Instruction], index: usize, column: usize, fence: &str) -> Option<Vec<Alteration>>;

    /// Takes out a fence.
    fn removal(&self, span: Span) -> Edit;

    /// The access with these annotations. `None` if that cannot be written.
    fn annotated(&self, span: Span, op: &Op, forms: Annotations<Form>) -> Option<Edit>;
}

/// How an acquire or a release is to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Absent,
    AsWritten,
    Strong,
}

impl Form {
    pub fn is_present(self, is_written: bool) -> bool {
        match self {
            Form::Absent => false,
            Form::AsWritten => is_written,
            Form::Strong => true,
        }
    }
}

/// A statement of `.litflow`, or all the statements that one instruction of a machine became.
#[derive(Clone, Copy)]
pub struct Instruction<'f> {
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
