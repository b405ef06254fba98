//! What is known of each bit of a value, in code that reaches a byte or a half-word through the word around it.

use program::language::{BinaryOp, Function, UnaryOp, Value, Width};

use crate::code::{Expr, Reg};

/// Each field is a mask. The word's other bytes are the neighbours.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Bits {
    pub zeros: i64,
    pub ones: i64,
    /// The bits that may depend on a neighbour.
    pub foreign: i64,
    /// The neighbours' bits that are just where, and just what, the latest exclusive load found them.
    pub kept: i64,
}

pub type Registers = [Bits; Reg::COUNT];

impl Bits {
    pub fn number(n: i64) -> Self {
        Self { zeros: !n, ones: n, ..Self::default() }
    }

    /// What holds of both.
    pub fn join(self, other: Self) -> Self {
        Self {
            zeros: self.zeros & other.zeros,
            ones: self.ones & other.ones,
            foreign: self.foreign | other.foreign,
            kept: self.kept & other.kept,
        }
    }

    pub fn cast(self, width: Width) -> Self {
        let spare = 64 - 8 * width.bytes();
        let low = (u64::MAX >> spare) as i64;
        if width == width.unsigned() {
            return self.and(Self::number(low));
        }
        Self { kept: self.kept & low, ..self.moved(|mask| mask << spare >> spare) }
    }

    fn known(self) -> Option<i64> {
        (self.zeros | self.ones == -1).then_some(self.ones)
    }

    /// After a shift, which fills with zeros or with the sign.
    fn moved(self, shift: impl Fn(i64) -> i64) -> Self {
        Self { zeros: !shift(!self.zeros), ones: shift(self.ones), foreign: shift(self.foreign), kept: 0 }
    }

    fn and(self, other: Self) -> Self {
        let zeros = self.zeros | other.zeros;
        let kept = self.kept & other.ones | other.kept & self.ones;
        Self { zeros, ones: self.ones & other.ones, foreign: (self.foreign | other.foreign) & !zeros, kept }
    }

    fn or(self, other: Self) -> Self {
        let ones = self.ones | other.ones;
        let kept = self.kept & other.zeros | other.kept & self.zeros;
        Self { zeros: self.zeros & other.zeros, ones, foreign: (self.foreign | other.foreign) & !ones, kept }
    }

    fn xor(self, other: Self) -> Self {
        let zeros = self.zeros & other.zeros | self.ones & other.ones | self.kept & other.kept;
        let ones = self.zeros & other.ones | self.ones & other.zeros;
        let kept = self.kept & other.zeros | other.kept & self.zeros;
        Self { zeros, ones, foreign: (self.foreign | other.foreign) & !zeros, kept }
    }

    /// Or minus: below the first bit that `other` can have, nothing changes and nothing carries.
    fn plus(self, other: Self) -> Self {
        let untouched = !from_lowest(!other.zeros);
        let foreign = self.foreign & untouched | from_lowest(self.foreign & !untouched | other.foreign);
        Self { zeros: self.zeros & untouched, ones: self.ones & untouched, foreign, kept: self.kept & untouched }
    }

    /// A result whose bits within `range` may each depend on all of the operands.
    fn mixed(operands: &[Self], range: i64) -> Self {
        let is_foreign = operands.iter().any(|operand| operand.foreign != 0);
        Self { zeros: !range, foreign: if is_foreign { range } else { 0 }, ..Self::default() }
    }
}

/// The lowest bit of the mask, and all above it.
fn from_lowest(mask: i64) -> i64 {
    mask | mask.wrapping_neg()
}

pub fn evaluate(expr: &Expr, registers: &Registers) -> Bits {
    let of = |part| evaluate(part, registers);
    match expr {
        Expr::Int(n) => Bits::number(*n),
        Expr::Register(register) => registers[register.index()],
        Expr::AddressOf(_) => Bits::default(),
        Expr::Unary(UnaryOp::Complement, operand) => of(operand).xor(Bits::number(-1)),
        Expr::Unary(UnaryOp::Negate, operand) => binary(BinaryOp::Sub, Bits::number(0), of(operand)),
        Expr::Unary(UnaryOp::Not, operand) => Bits::mixed(&[of(operand)], 1),
        Expr::Binary(op, left, right) => binary(*op, of(left), of(right)),
        Expr::Call(function, operands) => {
            let operands: Vec<Bits> = operands.iter().map(of).collect();
            match (function, &operands[..]) {
                (Function::Cast(width), [operand]) => operand.cast(*width),
                (Function::Select, [test, first, second]) if test.foreign == 0 => first.join(*second),
                (Function::ShiftRightUnsigned, [value, amount]) if amount.known().is_some() => {
                    value.moved(|mask| (mask as u64).wrapping_shr(amount.ones as u32) as i64)
                }
                (Function::LessUnsigned, _) => Bits::mixed(&operands, 1),
                _ => Bits::mixed(&operands, -1),
            }
        }
    }
}

fn binary(op: BinaryOp, left: Bits, right: Bits) -> Bits {
    use BinaryOp::*;
    if let (Some(a), Some(b)) = (left.known(), right.known())
        && let Ok(Value::Int(n)) = op.apply(Value::Int(a), Value::Int(b))
    {
        return Bits::number(n);
    }
    match (op, right.known()) {
        (BitAnd, _) => left.and(right),
        (BitOr, _) => left.or(right),
        (BitXor, _) => left.xor(right),
        (Add, _) if left.zeros.trailing_ones() > right.zeros.trailing_ones() => right.plus(left),
        (Add | Sub, _) => left.plus(right),
        (Shl | Shr, Some(0)) => left,
        (Shl, Some(n)) => left.moved(|mask| mask.wrapping_shl(n as u32)),
        (Shr, Some(n)) => left.moved(|mask| mask.wrapping_shr(n as u32)),
        _ if op.is_comparison() || matches!(op, And | Or) => Bits::mixed(&[left, right], 1),
        _ => Bits::mixed(&[left, right], -1),
    }
}
