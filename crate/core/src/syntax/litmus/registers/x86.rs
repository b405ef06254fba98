//! The registers of x86 and x86-64.

use super::number::register_number;
use crate::language::BinaryOp;
use crate::syntax::litmus::code::{Expr, Reg, binary};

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

impl Part {
    /// Bits above the part's own may be left in.
    pub fn low_bits(self) -> Expr<'static> {
        binary(BinaryOp::Shr, Expr::Register(self.reg), Expr::Int(self.lowest_bit))
    }
}

/// `wide` is for x86-64.
pub fn register_named(wide: bool, name: &str) -> Option<Part> {
    let name = name.to_ascii_lowercase();
    let part = |number: usize, bytes, lowest_bit| Some(Part { reg: Reg(number as u16), bytes, lowest_bit });
    let stem = |text: &str| STEMS.iter().position(|&stem| stem == text);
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

pub fn register_name(wide: bool, register: Reg) -> String {
    match STEMS.get(register.index()) {
        Some(stem) if !wide => ["e", stem].concat().to_ascii_uppercase(),
        Some(stem) => ["r", stem].concat(),
        None => format!("r{}", register.0),
    }
}
