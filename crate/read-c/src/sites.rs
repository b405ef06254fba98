//! The places where a C text can be made stronger.

use machine::{Operation, Order};
use program::diagnostic::Span;

use crate::typing::Spelling;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    C11,
    Cpp,
    Kernel,
}

/// Only what some thread can come to, each once, and in the order of the text.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub dialect: Dialect,
    /// It is a herd7 test, and includes no header for what it calls.
    pub has_header: bool,
    pub calls: Vec<Site>,
    pub gaps: Vec<Gap>,
}

/// An atomic access or a fence that is written as a call. Locks and operators such as `x++` are not among them.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// The whole call. It lies within the span of each statement that it is compiled to.
    pub span: Span,
    pub operation: Operation,
    /// For a compare-exchange, its two orders in one.
    pub order: Order,
    pub spelling: Spelling,
    /// The name of the function or member. It is `None` if a macro wrote the call, and then only `orders` can change.
    pub name: Option<Span>,
    /// As written, with the orders.
    pub arguments: Vec<Span>,
    /// The arguments that give an order, and what each gives. For a compare-exchange, the second is for failure.
    pub orders: Vec<(Span, Order)>,
}

/// A place for a fence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    /// The statement that the fence would precede, or the `}` of a block.
    pub before: Span,
    /// That statement is the whole body of an `if` or a loop, so the two need braces round them.
    pub needs_braces: bool,
}

impl Sites {
    /// Two different calls that one use of a macro has written have no order to change.
    pub(super) fn settled(mut self) -> Self {
        self.calls.sort_by_key(|site| (site.span.start, site.span.end));
        self.calls.dedup();
        let alone = self.calls.chunk_by(|a, b| a.span == b.span).filter(|sites| sites.len() == 1);
        self.calls = alone.flatten().cloned().collect();
        self.gaps.sort_by_key(|gap| gap.before.start);
        self.gaps.dedup_by_key(|gap| gap.before.start);
        self
    }
}
