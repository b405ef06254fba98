//! Locks, once-flags and waits.

use machine::{Family, LockKind, Mode, Order};
use program::language::{BinaryOp, Width};

use crate::code::Expr;
use crate::draft::Kind;
use crate::expression::{binary, truth_of};
use crate::mapping::once;

use super::Evaluator;
use super::accesses::Access;

fn family(kind: LockKind) -> Family {
    if kind == LockKind::KernelSpinlock { Family::Kernel } else { Family::Standard }
}

fn synchroniser(address: Expr, family: Family, order: Order) -> Access {
    Access { address, width: Width::I32, mode: Mode::Atomic(family, order) }
}

impl Evaluator<'_, '_> {
    pub(super) fn lock(&mut self, address: Expr, kind: LockKind) {
        let lock = synchroniser(address, family(kind), Order::Acquire);
        if self.known_value(&lock) == Some(Expr::Int(0)) {
            return self.store(&lock, Expr::Int(1));
        }
        self.leave_to_memory(&lock);
        let held = self.register_for(&lock.address);
        self.emit(Kind::Lock(family(kind)), vec![held], vec![lock.address]);
    }

    /// Gives whether it has the lock. It is the kernel's compare-exchange, which orders nothing if it fails.
    pub(super) fn try_lock(&mut self, address: Expr) -> Expr {
        let lock = synchroniser(address, Family::Kernel, Order::Acquire);
        self.compare_exchange(&lock, Expr::Int(0), Expr::Int(1), false).succeeded
    }

    pub(super) fn unlock(&mut self, address: Expr, kind: LockKind) {
        self.store(&synchroniser(address, family(kind), Order::Release), Expr::Int(0));
    }

    /// Gives whether this thread is to do the work.
    pub(super) fn begin_once(&mut self, address: Expr) -> Expr {
        let flag = synchroniser(address, Family::Standard, Order::Acquire);
        match self.known_value(&flag) {
            Some(Expr::Int(once::DONE)) => Expr::Int(0),
            Some(Expr::Int(once::UNDONE)) => {
                self.store(&flag, Expr::Int(once::RUNNING));
                Expr::Int(1)
            }
            _ => {
                self.leave_to_memory(&flag);
                let found = self.register_for(&flag.address);
                self.emit(Kind::BeginOnce, vec![found], vec![flag.address]);
                binary(BinaryOp::Eq, Expr::Register(found), Expr::Int(once::UNDONE))
            }
        }
    }

    pub(super) fn end_once(&mut self, address: Expr) {
        self.store(&synchroniser(address, Family::Standard, Order::Release), Expr::Int(once::DONE));
    }

    pub(super) fn wait_for_change(&mut self, access: Access, old: Expr) {
        let has_changed =
            self.known_value(&access).and_then(|found| truth_of(&binary(BinaryOp::Ne, found, old.clone())));
        if has_changed != Some(true) {
            self.leave_to_memory(&access);
            let found = self.register_for(&access.address);
            self.emit(Kind::WaitForChange(access.width, access.mode), vec![found], vec![access.address, old]);
        }
    }
}
