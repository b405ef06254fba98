//! What a change to C or C++ does, in the language's own terms.

use program::diagnostic::Span;
use read_c::{Operation, Order};

#[derive(Clone, Debug, Default)]
pub enum Effect {
    /// The change is to a machine's code, or to `.litflow`.
    #[default]
    None,
    /// A fence that is a statement by itself comes, goes or changes. Where there is none, it counts as relaxed.
    Fence(Setting),
    /// One piece of text may give its order to many calls.
    Orders(Vec<Setting>),
}

/// The orders that a call, or the fence in a gap, is to have.
#[derive(Clone, Debug)]
pub struct Setting {
    /// That of the call, or the gap's mark.
    pub span: Span,
    /// It holds only within these calls.
    pub callers: Vec<Span>,
    pub operation: Operation,
    pub order: Order,
    /// That of a compare-exchange which fails.
    pub failure: Order,
    /// How many loops are round it.
    pub loops: usize,
}

impl Effect {
    pub fn fence(span: Span, loops: usize, order: Order) -> Self {
        let callers = Vec::new();
        Effect::Fence(Setting { span, callers, operation: Operation::Fence, order, failure: Order::Relaxed, loops })
    }

    pub fn settings(&self) -> &[Setting] {
        match self {
            Effect::None => &[],
            Effect::Fence(setting) => std::slice::from_ref(setting),
            Effect::Orders(settings) => settings,
        }
    }
}
