//! The atomic statements: the paper's, and those that real machines add.

use std::mem::discriminant;

use super::expr::Expr;
use super::operator::{BinaryOp, UnaryOp};
use super::value::{Fault, Value, Width};

/// A target of `None` is written `_`: the result is thrown away.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op<R, L> {
    /// `a := e`
    Assign {
        target: R,
        value: Expr<R, L>,
    },
    /// `a := pick(c, e, f)`, ARMv8's `CSEL`. There it depends on the chosen side, and only stores wait for `c`.
    Pick {
        target: R,
        condition: Expr<R, L>,
        sides: [Expr<R, L>; 2],
    },
    /// `asm b`
    Assume(Expr<R, L>),
    /// `a := load x`
    Load {
        target: Option<R>,
        access: Access<R, L>,
    },
    /// `store x e`
    Store {
        access: Access<R, L>,
        value: Expr<R, L>,
    },
    /// `s := store.ex x e`, which sets `s` to 0 if it stores and to 1 if it fails.
    StoreExclusive {
        status: Option<R>,
        access: Access<R, L>,
        value: Expr<R, L>,
    },
    /// `a := swap x e`, `a := fetch_add x e` and so on.
    Update {
        target: Option<R>,
        access: Access<R, L>,
        update: Update,
        operand: Expr<R, L>,
    },
    /// `a := cas x expected, new`, which sets `a` to the value that it found.
    CompareAndSwap {
        target: Option<R>,
        access: Access<R, L>,
        expected: Expr<R, L>,
        new: Expr<R, L>,
    },
    Fence(Fence),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access<R, L> {
    pub address: Address<R, L>,
    pub width: Width,
    pub acquire: Strength,
    pub release: Strength,
    /// `load.ex` takes a reservation, and `store.ex` needs one.
    pub exclusive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Address<R, L> {
    /// `x`
    Direct(L),
    /// `[e]`
    Computed(Expr<R, L>),
}

/// A strong acquire waits for earlier strong releases; a weak one does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Strength {
    #[default]
    None,
    /// `.acqpc` and `.relpc`
    Weak,
    /// `.acq` and `.rel`
    Strong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Update {
    Swap,
    Add,
    And,
    /// `old & ~operand`
    Clear,
    Or,
    Xor,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
}

/// The accesses on one side of a fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kinds {
    Loads,
    Stores,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fence {
    /// `fence r,rw` and the like. `dmb` is `fence rw,rw`.
    Order { before: Kinds, after: Kinds },
    /// `fence.tso`: `r,rw` and `w,w`.
    Tso,
    /// `fence.i`, which orders no data access.
    Fetch,
    /// `isb`
    Isb,
}

impl Fence {
    pub const FULL: Fence = Fence::Order { before: Kinds::Both, after: Kinds::Both };
}

impl Kinds {
    pub fn has_loads(self) -> bool {
        self != Kinds::Stores
    }

    pub fn has_stores(self) -> bool {
        self != Kinds::Loads
    }

    pub fn name(self) -> &'static str {
        ["r", "w", "rw"][self as usize]
    }

    pub fn named(name: &str) -> Option<Kinds> {
        [Kinds::Loads, Kinds::Stores, Kinds::Both].into_iter().find(|kinds| kinds.name().eq_ignore_ascii_case(name))
    }
}

impl Update {
    pub const ALL: [Update; 10] = {
        use Update::*;
        [Swap, Add, And, Clear, Or, Xor, Min, Max, MinUnsigned, MaxUnsigned]
    };

    pub fn name(self) -> &'static str {
        match self {
            Update::Swap => "swap",
            Update::Add => "fetch_add",
            Update::And => "fetch_and",
            Update::Clear => "fetch_clear",
            Update::Or => "fetch_or",
            Update::Xor => "fetch_xor",
            Update::Min => "fetch_min",
            Update::Max => "fetch_max",
            Update::MinUnsigned => "fetch_minu",
            Update::MaxUnsigned => "fetch_maxu",
        }
    }

    /// What memory holds afterwards.
    pub fn apply(self, old: Value, operand: Value, width: Width) -> Result<Value, Fault> {
        let (old, operand) = (width.stored(old), width.stored(operand));
        let unsigned = |value: Value| value.int().map(|n| n as u64);
        Ok(width.stored(match self {
            Update::Swap => operand,
            Update::Add => BinaryOp::Add.apply(old, operand)?,
            Update::And => BinaryOp::BitAnd.apply(old, operand)?,
            Update::Clear => BinaryOp::BitAnd.apply(old, UnaryOp::Complement.apply(operand)?)?,
            Update::Or => BinaryOp::BitOr.apply(old, operand)?,
            Update::Xor => BinaryOp::BitXor.apply(old, operand)?,
            Update::Min => Value::Int(old.int()?.min(operand.int()?)),
            Update::Max => Value::Int(old.int()?.max(operand.int()?)),
            Update::MinUnsigned => Value::Int(unsigned(old)?.min(unsigned(operand)?) as i64),
            Update::MaxUnsigned => Value::Int(unsigned(old)?.max(unsigned(operand)?) as i64),
        }))
    }
}

