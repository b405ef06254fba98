//! Builds expressions. Constants are folded, but no register is ever dropped: that would lose a dependency.

use machine::{Arithmetic, Comparison, FunctionId};
use program::language::{BinaryOp, Function, Loc, UnaryOp, Update, Value, Width};

use super::code::{Cell, Expr, split_address};

/// A pointer to a function is a number, far from any that a program counts with.
const FIRST_FUNCTION: i64 = 0x4f00_0000;
const FUNCTION_SPACING: i64 = 16;

pub fn function_pointer(function: FunctionId) -> Expr {
    Expr::Int(FIRST_FUNCTION + FUNCTION_SPACING * function.index() as i64)
}

/// Among so many functions.
pub fn pointed_function(pointer: &Expr, count: usize) -> Option<FunctionId> {
    let &Expr::Int(number) = pointer else { return None };
    let distance = number.checked_sub(FIRST_FUNCTION).filter(|it| it % FUNCTION_SPACING == 0)?;
    usize::try_from(distance / FUNCTION_SPACING).ok().filter(|&index| index < count).map(FunctionId::new)
}

/// The location of an address is the index of its object.
pub fn constant_of(expr: &Expr) -> Option<Value> {
    match *expr {
        Expr::Int(n) => Some(Value::Int(n)),
        _ => split_address(expr).map(|(object, offset)| Value::Address { location: Loc(object as u32), offset }),
    }
}

pub fn constant(value: Value) -> Expr {
    match value {
        Value::Int(n) => Expr::Int(n),
        Value::Address { location, offset } => {
            let start = Expr::AddressOf(Cell { object: location.index(), offset: 0 });
            if offset == 0 { start } else { Expr::binary(BinaryOp::Add, start, Expr::Int(offset)) }
        }
    }
}

/// `None` unless it is a constant.
pub fn truth_of(test: &Expr) -> Option<bool> {
    constant_of(test).map(Value::is_true)
}

pub fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    use BinaryOp::*;
    if let (Some(a), Some(b)) = (constant_of(&left), constant_of(&right))
        && let Ok(value) = op.apply(a, b)
    {
        return constant(value);
    }
    match (op, left, right) {
        (Add | Sub, left, Expr::Int(0)) | (Mul | Div, left, Expr::Int(1)) => left,
        (Ne, left, Expr::Int(0)) if left.is_truth() => left,
        (Eq, left, Expr::Int(0)) if left.is_comparison() => left.negated(),
        (Add, Expr::Binary(Add, base, first), Expr::Int(second)) => match *first {
            Expr::Int(first) => binary(Add, *base, Expr::Int(first.wrapping_add(second))),
            _ => Expr::binary(Add, Expr::Binary(Add, base, first), Expr::Int(second)),
        },
        (op, left, right) => Expr::binary(op, left, right),
    }
}

pub fn call(function: Function, mut arguments: Vec<Expr>) -> Expr {
    if let Function::Cast(width) = function {
        return cast(width, arguments.remove(0));
    }
    let value = |index: usize| arguments.get(index).map_or(Some(Value::ZERO), constant_of);
    match (value(0), value(1), value(2)) {
        (Some(a), Some(b), Some(c)) => function.apply([a, b, c]).map_or(Expr::Call(function, arguments), constant),
        _ => Expr::Call(function, arguments),
    }
}

pub fn cast_int(width: Width, n: i64) -> i64 {
    width.cast(Value::Int(n)).int().unwrap_or(n)
}

pub fn cast(width: Width, expr: Expr) -> Expr {
    match uncast(width, expr) {
        Expr::Int(n) => Expr::Int(cast_int(width, n)),
        expr if width.bytes() == 8 || expr.is_truth() || split_address(&expr).is_some() => expr,
        expr => Expr::Call(Function::Cast(width), vec![expr]),
    }
}

/// Drops the casts that change none of the low bits that `width` has.
pub fn uncast(width: Width, expr: Expr) -> Expr {
    use BinaryOp::*;
    match expr {
        Expr::Call(Function::Cast(inner), mut operand) if inner.bytes() >= width.bytes() => operand.remove(0),
        Expr::Binary(op @ (Add | Sub | Mul), left, right) if width.bytes() < 8 => {
            binary(op, uncast(width, *left), uncast(width, *right))
        }
        _ => expr,
    }
}

pub fn convert(from: Width, to: Width, value: Expr) -> Expr {
    let keeps_sign = to == to.signed() || from == from.unsigned();
    let always_fits = to == from || to.bytes() > from.bytes() && keeps_sign;
    if always_fits { value } else { cast(to, value) }
}

