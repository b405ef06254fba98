//! Updates, threads, locks and waiting, in terms of a few operations.

use machine::{Comparison, Fence, Instruction, LockKind, Operand, Order};
use program::language::{Update, Width};

use super::lower::{Lowered, Lowering, register_of};
use super::{Exchange, Op, Purpose, Queue, Register, Size, Source};
use crate::Operation;

/// What a mutex or a once-flag holds.
const FREE: i64 = 0;
const TAKEN: i64 = 1;
const DONE: i64 = 2;

impl Lowering<'_, '_> {
    pub(super) fn synchronisation(&mut self, instruction: &Instruction) -> Lowered {
        use Instruction::{Lock, TryLock, Unlock};
        const OF_KERNEL: LockKind = LockKind::KernelSpinlock;
        let operands = instruction.operands();
        let Some(&first) = operands.first() else { return self.fence(instruction) };
        let address = self.source(first);
        match *instruction {
            Lock(_, OF_KERNEL) | Unlock(_, OF_KERNEL) | TryLock { kind: OF_KERNEL, .. } => {
                return Err(self.of_the_kernel());
            }
            Lock(..) => _ = self.take(address, Purpose::Lock),
            TryLock { target, .. } => {
                let (_, has_it) = self.take(address, Purpose::TryLock);
                self.add(Op::Copy(register_of(target), has_it.into()));
            }
            Unlock(..) => self.hand_back(address, FREE, Purpose::Unlock),
            Instruction::BeginOnce { target, .. } => {
                let again = self.here();
                let (found, is_first) = self.take(address, Purpose::Once);
                self.add(Op::Compare(found, Comparison::Ne, Width::I32, found.into(), TAKEN.into()));
                self.add(Op::JumpUnless { test: found.into(), to: again, is_written: true });
                self.add(Op::Copy(register_of(target), is_first.into()));
            }
            Instruction::EndOnce { .. } => self.hand_back(address, DONE, Purpose::Once),
            Instruction::Update { target, access, update, operand } => {
                let target = target.map_or_else(|| self.new_register(), register_of);
                let (order, operand) = (self.order_of(access)?.unwrap_or(Order::Relaxed), self.source(operand));
                self.add(Op::Update {
                    target,
                    address,
                    width: access.width,
                    order,
                    update,
                    operand,
                    purpose: Purpose::Atomic,
                });
            }
            Instruction::CompareExchange { found, succeeded, access, failure, is_weak, expected, new, write_back } => {
                let order = self.order_of(access)?.unwrap_or(Order::Relaxed);
                let exchange = Exchange { order, failure, is_weak, purpose: Purpose::Atomic };
                let (found, succeeded, width) = (register_of(found), register_of(succeeded), access.width);
                let (expected, new) = (self.source(expected), self.source(new));
                self.add(Op::CompareExchange { found, succeeded, address, width, expected, new, exchange });
                if let Some(variable) = write_back {
                    self.write_back(variable, width, found, succeeded);
                }
            }
            Instruction::Spawn { target, callee, ref arguments } => {
                let (callee, arguments) = (self.starter(callee), self.sources(arguments));
                self.add(Op::Spawn { target: register_of(target), callee, arguments });
            }
            Instruction::Join { target, .. } => {
                _ = self.add(Op::Join { target: target.map(register_of), handle: address })
            }
            Instruction::Detach(_) => _ = self.add(Op::Detach(address)),
            _ => self.waiting(instruction, address)?,
        }
        Ok(())
    }

    fn waiting(&mut self, instruction: &Instruction, address: Source) -> Lowered {
        match *instruction {
            Instruction::WaitOnCondition { mutex, .. } => {
                let mutex = self.source(mutex);
                self.touch(address, Operation::Sleep);
                self.add(Op::Enqueue(address, Queue::Condition));
                self.hand_back(mutex, FREE, Purpose::Unlock);
                self.add(Op::Sleep);
                self.take(mutex, Purpose::Lock);
            }
            Instruction::NotifyCondition { is_for_all, .. } => {
                self.touch(address, Operation::Notify);
                self.add(Op::Notify { address, queue: Queue::Condition, is_for_all });
            }
            Instruction::WaitForChange { access, old } => {
                let (order, old, target) = (self.order_of(access)?, self.source(old), self.new_register());
                let again = self.add(Op::Load {
                    target,
                    address,
                    size: Size::Of(access.width),
                    order,
                    operation: Operation::Load,
                });
                self.add(Op::Compare(target, Comparison::Eq, access.width, target.into(), old));
                let end = self.here() + 4;
                self.add(Op::JumpUnless { test: target.into(), to: end, is_written: true });
                self.add(Op::Enqueue(address, Queue::Atomic));
                self.add(Op::Sleep);
                self.add(Op::Jump(again));
            }
            Instruction::NotifyChange { is_for_all, .. } => {
                _ = self.add(Op::Notify { address, queue: Queue::Atomic, is_for_all })
            }
            _ => unreachable!("`lower` has every other instruction"),
        }
        Ok(())
    }

    fn fence(&mut self, instruction: &Instruction) -> Lowered {
        match *instruction {
            Instruction::Fence(Fence::Standard(order)) => _ = self.add(Op::Fence(order)),
            Instruction::Fence(Fence::Compiler) => {}
            _ => return Err(self.of_the_kernel()),
        }
        Ok(())
    }

    /// Gives what it has found, and whether that was `FREE`.
    fn take(&mut self, address: Source, purpose: Purpose) -> (Register, Register) {
        let (found, succeeded) = (self.new_register(), self.new_register());
        let failure = if purpose == Purpose::Once { Order::Acquire } else { Order::Relaxed };
        let exchange = Exchange { order: Order::Acquire, failure, is_weak: false, purpose };
        let (expected, new) = (FREE.into(), TAKEN.into());
        self.add(Op::CompareExchange { found, succeeded, address, width: Width::I32, expected, new, exchange });
        (found, succeeded)
    }

    fn hand_back(&mut self, address: Source, value: i64, purpose: Purpose) {
        let (target, operand) = (self.new_register(), value.into());
        let (order, update) = (Order::Release, Update::Swap);
        self.add(Op::Update { target, address, width: Width::I32, order, update, operand, purpose });
    }

    /// A condition variable holds nothing, but has to be alive for as long as it is used.
    fn touch(&mut self, address: Source, operation: Operation) {
        let target = self.new_register();
        self.add(Op::Load { target, address, size: Size::Of(Width::I32), order: Some(Order::Relaxed), operation });
    }

    /// It is data, and no test. After a success the variable has the value that was found anyway.
    fn write_back(&mut self, variable: Operand, width: Width, found: Register, succeeded: Register) {
        if self.held_in(variable).is_some() {
            return self.store(variable, width, None, found.into());
        }
        let has_failed = self.new_register();
        self.add(Op::Compare(has_failed, Comparison::Eq, Width::U8, succeeded.into(), 0.into()));
        self.only_if(has_failed, |this| this.store(variable, width, None, found.into()));
    }
}
