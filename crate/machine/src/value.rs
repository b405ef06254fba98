//! Values, and how one is worked out from others with no access to memory.

use program::language::Width;

use super::module::{FunctionId, GlobalId, LocalId};

index_vec::define_index_type! {
    /// A word that belongs to one call and has no address. It may be set in several places, as on the two sides of `?:`.
    pub struct Temporary = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Int(i64),
    Temporary(Temporary),
    /// An address: that of the global, and this many bytes.
    Global(GlobalId, i64),
    /// The address of a local of this call.
    Local(LocalId),
    Function(FunctionId),
}

/// It wraps at its width, whose sign says which division, remainder or right shift is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    And,
    Or,
    Xor,
}

/// It gives 0 or 1. Its width says whether it is signed. Pointers are compared as `U64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// The operands have the given width already, but for the count of a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Computation {
    Copy(Operand),
    Arithmetic(Arithmetic, Width, Operand, Operand),
    Compare(Comparison, Width, Operand, Operand),
    /// Keeps the low bytes, and extends them as `to` says.
    Convert {
        from: Width,
        to: Width,
        value: Operand,
    },
    /// A `?:` whose sides have no effect and cannot fault. Its result depends on all three, as data.
    Select {
        test: Operand,
        if_true: Operand,
        if_false: Operand,
    },
    /// `base + index * stride`, in bytes: an element, or with an index of 1 a member.
    Offset {
        base: Operand,
        index: Operand,
        stride: i64,
    },
}

impl Computation {
    pub fn operands(self) -> Vec<Operand> {
        match self {
            Computation::Copy(value) | Computation::Convert { value, .. } => vec![value],
            Computation::Arithmetic(_, _, a, b) | Computation::Compare(_, _, a, b) => vec![a, b],
            Computation::Select { test, if_true, if_false } => vec![test, if_true, if_false],
            Computation::Offset { base, index, .. } => vec![base, index],
        }
    }
}
