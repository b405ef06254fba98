//! What each x86 operation does with its operands.

use program::language::{BinaryOp, Width};

use crate::build::{access, binary, cast, complement, unsigned_width};
use crate::code::{Action, Expr, Op, Reg};
use crate::flags;
use crate::registers::x86::{Part, STACK_POINTER};

use super::emitter::{Emitter, OLD};
use super::mnemonic::Operation;
use super::operand::Operand;

impl<'t> Emitter<'_, 't> {
    /// The destination is first. An instruction with one operand has the source 1.
    pub fn emit(&mut self, operation: Operation, operands: &[Operand<'t>], is_sized: bool) -> Result<(), &'static str> {
        let (one, is_in_memory) = (Operand::Immediate(Expr::Int(1)), |operand| matches!(operand, &Operand::Memory(_)));
        let (destination, source) = (&operands[0], operands.get(1).unwrap_or(&one));
        match (operation, destination, source) {
            (Operation::Push, ..) => self.push(destination),
            (Operation::Compare(op), Operand::Entry(_), _) => self.compare(op, destination, source),
            (_, Operand::Immediate(_) | Operand::Entry(_), _) => return Err("the destination cannot be a constant"),
            (Operation::Move, Operand::Memory(address), Operand::Immediate(value)) if !is_sized => {
                let store = Op::Store { access: self.access(address), value: value.clone() };
                self.code.push(Action::UnsizedStore(store));
            }
            (Operation::Move, Operand::Register(part), Operand::Memory(address)) if self.fills(*part) => {
                self.code.op(Op::Load { target: Some(part.reg), access: self.access(address) });
            }
            (Operation::Move, ..) => {
                let value = self.read(source);
                self.write(destination, value);
            }
            _ if operands.iter().filter(|&operand| is_in_memory(operand)).count() > 1 => {
                return Err("only one operand may be in memory");
            }
            (Operation::Extend { is_signed, from: Some(bytes) }, &Operand::Register(part), _) => {
                self.extend(
                    part,
                    source,
                    if is_signed { unsigned_width(bytes).signed() } else { unsigned_width(bytes) },
                );
            }
            (Operation::LoadAddress, Operand::Register(_), Operand::Memory(address)) => {
                self.write(destination, address.clone());
            }
            (Operation::MoveIf(condition), &Operand::Register(part), _) => {
                let sides = [self.read(source), part.low_bits()].map(|side| self.merged(part, side));
                self.code.op(Op::Pick { target: part.reg, condition, sides });
            }
            (Operation::SetIf(condition), ..) => self.write(destination, condition),
            (Operation::Compare(op), ..) => self.compare(op, destination, source),
            (Operation::Arithmetic(op), ..) => self.arithmetic(op, destination, source, false),
            (Operation::WithCarry(op), ..) => self.with_carry(op, destination, source),
            (Operation::Step(op), ..) => self.arithmetic(op, destination, source, true),
            (Operation::Not, ..) => {
                let old = self.begin_change(BinaryOp::BitXor, destination, &Expr::Int(-1));
                self.end_change(destination, complement(old));
            }
            (Operation::Negate, ..) => self.negate(destination),
            (Operation::Multiply, Operand::Register(_), _) => {
                self.multiply(destination, [source, operands.get(2).unwrap_or(destination)]);
            }
            (Operation::Shift(kind), _, Operand::Immediate(_) | Operand::Register(_)) => {
                self.shift(kind, destination, source);
            }
            (Operation::Rotate { is_left }, _, Operand::Immediate(_) | Operand::Register(_)) => {
                self.rotate(is_left, destination, source);
            }
            (Operation::BitTest(change), _, Operand::Immediate(_) | Operand::Register(_)) => {
                self.bit_test(change, destination, source);
            }
            (Operation::Exchange, _, &Operand::Register(part)) => self.exchange(destination, part),
            (Operation::ExchangeAdd, _, &Operand::Register(part)) => self.exchange_add(destination, part),
            (Operation::CompareExchange, Operand::Memory(address), &Operand::Register(part)) => {
                self.compare_exchange(address, part);
            }
            (Operation::Pop, &Operand::Register(part), _) if part.reg != STACK_POINTER => self.pop(part.reg),
            _ => return Err("this instruction is not supported with these operands"),
        }
        Ok(())
    }

    /// Compilers set a register to 0 or -1 with an operation that does not depend on its old value, which may be an address.
    pub fn emit_constant(&mut self, operation: &Operation, operands: &[Operand<'t>]) -> bool {
        let [destination @ Operand::Register(_), source] = operands else { return false };
        let value = match operation {
            Operation::Arithmetic(BinaryOp::BitXor | BinaryOp::Sub) if destination == source => Expr::Int(0),
            Operation::Arithmetic(BinaryOp::BitOr) if *source == Operand::Immediate(Expr::Int(-1)) => Expr::Int(-1),
            Operation::WithCarry(BinaryOp::Sub) if destination == source => {
                self.write(destination, Expr::Int(0));
                self.with_carry(BinaryOp::Sub, destination, source);
                return true;
            }
            _ => return false,
        };
        self.set_flags(flags::of_result(value.clone(), self.bytes));
        self.write(destination, value);
        true
    }

    fn compare(&mut self, op: BinaryOp, left: &Operand<'t>, right: &Operand<'t>) {
        let (left, right) = (self.read(left), self.read(right));
        self.set_flags(self.flags_of(op, left, right));
    }

    /// Widens the low `width` of `source`.
    pub fn extend(&mut self, part: Part, source: &Operand<'t>, width: Width) {
        let value = match source {
            Operand::Memory(address) => {
                let is_whole = part.bytes == self.word_bytes || part.bytes == 4 && width == width.unsigned();
                let target = Some(if is_whole { part.reg } else { Reg::SCRATCH });
                self.code.op(Op::Load { target, access: access(address.clone(), width) });
                if is_whole {
                    return;
                }
                OLD
            }
            Operand::Register(source) => cast(width, source.low_bits()),
            _ => self.read(source),
        };
        self.code.assign(Some(part.reg), self.merged(part, value));
    }

    fn stack(&self, words: i64) -> Expr<'t> {
        binary(BinaryOp::Add, Expr::Register(STACK_POINTER), Expr::Int(words * i64::from(self.bytes)))
    }

    fn push(&mut self, source: &Operand<'t>) {
        let value = self.read(source);
        self.write(&Operand::Memory(self.stack(-1)), value);
        self.code.assign(Some(STACK_POINTER), self.stack(-1));
    }

    pub fn pop(&mut self, target: Reg) {
        self.code.op(Op::Load { target: Some(target), access: self.access(&self.stack(0)) });
        self.code.assign(Some(STACK_POINTER), self.stack(1));
    }
}