pub fn arithmetic(op: Arithmetic, width: Width, a: Expr, b: Expr) -> Expr {
    let is_wide_unsigned = width == Width::U64;
    match op {
        Arithmetic::Add => cast(width, binary(BinaryOp::Add, a, b)),
        Arithmetic::Sub => cast(width, binary(BinaryOp::Sub, a, b)),
        Arithmetic::Mul => cast(width, binary(BinaryOp::Mul, a, b)),
        Arithmetic::Shl => cast(width, binary(BinaryOp::Shl, a, b)),
        Arithmetic::Div if is_wide_unsigned => unsigned_quotient(a, b),
        Arithmetic::Rem if is_wide_unsigned => unsigned_remainder(a, b),
        Arithmetic::Shr if is_wide_unsigned => call(Function::ShiftRightUnsigned, vec![a, b]),
        Arithmetic::Div => binary(BinaryOp::Div, a, b),
        Arithmetic::Rem => binary(BinaryOp::Rem, a, b),
        Arithmetic::Shr => binary(BinaryOp::Shr, a, b),
        Arithmetic::And => binary(BinaryOp::BitAnd, a, b),
        Arithmetic::Or => binary(BinaryOp::BitOr, a, b),
        Arithmetic::Xor => binary(BinaryOp::BitXor, a, b),
    }
}

fn unsigned_quotient(dividend: Expr, divisor: Expr) -> Expr {
    // `divu` has a result even for a divisor of 0, and `0 / 0` has none.
    let check = binary(BinaryOp::Div, Expr::Int(0), divisor.clone());
    binary(BinaryOp::Add, call(Function::DivideUnsigned, vec![dividend, divisor]), check)
}

fn unsigned_remainder(dividend: Expr, divisor: Expr) -> Expr {
    if let Expr::Int(n @ 1..) = divisor
        && n.count_ones() == 1
    {
        return binary(BinaryOp::BitAnd, dividend, Expr::Int(n - 1));
    }
    let whole = binary(BinaryOp::Mul, unsigned_quotient(dividend.clone(), divisor.clone()), divisor);
    binary(BinaryOp::Sub, dividend, whole)
}

pub fn compare(op: Comparison, width: Width, a: Expr, b: Expr) -> Expr {
    let less = |a, b| call(Function::LessUnsigned, vec![a, b]);
    let not = |truth| binary(BinaryOp::Eq, truth, Expr::Int(0));
    match (op, width) {
        (Comparison::Eq, _) => binary(BinaryOp::Eq, a, b),
        (Comparison::Ne, _) => binary(BinaryOp::Ne, a, b),
        (Comparison::Lt, Width::U64) => less(a, b),
        (Comparison::Gt, Width::U64) => less(b, a),
        (Comparison::Le, Width::U64) => not(less(b, a)),
        (Comparison::Ge, Width::U64) => not(less(a, b)),
        (Comparison::Lt, _) => binary(BinaryOp::Lt, a, b),
        (Comparison::Gt, _) => binary(BinaryOp::Gt, a, b),
        (Comparison::Le, _) => binary(BinaryOp::Le, a, b),
        (Comparison::Ge, _) => binary(BinaryOp::Ge, a, b),
    }
}

/// What an update leaves in memory, in the low bytes that `width` has.
pub fn updated(update: Update, width: Width, old: Expr, operand: Expr) -> Expr {
    let extreme = |op, width, old: Expr, operand: Expr| {
        let keeps_old = compare(op, width, cast(width, old.clone()), cast(width, operand.clone()));
        call(Function::Select, vec![keeps_old, old, operand])
    };
    match update {
        Update::Swap => operand,
        Update::Add => binary(BinaryOp::Add, old, operand),
        Update::And => binary(BinaryOp::BitAnd, old, operand),
        Update::Clear => binary(BinaryOp::BitAnd, old, binary(BinaryOp::BitXor, operand, Expr::Int(-1))),
        Update::Or => binary(BinaryOp::BitOr, old, operand),
        Update::Xor => binary(BinaryOp::BitXor, old, operand),
        Update::Min => extreme(Comparison::Lt, width.signed(), old, operand),
        Update::Max => extreme(Comparison::Gt, width.signed(), old, operand),
        Update::MinUnsigned => extreme(Comparison::Lt, width.unsigned(), old, operand),
        Update::MaxUnsigned => extreme(Comparison::Gt, width.unsigned(), old, operand),
    }
}

/// The expression, with each register replaced by what `value_of` gives for it, if anything.
pub fn substituted(expr: &Expr, value_of: &dyn Fn(usize) -> Option<Expr>) -> Expr {
    match expr {
        &Expr::Register(register) => value_of(register).unwrap_or(Expr::Register(register)),
        Expr::Int(_) | Expr::AddressOf(_) => expr.clone(),
        Expr::Unary(op, operand) => match substituted(operand, value_of) {
            comparison if *op == UnaryOp::Not && comparison.is_comparison() => comparison.negated(),
            operand => Expr::unary(*op, operand),
        },
        Expr::Binary(op, left, right) => binary(*op, substituted(left, value_of), substituted(right, value_of)),
        Expr::Call(function, arguments) => {
            call(*function, arguments.iter().map(|argument| substituted(argument, value_of)).collect())
        }
    }
}

/// The test that holds exactly when this one does not.
pub fn opposite(test: Expr) -> Expr {
    truth_of(&test).map_or_else(|| test.negated(), |holds| Expr::Int((!holds).into()))
}
