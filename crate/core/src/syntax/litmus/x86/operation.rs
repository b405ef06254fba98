//! What x86's instructions do to registers, memory and flags, as the architecture defines it.

use super::operand::Operand;
use crate::language::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Sub};
use crate::language::{Function, Update};
use crate::syntax::litmus::code::{
    Access, Action, Code, Expr, Op, Reg, Shift, access, binary, cast, complement, shift,
};
use crate::syntax::litmus::flags;
use crate::syntax::litmus::reader::Reader;
use crate::syntax::litmus::registers::x86::Part;

pub enum Operation {
    Move,
    MoveIf(Expr<'static>),
    SetIf(Expr<'static>),
    LoadAddress,
    Arithmetic(BinaryOp),
    /// `CMP` and `TEST`
    Compare(BinaryOp),
    /// `INC` and `DEC`
    Step(BinaryOp),
    Not,
    Negate,
    Shift(Shift),
    Exchange,
    ExchangeAdd,
    CompareExchange,
}

impl Operation {
    pub fn may_lock(&self) -> bool {
        use Operation::*;
        matches!(self, Arithmetic(_) | Step(_) | Not | Exchange | ExchangeAdd | CompareExchange)
    }
}

pub struct Instruction<'t> {
    pub operation: Operation,
    pub destination: Operand<'t>,
    pub source: Operand<'t>,
    /// `None` if neither a suffix nor a register gives the size.
    pub bytes: Option<u32>,
    pub locked: bool,
}

const OLD: Expr<'static> = Expr::Register(Reg::SCRATCH);

impl<'t> Reader<'t> {
    pub(super) fn x86_emit(&self, instruction: Instruction<'t>, code: &mut Code<'t>) -> Result<(), &'static str> {
        let Instruction { operation, destination, source, bytes, locked } = instruction;
        let mut out = Emitter { reader: self, code, bytes: bytes.unwrap_or(4), locked };
        match (operation, &destination, &source) {
            (_, Operand::Immediate(_), _) if self.x86_word_bytes() == 4 => {
                return Err("the destination, which comes first in an X86 test, cannot be a number");
            }
            (_, Operand::Immediate(_), _) => {
                return Err("the destination, which comes last in an X86_64 test, cannot be a number");
            }
            (Operation::Move, Operand::Memory(address), &Operand::Immediate(n)) if bytes.is_none() => {
                let store = Op::Store { access: out.access(address), value: Expr::Int(n) };
                out.code.0.push(Action::UnsizedStore(store));
            }
            (Operation::Move, Operand::Register(part), Operand::Memory(address)) if out.fills(*part) => {
                out.code.op(Op::Load { target: Some(part.reg), access: out.access(address) });
            }
            (Operation::Move, ..) => {
                let value = out.read(&source);
                out.write(&destination, value);
            }
            (_, Operand::Memory(_), Operand::Memory(_)) => return Err("only one operand may be in memory"),
            (Operation::LoadAddress, Operand::Register(_), Operand::Memory(address)) => {
                out.write(&destination, address.clone());
            }
            (Operation::MoveIf(condition), &Operand::Register(part), _) => {
                let sides = [out.read(&source), part.low_bits()].map(|side| self.x86_merged(part, side));
                out.code.op(Op::Pick { target: part.reg, condition, sides });
            }
            (Operation::SetIf(condition), ..) => out.write(&destination, condition),
            (Operation::Compare(op), ..) => {
                let (left, right) = (out.read(&destination), out.read(&source));
                out.set_flags(out.flags_of(op, left, right));
            }
            (Operation::Arithmetic(op), ..) => out.arithmetic(op, &destination, &source, false),
            (Operation::Step(op), ..) => out.arithmetic(op, &destination, &source, true),
            (Operation::Not, Operand::Memory(address), _) if locked => out.update(address, Update::Xor, Expr::Int(-1)),
            (Operation::Not, ..) => {
                let old = out.read(&destination);
                out.write(&destination, complement(old));
            }
            (Operation::Negate, ..) => {
                let old = out.read(&destination);
                out.set_flags(out.flags_of(Sub, Expr::Int(0), old.clone()));
                out.write(&destination, binary(Sub, Expr::Int(0), old));
            }
            (Operation::Shift(kind), _, Operand::Immediate(_) | Operand::Register(_)) => {
                out.shift(kind, &destination, &source);
            }
            (Operation::Exchange, _, &Operand::Register(part)) => out.exchange(&destination, part),
            (Operation::ExchangeAdd, _, &Operand::Register(part)) => out.exchange_add(&destination, part),
            (Operation::CompareExchange, Operand::Memory(address), &Operand::Register(part)) => {
                out.compare_exchange(address, part);
            }
            _ => return Err("this instruction is not supported with these operands"),
        }
        Ok(())
    }
}

