//! x86's arithmetic and the flags that it sets, as the architecture defines them.

use program::language::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};
use program::language::Function;

use crate::build::{Shift, binary, cast, complement, shift};
use crate::code::{Access, Expr, Note, Op, Reg};
use crate::flags;

use super::emitter::{Emitter, OLD};
use super::operand::Operand;

const AUXILIARY: Expr<'static> = Expr::Register(Reg::AUXILIARY);

fn only(mask: i64, flags: Expr<'_>) -> Expr<'_> {
    binary(BitAnd, flags, Expr::Int(mask))
}

impl<'t> Emitter<'_, 't> {
    pub fn arithmetic(&mut self, op: BinaryOp, destination: &Operand<'t>, source: &Operand<'t>, keeps_carry: bool) {
        let right = self.read(source);
        let left = self.begin_change(op, destination, &right);
        let mut flags = self.flags_of(op, left.clone(), right.clone());
        if keeps_carry {
            flags = binary(BitOr, only(!flags::CARRY, flags), flags::masked(flags::CARRY));
        }
        self.set_flags(flags);
        self.end_change(destination, binary(op, left, right));
    }

    /// Two steps, of which at most one carries. The result overflows if just one of them does.
    pub fn with_carry(&mut self, op: BinaryOp, destination: &Operand<'t>, source: &Operand<'t>) {
        self.code.assign(Some(Reg::AUXILIARY), flags::any(flags::CARRY));
        let right = self.read(source);
        let left = self.begin_change(op, destination, &binary(Add, right.clone(), AUXILIARY));
        let partial = binary(op, left.clone(), right.clone());
        let first = only(flags::CARRY | flags::OVERFLOW, self.flags_of(op, left, right));
        self.set_flags(binary(BitXor, first, self.flags_of(op, partial.clone(), AUXILIARY)));
        self.end_change(destination, binary(op, partial, AUXILIARY));
    }

    /// No atomic update negates, so under `LOCK` it is an exclusive pair that must succeed.
    pub fn negate(&mut self, destination: &Operand<'t>) {
        let old = match destination {
            Operand::Memory(address) if self.locked => {
                let access = Access { exclusive: true, ..self.access(address) };
                let value = binary(Sub, Expr::Int(0), OLD);
                self.code.op(Op::Load { target: Some(Reg::SCRATCH), access: access.clone() });
                self.code.op(Op::StoreExclusive { status: Some(Reg::AUXILIARY), access, value });
                self.code.op(Op::Assume(binary(BinaryOp::Eq, AUXILIARY, Expr::Int(0))));
                OLD
            }
            _ => self.read(destination),
        };
        self.set_flags(self.flags_of(Sub, Expr::Int(0), old.clone()));
        self.end_change(destination, binary(Sub, Expr::Int(0), old));
    }

    pub fn multiply(&mut self, destination: &Operand<'t>, [left, right]: [&Operand<'t>; 2]) {
        let product = binary(BinaryOp::Mul, self.read(left), self.read(right));
        self.write(destination, product);
        self.spoil_flags(15);
    }

    fn spoil_flags(&mut self, unknown: i64) {
        self.set_flags(if unknown == 15 { Expr::Int(0) } else { flags::masked(15 & !unknown) });
        self.code.note(Some(Note::UnknownFlags(unknown)));
    }

    pub fn rotate(&mut self, is_left: bool, destination: &Operand<'t>, count: &Operand<'t>) {
        let count = self.read(count);
        let count = if is_left { binary(Sub, Expr::Int(0), count) } else { count };
        let (count, old) = (only(i64::from(8 * self.bytes) - 1, count), self.read(destination));
        self.write(destination, shift(Shift::Rotate, old, count, self.bytes));
        self.spoil_flags(flags::CARRY | flags::OVERFLOW);
    }

    /// Carry gets the bit. In memory, a position in a register may lie beyond the operand.
    pub fn bit_test(&mut self, change: Option<BinaryOp>, destination: &Operand<'t>, position: &Operand<'t>) {
        let (bits, whole) = (i64::from(8 * self.bytes), self.read(position));
        let destination = &match (destination, position) {
            (Operand::Memory(address), Operand::Register(_)) => {
                let bytes = binary(Shr, cast(self.width(self.bytes).signed(), whole.clone()), Expr::Int(3));
                Operand::Memory(binary(Add, address.clone(), only(-bits / 8, bytes)))
            }
            _ => destination.clone(),
        };
        let position = only(bits - 1, whole);
        let mask = binary(Shl, Expr::Int(1), position.clone());
        let mask = if change == Some(BitAnd) { complement(mask) } else { mask };
        let old = self.begin_change(change.unwrap_or(BitOr), destination, &mask);
        let carry = binary(Shl, only(1, binary(Shr, old.clone(), position)), Expr::Int(1));
        self.set_flags(binary(BitOr, flags::masked(15 & !flags::CARRY), carry));
        change.into_iter().for_each(|op| self.end_change(destination, binary(op, old.clone(), mask.clone())));
    }

    /// Carry is the last bit shifted out. Overflow, which is defined for a count of 1, follows that rule for all.
    pub fn shift(&mut self, kind: Shift, destination: &Operand<'t>, count: &Operand<'t>) {
        let (bytes, bits) = (self.bytes, i64::from(8 * self.bytes));
        let count = binary(BitAnd, self.read(count), Expr::Int(bits.max(32) - 1));
        let old = self.read(destination);
        let bit = |value, at| binary(BitAnd, binary(BinaryOp::Shr, value, Expr::Int(at)), Expr::Int(1));
        let result = shift(kind, old.clone(), count.clone(), bytes);
        let one_short = shift(kind, old, binary(Sub, count.clone(), Expr::Int(1)), bytes);
        let carry = bit(one_short.clone(), if matches!(kind, Shift::Left) { bits - 1 } else { 0 });
        let overflow = bit(binary(BitXor, one_short, result.clone()), bits - 1);
        let shifted_out = binary(BitOr, binary(BinaryOp::Shl, carry, Expr::Int(1)), overflow);
        let flags = binary(BitOr, flags::of_result(result.clone(), bytes), shifted_out);
        self.set_flags(Expr::Call(Function::Select, vec![count, flags, Expr::Register(Reg::FLAGS)]));
        self.write(destination, result);
    }
}
