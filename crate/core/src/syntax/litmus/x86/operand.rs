//! x86's operands. `X86` tests put the destination first, and `X86_64` tests put it last.

use crate::language::{BinaryOp, Width};
use crate::syntax::litmus::architecture::Architecture;
use crate::syntax::litmus::code::{Expr, binary, cast, unsigned_width};
use crate::syntax::litmus::cursor::Kind;
use crate::syntax::litmus::errors::{Parsed, feature, unmodelled};
use crate::syntax::litmus::reader::Reader;
use crate::syntax::litmus::registers::x86::{Part, register_named};

#[derive(Clone)]
pub enum Operand<'t> {
    Immediate(i64),
    Register(Part),
    /// With its address.
    Memory(Expr<'t>),
}

impl<'t> Reader<'t> {
    pub(super) fn x86_operand(&mut self) -> Parsed<Operand<'t>> {
        let mut displacement = 0;
        if self.cursor.at_number() {
            let immediate = self.cursor.at("$");
            displacement = self.cursor.number()?;
            if immediate || !self.cursor.at("(") && !self.cursor.at("[") {
                return Ok(Operand::Immediate(displacement));
            }
        }
        let closing = match self.cursor.token.text {
            "(" => ")",
            "[" => "]",
            _ => return self.x86_register().map(Operand::Register),
        };
        self.cursor.advance();
        let address = binary(BinaryOp::Add, self.x86_address()?, Expr::Int(displacement));
        self.cursor.expect(closing)?;
        Ok(Operand::Memory(address))
    }

    /// What stands in the brackets: a location or a base register, then perhaps an index and its scale.
    fn x86_address(&mut self) -> Parsed<Expr<'t>> {
        let first = self.cursor.token;
        if first.kind == Kind::Number {
            return Err(unmodelled(first.span, first.text, "numeric addresses"));
        }
        let base = if first.kind == Kind::Word
            && register_named(self.architecture == Architecture::X86_64, first.text).is_none()
        {
            Expr::AddressOf(self.cursor.advance().text)
        } else {
            Expr::Register(self.x86_register()?.reg)
        };
        if !self.cursor.eat(",") && !self.cursor.eat("+") {
            return Ok(base);
        } else if self.cursor.at_number() {
            return Ok(binary(BinaryOp::Add, base, Expr::Int(self.cursor.number()?)));
        }
        let mut index = Expr::Register(self.x86_register()?.reg);
        if self.cursor.eat(",") || self.cursor.eat("*") {
            index = binary(BinaryOp::Mul, index, Expr::Int(self.cursor.number()?));
        }
        Ok(binary(BinaryOp::Add, base, index))
    }

    fn x86_register(&mut self) -> Parsed<Part> {
        let marked = self.cursor.eat("%");
        let name = self.cursor.token;
        if let Some(part) = register_named(self.architecture == Architecture::X86_64, name.text) {
            self.cursor.advance();
            return Ok(part);
        }
        let lower = name.text.to_ascii_lowercase();
        if lower == "rip" || lower == "cs" {
            Err(unmodelled(name.span, name.text, feature::CODE_ADDRESSES))
        } else if marked && !lower.starts_with("xmm") {
            Ok(Part { reg: self.symbolic_register()?, bytes: self.x86_word_bytes(), lowest_bit: 0 })
        } else {
            Err(self.architecture.no_register(self.cursor.word("a register, a number or an address")?))
        }
    }

    pub(super) fn x86_word_bytes(&self) -> u32 {
        if self.architecture == Architecture::X86 { 4 } else { 8 }
    }

    /// How `bytes` of a result extend to a register. A 32-bit machine's registers are signed, as herd7 prints them.
    pub(super) fn x86_width(&self, bytes: u32) -> Width {
        let width = unsigned_width(bytes);
        if bytes == self.x86_word_bytes() { width.signed() } else { width }
    }

    /// The whole register once `value` is written to `part`. Writing one or two bytes keeps the others.
    pub(super) fn x86_merged(&self, part: Part, value: Expr<'t>) -> Expr<'t> {
        let value = cast(self.x86_width(part.bytes), value);
        if part.bytes >= 4 {
            return value;
        }
        let mask = ((1 << (8 * part.bytes)) - 1) << part.lowest_bit;
        let kept = binary(BinaryOp::BitAnd, Expr::Register(part.reg), Expr::Int(!mask));
        binary(BinaryOp::BitOr, kept, binary(BinaryOp::Shl, value, Expr::Int(part.lowest_bit)))
    }
}
