//! Condition flags, kept in one register: negative is 8, zero is 4, carry is 2 and overflow is 1.

use program::language::{BinaryOp, Function};

use super::build::{binary, call};
use super::code::{Expr, Reg};

pub const NEGATIVE: i64 = 8;
pub const ZERO: i64 = 4;
pub const CARRY: i64 = 2;
pub const OVERFLOW: i64 = 1;

/// The flags of `a - b`, with carry set if there is no borrow.
pub fn of_subtraction<'t>(a: Expr<'t>, b: Expr<'t>, bytes: u32) -> Expr<'t> {
    let function = if bytes == 8 { Function::OrderFlags64 } else { Function::OrderFlags32 };
    call(function, at_top(a, bytes), at_top(b, bytes))
}

pub fn of_addition<'t>(a: Expr<'t>, b: Expr<'t>, bytes: u32) -> Expr<'t> {
    let function = if bytes == 8 { Function::AddFlags64 } else { Function::AddFlags32 };
    call(function, at_top(a, bytes), at_top(b, bytes))
}

/// The flags after a bitwise operation, which clears carry and overflow.
pub fn of_result(result: Expr<'_>, bytes: u32) -> Expr<'_> {
    of_addition(result, Expr::Int(0), bytes)
}

/// One or two bytes have the flags of four once they are the top ones.
fn at_top(value: Expr<'_>, bytes: u32) -> Expr<'_> {
    binary(BinaryOp::Shl, value, Expr::Int(32_u32.saturating_sub(8 * bytes).into()))
}

pub fn masked(mask: i64) -> Expr<'static> {
    binary(BinaryOp::BitAnd, Expr::Register(Reg::FLAGS), Expr::Int(mask))
}

/// Whether any flag of `mask` is set.
pub fn any(mask: i64) -> Expr<'static> {
    binary(BinaryOp::Ne, masked(mask), Expr::Int(0))
}

/// Signed "less than": negative differs from overflow.
pub fn less() -> Expr<'static> {
    let negative = binary(BinaryOp::Shr, Expr::Register(Reg::FLAGS), Expr::Int(3));
    binary(BinaryOp::Ne, negative, masked(OVERFLOW))
}

pub fn less_or_equal() -> Expr<'static> {
    binary(BinaryOp::Or, any(ZERO), less())
}
