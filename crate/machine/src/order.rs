//! What the source says about the order of an access or a fence.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// C11, C++ and the compilers' built-in functions.
    Standard,
    Kernel,
}

/// Consume counts as `Acquire`. In the kernel, what is fully ordered is `SeqCst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

impl Order {
    /// The weakest order that has both.
    pub fn with(self, other: Order) -> Order {
        match (self, other) {
            (order, Order::Relaxed) | (Order::Relaxed, order) => order,
            (Order::SeqCst, _) | (_, Order::SeqCst) => Order::SeqCst,
            _ if self == other => self,
            _ => Order::AcqRel,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Plain,
    /// It is plain to the language, but no compiler leaves it out.
    Volatile,
    Atomic(Family, Order),
    /// The load of `smp_cond_load_acquire`, which some machines order less than they do any other acquire.
    KernelWaitingAcquire,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fence {
    Standard(Order),
    /// `smp_mb`
    Full,
    /// `smp_rmb`
    Read,
    /// `smp_wmb`
    Write,
    /// `smp_mb__before_atomic`
    BeforeAtomic,
    /// `smp_mb__after_atomic`
    AfterAtomic,
    /// `smp_mb__after_spinlock`
    AfterSpinlock,
    /// `smp_mb__after_unlock_lock`
    AfterUnlockLock,
    /// `barrier` and `atomic_signal_fence`
    Compiler,
    RcuReadLock,
    RcuReadUnlock,
}

/// What an order is given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Load,
    /// That of `smp_cond_load_acquire`.
    WaitingLoad,
    Store,
    Update,
    CompareExchange,
    Fence,
    /// `smp_rmb`
    ReadFence,
    /// `smp_wmb`
    WriteFence,
    /// `smp_mb__before_atomic` and its like, which are full fences only where an update is none.
    FenceBesideUpdate,
}