impl<R, L> Access<R, L> {
    /// A 64-bit access that is no acquire, no release and not exclusive.
    pub fn plain(address: Address<R, L>) -> Self {
        Self { address, width: Width::I64, acquire: Strength::None, release: Strength::None, exclusive: false }
    }
}

/// The same match for a shared and for a mutable statement.
macro_rules! access_of {
    ($op:expr) => {
        match $op {
            Op::Load { access, .. }
            | Op::Store { access, .. }
            | Op::StoreExclusive { access, .. }
            | Op::Update { access, .. }
            | Op::CompareAndSwap { access, .. } => Some(access),
            Op::Assign { .. } | Op::Pick { .. } | Op::Assume(_) | Op::Fence(_) => None,
        }
    };
}

impl<R, L> Op<R, L> {
    pub fn access(&self) -> Option<&Access<R, L>> {
        access_of!(self)
    }

    pub fn access_mut(&mut self) -> Option<&mut Access<R, L>> {
        access_of!(self)
    }

    /// Calls `visit` on each expression that the statement evaluates.
    pub fn for_each_expr<'o>(&'o self, visit: &mut dyn FnMut(&'o Expr<R, L>)) {
        if let Some(Access { address: Address::Computed(address), .. }) = self.access() {
            visit(address);
        }
        match self {
            Op::Assign { value, .. } | Op::Assume(value) | Op::CompareAndSwap { expected: value, .. } => visit(value),
            Op::Pick { condition, sides, .. } => [condition].into_iter().chain(sides).for_each(&mut *visit),
            _ => {}
        }
        self.data().into_iter().for_each(visit);
    }

    /// The register that the statement sets.
    pub fn target(&self) -> Option<&R> {
        match self {
            Op::Assign { target, .. } | Op::Pick { target, .. } => Some(target),
            Op::Load { target, .. }
            | Op::StoreExclusive { status: target, .. }
            | Op::Update { target, .. }
            | Op::CompareAndSwap { target, .. } => target.as_ref(),
            Op::Assume(_) | Op::Store { .. } | Op::Fence(_) => None,
        }
    }

    pub fn loads(&self) -> bool {
        matches!(self, Op::Load { .. } | Op::Update { .. } | Op::CompareAndSwap { .. })
    }

    /// The expression from which the statement makes the value that it may store.
    pub fn data(&self) -> Option<&Expr<R, L>> {
        match self {
            Op::Store { value, .. }
            | Op::StoreExclusive { value, .. }
            | Op::Update { operand: value, .. }
            | Op::CompareAndSwap { new: value, .. } => Some(value),
            _ => None,
        }
    }

    /// Whether the two differ in nothing but their names and expressions.
    pub fn has_form_of(&self, other: &Self) -> bool {
        let form = |access: &Access<R, L>| {
            let is_direct = matches!(access.address, Address::Direct(_));
            (is_direct, access.width, access.acquire, access.release, access.exclusive)
        };
        match (self, other) {
            (Op::Fence(ours), Op::Fence(theirs)) => ours == theirs,
            (Op::Update { update, .. }, Op::Update { update: theirs, .. }) if update != theirs => false,
            _ => discriminant(self) == discriminant(other) && self.access().map(form) == other.access().map(form),
        }
    }

    /// The same statement under other names.
    pub fn map<'o, R2, L2>(
        &'o self,
        register: &mut dyn FnMut(&'o R) -> R2,
        location: &mut dyn FnMut(&'o L) -> L2,
    ) -> Op<R2, L2> {
        let (r, l) = (register, location);
        match self {
            Op::Assign { target, value } => Op::Assign { target: r(target), value: value.map(r, l) },
            Op::Pick { target, condition, sides: [if_true, if_false] } => Op::Pick {
                target: r(target),
                condition: condition.map(r, l),
                sides: [if_true.map(r, l), if_false.map(r, l)],
            },
            Op::Assume(test) => Op::Assume(test.map(r, l)),
            Op::Load { target, access } => Op::Load { target: target.as_ref().map(&mut *r), access: access.map(r, l) },
            Op::Store { access, value } => Op::Store { access: access.map(r, l), value: value.map(r, l) },
            Op::StoreExclusive { status, access, value } => Op::StoreExclusive {
                status: status.as_ref().map(&mut *r),
                access: access.map(r, l),
                value: value.map(r, l),
            },
            Op::Update { target, access, update, operand } => Op::Update {
                target: target.as_ref().map(&mut *r),
                access: access.map(r, l),
                update: *update,
                operand: operand.map(r, l),
            },
            Op::CompareAndSwap { target, access, expected, new } => Op::CompareAndSwap {
                target: target.as_ref().map(&mut *r),
                access: access.map(r, l),
                expected: expected.map(r, l),
                new: new.map(r, l),
            },
            Op::Fence(fence) => Op::Fence(*fence),
        }
    }
}

impl<R, L> Access<R, L> {
    fn map<'a, R2, L2>(
        &'a self,
        register: &mut dyn FnMut(&'a R) -> R2,
        location: &mut dyn FnMut(&'a L) -> L2,
    ) -> Access<R2, L2> {
        let address = match &self.address {
            Address::Direct(name) => Address::Direct(location(name)),
            Address::Computed(expr) => Address::Computed(expr.map(register, location)),
        };
        Access { address, width: self.width, acquire: self.acquire, release: self.release, exclusive: self.exclusive }
    }
}
