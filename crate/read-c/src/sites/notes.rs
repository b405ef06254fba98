//! What typing finds out about memory orders.

use machine::{FunctionId, Operation, Order};
use program::diagnostic::Span;

use crate::syntax::tree::Parentheses;
use crate::typing::Spelling;

pub enum Note {
    Atomic(AtomicCall),
    Passing(Passing),
}

pub struct AtomicCall {
    pub span: Span,
    pub operation: Operation,
    /// Unless an argument gives it.
    pub order: Order,
    pub spelling: Spelling,
    pub name: Option<Span>,
    pub arguments: Vec<Span>,
    /// They are its last arguments.
    pub orders: Vec<OrderSource>,
    pub parentheses: Option<Parentheses>,
    pub loops: usize,
}

/// A call of one of the text's own functions.
pub struct Passing {
    pub span: Span,
    pub callee: FunctionId,
    /// One for each parameter, with those that get their default.
    pub arguments: Vec<OrderSource>,
    /// How many the call writes out.
    pub written: usize,
    pub parentheses: Parentheses,
}

/// What an argument is, if it is taken as an order.
#[derive(Clone, Copy)]
pub enum OrderSource {
    Constant(Order),
    /// With its place among those of the function that has the call.
    Parameter(FunctionId, usize),
    Unknown,
}
