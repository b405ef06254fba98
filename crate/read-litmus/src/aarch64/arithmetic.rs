//! AArch64's other integer instructions: shifts, products, bit fields and conditional selects.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::BinaryOp::{self, Add, BitAnd, BitOr, Mul, Shl, Sub};
use program::language::{Function, Width};

use crate::build::{Shift, binary, cast, complement, leading_zeros, multiply_high, quotient, shift};
use crate::code::{Code, Expr, Op};
use crate::errors::Parsed;
use crate::flags;
use crate::reader::Reader;
use crate::registers::aarch64::Register;
use crate::words::look_up;

use super::encoding;
use super::operand::{EXTENSIONS, SHIFTS};

impl<'t> Reader<'t> {
    /// False if `name` is none of these instructions.
    pub(super) fn arithmetic_instruction(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        let start = self.cursor;
        if !self.compute(name, code)? {
            return Ok(false);
        }
        let sizes: &[u32] = match name {
            "smull" | "smnegl" | "smaddl" | "smsubl" | "umull" | "umnegl" | "umaddl" | "umsubl" => &[8, 4, 4, 8],
            "sxtw" => &[8, 4],
            "sxtb" | "sxth" | "uxtb" | "uxth" | "uxtw" => &[0, 4],
            "rev32" | "rev64" | "smulh" | "umulh" => &[8],
            _ => &[],
        };
        self.flaw = self.flaw.or(encoding::plain_registers(&self.registers_since(start), sizes));
        Ok(true)
    }

