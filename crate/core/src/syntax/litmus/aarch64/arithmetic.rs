//! AArch64's integer instructions: moves, arithmetic, comparisons, bit fields and conditional selects.

use crate::diagnostic::Diagnostic;
use crate::language::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Mul, Shl, Sub};
use crate::language::{Function, Width};
use crate::syntax::litmus::code::{Code, Expr, Op, Reg, Shift, binary, cast, complement, shift};
use crate::syntax::litmus::errors::Parsed;
use crate::syntax::litmus::flags;
use crate::syntax::litmus::reader::Reader;
use crate::syntax::litmus::registers::aarch64::{Register, ZERO};
use crate::syntax::litmus::words::look_up;

const SHIFTS: [(&str, Shift); 4] = [
    ("LSL LSLV", Shift::Left),
    ("LSR LSRV", Shift::Right),
    ("ASR ASRV", Shift::Arithmetic),
    ("ROR RORV", Shift::Rotate),
];

const EXTENSIONS: [(&str, Width); 7] = [
    ("SXTW", Width::I32),
    ("UXTW", Width::U32),
    ("SXTX UXTX", Width::I64),
    ("SXTH", Width::I16),
    ("UXTH", Width::U16),
    ("SXTB", Width::I8),
    ("UXTB", Width::U8),
];

/// Which operand an alias leaves out, meaning the zero register.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Omitted {
    Nothing,
    Target,
    Left,
}

/// An instruction of the shape `Rd, Rn, operand`.
struct Dyadic {
    op: BinaryOp,
    inverts: bool,
    sets_flags: bool,
    omitted: Omitted,
}

fn dyadic(name: &str) -> Option<Dyadic> {
    let (name, omitted) = match name {
        "cmp" => ("subs", Omitted::Target),
        "cmn" => ("adds", Omitted::Target),
        "tst" => ("ands", Omitted::Target),
        "mov" | "movz" => ("orr", Omitted::Left),
        "mvn" | "movn" => ("orn", Omitted::Left),
        "neg" => ("sub", Omitted::Left),
        "negs" => ("subs", Omitted::Left),
        _ => (name, Omitted::Nothing),
    };
    let (op, inverts) = match name {
        "add" | "adds" => (Add, false),
        "sub" | "subs" => (Sub, false),
        "and" | "ands" => (BitAnd, false),
        "bic" | "bics" => (BitAnd, true),
        "orr" => (BitOr, false),
        "orn" => (BitOr, true),
        "eor" => (BitXor, false),
        "eon" => (BitXor, true),
        _ => return None,
    };
    Some(Dyadic { op, inverts, sets_flags: name.ends_with('s'), omitted })
}

