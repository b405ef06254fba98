//! Which operands AArch64's instructions can encode. Each function gives the rule that is broken, if there is one.
//!
//! What assemblers mend by choosing another instruction, as `SUB` for the `ADD` of a negative number, is taken as sound.

use crate::build::{Shift, fits};
use crate::registers::aarch64::{Register, STACK_POINTER, ZERO};

use super::operand::{Flexible, Modifier, Source};

pub type Flaw = Option<&'static str>;

const SIZES: &str = "it mixes `W` and `X` registers";
const NO_STACK_POINTER: &str = "`SP` cannot stand here";
const NO_ZERO: &str = "in this form register 31 is `SP`, not the zero register";

/// The first rule that does not hold.
pub fn broken<const N: usize>(rules: [(bool, &'static str); N]) -> Flaw {
    rules.into_iter().find(|rule| !rule.0).map(|rule| rule.1)
}

/// For an instruction whose registers have these sizes, where 0 stands for the size of the first.
pub fn plain_registers(registers: &[Register], sizes: &[u32]) -> Flaw {
    let size = |at: usize| sizes.get(at).copied().filter(|&bytes| bytes > 0).unwrap_or(registers[0].bytes);
    broken([
        (
            registers.iter().enumerate().all(|(at, register)| register.bytes == size(at)),
            "a register has the wrong size",
        ),
        (registers.iter().all(|register| register.reg != STACK_POINTER), NO_STACK_POINTER),
    ])
}

/// Whether `n` repeats one rotated run of ones. If so, its complement does too.
fn is_bitmask(n: i64, bytes: u32) -> bool {
    let bits = if bytes == 4 { u64::from(n as u32) * 0x1_0000_0001 } else { n as u64 };
    let period = [2, 4, 8, 16, 32].into_iter().find(|&period| bits.rotate_left(period) == bits).unwrap_or(64);
    fits(n, bytes) && (bits ^ bits.rotate_left(1)).count_ones() == 2 * 64 / period
}

/// `MOVZ`, `MOVN` and `MOVK`
pub fn wide_move(target: Register, Flexible { source, modifier }: Flexible) -> Flaw {
    broken([
        (target.reg != STACK_POINTER, NO_STACK_POINTER),
        (matches!(source, Source::Immediate(0..=0xffff)), "it takes an immediate from 0 to 65535"),
        (
            matches!(modifier, Modifier::None | Modifier::Shift(Shift::Left, 0 | 16 | 32 | 48)),
            "its shift is `LSL` by a multiple of 16",
        ),
    ])
}

pub fn moving(target: Register, operand: Flexible) -> Flaw {
    match (operand.source, operand.modifier) {
        (Source::Immediate(n), Modifier::None) => {
            let halves = |n: i64| (0..target.bytes / 2).filter(|half| n >> (16 * half) & 0xffff != 0).count();
            let is_wide = fits(n, target.bytes) && halves(n).min(halves(!n)) <= 1 && target.reg != STACK_POINTER;
            let rule = "no one instruction moves this number; add a `MOVK`";
            broken([(is_wide || is_bitmask(n, target.bytes) && target.reg != ZERO, rule)])
        }
        (Source::Immediate(_), _) => wide_move(target, operand),
        (Source::Register(source), Modifier::None) if [target.reg, source.reg].contains(&STACK_POINTER) => {
            broken([(target.bytes == source.bytes, SIZES), (![target.reg, source.reg].contains(&ZERO), NO_ZERO)])
        }
        (Source::Register(_), _) => logical([target, Register { reg: ZERO, ..target }], operand, false),
    }
}

/// For the forms in which register 31 is `SP` as the left operand, and as the target unless flags are set.
fn with_stack_pointer([target, left]: [Register; 2], sets_flags: bool) -> Flaw {
    broken([
        (left.reg != ZERO && (sets_flags || target.reg != ZERO), NO_ZERO),
        (!sets_flags || target.reg != STACK_POINTER, NO_STACK_POINTER),
    ])
}

/// `ADD`, `SUB` and their aliases.
pub fn additive(
    registers @ [target, left]: [Register; 2],
    Flexible { source, modifier }: Flexible,
    sets_flags: bool,
) -> Flaw {
    let right = match source {
        Source::Register(right) => right,
        Source::Immediate(n) => {
            let size = n.unsigned_abs();
            let is_short = match modifier {
                Modifier::None => size < 1 << 12 || size < 1 << 24 && size.trailing_zeros() >= 12,
                _ => size < 1 << 12 && matches!(modifier, Modifier::Shift(Shift::Left, 0 | 12)),
            };
            let rules =
                [(target.bytes == left.bytes, SIZES), (is_short, "its immediate has 12 bits, perhaps shifted by 12")];
            return broken(rules).or(with_stack_pointer(registers, sets_flags));
        }
    };
    let has_stack_pointer = [target.reg, left.reg].contains(&STACK_POINTER);
    let (is_extended, amount) = match modifier {
        Modifier::Extend(_, amount) => (true, amount),
        Modifier::Shift(Shift::Left, amount) => (has_stack_pointer, amount),
        Modifier::None => (has_stack_pointer, 0),
        Modifier::Shift(Shift::Rotate, _) => return Some("it takes no `ROR`"),
        Modifier::Shift(..) => return plain_registers(&[target, left, right], &[]),
    };
    let may_be_narrow = matches!(modifier, Modifier::Extend(..)) && right.bytes == 4;
    broken([
        (target.bytes == left.bytes && (right.bytes == target.bytes || may_be_narrow), SIZES),
        (right.reg != STACK_POINTER, NO_STACK_POINTER),
        (!is_extended || amount <= 4, "an extended register is shifted by 4 at most"),
    ])
    .or(with_stack_pointer(registers, sets_flags).filter(|_| is_extended))
}

/// `AND`, `ORR`, `EOR` and their aliases.
pub fn logical([target, left]: [Register; 2], Flexible { source, modifier }: Flexible, sets_flags: bool) -> Flaw {
    match source {
        Source::Register(right) => plain_registers(&[target, left, right], &[])
            .or(broken([(!matches!(modifier, Modifier::Extend(..)), "it takes no extension")])),
        Source::Immediate(n) => broken([
            (target.bytes == left.bytes, SIZES),
            (left.reg != STACK_POINTER && (!sets_flags || target.reg != STACK_POINTER), NO_STACK_POINTER),
            (sets_flags || target.reg != ZERO, NO_ZERO),
            (
                matches!(modifier, Modifier::None) && is_bitmask(n, target.bytes),
                "its immediate is a repeating run of ones, and is neither 0 nor all ones",
            ),
        ]),
    }
}

/// The offsets that an access can have.
#[derive(Clone, Copy, PartialEq)]
pub enum Offsets {
    None,
    /// From -256 to 255.
    Unscaled,
    /// Those, multiples of the size, a register, and write-back.
    Any,
}

pub fn addressing(base: Register, offset: Option<Flexible>, writes_back: bool, allowed: Offsets, bytes: u32) -> Flaw {
    let base_rule = (base.bytes == 8 && base.reg != ZERO, "its base is an `X` register or `SP`");
    let (source, modifier) = offset.map_or((Source::Immediate(0), Modifier::None), |it| (it.source, it.modifier));
    let is_scale = |amount: i64| amount == 0 || 1 << amount.min(8) == bytes;
    broken([
        base_rule,
        match (allowed, source) {
            (Offsets::None, _) => (matches!(source, Source::Immediate(0)) && !writes_back, "it takes no offset"),
            (Offsets::Any, Source::Immediate(n)) if !writes_back => (
                (-256..256).contains(&n) || n % i64::from(bytes) == 0 && (0..4096).contains(&(n / i64::from(bytes))),
                "its offset is out of range",
            ),
            (Offsets::Any, Source::Register(index)) if !writes_back => (
                index.reg != STACK_POINTER
                    && match modifier {
                        Modifier::None => index.bytes == 8,
                        Modifier::Shift(kind, amount) => {
                            index.bytes == 8 && matches!(kind, Shift::Left) && is_scale(amount)
                        }
                        Modifier::Extend(width, amount) => index.bytes == width.bytes() && is_scale(amount),
                    },
                "its index is an `X` register, or a `W` register with `SXTW` or `UXTW`, and scales only by the size",
            ),
            _ => (
                matches!(source, Source::Immediate(-256..256)) && (allowed == Offsets::Any || !writes_back),
                "its offset is a number from -256 to 255",
            ),
        },
    ])
}
