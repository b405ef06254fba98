//! x86's registers and operands. `X86` tests put the destination first, and `X86_64` tests put it last.

use crate::language::{BinaryOp, Width};
use crate::syntax::litmus::architecture::{Architecture, register_number};
use crate::syntax::litmus::code::{Expr, Reg, binary, cast, unsigned_width};
use crate::syntax::litmus::cursor::Kind;
use crate::syntax::litmus::{Parsed, Reader, feature, unmodelled};

/// The 16-bit names of the first eight registers, in herd7's order.
const STEMS: [&str; 8] = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"];

/// A register, or some of its bytes.
#[derive(Clone, Copy)]
pub struct Part {
    pub reg: Reg,
    pub bytes: u32,
    /// 8 for `ah` and its like, and otherwise 0.
    pub lowest_bit: i64,
}

#[derive(Clone)]
pub enum Operand<'t> {
    Immediate(i64),
    Register(Part),
    /// With its address.
    Memory(Expr<'t>),
}

impl Part {
    /// Bits above the part's own may be left in.
    pub fn low_bits(self) -> Expr<'static> {
        binary(BinaryOp::Shr, Expr::Register(self.reg), Expr::Int(self.lowest_bit))
    }
}

pub fn register_named(architecture: Architecture, name: &str) -> Option<Part> {
    let name = name.to_ascii_lowercase();
    let part = |number: usize, bytes, lowest_bit| Some(Part { reg: Reg(number as u16), bytes, lowest_bit });
    let stem = |text: &str| STEMS.iter().position(|&stem| stem == text);
    let wide = architecture == Architecture::X86_64;
    match *name.as_bytes() {
        [b'r', b'0'..=b'9', ..] if wide => {
            let suffixes = [("d", 4), ("w", 2), ("b", 1), ("", 8)];
            let (digits, bytes) =
                suffixes.iter().find_map(|&(end, bytes)| Some((name[1..].strip_suffix(end)?, bytes)))?;
            part(register_number(digits, 16).filter(|&number| number >= 8)?.into(), bytes, 0)
        }
        [b'r', _, _] if wide => part(stem(&name[1..])?, 8, 0),
        [b'e', _, _] => part(stem(&name[1..])?, 4, 0),
        [letter @ b'a'..=b'd', half @ (b'l' | b'h')] if wide => {
            part((letter - b'a').into(), 1, if half == b'h' { 8 } else { 0 })
        }
        [_, _, b'l'] if wide => part(stem(&name[..2]).filter(|&number| number >= 4)?, 1, 0),
        _ if wide => part(stem(&name)?, 2, 0),
        _ => None,
    }
}

pub fn register_name(architecture: Architecture, register: Reg) -> String {
    match STEMS.get(register.index()) {
        Some(stem) if architecture == Architecture::X86 => ["e", stem].concat().to_ascii_uppercase(),
        Some(stem) => ["r", stem].concat(),
        None => format!("r{}", register.0),
    }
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
        let base = if first.kind == Kind::Word && register_named(self.architecture, first.text).is_none() {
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
        if let Some(part) = register_named(self.architecture, name.text) {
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
