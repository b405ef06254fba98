//! The actions that label events (section 4).

use program::language::{Fence, Loc, Value};
use program::{Expr, Reg};

/// A write to memory, as a `rd` or an `ff` describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    /// The number of the thread that writes, in a `rd` too.
    pub thread: u32,
    pub location: Loc,
    pub value: Value,
}

/// Threads go by their numbers, and expressions are normalised, so equal labels are `==`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// `ini`
    Ini,
    /// `rd_t(x,v)`: the thread relies on this write of another.
    Read(Write),
    /// `ff_t(x,v)`: the thread makes this write.
    Fulfill(Write),
    /// `bar(a,x)` or `bar(a,e)`: a register gets a value. There is no register where a load's result is thrown away.
    Bar(Option<Reg>, Origin),
    /// `fnc_t`
    Fence(u32, Fence),
    /// `tst_t(b)`
    Test(u32, Expr),
}

/// Where a bar's register got its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Load(Loc),
    Expr(Expr),
}

impl Label {
    /// The write that a `rd` or an `ff` stands for.
    pub fn write(&self) -> Option<Write> {
        match self {
            Label::Read(write) | Label::Fulfill(write) => Some(*write),
            _ => None,
        }
    }

    /// Whether the event has a place in memory: the paper's `Act^Loc`.
    pub fn is_memory(&self) -> bool {
        matches!(self, Label::Ini | Label::Read(_) | Label::Fulfill(_))
    }

    /// Whether it is a `rd` or an `ff` of the location.
    pub(crate) fn is_on(&self, location: Loc) -> bool {
        self.write().is_some_and(|write| write.location == location)
    }
}