    fn compute(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        type Operands<'t> = fn(&mut Reader<'t>, &str, Register) -> Parsed<Expr<'t>>;
        let operands: Operands<'t> = match name {
            "csel" | "csinc" | "csinv" | "csneg" | "cset" | "csetm" | "cinc" | "cinv" | "cneg" => {
                return self.select(name, code).map(|()| true);
            }
            "movk" => Self::move_keep,
            "mul" | "mneg" | "madd" | "msub" => Self::multiply,
            "smull" | "smnegl" | "smaddl" | "smsubl" | "umull" | "umnegl" | "umaddl" | "umsubl" => Self::multiply,
            "ubfm" | "sbfm" | "ubfx" | "sbfx" | "ubfiz" | "sbfiz" | "bfm" | "bfxil" | "bfi" => Self::bit_field,
            "adc" | "sbc" | "ngc" => Self::with_carry,
            "smulh" | "umulh" | "sdiv" | "udiv" => Self::high_half_or_quotient,
            "extr" => Self::extract,
            "abs" | "clz" | "rbit" | "rev" | "rev16" | "rev32" | "rev64" => Self::monadic,
            _ if look_up(&EXTENSIONS, name).is_some() => Self::monadic,
            _ if look_up(&SHIFTS, name).is_some() => Self::shifted,
            _ => return Ok(false),
        };
        let target = self.operand_register()?;
        target.set(operands(self, name, target)?, code);
        Ok(true)
    }

    fn select(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<()> {
        let target = self.operand_register()?;
        let altered = |value: Expr<'t>| match name {
            "csinc" | "cinc" | "cset" => binary(Add, value, Expr::Int(1)),
            "csinv" | "cinv" | "csetm" => complement(value),
            "csneg" | "cneg" => binary(Sub, Expr::Int(0), value),
            _ => value,
        };
        let sides = match name {
            "cset" | "csetm" => [altered(Expr::Int(0)), Expr::Int(0)],
            "cinc" | "cinv" | "cneg" => {
                self.operand_register().map(|source| [altered(source.whole()), source.whole()])?
            }
            _ => [self.operand_register()?.whole(), altered(self.operand_register()?.whole())],
        };
        let (condition, sides) = (self.condition_code()?, sides.map(|side| cast(target.width(), side)));
        if let Some(target) = target.target() {
            code.op(Op::Pick { target, condition, sides });
        }
        Ok(())
    }

    fn move_keep(&mut self, _: &str, target: Register) -> Parsed<Expr<'t>> {
        if self.at_part_of_address() {
            self.part_among(&[])?;
        }
        let half = self.cursor.number_below(1 << 16)?;
        let mut position = 0;
        if self.cursor.eat(",") {
            self.cursor.expect("LSL")?;
            position = self.cursor.number_below(target.bits())?;
        }
        self.encodable_if(position % 16 == 0, "its shift is `LSL` by a multiple of 16");
        let kept = binary(BitAnd, target.whole(), Expr::Int(!(0xffff << position)));
        Ok(binary(BitOr, kept, Expr::Int(half << position)))
    }

    /// `ADC`, `SBC` and `NGC`
    fn with_carry(&mut self, name: &str, _: Register) -> Parsed<Expr<'t>> {
        let left = if name == "ngc" { Expr::Int(0) } else { self.operand_register()?.whole() };
        let right = self.last_register()?.whole();
        let right = if name == "adc" { right } else { complement(right) };
        Ok(binary(Add, binary(Add, left, right), flags::any(flags::CARRY)))
    }

    fn multiply(&mut self, name: &str, _: Register) -> Parsed<Expr<'t>> {
        let factor = |register: Register| match name.as_bytes()[0] {
            b's' => cast(Width::I32, register.whole()),
            b'u' => cast(Width::U32, register.whole()),
            _ => register.whole(),
        };
        let product = binary(Mul, factor(self.operand_register()?), factor(self.last_register()?));
        let mut start = Expr::Int(0);
        if name.contains("add") || name.contains("sub") {
            self.comma()?;
            start = self.last_register()?.whole();
        }
        Ok(binary(if name.contains("sub") || name.contains("neg") { Sub } else { Add }, start, product))
    }

    fn high_half_or_quotient(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        let (left, right) = (self.operand_register()?.whole(), self.last_register()?.whole());
        let is_signed = name.starts_with('s');
        Ok(match name {
            "smulh" | "umulh" => multiply_high(left, right, [is_signed; 2]),
            _ => quotient([left, right], is_signed, target.bytes, 0),
        })
    }

    fn shifted(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        let value = self.operand_register()?.whole();
        let amount = match self.cursor.at_number() {
            true => Expr::Int(self.cursor.number_below(target.bits())?),
            false => self.last_register()?.whole(),
        };
        Ok(shift(look_up(&SHIFTS, name).unwrap_or(Shift::Left), value, amount, target.bytes))
    }

    /// Takes `length` bits from bit `from`, and puts them at bit `to`: extended, or amid the target's other bits.
    fn bit_field(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        let (value, bits) = (self.operand_register()?.whole(), target.bits());
        let first = self.cursor.number_below(bits)?;
        self.comma()?;
        let second_span = self.cursor.token.span;
        let is_alias = !name.ends_with('m');
        let second = self.cursor.number_below(if is_alias { bits - first + 1 } else { bits })?;
        let (from, length, to) = match name.trim_start_matches(['u', 's']) {
            "bfx" | "bfxil" => (first, second, 0),
            "bfiz" | "bfi" => (0, second, first),
            _ if second >= first => (first, second - first + 1, 0),
            _ => (0, second + 1, bits - first),
        };
        if length == 0 {
            return Err(Diagnostic::new(
                ProblemCode::Invalid,
                self.cursor.since(second_span),
                "a field has at least one bit",
            ));
        }
        let at_top = binary(Shl, value, Expr::Int(64 - from - length));
        let kind = if name.starts_with('s') { Shift::Arithmetic } else { Shift::Right };
        let field = binary(Shl, shift(kind, at_top, Expr::Int(64 - length), 8), Expr::Int(to));
        let others = Expr::Int(!((u64::MAX >> (64 - length)) << to) as i64);
        Ok(if name.starts_with('b') { binary(BitOr, binary(BitAnd, target.whole(), others), field) } else { field })
    }

    fn extract(&mut self, _: &str, target: Register) -> Parsed<Expr<'t>> {
        let (high, low) = (self.operand_register()?.whole(), self.operand_register()?.whole());
        let position = self.cursor.number_below(target.bits())?;
        // Two shifts, since one of 64 bits would be one of none.
        let high = binary(Shl, binary(Shl, high, Expr::Int(1)), Expr::Int(target.bits() - 1 - position));
        Ok(binary(BitOr, high, shift(Shift::Right, low, Expr::Int(position), target.bytes)))
    }

    fn monadic(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        const EVEN_BYTES: i64 = 0x00ff_00ff_00ff_00ff;
        let value = self.last_register()?.whole();
        let reversed =
            |function, value| shift(Shift::Right, Expr::Call(function, vec![value]), Expr::Int(64 - target.bits()), 8);
        Ok(match name {
            "abs" => {
                let value = cast(target.width().signed(), value);
                let negative = binary(BinaryOp::Lt, value.clone(), Expr::Int(0));
                Expr::Call(Function::Select, vec![negative, binary(Sub, Expr::Int(0), value.clone()), value])
            }
            "clz" => leading_zeros(value, target.bytes),
            "rbit" => reversed(Function::ReverseBits, value),
            "rev" | "rev64" => reversed(Function::ReverseBytes, value),
            "rev32" => shift(Shift::Rotate, Expr::Call(Function::ReverseBytes, vec![value]), Expr::Int(32), 8),
            "rev16" => {
                let raised = binary(Shl, binary(BitAnd, value.clone(), Expr::Int(EVEN_BYTES)), Expr::Int(8));
                binary(BitOr, raised, binary(BitAnd, binary(BinaryOp::Shr, value, Expr::Int(8)), Expr::Int(EVEN_BYTES)))
            }
            _ => cast(look_up(&EXTENSIONS, name).unwrap_or(Width::I64), value),
        })
    }
}
