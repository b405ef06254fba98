//! The names of atomic operations and fences: those of C, of C++, of the compilers and of the kernel.

use machine::{Family, Fence, Order};
use program::language::BinaryOp;

use crate::errors::is_among;

/// The ways to write an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    /// `atomic_load(&x)`, which has no order until `_explicit` is added.
    Implicit,
    /// `atomic_load_explicit(&x, order)` and `atomic_thread_fence(order)`
    Explicit,
    /// `x.load(order)`, where the order may be left out.
    Member,
    /// `__atomic_load_n(&x, __ATOMIC_ACQUIRE)`
    Gnu,
    /// `__sync_fetch_and_add(&x, 1)`
    Sync,
    /// `READ_ONCE(x)` and others that take the variable itself.
    KernelVariable,
    /// `smp_load_acquire(&x)` and others that take its address or, for a fence, nothing.
    KernelPointer,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    Nothing,
    Old,
    New,
    IsZero,
    IsNegative,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Load,
    /// Without a value, it takes one as an argument.
    Store(Option<i64>),
    /// No operator is an exchange. `inverts` is for `andnot`.
    Update {
        op: Option<BinaryOp>,
        operand: Option<i64>,
        inverts: bool,
        gives: Gives,
    },
    /// With `writes_back`, the expected value is a variable, which gets what was found.
    CompareExchange {
        writes_back: bool,
        gives_old: bool,
    },
    /// `atomic_add_unless`, or with no arguments `atomic_inc_not_zero`.
    AddUnless {
        has_operands: bool,
        gives_old: bool,
    },
    /// `None` if an order says which.
    Fence(Option<Fence>),
    /// It loads until the value is another than its argument.
    WaitForChange,
    /// It loads until its argument holds of `VAL`.
    WaitUntil,
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub action: Action,
    pub spelling: Spelling,
    /// Unless an argument gives it.
    pub order: Order,
    /// The kernel's arithmetic has its variable last.
    pub is_reversed: bool,
}

impl Spelling {
    pub fn family(self) -> Family {
        if matches!(self, Self::KernelVariable | Self::KernelPointer) { Family::Kernel } else { Family::Standard }
    }
}

impl Action {
    /// How many arguments it takes, apart from its variable and its orders.
    pub fn operands(self) -> usize {
        match self {
            Action::Store(None) | Action::Update { operand: None, .. } | Action::WaitForChange | Action::WaitUntil => 1,
            Action::CompareExchange { .. } | Action::AddUnless { has_operands: true, .. } => 2,
            _ => 0,
        }
    }
}

fn update(op: Option<BinaryOp>, operand: Option<i64>, gives: Gives) -> Action {
    Action::Update { op, operand, inverts: false, gives }
}

fn arithmetic(name: &str, gives: Gives) -> Option<Action> {
    use BinaryOp::*;
    let ops = [("add", Add), ("sub", Sub), ("and", BitAnd), ("or", BitOr), ("xor", BitXor)];
    ops.iter().find(|it| it.0 == name).map(|it| update(Some(it.1), None, gives))
}

/// By the name that it has as a member of `std::atomic`.
fn standard(name: &str) -> Option<Action> {
    Some(match name {
        "load" | "test" => Action::Load,
        "store" => Action::Store(None),
        "clear" => Action::Store(Some(0)),
        "exchange" => update(None, None, Gives::Old),
        "test_and_set" => update(None, Some(1), Gives::Old),
        "compare_exchange_strong" | "compare_exchange_weak" => {
            Action::CompareExchange { writes_back: true, gives_old: false }
        }
        "wait" => Action::WaitForChange,
        _ => return arithmetic(name.strip_prefix("fetch_")?, Gives::Old),
    })
}

impl Operator {
    fn new(action: Action, spelling: Spelling, order: Order) -> Self {
        Self { action, spelling, order, is_reversed: false }
    }

    pub fn member_of_atomic(name: &str) -> Option<Self> {
        standard(name).map(|action| Self::new(action, Spelling::Member, Order::SeqCst))
    }

    pub fn function(name: &str) -> Option<Self> {
        (Self::kernel(name).or_else(|| Self::kernel_atomic(name)).or_else(|| Self::c11(name)))
            .or_else(|| Self::gnu(name))
            .or_else(|| Self::sync(name))
    }

    fn c11(name: &str) -> Option<Self> {
        let name = name.strip_prefix("atomic_")?;
        let name = name.strip_prefix("flag_").unwrap_or(name);
        Some(match name.strip_suffix("_explicit") {
            Some(stem) => Self::new(standard(stem)?, Spelling::Explicit, Order::SeqCst),
            None if name == "thread_fence" => Self::new(Action::Fence(None), Spelling::Explicit, Order::SeqCst),
            None if name == "init" => Self::new(Action::Store(None), Spelling::Implicit, Order::Relaxed),
            None => Self::new(standard(name)?, Spelling::Implicit, Order::SeqCst),
        })
    }

    fn gnu(name: &str) -> Option<Self> {
        let action = match name.strip_prefix("__atomic_")? {
            "thread_fence" => Action::Fence(None),
            "compare_exchange_n" => standard("compare_exchange_strong")?,
            name @ ("load_n" | "store_n" | "exchange_n") => standard(&name[..name.len() - 2])?,
            name if name.starts_with("fetch_") || is_among(name, "test_and_set clear") => standard(name)?,
            name => arithmetic(name.strip_suffix("_fetch")?, Gives::New)?,
        };
        Some(Self::new(action, Spelling::Gnu, Order::SeqCst))
    }

