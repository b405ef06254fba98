//! AArch64's operands: registers, shifts, extensions and condition codes.

use program::language::{BinaryOp, Width};

use crate::build::{Shift, binary, cast, shift};
use crate::code::Expr;
use crate::cursor::Cursor;
use crate::errors::Parsed;
use crate::flags;
use crate::reader::Reader;
use crate::registers::aarch64::{Register, register_named};
use crate::words::look_up;

pub const SHIFTS: [(&str, Shift); 4] = [
    ("LSL LSLV", Shift::Left),
    ("LSR LSRV", Shift::Right),
    ("ASR ASRV", Shift::Arithmetic),
    ("ROR RORV", Shift::Rotate),
];

pub const EXTENSIONS: [(&str, Width); 7] = [
    ("SXTW", Width::I32),
    ("UXTW", Width::U32),
    ("SXTX UXTX", Width::I64),
    ("SXTH", Width::I16),
    ("UXTH", Width::U16),
    ("SXTB", Width::I8),
    ("UXTB", Width::U8),
];

/// What follows the last operand of an arithmetic instruction, or the index of an address.
#[derive(Clone, Copy)]
pub enum Modifier {
    None,
    Shift(Shift, i64),
    Extend(Width, i64),
}

#[derive(Clone, Copy)]
pub enum Source {
    Immediate(i64),
    Register(Register),
}

/// An immediate or a register, then perhaps a shift or an extension.
#[derive(Clone, Copy)]
pub struct Flexible {
    pub source: Source,
    pub modifier: Modifier,
}

impl Flexible {
    /// Only the low `bytes` of the result count.
    pub fn value(self, bytes: u32) -> Expr<'static> {
        let value = match self.source {
            Source::Immediate(n) => Expr::Int(n),
            Source::Register(register) if register.bytes < bytes => register.value(),
            Source::Register(register) => register.whole(),
        };
        match self.modifier {
            Modifier::None => value,
            Modifier::Shift(kind, amount) => shift(kind, value, Expr::Int(amount), bytes),
            Modifier::Extend(width, amount) => binary(BinaryOp::Shl, cast(width, value), Expr::Int(amount)),
        }
    }
}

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
        // It reads no flag, so nothing depends on them.
        "al" => Expr::Int(1),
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

    pub(super) fn flexible_operand(&mut self, bytes: u32) -> Parsed<Flexible> {
        if self.at_part_of_address() {
            self.part_among(&[])?;
        }
        let source = match self.cursor.at_number() {
            true => Source::Immediate(self.cursor.number()?),
            false => Source::Register(self.last_register()?),
        };
        if !self.cursor.eat(",") {
            return Ok(Flexible { source, modifier: Modifier::None });
        }
        let name = self.cursor.token.text;
        let modifier = if let Some(width) = look_up(&EXTENSIONS, name) {
            self.cursor.advance();
            Modifier::Extend(width, if self.cursor.at_number() { self.cursor.number_below(64)? } else { 0 })
        } else {
            let kind = look_up(&SHIFTS, name).ok_or_else(|| self.cursor.expected("`LSL`, `SXTW` or the like"))?;
            self.cursor.advance();
            Modifier::Shift(kind, self.cursor.number_below((8 * bytes).into())?)
        };
        Ok(Flexible { source, modifier })
    }

    /// The registers from `start` up to the cursor. Symbolic ones, which may have either size, spoil the list.
    pub(super) fn registers_since(&self, mut start: Cursor) -> Vec<Register> {
        let mut registers = Vec::new();
        while start.token.span.start < self.cursor.read_so_far() {
            if start.at("%") {
                return Vec::new();
            }
            registers.extend(register_named(start.advance().text));
        }
        registers
    }

    pub(super) fn condition_code(&mut self) -> Parsed<Expr<'t>> {
        let test = condition(&self.cursor.token.text.to_ascii_lowercase());
        let test = test.ok_or_else(|| self.cursor.expected("a condition such as `EQ` or `LT`"))?;
        self.cursor.advance();
        Ok(test)
    }
}
