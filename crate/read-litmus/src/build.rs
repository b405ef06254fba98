//! Helpers that build the expressions and accesses of instructions.

use program::language::{Address, BinaryOp, Function, UnaryOp, Value, Width};

use super::code::{Access, Expr};

/// Folds constants and drops a neutral 0, but never a register: that would lose a dependency.
pub fn binary<'t>(op: BinaryOp, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
    use BinaryOp::*;
    if let (&Expr::Int(a), &Expr::Int(b)) = (&left, &right)
        && let Ok(Value::Int(folded)) = op.apply(Value::Int(a), Value::Int(b))
    {
        return Expr::Int(folded);
    }
    match (op, left, right) {
        (Add | Sub | BitOr | BitXor | Shl | Shr, kept, Expr::Int(0)) | (Add | BitOr | BitXor, Expr::Int(0), kept) => {
            kept
        }
        (_, left, right) => Expr::binary(op, left, right),
    }
}

pub fn call<'t>(function: Function, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
    Expr::Call(function, vec![left, right])
}

pub fn cast(width: Width, value: Expr<'_>) -> Expr<'_> {
    match value {
        _ if width.bytes() == 8 => value,
        Expr::Int(n) => Expr::Int(cast_int(width, n)),
        // An inner cast is idle if this one keeps no more of the value than it does.
        Expr::Call(Function::Cast(inner), mut operand) if inner.bytes() >= width.bytes() => {
            cast(width, operand.remove(0))
        }
        Expr::Call(Function::Cast(inner), _) if inner == inner.unsigned() => value,
        _ => Expr::Call(Function::Cast(width), vec![value]),
    }
}

pub fn cast_int(width: Width, n: i64) -> i64 {
    width.cast(Value::Int(n)).int().unwrap_or(n)
}

/// Whether `bytes` can hold `n`, with or without a sign.
pub fn fits(n: i64, bytes: u32) -> bool {
    let width = unsigned_width(bytes);
    cast_int(width, n) == n || cast_int(width.signed(), n) == n
}

pub fn complement(value: Expr<'_>) -> Expr<'_> {
    match value {
        Expr::Int(n) => Expr::Int(!n),
        _ => Expr::unary(UnaryOp::Complement, value),
    }
}

pub fn unsigned_width(bytes: u32) -> Width {
    Width::ALL[2 * bytes.ilog2() as usize + 1]
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    Right,
    Arithmetic,
    Rotate,
}

/// Shifts the low `bytes` of `value`. Bits above those may be left in the result, for the caller to cast away.
pub fn shift<'t>(kind: Shift, value: Expr<'t>, amount: Expr<'t>, bytes: u32) -> Expr<'t> {
    let width = unsigned_width(bytes);
    // The language's shifts take their amount modulo 64 already.
    let amount = if bytes == 8 { amount } else { binary(BinaryOp::BitAnd, amount, Expr::Int(31)) };
    match kind {
        Shift::Left => binary(BinaryOp::Shl, value, amount),
        Shift::Right if bytes == 8 && amount != Expr::Int(0) => call(Function::ShiftRightUnsigned, value, amount),
        Shift::Right => binary(BinaryOp::Shr, cast(width, value), amount),
        Shift::Arithmetic => binary(BinaryOp::Shr, cast(width.signed(), value), amount),
        Shift::Rotate => {
            let back = binary(BinaryOp::Sub, Expr::Int((8 * bytes).into()), amount.clone());
            binary(
                BinaryOp::BitOr,
                shift(Shift::Right, value.clone(), amount, bytes),
                binary(BinaryOp::Shl, value, back),
            )
        }
    }
}

/// The upper half of a 128-bit product, where each factor may have a sign.
pub fn multiply_high<'t>(left: Expr<'t>, right: Expr<'t>, are_signed: [bool; 2]) -> Expr<'t> {
    let mut high = call(Function::MultiplyHighUnsigned, left.clone(), right.clone());
    for (is_signed, factor, other) in [(are_signed[0], &left, &right), (are_signed[1], &right, &left)] {
        if is_signed {
            let sign = binary(BinaryOp::Shr, factor.clone(), Expr::Int(63));
            high = binary(BinaryOp::Sub, high, binary(BinaryOp::BitAnd, sign, other.clone()));
        }
    }
    high
}

/// Divides the low `bytes` of two values. A machine has no fault for a divisor of 0: the quotient is then `by_zero`.
pub fn quotient<'t>(operands: [Expr<'t>; 2], is_signed: bool, bytes: u32, by_zero: i64) -> Expr<'t> {
    let width = if is_signed { unsigned_width(bytes).signed() } else { unsigned_width(bytes) };
    let [dividend, divisor] = operands.map(|operand| cast(width, operand));
    let is_zero = binary(BinaryOp::Eq, divisor.clone(), Expr::Int(0));
    let divided = match is_signed {
        true => binary(BinaryOp::Div, dividend, binary(BinaryOp::BitOr, divisor, is_zero.clone())),
        false => call(Function::DivideUnsigned, dividend, divisor),
    };
    Expr::Call(Function::Select, vec![is_zero, Expr::Int(by_zero), divided])
}

/// Of the low `bytes` of `value`.
pub fn leading_zeros(value: Expr<'_>, bytes: u32) -> Expr<'_> {
    let count = Expr::Call(Function::LeadingZeros, vec![cast(unsigned_width(bytes), value)]);
    binary(BinaryOp::Sub, count, Expr::Int((64 - 8 * bytes).into()))
}

/// A plain access of `width` through `address`. Eight bytes have no sign.
pub fn access(address: Expr<'_>, width: Width) -> Access<'_> {
    let address = match address {
        Expr::AddressOf(location) => Address::Direct(location),
        _ => Address::Computed(address),
    };
    Access { width: if width.bytes() == 8 { Width::I64 } else { width }, ..Access::plain(address) }
}

pub fn operands_mut<'e, 't>(expr: &'e mut Expr<'t>) -> Vec<&'e mut Expr<'t>> {
    match expr {
        Expr::Int(_) | Expr::Register(_) | Expr::AddressOf(_) => Vec::new(),
        Expr::Unary(_, operand) => vec![operand],
        Expr::Binary(_, left, right) => vec![left, right],
        Expr::Call(_, operands) => operands.iter_mut().collect(),
    }
}