    fn sync(name: &str) -> Option<Self> {
        let (action, order) = match name.strip_prefix("__sync_")? {
            "synchronize" => (Action::Fence(None), Order::SeqCst),
            "lock_test_and_set" => (update(None, None, Gives::Old), Order::Acquire),
            "lock_release" => (Action::Store(Some(0)), Order::Release),
            name @ ("val_compare_and_swap" | "bool_compare_and_swap") => {
                (Action::CompareExchange { writes_back: false, gives_old: name.starts_with('v') }, Order::SeqCst)
            }
            name => match name.strip_prefix("fetch_and_") {
                Some(op) => (arithmetic(op, Gives::Old)?, Order::SeqCst),
                None => (arithmetic(name.strip_suffix("_and_fetch")?, Gives::New)?, Order::SeqCst),
            },
        };
        Some(Self::new(action, Spelling::Sync, order))
    }

    fn kernel(name: &str) -> Option<Self> {
        use {Order::*, Spelling::*};
        let fence = |fence| (Action::Fence(Some(fence)), KernelPointer, SeqCst);
        let (action, spelling, order) = match name.strip_prefix("raw_").unwrap_or(name) {
            "READ_ONCE" | "rcu_dereference" | "rcu_access_pointer" | "lockless_dereference" => {
                (Action::Load, KernelVariable, Relaxed)
            }
            "WRITE_ONCE" | "RCU_INIT_POINTER" => (Action::Store(None), KernelVariable, Relaxed),
            "rcu_assign_pointer" => (Action::Store(None), KernelVariable, Release),
            "smp_store_mb" => (Action::Store(None), KernelVariable, SeqCst),
            "smp_load_acquire" => (Action::Load, KernelPointer, Acquire),
            "smp_store_release" => (Action::Store(None), KernelPointer, Release),
            "smp_cond_load_relaxed" => (Action::WaitUntil, KernelPointer, Relaxed),
            "smp_cond_load_acquire" => (Action::WaitUntil, KernelPointer, Acquire),
            "smp_mb" => fence(Fence::Full),
            "smp_rmb" => fence(Fence::Read),
            "smp_wmb" => fence(Fence::Write),
            "smp_mb__before_atomic" => fence(Fence::BeforeAtomic),
            "smp_mb__after_atomic" => fence(Fence::AfterAtomic),
            "smp_mb__after_spinlock" => fence(Fence::AfterSpinlock),
            "spin_is_locked" => (Action::Load, KernelPointer, Relaxed),
            _ => return None,
        };
        Some(Self::new(action, spelling, order))
    }

    /// `xchg`, `cmpxchg` and `atomic_*`. What gives no value is relaxed, and the rest is fully ordered but for a suffix.
    fn kernel_atomic(name: &str) -> Option<Self> {
        let suffixes = [("_relaxed", Order::Relaxed), ("_acquire", Order::Acquire), ("_release", Order::Release)];
        let suffixed = suffixes.iter().find_map(|&(suffix, order)| Some((name.strip_suffix(suffix)?, order)));
        let (name, suffix) = suffixed.map_or((name, None), |(stem, order)| (stem, Some(order)));
        let stem = ["atomic_long_", "atomic64_", "atomic_"].iter().find_map(|prefix| name.strip_prefix(prefix));
        let stem = stem.or(is_among(name, "xchg cmpxchg try_cmpxchg").then_some(name))?;
        let action = match stem {
            "read" => Action::Load,
            "set" => Action::Store(None),
            "cond_read" => Action::WaitUntil,
            "xchg" => update(None, None, Gives::Old),
            "cmpxchg" => Action::CompareExchange { writes_back: false, gives_old: true },
            "try_cmpxchg" => Action::CompareExchange { writes_back: true, gives_old: false },
            "add_unless" | "fetch_add_unless" | "inc_not_zero" => {
                Action::AddUnless { has_operands: stem != "inc_not_zero", gives_old: stem.starts_with("fetch") }
            }
            _ => kernel_arithmetic(stem)?,
        };
        let is_unordered =
            matches!(action, Action::Load | Action::Store(_) | Action::Update { gives: Gives::Nothing, .. });
        if suffix.is_some() && matches!(action, Action::Update { gives: Gives::Nothing, .. } | Action::AddUnless { .. })
        {
            return None;
        }
        let order = suffix.unwrap_or(if is_unordered { Order::Relaxed } else { Order::SeqCst });
        let is_reversed = matches!(action, Action::Update { op: Some(_), .. });
        Some(Self { action, spelling: Spelling::KernelPointer, order, is_reversed })
    }

    /// Both C11 and the kernel have an `atomic_fetch_add`, with their arguments the other way round.
    pub fn namesake_in_c11(name: &str) -> Option<Self> {
        Self::c11(name)
    }
}

fn kernel_arithmetic(name: &str) -> Option<Action> {
    let suffixes = [("_return", Gives::New), ("_and_test", Gives::IsZero), ("_negative", Gives::IsNegative)];
    let suffixed = suffixes.iter().find_map(|&(suffix, gives)| Some((name.strip_suffix(suffix)?, gives)));
    let (op, gives) =
        name.strip_prefix("fetch_").map(|op| (op, Gives::Old)).or(suffixed).unwrap_or((name, Gives::Nothing));
    match op {
        "inc" => Some(update(Some(BinaryOp::Add), Some(1), gives)),
        "dec" => Some(update(Some(BinaryOp::Sub), Some(1), gives)),
        "andnot" => Some(Action::Update { op: Some(BinaryOp::BitAnd), operand: None, inverts: true, gives }),
        _ => arithmetic(op, gives),
    }
}
