//! AArch64's register operands and condition codes.

use crate::language::BinaryOp;
use crate::syntax::litmus::code::{Expr, binary};
use crate::syntax::litmus::errors::Parsed;
use crate::syntax::litmus::flags;
use crate::syntax::litmus::reader::Reader;
use crate::syntax::litmus::registers::aarch64::{Register, register_named};

/// The test of the condition code `name`, which is in lower case.
pub fn condition(name: &str) -> Option<Expr<'static>> {
    let opposite = |name| condition(name).map(Expr::negated);
    Some(match name {
        "eq" => flags::any(flags::ZERO),
        "cs" | "hs" => flags::any(flags::CARRY),
        "mi" => flags::any(flags::NEGATIVE),
        "vs" => flags::any(flags::OVERFLOW),
        "hi" => binary(BinaryOp::Eq, flags::masked(flags::ZERO | flags::CARRY), Expr::Int(flags::CARRY)),
        "lt" => flags::less(),
        "le" => flags::less_or_equal(),
        // Always true, and still dependent on the flags, as in herd7.
        "al" => binary(BinaryOp::Eq, flags::masked(0), Expr::Int(0)),
        "ne" => opposite("eq")?,
        "cc" | "lo" => opposite("cs")?,
        "pl" => opposite("mi")?,
        "vc" => opposite("vs")?,
        "ls" => opposite("hi")?,
        "ge" => opposite("lt")?,
        "gt" => opposite("le")?,
        _ => return None,
    })
}

impl<'t> Reader<'t> {
    /// The last operand, or one that needs no comma.
    pub(super) fn last_register(&mut self) -> Parsed<Register> {
        let prefixed = (self.cursor.at("W") || self.cursor.at("X")) && self.cursor.following().text == "%";
        let narrow = prefixed && self.cursor.advance().text.eq_ignore_ascii_case("W");
        if self.cursor.eat("%") {
            return Ok(Register { reg: self.symbolic_register()?, bytes: if narrow { 4 } else { 8 } });
        }
        let name = self.cursor.word("a register")?;
        register_named(name.text).ok_or_else(|| self.architecture.no_register(name))
    }

    /// A register and the comma after it.
    pub(super) fn operand_register(&mut self) -> Parsed<Register> {
        let register = self.last_register()?;
        self.comma().map(|()| register)
    }

    pub(super) fn condition_code(&mut self) -> Parsed<Expr<'t>> {
        let test = condition(&self.cursor.token.text.to_ascii_lowercase());
        let test = test.ok_or_else(|| self.cursor.expected("a condition such as `EQ` or `LT`"))?;
        self.cursor.advance();
        Ok(test)
    }
}
