//! The registers of x86 and x86-64.

use program::diagnostic::nearest;
use program::language::BinaryOp;

use crate::build::binary;
use crate::code::{Expr, Reg};

use super::number::register_number;

/// The 16-bit names of the first eight registers, in herd7's order.
const STEMS: [&str; 8] = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"];

pub const ACCUMULATOR: Reg = Reg(0);
pub const COUNTER: Reg = Reg(2);
pub const DATA: Reg = Reg(3);
pub const FRAME_POINTER: Reg = Reg(6);
pub const STACK_POINTER: Reg = Reg(7);

/// A register, or some of its bytes.
#[derive(Clone, Copy, PartialEq)]
pub struct Part {
    pub reg: Reg,
    pub bytes: u32,
    /// 8 for `ah` and its like, and otherwise 0.
    pub lowest_bit: i64,
}

impl Part {
    pub fn low(reg: Reg, bytes: u32) -> Self {
        Self { reg, bytes, lowest_bit: 0 }
    }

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
        [letter @ b'a'..=b'd', half @ (b'l' | b'h')] => {
            part((letter - b'a').into(), 1, if half == b'h' { 8 } else { 0 })
        }
        [_, _, b'l'] if wide => part(stem(&name[..2]).filter(|&number| number >= 4)?, 1, 0),
        _ => part(stem(&name)?, 2, 0),
    }
}

pub fn register_name(wide: bool, register: Reg) -> String {
    match STEMS.get(register.index()) {
        Some(stem) if !wide => ["e", stem].concat().to_ascii_uppercase(),
        Some(stem) => ["r", stem].concat(),
        None => format!("r{}", register.0),
    }
}

/// The register that `name` may be a misspelling of. Any two letters are near some register, so those get none.
pub fn nearest_register(name: &str) -> Option<&'static str> {
    const COMMON: &str = "rax rbx rcx rdx rsi rdi rbp rsp eax ebx ecx edx esi edi ebp esp";
    nearest(name, COMMON.split(' ')).filter(|_| name.len() > 2)
}
