//! AArch64's moves, sums, bitwise operations and comparisons.

use program::language::BinaryOp::{self, Add, BitAnd, BitOr, BitXor, Sub};

use crate::build::{binary, complement};
use crate::code::{Code, Expr, Op, Reg};
use crate::errors::Parsed;
use crate::flags;
use crate::reader::Reader;
use crate::registers::aarch64::{Register, ZERO};

use super::encoding;
use super::operand::Source;
use super::symbols::Part;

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
    /// False if `name` is none of these instructions.
    pub(super) fn dyadic_instruction(&mut self, name: &str, code: &mut Code<'t>) -> Parsed<bool> {
        if matches!(name, "ccmp" | "ccmn") {
            return self.conditional_comparison(name == "ccmp", code).map(|()| true);
        }
        let Some(form) = dyadic(name) else { return Ok(false) };
        let first = self.operand_register()?;
        let zero = Register { reg: ZERO, ..first };
        let registers @ [target, left] = match form.omitted {
            Omitted::Nothing => [first, self.operand_register()?],
            Omitted::Target => [zero, first],
            Omitted::Left => [first, zero],
        };
        if name == "add" && self.at_part_of_address() {
            let (part, symbol) = self.part_among(&[Part::Low])?;
            target.set(symbol.address(), code);
            code.note(part.added_to(left.reg, symbol));
            return Ok(true);
        }
        let operand = self.flexible_operand(target.bytes)?;
        self.flaw = match (name, form.op) {
            ("mov", _) => encoding::moving(target, operand),
            ("movz" | "movn", _) => encoding::wide_move(target, operand),
            ("mvn", _) if matches!(operand.source, Source::Immediate(_)) => Some("it takes a register"),
            (_, Add | Sub) => encoding::additive(registers, operand, form.sets_flags),
            _ => encoding::logical(registers, operand, form.sets_flags),
        };
        let (left, right) = (left.whole(), operand.value(target.bytes));
        let right = if form.inverts { complement(right) } else { right };
        if form.sets_flags {
            code.assign(Some(Reg::FLAGS), flags_of(form.op, left.clone(), right.clone(), target.bytes));
        }
        target.set(binary(form.op, left, right), code);
        Ok(true)
    }

    /// The condition picks between the flags of a comparison and a constant, as that of `CSEL` picks a register.
    fn conditional_comparison(&mut self, subtracts: bool, code: &mut Code<'t>) -> Parsed<()> {
        let (start, left) = (self.cursor, self.operand_register()?);
        let right = match self.cursor.at_number() {
            true => Expr::Int(self.cursor.number_below(32)?),
            false => self.last_register()?.whole(),
        };
        self.comma()?;
        let otherwise = Expr::Int(self.cursor.number_below(16)?);
        self.comma()?;
        self.flaw = encoding::plain_registers(&self.registers_since(start), &[]);
        let compared = flags_of(if subtracts { Sub } else { Add }, left.whole(), right, left.bytes);
        code.op(Op::Pick { target: Reg::FLAGS, condition: self.condition_code()?, sides: [compared, otherwise] });
        Ok(())
    }
}

fn flags_of<'t>(op: BinaryOp, left: Expr<'t>, right: Expr<'t>, bytes: u32) -> Expr<'t> {
    match op {
        Add => flags::of_addition(left, right, bytes),
        Sub => flags::of_subtraction(left, right, bytes),
        _ => flags::of_result(binary(op, left, right), bytes),
    }
}
