//! A test as it was read, before its names are settled.

use program::diagnostic::{Diagnostic, Span};
use program::language::{Expr, Width};
use program::syntax::ast::Quantifier;

use super::architecture::Architecture;
use super::code::{Reg, Symbol, Thread};
use super::cursor::Token;

pub struct Test<'t> {
    /// With its comments and its wrapping.
    pub text: &'t str,
    pub header: Header<'t>,
    /// The offset just inside the brace that opens the initial state.
    pub init_start: usize,
    pub init: Vec<Entry<'t>>,
    pub threads: Vec<Thread<'t>>,
    pub ending: Ending<'t>,
}

impl Test<'_> {
    /// Offers to add this entry to the initial state.
    pub fn offering(&self, doubt: Diagnostic, entry: &str) -> Diagnostic {
        doubt.with_fix(format!("Declare `{entry}`"), Span::at(self.init_start), format!(" {entry};"))
    }
}

pub struct Header<'t> {
    pub architecture: Architecture,
    pub name: &'t str,
    pub description: &'t str,
    /// That of a `Hash=` line, which herd7 takes on trust.
    pub hash: Option<&'t str>,
}

/// Ordered as herd7 orders the names of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Place<'t> {
    /// A `%name` may leave out its thread, until it is given a real register.
    Register(Option<u32>, Reg),
    /// It may be a whole array.
    Location(&'t str),
    Cell(&'t str, u32),
}

#[derive(Clone, Copy)]
pub struct Mention<'t> {
    pub place: Place<'t>,
    /// The width of a name such as `W0`, which is only the low part of its register.
    pub narrow: Option<Width>,
    /// For a cell that `x={1,2}` stands for, the number of values there.
    pub among: Option<u32>,
    pub span: Span,
}

impl<'t> Mention<'t> {
    pub fn location(name: &'t str, span: Span) -> Self {
        Self { place: Place::Location(name), narrow: None, among: None, span }
    }

    pub fn cell(array: &'t str, index: u32, span: Span) -> Self {
        Self { place: Place::Cell(array, index), ..Self::location(array, span) }
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'t> {
    pub mention: Mention<'t>,
    pub stated: Type<'t>,
    pub value: Option<Constant<'t>>,
    /// It declares an array, whose cells have its type unless they state their own.
    pub cells: Option<Cells>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Cells {
    pub length: u32,
    /// In bytes.
    pub step: u32,
}

#[derive(Clone, Copy)]
pub enum Type<'t> {
    Unstated,
    Known(Width),
    /// As in herd7, this is an error only if the final value is asked for.
    Unknown(Token<'t>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constant<'t> {
    Int(i64),
    Address(Symbol<'t>),
}

impl<'t> Constant<'t> {
    pub fn into_expr<R>(self) -> Expr<R, &'t str> {
        match self {
            Constant::Int(n) => Expr::Int(n),
            Constant::Address(symbol) => symbol.address(),
        }
    }
}

pub type Condition<'t> = Expr<Mention<'t>, &'t str>;

pub struct Ending<'t> {
    pub locations: Option<Vec<Mention<'t>>>,
    pub filter: Option<(Condition<'t>, Span)>,
    pub quantifier: Quantifier,
    pub claim: (Condition<'t>, Span),
    /// The first word of each address that a condition compares with.
    pub addresses: Vec<Token<'t>>,
}

impl<'t> Ending<'t> {
    pub fn has_claim(&self) -> bool {
        self.claim.1.start < self.claim.1.end
    }

    pub fn conditions(&self) -> impl Iterator<Item = &(Condition<'t>, Span)> {
        self.filter.iter().chain([&self.claim])
    }

    pub fn for_each_mention(&self, visit: &mut dyn FnMut(Mention<'t>)) {
        self.locations.iter().flatten().for_each(|&mention| visit(mention));
        for (condition, _) in self.conditions() {
            condition.for_each_register(|&mention| visit(mention));
        }
    }
}
