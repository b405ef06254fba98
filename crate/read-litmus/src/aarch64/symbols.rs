//! How AArch64 code names an address: `ADRP` with `:lo12:`, the global offset table, `ADR` and `LDR … =x`.

use crate::code::{Code, Note, Reg, Symbol};
use crate::cursor::Kind;
use crate::errors::{Parsed, feature, unmodelled};
use crate::reader::{Reader, no_relocation};
use crate::registers::aarch64::register_named;
use crate::words::look_up;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    Low,
    /// The symbol's entry in the global offset table, or the page of that.
    Entry,
    LowOfEntry,
    /// The entry's offset in the page of the table's start.
    InTable,
}

/// GNU's `:lo12:x` and Apple's `x@PAGEOFF`.
const PARTS: [(&str, Part); 5] = [
    ("pg_hi21 pg_hi21_nc PAGE", Part::Whole),
    ("lo12 PAGEOFF", Part::Low),
    ("got GOTPAGE", Part::Entry),
    ("got_lo12 GOTPAGEOFF", Part::LowOfEntry),
    ("gotpage_lo15", Part::InTable),
];

impl Part {
    /// What must hold when this part of `symbol` is added to `base`.
    pub fn added_to<'t>(self, base: Reg, symbol: Symbol<'t>) -> Option<Note<'t>> {
        Some(Note::Low { base, symbol: if self == Part::InTable { "_GLOBAL_OFFSET_TABLE_" } else { symbol.name } })
    }
}

impl<'t> Reader<'t> {
    /// Whether a part of an address comes next, in place of an immediate or a register.
    pub(super) fn at_part_of_address(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.eat("#");
        let is_name = ahead.token.kind == Kind::Word && register_named(ahead.token.text).is_none();
        ahead.at(":") || is_name && self.in_listing()
    }

    pub(super) fn part_of_address(&mut self) -> Parsed<(Part, Symbol<'t>)> {
        self.cursor.eat("#");
        let mut part = Part::Whole;
        if self.cursor.eat(":") {
            part = self.part_named()?;
            self.cursor.expect(":")?;
        }
        let mut symbol = self.symbol()?;
        if self.cursor.eat("@") {
            part = self.part_named()?;
            symbol = symbol.plus(self.offset()?);
        }
        Ok((part, symbol))
    }

    fn part_named(&mut self) -> Parsed<Part> {
        self.split_at_minus();
        let name = self.cursor.word("a relocation such as `lo12`")?;
        look_up(&PARTS, name.text).ok_or_else(|| no_relocation(name))
    }

    /// The operand of an instruction that takes one of `parts`.
    pub(super) fn part_among(&mut self, parts: &[Part]) -> Parsed<(Part, Symbol<'t>)> {
        let (start, found) = (self.cursor, self.part_of_address()?);
        if parts.contains(&found.0) { Ok(found) } else { Err(start.expected("another part of the address")) }
    }

    /// `ADR` and `ADRP`
    pub(super) fn address_instruction(&mut self, is_page: bool, code: &mut Code<'t>) -> Parsed<()> {
        let target = self.operand_register()?;
        if self.cursor.at(".") || self.cursor.token.kind == Kind::Number || self.at_thread() {
            let span = self.skip_operands();
            return Err(unmodelled(span, &self.cursor.one_line(span), feature::CODE_ADDRESSES));
        }
        let (part, symbol) = self.part_among(if is_page { &[Part::Whole, Part::Entry] } else { &[Part::Whole] })?;
        target.set(symbol.address(), code);
        code.note(is_page.then_some(Note::High { through_got: part == Part::Entry }));
        Ok(())
    }
}