struct Emitter<'e, 't> {
    reader: &'e Reader<'t>,
    code: &'e mut Code<'t>,
    bytes: u32,
    locked: bool,
}

impl<'t> Emitter<'_, 't> {
    fn access(&self, address: &Expr<'t>) -> Access<'t> {
        access(address.clone(), self.reader.x86_width(self.bytes))
    }

    /// Whether a load may set the register as it is, with nothing to merge or cut.
    fn fills(&self, part: Part) -> bool {
        part.bytes >= self.bytes.max(4)
    }

    /// Only the low bytes of the result count. Memory is read into the scratch register.
    fn read(&mut self, operand: &Operand<'t>) -> Expr<'t> {
        match operand {
            Operand::Immediate(n) => Expr::Int(*n),
            Operand::Register(part) if part.bytes < self.bytes => {
                cast(self.reader.x86_width(part.bytes), part.low_bits())
            }
            Operand::Register(part) => part.low_bits(),
            Operand::Memory(address) => {
                self.code.op(Op::Load { target: Some(Reg::SCRATCH), access: self.access(address) });
                OLD
            }
        }
    }

    fn write(&mut self, operand: &Operand<'t>, value: Expr<'t>) {
        match operand {
            Operand::Register(part) => {
                let value = cast(self.reader.x86_width(self.bytes), value);
                self.code.assign(Some(part.reg), self.reader.x86_merged(*part, value));
            }
            Operand::Memory(address) => self.code.op(Op::Store { access: self.access(address), value }),
            Operand::Immediate(_) => {}
        }
    }

    fn update(&mut self, address: &Expr<'t>, update: Update, operand: Expr<'t>) {
        self.code.op(Op::Update { target: Some(Reg::SCRATCH), access: self.access(address), update, operand });
    }

    fn set_flags(&mut self, value: Expr<'t>) {
        self.code.assign(Some(Reg::FLAGS), value);
    }

    /// On x86 a subtraction sets carry when it borrows.
    fn flags_of(&self, op: BinaryOp, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
        match op {
            Add => flags::of_addition(left, right, self.bytes),
            Sub => binary(BitXor, flags::of_subtraction(left, right, self.bytes), Expr::Int(flags::CARRY)),
            _ => flags::of_result(binary(op, left, right), self.bytes),
        }
    }

    fn arithmetic(&mut self, op: BinaryOp, destination: &Operand<'t>, source: &Operand<'t>, keeps_carry: bool) {
        let right = self.read(source);
        let left = match destination {
            Operand::Memory(address) if self.locked => {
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
            _ => self.read(destination),
        };
        let mut flags = self.flags_of(op, left.clone(), right.clone());
        if keeps_carry {
            flags = binary(BitOr, binary(BitAnd, flags, Expr::Int(!flags::CARRY)), flags::masked(flags::CARRY));
        }
        self.set_flags(flags);
        if !self.locked {
            self.write(destination, binary(op, left, right));
        }
    }

    /// Carry is the last bit shifted out. Overflow, which is defined for a count of 1, follows that rule for all.
    fn shift(&mut self, kind: Shift, destination: &Operand<'t>, count: &Operand<'t>) {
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

    /// With memory, `XCHG` is atomic even without `LOCK`.
    fn exchange(&mut self, destination: &Operand<'t>, part: Part) {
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

    fn exchange_add(&mut self, destination: &Operand<'t>, part: Part) {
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
    fn compare_exchange(&mut self, address: &Expr<'t>, part: Part) {
        let accumulator = Part { reg: Reg(0), bytes: self.bytes, lowest_bit: 0 };
        let (expected, new) = (accumulator.low_bits(), self.read(&Operand::Register(part)));
        let equal = binary(BinaryOp::Eq, OLD, cast(self.reader.x86_width(self.bytes), expected.clone()));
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
        self.code.assign(Some(accumulator.reg), select(expected, self.reader.x86_merged(accumulator, OLD)));
    }
}
