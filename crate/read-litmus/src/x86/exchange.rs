//! `XCHG`, `XADD` and `CMPXCHG`.

use program::language::BinaryOp::{self, Add, Sub};
use program::language::{Function, Update};

use crate::build::{binary, cast};
use crate::code::{Expr, Op, Reg};
use crate::registers::x86::{ACCUMULATOR, Part};

use super::emitter::{Emitter, OLD};
use super::operand::Operand;

impl<'t> Emitter<'_, 't> {
    /// With memory, `XCHG` is atomic even without `LOCK`.
    pub fn exchange(&mut self, destination: &Operand<'t>, part: Part) {
        let register = Operand::Register(part);
        let value = self.read(&register);
        match destination {
            Operand::Memory(address) if self.fills(part) => {
                let access = self.access(address);
                return self.code.op(Op::Update {
                    target: Some(part.reg),
                    access,
                    update: Update::Swap,
                    operand: value,
                });
            }
            Operand::Memory(address) => self.update(address, Update::Swap, value),
            _ => {
                let old = self.read(destination);
                self.code.assign(Some(Reg::SCRATCH), old);
                self.write(destination, value);
            }
        }
        self.write(&register, OLD);
    }

    pub fn exchange_add(&mut self, destination: &Operand<'t>, part: Part) {
        if let Operand::Register(other) = destination {
            self.code.assign(Some(Reg::SCRATCH), other.low_bits());
        }
        let register = Operand::Register(part);
        self.arithmetic(Add, destination, &register, false);
        if !matches!(destination, Operand::Register(same) if (same.reg, same.lowest_bit) == (part.reg, part.lowest_bit))
        {
            self.write(&register, OLD);
        }
    }

    /// Without `LOCK` it is a load and a store, and a failure stores the old value back.
    pub fn compare_exchange(&mut self, address: &Expr<'t>, part: Part) {
        let accumulator = Part::low(ACCUMULATOR, self.bytes);
        let (expected, new) = (accumulator.low_bits(), self.read(&Operand::Register(part)));
        let equal = binary(BinaryOp::Eq, OLD, cast(self.width(self.bytes), expected.clone()));
        let select = |if_equal, otherwise| Expr::Call(Function::Select, vec![equal.clone(), if_equal, otherwise]);
        if self.locked {
            let (access, expected) = (self.access(address), expected.clone());
            self.code.op(Op::CompareAndSwap { target: Some(Reg::SCRATCH), access, expected, new });
        } else {
            let memory = Operand::Memory(address.clone());
            let old = self.read(&memory);
            self.write(&memory, select(new, old));
        }
        self.set_flags(self.flags_of(Sub, expected.clone(), OLD));
        self.code.assign(Some(accumulator.reg), select(expected, self.merged(accumulator, OLD)));
    }
}
