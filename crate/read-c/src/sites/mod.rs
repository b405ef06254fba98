//! The places where a C text can be made stronger.
//!
//! Typing leaves `notes` on each atomic call, and on each call that hands on what may be a memory order. `flow` follows
//! each order back to the argument that gives it, and `words` finds where that is spelt, which may be in a macro.

mod flow;
mod notes;
mod words;

use machine::{Operation, Order};
use program::diagnostic::Span;

use crate::typing::Spelling;

pub use flow::calls;
pub use notes::{AtomicCall, Note, OrderSource, Passing};
pub use words::OrderWord;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    C11,
    Cpp,
    Kernel,
}

/// Only what some thread can come to, and in the order of the text.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub dialect: Dialect,
    /// It is a herd7 test, and includes no header for what it calls.
    pub has_header: bool,
    pub calls: Vec<Site>,
    pub gaps: Vec<Gap>,
}

/// An atomic access or a fence that is written as a call. Locks and operators such as `x++` are not among them.
///
/// A call in a macro is one site for each use, and one whose order is a parameter is one for each call that gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The whole call, or the use of its macro. It lies within the span of each statement that it is compiled to.
    pub span: Span,
    pub operation: Operation,
    /// For a compare-exchange, its two orders in one.
    pub order: Order,
    pub spelling: Spelling,
    /// The name of the function or member. It is `None` if a macro wrote the call.
    pub name: Option<Span>,
    /// As written, with the orders.
    pub arguments: Vec<Span>,
    /// For a compare-exchange, the second is for failure.
    pub orders: Vec<OrderArgument>,
    pub written: Option<WrittenCall>,
    /// The span has nothing but this call.
    pub is_alone: bool,
    /// The calls that hand it its orders, the outermost last.
    pub callers: Vec<Span>,
    /// How many of its function's loops are round it.
    pub loops: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrderArgument {
    pub order: Order,
    /// `None` if the text has no word that could be changed for it.
    pub word: Option<OrderWord>,
}

/// Where a call is spelt, which may be in the definition of a macro.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrittenCall {
    pub name: Span,
    /// Its `)`.
    pub close: Span,
}

/// A place for a fence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    /// The statement that the fence would precede, or the `}` of a block.
    pub before: Span,
    /// That statement is the whole body of an `if` or a loop, so the two need braces round them.
    pub needs_braces: bool,
    /// As in `Site`.
    pub loops: usize,
}

impl Gap {
    /// The span of the relaxed fence that `compile_with_gaps` puts there.
    pub fn mark(&self) -> Span {
        Span::new(self.before.start, self.before.start)
    }
}
