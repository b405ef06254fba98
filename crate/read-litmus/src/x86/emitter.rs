//! Reads and writes x86's operands at the size of one instruction.

use program::language::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Shl, Sub};
use program::language::{Update, Width};

use crate::build::{access, binary, cast, unsigned_width};
use crate::code::{Access, Code, Expr, Op, Reg};
use crate::flags;
use crate::registers::x86::Part;

use super::operand::Operand;

/// What the instruction read from memory.
pub const OLD: Expr<'static> = Expr::Register(Reg::SCRATCH);

pub struct Emitter<'e, 't> {
    pub word_bytes: u32,
    pub code: &'e mut Code<'t>,
    pub bytes: u32,
    pub locked: bool,
}

impl<'t> Emitter<'_, 't> {
    /// How `bytes` of a result extend to a register. A 32-bit machine's registers are signed, as herd7 prints them.
    pub fn width(&self, bytes: u32) -> Width {
        let width = unsigned_width(bytes);
        if bytes == self.word_bytes { width.signed() } else { width }
    }

    /// The whole register once `value` is written to `part`. Writing one or two bytes keeps the others.
    pub fn merged(&self, part: Part, value: Expr<'t>) -> Expr<'t> {
        let value = cast(self.width(part.bytes), value);
        if part.bytes >= 4 {
            return value;
        }
        let mask = ((1 << (8 * part.bytes)) - 1) << part.lowest_bit;
        let kept = binary(BitAnd, Expr::Register(part.reg), Expr::Int(!mask));
        binary(BitOr, kept, binary(Shl, value, Expr::Int(part.lowest_bit)))
    }

    pub fn access(&self, address: &Expr<'t>) -> Access<'t> {
        access(address.clone(), self.width(self.bytes))
    }

    /// Whether a load may set the register as it is, with nothing to merge or cut.
    pub fn fills(&self, part: Part) -> bool {
        part.bytes >= self.bytes.max(4)
    }

    /// Only the low bytes of the result count. Memory is read into the scratch register.
    pub fn read(&mut self, operand: &Operand<'t>) -> Expr<'t> {
        match operand {
            Operand::Immediate(value) | Operand::Entry(value) => value.clone(),
            Operand::Register(part) if part.bytes < self.bytes => cast(self.width(part.bytes), part.low_bits()),
            Operand::Register(part) => part.low_bits(),
            Operand::Memory(address) => {
                self.code.op(Op::Load { target: Some(Reg::SCRATCH), access: self.access(address) });
                OLD
            }
        }
    }

    pub fn write(&mut self, operand: &Operand<'t>, value: Expr<'t>) {
        match operand {
            Operand::Register(part) => {
                let value = cast(self.width(self.bytes), value);
                self.code.assign(Some(part.reg), self.merged(*part, value));
            }
            Operand::Memory(address) => self.code.op(Op::Store { access: self.access(address), value }),
            Operand::Immediate(_) | Operand::Entry(_) => {}
        }
    }

    pub fn update(&mut self, address: &Expr<'t>, update: Update, operand: Expr<'t>) {
        self.code.op(Op::Update { target: Some(Reg::SCRATCH), access: self.access(address), update, operand });
    }

    pub fn set_flags(&mut self, value: Expr<'t>) {
        self.code.assign(Some(Reg::FLAGS), value);
    }

    /// On x86 a subtraction sets carry when it borrows.
    pub fn flags_of(&self, op: BinaryOp, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
        match op {
            Add => flags::of_addition(left, right, self.bytes),
            Sub => binary(BitXor, flags::of_subtraction(left, right, self.bytes), Expr::Int(flags::CARRY)),
            _ => flags::of_result(binary(op, left, right), self.bytes),
        }
    }

    /// Reads the destination and, under `LOCK`, applies `op` to it at once. Returns its old value.
    pub fn begin_change(&mut self, op: BinaryOp, destination: &Operand<'t>, right: &Expr<'t>) -> Expr<'t> {
        let (Operand::Memory(address), true) = (destination, self.locked) else { return self.read(destination) };
        let (update, operand) = match op {
            Sub => (Update::Add, binary(Sub, Expr::Int(0), right.clone())),
            BitAnd => (Update::And, right.clone()),
            BitOr => (Update::Or, right.clone()),
            BitXor => (Update::Xor, right.clone()),
            _ => (Update::Add, right.clone()),
        };
        self.update(address, update, operand);
        OLD
    }

    /// Writes the result, unless `LOCK` has seen to that.
    pub fn end_change(&mut self, destination: &Operand<'t>, value: Expr<'t>) {
        if !self.locked {
            self.write(destination, value);
        }
    }
}
