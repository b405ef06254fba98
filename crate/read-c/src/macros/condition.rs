//! The test of an `#if`, in which each number has 64 bits.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::{limits, sentence};

use super::Preprocessor;
use crate::errors::{Parsed, is_among, quoted, too_many};
use crate::syntax::literals;
use crate::syntax::tree::ExprKind;
use crate::tokens::{Kind, Token};

/// The loosest first.
const LEVELS: [&str; 10] = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];

#[derive(Clone, Copy, Default)]
struct Number {
    bits: i64,
    is_unsigned: bool,
}

impl Number {
    fn of(truth: bool) -> Self {
        Self { bits: truth.into(), is_unsigned: false }
    }

    fn exact(self) -> i128 {
        if self.is_unsigned { self.bits.cast_unsigned().into() } else { self.bits.into() }
    }
}

/// `tokens` have their macros expanded, and end with an `End`.
pub fn is_true<'t>(tokens: &[Token<'t>], macros: &Preprocessor<'t>) -> Parsed<bool> {
    let mut reader = Reader { rest: tokens, macros, depth: 0 };
    let value = reader.conditional(true)?;
    if reader.rest[0].kind != Kind::End {
        return Err(reader.expected("the end of the line"));
    }
    Ok(value.bits != 0)
}

/// Where `counts` is false, an operand is read but its value cannot matter, so only its syntax can be wrong.
struct Reader<'r, 't> {
    rest: &'r [Token<'t>],
    macros: &'r Preprocessor<'t>,
    depth: usize,
}

impl<'t> Reader<'_, 't> {
    fn take(&mut self) -> Token<'t> {
        let token = self.rest[0];
        self.rest = &self.rest[usize::from(token.kind != Kind::End)..];
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest[0].text == text;
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&quoted(text))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let next = self.rest[0];
        let found = if next.kind == Kind::End { "the end of the line".into() } else { quoted(next.text) };
        Diagnostic::new(ProblemCode::Syntax, next.span, sentence!("expected {what}, found {found}"))
    }

    fn nested(&mut self, read: fn(&mut Self, bool) -> Parsed<Number>, counts: bool) -> Parsed<Number> {
        if self.depth == limits::NESTING {
            return Err(too_many(self.rest[0].span, "levels of nesting", limits::NESTING));
        }
        self.depth += 1;
        let value = read(self, counts);
        self.depth -= 1;
        value
    }

    fn conditional(&mut self, counts: bool) -> Parsed<Number> {
        let test = self.binary(0, counts)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let holds = test.bits != 0;
        let if_true = self.nested(Self::conditional, counts && holds)?;
        self.expect(":")?;
        let if_false = self.nested(Self::conditional, counts && !holds)?;
        let bits = if holds { if_true.bits } else { if_false.bits };
        Ok(Number { bits, is_unsigned: if_true.is_unsigned || if_false.is_unsigned })
    }

    fn binary(&mut self, loosest: usize, counts: bool) -> Parsed<Number> {
        let mut left = self.unary(counts)?;
        while let Some(level) = (loosest..LEVELS.len()).find(|&level| is_among(self.rest[0].text, LEVELS[level])) {
            let operator = self.take();
            let is_settled = operator.text == if left.bits == 0 { "&&" } else { "||" };
            let right = self.binary(level + 1, counts && !is_settled)?;
            left = match apply(operator.text, left, right) {
                Ok(value) => value,
                Err(_) if !counts => Number::default(),
                Err(fault) => return Err(Diagnostic::new(ProblemCode::Invalid, operator.span, fault)),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, counts: bool) -> Parsed<Number> {
        if !is_among(self.rest[0].text, "+ - ~ !") {
            return self.primary(counts);
        }
        let operator = self.take();
        let operand = self.nested(Self::unary, counts)?;
        Ok(match operator.text {
            "-" => Number { bits: operand.bits.wrapping_neg(), ..operand },
            "~" => Number { bits: !operand.bits, ..operand },
            "!" => Number::of(operand.bits == 0),
            _ => operand,
        })
    }

    fn primary(&mut self, counts: bool) -> Parsed<Number> {
        if self.eat("(") {
            let value = self.nested(Self::conditional, counts)?;
            self.expect(")")?;
            return Ok(value);
        }
        if self.eat("defined") {
            return self.defined(counts);
        }
        match self.rest[0].kind {
            Kind::Number | Kind::Character => self.literal(),
            Kind::Word => self.word(counts),
            _ => Err(self.expected("a number")),
        }
    }

    fn literal(&mut self) -> Parsed<Number> {
        let Token { kind, text, span, .. } = self.rest[0];
        let literal = if kind == Kind::Number { literals::number(text, span) } else { literals::character(text, span) };
        let number = match literal? {
            ExprKind::Int(bits, ..) => Number { bits, is_unsigned: bits < 0 || text.contains(['u', 'U']) },
            ExprKind::Character(code) if self.macros.settings.char_is_signed => {
                Number { bits: code.cast_signed().into(), is_unsigned: false }
            }
            ExprKind::Character(code) => Number { bits: code.into(), is_unsigned: true },
            _ => return Err(self.expected("a number")),
        };
        self.take();
        Ok(number)
    }

    fn defined(&mut self, counts: bool) -> Parsed<Number> {
        let is_open = self.eat("(");
        if !self.rest[0].text.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(self.expected("the name of a macro"));
        }
        let name = self.take();
        if is_open {
            self.expect(")")?;
        }
        Ok(Number::of(counts && self.macros.is_defined(name)?))
    }

    fn word(&mut self, counts: bool) -> Parsed<Number> {
        let word = self.take();
        if counts {
            return Ok(Number { bits: self.macros.value_of_word(word)?, is_unsigned: false });
        }
        // As in `defined(__has_feature) && __has_feature(thread_sanitizer)`.
        if self.eat("(") {
            while self.rest[0].kind != Kind::End && self.take().text != ")" {}
        }
        Ok(Number::default())
    }
}

fn apply(operator: &str, left: Number, right: Number) -> Result<Number, &'static str> {
    let is_shift = is_among(operator, "<< >>");
    let is_unsigned = left.is_unsigned || right.is_unsigned && !is_shift;
    let [a, b] = [left, right].map(|number| Number { is_unsigned, ..number }.exact());
    let exact = match operator {
        "/" | "%" if b == 0 => return Err("this divides by zero"),
        "<<" | ">>" if !(0..64).contains(&b) => return Err("this shifts by less than 0 or more than 63"),
        "<<" => a << b,
        ">>" => a >> b,
        "*" => a.wrapping_mul(b),
        "/" => a / b,
        "%" => a % b,
        "+" => a + b,
        "-" => a - b,
        "&" => a & b,
        "^" => a ^ b,
        "|" => a | b,
        "<" => return Ok(Number::of(a < b)),
        "<=" => return Ok(Number::of(a <= b)),
        ">" => return Ok(Number::of(a > b)),
        ">=" => return Ok(Number::of(a >= b)),
        "==" => return Ok(Number::of(a == b)),
        "!=" => return Ok(Number::of(a != b)),
        "&&" => return Ok(Number::of(a != 0 && b != 0)),
        _ => return Ok(Number::of(a != 0 || b != 0)),
    };
    Ok(Number { bits: exact as i64, is_unsigned })
}
