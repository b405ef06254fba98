//! What the names of the C and C++ libraries, of the compilers and of the kernel stand for.

use program::language::BinaryOp;

use super::errors::is_among;
use super::mapping::{Operation, Order};

pub use crate::typing::Spelling;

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
    Fence(Operation),
    /// It loads until the value is another than its argument.
    WaitForChange,
    /// It loads until its argument holds of `VAL`.
    WaitUntil,
    Lock,
    /// It gives whether it got the lock or, with `gives_error`, 0 if it did.
    TryLock {
        gives_error: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Primitive {
    pub action: Action,
    pub spelling: Spelling,
    /// Unless an argument gives it.
    pub order: Order,
    /// The kernel's arithmetic has its variable last.
    pub is_reversed: bool,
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

impl Primitive {
    fn new(action: Action, spelling: Spelling, order: Order) -> Self {
        Self { action, spelling, order, is_reversed: false }
    }

    pub fn member_of_atomic(name: &str) -> Option<Self> {
        standard(name).map(|action| Self::new(action, Spelling::Member, Order::SeqCst))
    }

    pub fn member_of_lock(name: &str) -> Option<Self> {
        let gives_error = name == "trylock";
        Some(match name {
            "lock" => Self::new(Action::Lock, Spelling::Implicit, Order::Acquire),
            "try_lock" | "trylock" => Self::new(Action::TryLock { gives_error }, Spelling::Implicit, Order::Acquire),
            "unlock" => Self::new(Action::Store(Some(0)), Spelling::Implicit, Order::Release),
            _ => return None,
        })
    }

    pub fn function(name: &str) -> Option<Self> {
        let lock = || ["pthread_mutex_", "pthread_spin_", "mtx_"].iter().find_map(|prefix| name.strip_prefix(prefix));
        (Self::kernel(name).or_else(|| Self::kernel_atomic(name)).or_else(|| Self::c11(name)))
            .or_else(|| Self::gnu(name))
            .or_else(|| Self::sync(name))
            .or_else(|| Self::member_of_lock(lock()?))
    }

    fn c11(name: &str) -> Option<Self> {
        let name = name.strip_prefix("atomic_")?;
        let name = name.strip_prefix("flag_").unwrap_or(name);
        Some(match name.strip_suffix("_explicit") {
            Some(stem) => Self::new(standard(stem)?, Spelling::Explicit, Order::SeqCst),
            None if name == "thread_fence" => {
                Self::new(Action::Fence(Operation::Fence), Spelling::Explicit, Order::SeqCst)
            }
            None if name == "init" => Self::new(Action::Store(None), Spelling::Implicit, Order::Relaxed),
            None => Self::new(standard(name)?, Spelling::Implicit, Order::SeqCst),
        })
    }

    fn gnu(name: &str) -> Option<Self> {
        let action = match name.strip_prefix("__atomic_")? {
            "thread_fence" => Action::Fence(Operation::Fence),
            "compare_exchange_n" => standard("compare_exchange_strong")?,
            name @ ("load_n" | "store_n" | "exchange_n") => standard(&name[..name.len() - 2])?,
            name if name.starts_with("fetch_") || is_among(name, "test_and_set clear") => standard(name)?,
            name => arithmetic(name.strip_suffix("_fetch")?, Gives::New)?,
        };
        Some(Self::new(action, Spelling::Gnu, Order::SeqCst))
    }

    fn sync(name: &str) -> Option<Self> {
        let (action, order) = match name.strip_prefix("__sync_")? {
            "synchronize" => (Action::Fence(Operation::Fence), Order::SeqCst),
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
        let fence = |operation| (Action::Fence(operation), KernelPointer, SeqCst);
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
            "smp_mb" => fence(Operation::Fence),
            "smp_rmb" => fence(Operation::ReadFence),
            "smp_wmb" => fence(Operation::WriteFence),
            "smp_mb__before_atomic" | "smp_mb__after_atomic" | "smp_mb__after_spinlock" => {
                fence(Operation::FenceBesideUpdate)
            }
            "spin_lock" | "spin_lock_irq" | "spin_lock_bh" => (Action::Lock, KernelPointer, Acquire),
            "spin_trylock" => (Action::TryLock { gives_error: false }, KernelPointer, Acquire),
            "spin_unlock" | "spin_unlock_irq" | "spin_unlock_bh" => (Action::Store(Some(0)), KernelPointer, Release),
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

/// Functions that order nothing and give 0. Their arguments are evaluated.
pub const IDLE: &str = "barrier cpu_relax rcu_read_lock rcu_read_unlock smp_read_barrier_depends \
    smp_mb__after_unlock_lock preempt_disable preempt_enable local_irq_disable local_irq_enable spin_lock_init \
    atomic_signal_fence __atomic_signal_fence sched_yield thrd_yield this_thread::yield _mm_pause __builtin_ia32_pause \
    sleep usleep printf fprintf puts putchar perror fflush printk pr_info free kfree pthread_mutex_destroy mtx_destroy \
    pthread_mutex_init mtx_init pthread_spin_init pthread_spin_destroy atomic_notify_one atomic_notify_all pthread_detach thrd_detach";

/// Functions that give their first argument.
pub const TRANSPARENT: &str = "ATOMIC_INIT ATOMIC64_INIT ATOMIC_LONG_INIT ATOMIC_VAR_INIT kill_dependency data_race __builtin_expect ref cref move";

/// Names that only output may use.
pub const STREAMS: &str = "cout cerr clog endl flush stdout stderr";

/// The names to suggest for a misspelt one.
pub const COMMON: &str = "READ_ONCE WRITE_ONCE smp_load_acquire smp_store_release smp_mb smp_rmb smp_wmb rcu_dereference \
    rcu_assign_pointer spin_lock spin_unlock atomic_load_explicit atomic_store_explicit atomic_exchange_explicit \
    atomic_fetch_add_explicit atomic_compare_exchange_strong_explicit atomic_compare_exchange_weak_explicit \
    atomic_thread_fence atomic_load atomic_store pthread_create pthread_join assert memory_order_relaxed \
    memory_order_consume memory_order_acquire memory_order_release memory_order_acq_rel memory_order_seq_cst";

pub fn constant(name: &str) -> Option<i64> {
    const ORDERS: [&str; 6] = ["relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"];
    const ZEROS: &str = "false NULL nullptr ATOMIC_FLAG_INIT PTHREAD_MUTEX_INITIALIZER PTHREAD_PROCESS_PRIVATE mtx_plain \
        thrd_success EXIT_SUCCESS GFP_KERNEL GFP_ATOMIC";
    if let Some(order) = ["memory_order_", "memory_order::", "__ATOMIC_"].iter().find_map(|it| name.strip_prefix(it)) {
        return ORDERS.iter().position(|it| it.eq_ignore_ascii_case(order)).map(|number| number as i64);
    }
    Some(match name {
        "true" | "EXIT_FAILURE" => 1,
        "INT_MAX" | "INT32_MAX" => i32::MAX.into(),
        "INT_MIN" | "INT32_MIN" => i32::MIN.into(),
        _ if is_among(name, ZEROS) => 0,
        _ => return None,
    })
}

/// Why a function that the kernel has cannot be compiled.
pub fn refusal(name: &str) -> Option<&'static str> {
    let waits =
        name.starts_with("synchronize_") || name.contains("srcu") || is_among(name, "call_rcu rcu_barrier kfree_rcu");
    waits.then_some("a grace period of RCU or SRCU is an algorithm, not an instruction")
}
