//! The instructions that compute and that use memory, as operations.

use machine::{Access, Arithmetic, Computation, Family, Instruction, Mode, Order};
use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::Width;

use super::lower::{Lowered, Lowering, register_of};
use super::{Op, Register, Size, Source};
use crate::Operation;
use crate::objects::{Class, ClassKind, Contents};

impl Lowering<'_, '_> {
    pub(super) fn order_of(&self, access: Access) -> Lowered<Option<Order>> {
        match access.mode {
            Mode::Plain | Mode::Volatile => Ok(None),
            Mode::Atomic(Family::Standard, order) => Ok(Some(order)),
            Mode::Atomic(Family::Kernel, _) | Mode::KernelWaitingAcquire => Err(self.of_the_kernel()),
        }
    }

    pub(super) fn of_the_kernel(&self) -> Diagnostic {
        let message = "the model `c++` has no meaning for the Linux kernel's accesses, barriers and locks";
        Diagnostic::new(ProblemCode::NotInModel, self.span, message)
            .with_hint("choose a machine's model, such as armv8")
    }

    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Lowered {
        let op = match *instruction {
            Instruction::Set { target, value } => self.computation(register_of(target), value),
            Instruction::CheckIndex { index, length } => Op::CheckIndex { index: self.source(index), length },
            Instruction::Assert(test) => Op::Assert(self.source(test)),
            Instruction::Assume(test) => Op::Assume(self.source(test)),
            Instruction::Load { target, access } => {
                let (target, order) = (register_of(target), self.order_of(access)?);
                let address = self.source(access.address);
                match self.held_in(access.address) {
                    Some(register) => Op::Convert(target, access.width, register.into()),
                    None => {
                        Op::Load { target, address, size: Size::Of(access.width), order, operation: Operation::Load }
                    }
                }
            }
            Instruction::Allocate { target, size, shape, is_zeroed, ref name } => {
                let contents = if is_zeroed { Contents::Zero } else { Contents::Unwritten };
                let class = Class { name: name.clone(), shape, alignment: 4096, kind: ClassKind::Heap, contents };
                let class = self.objects.classes.push(class);
                Op::Allocate { target: register_of(target), class, size: self.source(size), is_lazy: false }
            }
            Instruction::Free(pointer) => Op::Free(self.source(pointer)),
            Instruction::Call { target, callee, ref arguments, ref pointees } => Op::Call {
                target: target.map(register_of),
                callee: self.source(callee),
                arguments: self.sources(arguments),
                pointees: pointees.clone(),
            },
            _ => return self.compound(instruction),
        };
        self.add(op);
        Ok(())
    }

    /// An instruction that may take several operations, or none.
    fn compound(&mut self, instruction: &Instruction) -> Lowered {
        match *instruction {
            Instruction::Store { access, value } => {
                let (order, value) = (self.order_of(access)?, self.source(value));
                self.store(access.address, access.width, order, value);
            }
            Instruction::Begin(local) => {
                self.end(local);
                self.begin(local);
            }
            Instruction::End(local) => self.end(local),
            Instruction::Copy { to, from, size, .. } => {
                let (to, from, whole) = (self.source(to), self.source(from), self.source(size));
                self.piece_by_piece(to, from, whole, |this, offset, size| {
                    let (target, address) = (this.new_register(), this.offset(from, offset));
                    this.add(Op::Load { target, address, size, order: None, operation: Operation::Load });
                    target
                });
            }
            Instruction::Fill { to, byte, size, .. } => {
                const IN_EACH_BYTE: i64 = 0x0101_0101_0101_0101;
                let (to, byte, whole, value) =
                    (self.source(to), self.source(byte), self.source(size), self.new_register());
                self.add(Op::Convert(value, Width::U8, byte));
                self.add(Op::Arithmetic(value, Arithmetic::Mul, Width::U64, value.into(), IN_EACH_BYTE.into()));
                self.piece_by_piece(to, to, whole, |_, _, _| value);
            }
            _ => self.synchronisation(instruction)?,
        }
        Ok(())
    }

    fn piece_by_piece(
        &mut self,
        to: Source,
        from: Source,
        whole: Source,
        value_at: impl FnOnce(&mut Self, Source, Size) -> Register,
    ) {
        let [done, offset, size] = [(); 3].map(|()| self.new_register());
        self.add(Op::Copy(done, 0.into()));
        let next = self.add(Op::Piece { offset, size, done: done.into(), whole, to, from });
        self.only_if(size, |this| {
            let value = value_at(this, offset.into(), Size::In(size)).into();
            let address = this.offset(to, offset.into());
            this.add(Op::Store { address, size: Size::In(size), order: None, value });
            this.add(Op::Arithmetic(done, Arithmetic::Add, Width::U64, done.into(), size.into()));
            this.add(Op::Jump(next));
        });
    }

    fn computation(&mut self, target: Register, computation: Computation) -> Op {
        match computation {
            Computation::Copy(value) => Op::Copy(target, self.source(value)),
            Computation::Arithmetic(operation, width, a, b) => {
                Op::Arithmetic(target, operation, width, self.source(a), self.source(b))
            }
            Computation::Compare(comparison, width, a, b) => {
                Op::Compare(target, comparison, width, self.source(a), self.source(b))
            }
            Computation::Convert { to, value, .. } => Op::Convert(target, to, self.source(value)),
            Computation::Select { test, if_true, if_false } => Op::Select {
                target,
                test: self.source(test),
                if_true: self.source(if_true),
                if_false: self.source(if_false),
            },
            Computation::Offset { base, index, stride } => {
                Op::Offset { target, base: self.source(base), index: self.source(index), stride }
            }
        }
    }
}
