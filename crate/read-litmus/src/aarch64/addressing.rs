//! AArch64's addressing modes.

use program::language::BinaryOp;

use crate::build::binary;
use crate::code::{Expr, Note};
use crate::errors::Parsed;
use crate::reader::Reader;
use crate::registers::aarch64::{Register, ZERO};
use crate::words::look_up;

use super::encoding::{self, Offsets};
use super::operand::{Flexible, Modifier, Source};
use super::symbols::Part;

pub struct Addressing<'t> {
    pub address: Expr<'t>,
    pub base: Register,
    /// The new value of the base, in the pre- and post-indexed modes.
    pub write_back: Option<Expr<'t>>,
    pub note: Option<Note<'t>>,
    /// The load is from a table that the linker or the assembler makes, and `address` is what it finds there.
    pub is_constant: bool,
}

impl<'t> Addressing<'t> {
    fn of(address: Expr<'t>, base: Register) -> Self {
        Self { address, base, write_back: None, note: None, is_constant: false }
    }
}

impl<'t> Reader<'t> {
    /// `[Xn]`, `[Xn,#k]`, `[Xn,#k]!`, `[Xn],#k`, `[Xn,:lo12:x]`, or `[Xn,Rm]` with a shift or an extension.
    pub(super) fn addressing(&mut self, name: &str, allowed: Offsets, bytes: u32) -> Parsed<Addressing<'t>> {
        if !self.cursor.eat("[") {
            return self.literal(name);
        }
        let base = self.last_register()?;
        let has_offset = self.cursor.eat(",");
        if has_offset && self.at_part_of_address() {
            let parts: &[_] = if name == "ldr" { &[Part::Low, Part::LowOfEntry, Part::InTable] } else { &[Part::Low] };
            let (part, symbol) = self.part_among(parts)?;
            self.cursor.expect("]")?;
            self.encodable_if(allowed == Offsets::Any, "it takes no `:lo12:`");
            let (note, is_constant) = (part.added_to(base.reg, symbol), part != Part::Low);
            return Ok(Addressing { note, is_constant, ..Addressing::of(symbol.address(), base) });
        }
        let mut offset = if has_offset { Some(self.flexible_operand(8)?) } else { None };
        self.cursor.expect("]")?;
        let address = binary(BinaryOp::Add, base.whole(), offset.map_or(Expr::Int(0), |offset| offset.value(8)));
        let write_back = if self.cursor.eat("!") {
            Some(address.clone())
        } else if self.cursor.eat(",") {
            let step = self.cursor.number()?;
            self.encodable_if(!has_offset, "it has two offsets");
            offset = Some(Flexible { source: Source::Immediate(step), modifier: Modifier::None });
            Some(binary(BinaryOp::Add, address.clone(), Expr::Int(step)))
        } else {
            None
        };
        // Since Armv8.9 these two can step their base by their size.
        let step = look_up(&[("ldapr", i64::from(bytes)), ("stlr", -i64::from(bytes))], name);
        let steps = matches!(offset, Some(Flexible { source: Source::Immediate(n), .. }) if Some(n) == step);
        let allowed = if write_back.is_some() && steps { Offsets::Any } else { allowed };
        self.flaw = self.flaw.or(encoding::addressing(base, offset, write_back.is_some(), allowed, bytes));
        Ok(Addressing {
            write_back: write_back.filter(|value| *value != base.whole()),
            ..Addressing::of(address, base)
        })
    }

    /// `=x`, `=5`, and in a listing `x` and `:got:x`.
    fn literal(&mut self, name: &str) -> Parsed<Addressing<'t>> {
        let no_base = Register { reg: ZERO, bytes: 8 };
        let (address, is_constant) = if name == "ldr" && self.cursor.eat("=") {
            (if self.cursor.at_number() { Expr::Int(self.cursor.number()?) } else { self.symbol()?.address() }, true)
        } else if matches!(name, "ldr" | "ldrsw") && self.in_listing() && self.at_part_of_address() {
            let (part, symbol) = self.part_among(&[Part::Whole, Part::Entry])?;
            (symbol.address(), part == Part::Entry)
        } else {
            return Err(self.cursor.expected("an address such as `[X1]`"));
        };
        Ok(Addressing { is_constant, ..Addressing::of(address, no_base) })
    }
}
