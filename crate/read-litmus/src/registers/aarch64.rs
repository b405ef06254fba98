//! AArch64's registers. An `X` register holds its `W` half extended with zeros.

use program::language::Width;

use crate::build::{cast, unsigned_width};
use crate::code::{Code, Expr, Reg};
use crate::words::look_up;

use super::number::register_number;

pub const ZERO: Reg = Reg(0);
pub const STACK_POINTER: Reg = Reg(1);
/// The number of `X0`. herd7 prints the two above first.
pub const FIRST: u16 = 2;

#[derive(Clone, Copy)]
pub struct Register {
    pub reg: Reg,
    pub bytes: u32,
}

impl Register {
    pub fn target(self) -> Option<Reg> {
        Some(self.reg).filter(|&reg| reg != ZERO)
    }

    /// All 64 bits, for a use that drops those above a `W` register's anyway.
    pub fn whole(self) -> Expr<'static> {
        self.target().map_or(Expr::Int(0), Expr::Register)
    }

    pub fn value(self) -> Expr<'static> {
        cast(self.width(), self.whole())
    }

    pub fn width(self) -> Width {
        unsigned_width(self.bytes)
    }

    pub fn bits(self) -> i64 {
        (8 * self.bytes).into()
    }

    pub fn set<'t>(self, value: Expr<'t>, code: &mut Code<'t>) {
        code.assign(self.target(), cast(self.width(), value));
    }
}

pub fn register_named(name: &str) -> Option<Register> {
    let bytes = if name.starts_with(['W', 'w']) { 4 } else { 8 };
    let numbered = name.strip_prefix(['W', 'w', 'X', 'x']).and_then(|digits| register_number(digits, 31));
    let numbered = numbered.or_else(|| look_up(&[("FP", 29), ("LR", 30)], name)).map(|number| Reg(FIRST + number));
    let special = || look_up(&[("XZR WZR", ZERO), ("SP WSP", STACK_POINTER)], name);
    numbered.or_else(special).map(|reg| Register { reg, bytes })
}
