//! C's operators and conversions. A value always lies in the range of its type. Constants are folded, but no register
//! is ever dropped: that would lose a dependency.

use program::language::{self, BinaryOp, Function, UnaryOp, Width};

use super::code::{Cell, Expr, split_address};
use super::types::Type;

#[derive(Clone)]
pub struct Value {
    pub expr: Expr,
    pub ty: Type,
}

impl Value {
    pub fn int(n: i64) -> Self {
        Self { expr: Expr::Int(n), ty: Type::INT }
    }

    pub fn truth(expr: Expr) -> Self {
        Self { expr, ty: Type::Bool }
    }

    /// The width in which it computes.
    fn promoted(&self) -> Width {
        self.ty.width().filter(|width| width.bytes() >= 4).unwrap_or(Width::I32)
    }

    /// As an expression that is 0 or not.
    pub fn test(self) -> Expr {
        if split_address(&self.expr).is_some() { Expr::Int(1) } else { self.expr }
    }

    pub fn converted(self, to: &Type) -> Self {
        let (ty, from) = (to.plain().clone(), self.ty.width().unwrap_or_default());
        let holds =
            |to: Width| to == from || to.bytes() > from.bytes() && (to == to.signed() || from == from.unsigned());
        let expr = match ty.width() {
            _ if self.ty == Type::Bool => self.expr,
            _ if ty == Type::Bool => folded(BinaryOp::Ne, self.test(), Expr::Int(0)),
            Some(width) if !holds(width) => cast(width, self.expr),
            _ => self.expr,
        };
        Self { expr, ty }
    }

    pub fn unary(self, op: UnaryOp) -> Self {
        let width = self.promoted();
        let apply = |operand| match operand {
            Expr::Int(n) => Expr::Int(op.apply(language::Value::Int(n)).and_then(|it| it.int()).unwrap_or(n)),
            _ => Expr::unary(op, operand),
        };
        match op {
            UnaryOp::Not => Self::truth(apply(self.test())),
            _ => Self { expr: cast(width, apply(self.expr)), ty: Type::Int(width) },
        }
    }

    /// Of two numbers, or a comparison of pointers. `None` for a division that litflow has no operator for.
    pub fn binary(self, op: BinaryOp, right: Value) -> Option<Self> {
        use BinaryOp::*;
        if matches!(op, And | Or) {
            return Some(Self::truth(folded(op, self.test(), right.test())));
        }
        let width = if matches!(op, Shl | Shr) { self.promoted() } else { common_width(&self, &right) };
        let ty = Type::Int(width);
        let a = self.converted(&ty).expr;
        let b = if matches!(op, Shl | Shr) { right.expr } else { right.converted(&ty).expr };
        let is_wide_unsigned = width == Width::U64;
        let expr = match op {
            Lt | Ge | Gt | Le if is_wide_unsigned => {
                let less = if matches!(op, Lt | Ge) {
                    call(Function::LessUnsigned, a, b)
                } else {
                    call(Function::LessUnsigned, b, a)
                };
                return Some(if matches!(op, Lt | Gt) {
                    Self::truth(less)
                } else {
                    Self::truth(less).unary(UnaryOp::Not)
                });
            }
            Lt | Le | Gt | Ge | Eq | Ne => return Some(Self::truth(folded(op, a, b))),
            Div | Rem if is_wide_unsigned => unsigned_division(op, a, b)?,
            Shr if is_wide_unsigned => call(Function::ShiftRightUnsigned, a, b),
            Add | Sub | Mul => cast(width, folded(op, uncast(width, a), uncast(width, b))),
            Shl => cast(width, folded(op, uncast(width, a), b)),
            _ => folded(op, a, b),
        };
        Some(Self { expr, ty })
    }
}

/// By the usual arithmetic conversions. A pointer counts as a `long`.
pub fn common_width(a: &Value, b: &Value) -> Width {
    std::cmp::max_by_key(a.promoted(), b.promoted(), |&width| width as u8)
}

pub fn cast_int(width: Width, n: i64) -> i64 {
    width.cast(language::Value::Int(n)).int().unwrap_or(n)
}

pub fn cast(width: Width, expr: Expr) -> Expr {
    match uncast(width, expr) {
        Expr::Int(n) => Expr::Int(cast_int(width, n)),
        expr if width.bytes() == 8 || split_address(&expr).is_some() => expr,
        expr => Expr::Call(Function::Cast(width), vec![expr]),
    }
}

/// Drops a cast that changes none of the low bits that `width` has.
pub fn uncast(width: Width, expr: Expr) -> Expr {
    match expr {
        Expr::Call(Function::Cast(inner), mut operand) if inner.bytes() >= width.bytes() => operand.remove(0),
        _ => expr,
    }
}

/// The test that holds exactly when this one does not.
pub fn opposite(test: Expr) -> Expr {
    if let Expr::Int(n) = test { Expr::Int((n == 0).into()) } else { test.negated() }
}

pub fn folded(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    use {BinaryOp::*, language::Value::Int};
    let Expr::Int(b) = right else { return Expr::binary(op, left, right) };
    if let Expr::Int(a) = left
        && let Ok(Int(n)) = op.apply(Int(a), Int(b))
    {
        return Expr::Int(n);
    }
    match (op, split_address(&left), b) {
        (Add | Sub, _, 0) | (Mul | Div, _, 1) => left,
        (Add | Sub, Some((object, offset)), _) => {
            let start = Cell { object, offset: 0 }.address();
            match if op == Add { offset.wrapping_add(b) } else { offset.wrapping_sub(b) } {
                0 => start,
                offset => Expr::binary(Add, start, Expr::Int(offset)),
            }
        }
        (Eq | Ne, Some(_), 0) => Expr::Int((op == Ne).into()),
        _ => Expr::binary(op, left, right),
    }
}

fn call(function: Function, a: Expr, b: Expr) -> Expr {
    use language::Value::Int;
    if let (&Expr::Int(a), &Expr::Int(b)) = (&a, &b)
        && let Ok(Int(n)) = function.apply([Int(a), Int(b), Int(0)])
    {
        return Expr::Int(n);
    }
    Expr::Call(function, vec![a, b])
}

/// By a positive constant. Half of the dividend has no sign, and the quotient that it gives is at most 1 short.
fn unsigned_division(op: BinaryOp, dividend: Expr, divisor: Expr) -> Option<Expr> {
    use BinaryOp::*;
    let Expr::Int(n @ 1..) = divisor else { return None };
    if n.count_ones() == 1 {
        let bits = Expr::Int(n.ilog2().into());
        return Some(if op == Div {
            call(Function::ShiftRightUnsigned, dividend, bits)
        } else {
            folded(BitAnd, dividend, Expr::Int(n - 1))
        });
    }
    let half = call(Function::ShiftRightUnsigned, dividend.clone(), Expr::Int(1));
    let estimate = folded(Shl, folded(Div, half, divisor.clone()), Expr::Int(1));
    let rest = folded(Sub, dividend.clone(), folded(Mul, estimate.clone(), divisor.clone()));
    let quotient = folded(Add, estimate, call(Function::LessUnsigned, Expr::Int(n - 1), rest));
    Some(if op == Div { quotient } else { folded(Sub, dividend, folded(Mul, quotient, divisor)) })
}