impl<'t> Reader<'t> {
    /// False if `name` is no integer instruction.
    pub(super) fn arithmetic_instruction(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        if let Some(form) = dyadic(name) {
            self.dyadic_instruction(form, code)?;
            return Ok(true);
        }
        type Operands<'t> = fn(&mut Reader<'t>, &str, Register) -> Parsed<Expr<'t>>;
        let operands: Operands<'t> = match name {
            "csel" | "csinc" | "csinv" | "csneg" | "cset" | "csetm" | "cinc" | "cinv" | "cneg" => {
                return self.select(name, code).map(|()| true);
            }
            "movk" => Self::move_keep,
            "mul" | "mneg" | "madd" | "msub" => Self::multiply,
            "smull" | "smnegl" | "smaddl" | "smsubl" | "umull" | "umnegl" | "umaddl" | "umsubl" => Self::multiply,
            "ubfm" | "sbfm" | "ubfx" | "sbfx" | "ubfiz" | "sbfiz" => Self::bit_field,
            "extr" => Self::extract,
            "abs" | "rbit" | "rev" | "rev16" | "rev32" | "rev64" => Self::monadic,
            _ if look_up(&EXTENSIONS, name).is_some() => Self::monadic,
            _ if look_up(&SHIFTS, name).is_some() => Self::shifted,
            _ => return Ok(false),
        };
        let target = self.operand_register()?;
        target.set(operands(self, name, target)?, code);
        Ok(true)
    }

    /// An immediate or a register, then perhaps a shift or an extension. Only the low `bytes` of the result count.
    pub(super) fn flexible_operand(&mut self, bytes: u32) -> Parsed<Expr<'t>> {
        let value = if self.cursor.at_number() {
            Expr::Int(self.cursor.number()?)
        } else {
            let register = self.last_register()?;
            if register.bytes < bytes { register.value() } else { register.whole() }
        };
        if !self.cursor.eat(",") {
            return Ok(value);
        }
        let modifier = self.cursor.token.text;
        if let Some(width) = look_up(&EXTENSIONS, modifier) {
            self.cursor.advance();
            let amount = if self.cursor.at_number() { self.cursor.number_below(64)? } else { 0 };
            return Ok(binary(Shl, cast(width, value), Expr::Int(amount)));
        }
        let kind = look_up(&SHIFTS, modifier).ok_or_else(|| self.cursor.expected("`LSL`, `SXTW` or the like"))?;
        self.cursor.advance();
        Ok(shift(kind, value, Expr::Int(self.cursor.number_below((8 * bytes).into())?), bytes))
    }

    fn dyadic_instruction(&mut self, form: Dyadic, code: &mut Code<'t>) -> Parsed<()> {
        let first = self.operand_register()?;
        let zero = Register { reg: ZERO, ..first };
        let (target, left) = match form.omitted {
            Omitted::Nothing => (first, self.operand_register()?.whole()),
            Omitted::Target => (zero, first.whole()),
            Omitted::Left => (first, zero.whole()),
        };
        let right = self.flexible_operand(target.bytes)?;
        let right = if form.inverts { complement(right) } else { right };
        if form.sets_flags {
            let (left, right) = (left.clone(), right.clone());
            let flags = match form.op {
                Add => flags::of_addition(left, right, target.bytes),
                Sub => flags::of_subtraction(left, right, target.bytes),
                op => flags::of_result(binary(op, left, right), target.bytes),
            };
            code.assign(Some(Reg::FLAGS), flags);
        }
        target.set(binary(form.op, left, right), code);
        Ok(())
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
        let half = self.cursor.number_below(1 << 16)?;
        let mut position = 0;
        if self.cursor.eat(",") {
            self.cursor.expect("LSL")?;
            position = self.cursor.number_below(target.bits())?;
        }
        let kept = binary(BitAnd, target.whole(), Expr::Int(!(0xffff << position)));
        Ok(binary(BitOr, kept, Expr::Int(half << position)))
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

    fn shifted(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        let value = self.operand_register()?.whole();
        let amount = match self.cursor.at_number() {
            true => Expr::Int(self.cursor.number_below(target.bits())?),
            false => self.last_register()?.whole(),
        };
        Ok(shift(look_up(&SHIFTS, name).unwrap_or(Shift::Left), value, amount, target.bytes))
    }

    /// Takes `length` bits from bit `from`, extends them, and puts them at bit `to`.
    fn bit_field(&mut self, name: &str, target: Register) -> Parsed<Expr<'t>> {
        let (value, bits) = (self.operand_register()?.whole(), target.bits());
        let first = self.cursor.number_below(bits)?;
        self.comma()?;
        let second_span = self.cursor.token.span;
        let is_alias = !name.ends_with('m');
        let second = self.cursor.number_below(if is_alias { bits - first + 1 } else { bits })?;
        let (from, length, to) = match &name[1..] {
            "bfx" => (first, second, 0),
            "bfiz" => (0, second, first),
            _ if second >= first => (first, second - first + 1, 0),
            _ => (0, second + 1, bits - first),
        };
        if length == 0 {
            return Err(Diagnostic::new(self.cursor.since(second_span), "a field has at least one bit"));
        }
        let at_top = binary(Shl, value, Expr::Int(64 - from - length));
        let kind = if name.starts_with('s') { Shift::Arithmetic } else { Shift::Right };
        Ok(binary(Shl, shift(kind, at_top, Expr::Int(64 - length), 8), Expr::Int(to)))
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
