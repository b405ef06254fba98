//! RISC-V's registers and immediates, and the parts of an address: `%hi`, `%lo` and their relatives.

use program::language::BinaryOp;

use crate::build::binary;
use crate::code::{Expr, Note, Reg, Symbol};
use crate::errors::Parsed;
use crate::reader::{Reader, no_relocation};
use crate::registers::riscv::register_named;

/// What is added to a base register.
#[derive(Clone, Copy)]
pub enum Offset<'t> {
    Number(i64),
    /// `%lo(x)`
    Low(Symbol<'t>),
    /// `%pcrel_lo(label)`
    LowOfBase,
}

impl<'t> Offset<'t> {
    pub fn added_to(self, base: Option<Reg>) -> (Expr<'t>, Option<Note<'t>>) {
        let register = base.unwrap_or(Reg(0));
        match self {
            Offset::Number(n) => (binary(BinaryOp::Add, value_of(base), Expr::Int(n)), None),
            Offset::Low(symbol) => (symbol.address(), Some(Note::Low { base: register, symbol: symbol.name })),
            Offset::LowOfBase => (value_of(base), Some(Note::LowOfBase(register))),
        }
    }
}

pub fn value_of(register: Option<Reg>) -> Expr<'static> {
    register.map_or(Expr::Int(0), Expr::Register)
}

impl<'t> Reader<'t> {
    /// `None` is `x0`.
    pub(super) fn riscv_register(&mut self) -> Parsed<Option<Reg>> {
        if self.cursor.eat("%") {
            return self.symbolic_register().map(Some);
        }
        let name = self.cursor.word("a register")?;
        let register = register_named(name.text).ok_or_else(|| self.architecture.no_register(name))?;
        Ok(Some(register).filter(|&register| register != Reg(0)))
    }

    /// The first operand and its comma.
    pub(super) fn riscv_target(&mut self) -> Parsed<Option<Reg>> {
        let target = self.riscv_register()?;
        self.comma().map(|()| target)
    }

    pub(super) fn riscv_source(&mut self) -> Parsed<Expr<'t>> {
        self.riscv_register().map(value_of)
    }

    /// Whether the likes of `%lo(` come next, and not a symbolic register.
    pub(super) fn at_relocation(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.eat("%") && ahead.following().text == "("
    }

    pub(super) fn riscv_immediate(&mut self) -> Parsed<i64> {
        let n = self.cursor.number()?;
        self.encodable_if((-2048..2048).contains(&n), "its immediate is from -2048 to 2047");
        Ok(n)
    }

    pub(super) fn riscv_offset(&mut self) -> Parsed<Offset<'t>> {
        if !self.at_relocation() {
            return self.riscv_immediate().map(Offset::Number);
        }
        self.cursor.advance();
        let name = self.cursor.advance();
        match name.text {
            "lo" => self.symbol().map(Offset::Low),
            "pcrel_lo" => {
                // The label is that of the `auipc` which set the base.
                self.cursor.advance();
                self.cursor.advance();
                self.cursor.expect(")").map(|()| Offset::LowOfBase)
            }
            _ => Err(no_relocation(name)),
        }
    }

    /// The operand of `lui` or `auipc`, at its `%`.
    pub(super) fn riscv_high_part(&mut self, is_relative: bool) -> Parsed<(Symbol<'t>, Note<'t>)> {
        self.cursor.advance();
        let name = self.cursor.advance();
        match (name.text, is_relative) {
            ("hi", false) | ("pcrel_hi" | "got_pcrel_hi", true) => {
                Ok((self.symbol()?, Note::High { through_got: name.text == "got_pcrel_hi" }))
            }
            _ => Err(no_relocation(name)),
        }
    }
}
