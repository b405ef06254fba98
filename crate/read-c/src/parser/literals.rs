//! Numbers and characters, and the constants that an array's length or a `case` needs.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Value, Width};

use crate::errors::{Parsed, quoted, unsupported};
use crate::tokens::Token;
use crate::tree::{Expr, ExprKind};
use crate::types::Type;

use super::cursor::{Meaning, Parser};

/// It has the first type that its suffix allows and that holds it.
pub fn number(Token { text, span, .. }: Token) -> Parsed<ExprKind> {
    let spelled = text.replace('\'', "").to_ascii_lowercase();
    let digits = spelled.trim_end_matches(['u', 'l', 'z']);
    let suffix = &spelled[digits.len()..];
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', _, ..] => (8, digits),
        _ => (10, digits),
    };
    let Ok(n) = u64::from_str_radix(digits, radix) else {
        return Err(match text.contains('.') || radix == 10 && digits.contains('e') {
            true => unsupported(span, "a floating-point number"),
            false => Diagnostic::new(ProblemCode::Syntax, span, format!("{} is not a 64-bit number", quoted(text))),
        });
    };
    let (is_unsigned, is_long) = (suffix.contains('u'), suffix.contains(['l', 'z']));
    let width = match n {
        0..=0x7fff_ffff if !is_unsigned && !is_long => Width::I32,
        0..=0xffff_ffff if !is_long && (is_unsigned || radix != 10) => Width::U32,
        0..=0x7fff_ffff_ffff_ffff if !is_unsigned => Width::I64,
        _ => Width::U64,
    };
    Ok(ExprKind::Int(n as i64, Type::Int(width)))
}

pub fn character(Token { text, span, .. }: Token) -> Parsed<ExprKind> {
    let code = match text.as_bytes() {
        [_, b'\\', b'n', _] => b'\n',
        [_, b'\\', b't', _] => b'\t',
        [_, b'\\', b'r', _] => b'\r',
        [_, b'\\', b'0', _] => 0,
        [_, code, _] | [_, b'\\', code @ (b'\\' | b'\'' | b'"'), _] => *code,
        _ => return Err(unsupported(span, &format!("the character {}", quoted(text)))),
    };
    Ok(ExprKind::Int(code.into(), Type::INT))
}

impl Parser<'_> {
    pub fn constant(&mut self) -> Parsed<i64> {
        let expr = self.conditional()?;
        self.value_of(&expr).ok_or_else(|| {
            Diagnostic::new(ProblemCode::Invalid, expr.span, "expected a constant that an `int` can hold")
        })
    }

    /// `None` wherever the types of the operands could matter.
    pub fn value_of(&self, expr: &Expr) -> Option<i64> {
        let of = |part| self.value_of(part).map(Value::Int);
        let value = match &expr.kind {
            ExprKind::Int(n, _) => Value::Int(*n),
            ExprKind::Name(name) => match self.meaning(name)? {
                Meaning::Value(value) => Value::Int((*value)?),
                _ => return None,
            },
            ExprKind::Unary(op, operand) => op.apply(of(operand)?).ok()?,
            ExprKind::Binary(op, sides) => op.apply(of(&sides[0])?, of(&sides[1])?).ok()?,
            ExprKind::Conditional(parts) => of(&parts[if of(&parts[0])?.is_true() { 1 } else { 2 }])?,
            ExprKind::SizeOf(ty) => Value::Int(self.unit.layout(ty)?.0.into()),
            _ => return None,
        };
        value.int().ok().filter(|&n| i32::try_from(n).is_ok())
    }
}
