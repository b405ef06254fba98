//! A byte or a half-word that code reaches through its word, with masks, as RISC-V's atomics must.
//!
//! Such an access becomes one of the part alone. That is right only if the code neither changes the word's other bytes
//! nor makes any use of them, so this follows each bit, and refuses the code if it cannot show that.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Address, BinaryOp, Update, Width};

use crate::build::{binary, cast};
use crate::code::{Action, Expr, Note, Op, Reg, Step};
use crate::errors::{Parsed, feature};
use crate::names::Names;
use crate::test::{Constant, Place};

use super::bits::{self, Bits, Registers};
use super::flow::before_each;

const WORD: i64 = 0xffff_ffff;

/// The part of a word that an access is meant for.
#[derive(Clone, Copy)]
struct Part {
    lowest_bit: i64,
    own: i64,
}

impl Part {
    fn of(step: &Step) -> Option<Self> {
        let Some(Note::WholeWord(position)) = step.note else { return None };
        let (bytes, lowest_bit) = (step.action.op()?.access()?.width.bytes().min(4), 8 * i64::from(position));
        (bytes < 4 || position > 0).then(|| Self { lowest_bit, own: WORD >> (32 - 8 * bytes) << lowest_bit })
    }

    fn neighbours(self) -> i64 {
        WORD & !self.own
    }
}

pub fn settle<'t>(steps: &mut Vec<Step<'t>>, thread: u32, names: &Names<'t>) -> Parsed<()> {
    let Some(first) = steps.iter().find(|step| Part::of(step).is_some()) else { return Ok(()) };
    let named = |index| names.get(Place::Register(Some(thread), Reg(index as u16)));
    let start = std::array::from_fn(|index| match named(index).map_or(Constant::Int(0), |named| named.value) {
        Constant::Int(n) => Bits::number(n),
        Constant::Address(_) => Bits::default(),
    });
    let before = before_each(steps, start, follow, Bits::join);
    for (step, registers) in steps.iter().zip(&before) {
        registers.iter().try_for_each(|registers| check(step, registers))?;
    }
    let mut shown = (0..Reg::COUNT).filter(|&index| named(index).is_some_and(|named| named.observed));
    if before[steps.len()].is_some_and(|at_end| shown.any(|index| at_end[index].foreign != 0)) {
        return Err(refusal(first, "a final state shows a register that holds the other bytes of this word"));
    }
    for step in std::mem::take(steps) {
        shift_into_place(step, steps);
    }
    Ok(())
}

fn refusal(step: &Step, cause: &str) -> Diagnostic {
    Diagnostic::new(
        ProblemCode::Unsupported,
        step.span,
        format!("litflow does not model {}: {cause}", feature::MIXED_SIZES),
    )
    .with_hint("give the variable a word of its own, as an `int` has")
}

fn follow(step: &Step, registers: &mut Registers) {
    let Some(op) = step.action.op() else { return };
    let of = |expr| bits::evaluate(expr, registers);
    let result = match (op, op.access(), Part::of(step)) {
        (Op::Assign { value, .. }, ..) => of(value),
        (Op::Pick { sides, .. }, ..) => of(&sides[0]).join(of(&sides[1])),
        (Op::StoreExclusive { .. }, ..) => Bits::number(0).join(Bits::number(1)),
        (_, Some(access), Some(part)) => {
            let kept = if access.exclusive { part.neighbours() } else { 0 };
            // The bits above the word may copy its sign.
            Bits { foreign: !part.own, kept, ..Bits::default() }
        }
        (_, Some(access), None) => Bits::default().cast(access.width),
        _ => Bits::default(),
    };
    if op.access().is_some_and(|access| access.exclusive) {
        registers.iter_mut().for_each(|register| register.kept = 0);
    }
    if let Some(target) = op.target() {
        registers[target.index()] = result;
    }
}

fn check(step: &Step, registers: &Registers) -> Parsed<()> {
    let of = |expr: &Expr| bits::evaluate(expr, registers);
    let mut foreign = 0;
    match (step.action.op(), step.action.op().and_then(Op::access)) {
        (Some(Op::Assign { .. }), _) => {}
        (Some(Op::Pick { condition, .. }), _) => foreign = of(condition).foreign,
        (Some(op), Some(access)) => {
            let stored = match Part::of(step) {
                Some(part) if !spares_neighbours(op, part, registers) => {
                    return Err(refusal(step, "this may change more of its word than the one variable"));
                }
                Some(part) => part.own,
                None => (u64::MAX >> (64 - 8 * access.width.bytes())) as i64,
            };
            op.for_each_expr(&mut |expr| foreign |= of(expr).foreign & stored);
            if let Address::Computed(address) = &access.address {
                foreign |= of(address).foreign;
            }
        }
        _ => step.action.for_each_expr(&mut |expr| foreign |= of(expr).foreign),
    }
    if foreign == 0 { Ok(()) } else { Err(refusal(step, "this may use more of a word than the one variable")) }
}

fn spares_neighbours(op: &Op, part: Part, registers: &Registers) -> bool {
    let of = |expr| bits::evaluate(expr, registers);
    let spared = match op {
        Op::Load { .. } => WORD,
        Op::StoreExclusive { value, .. } => of(value).kept,
        Op::Update { update: Update::Or | Update::Xor | Update::Clear, operand, .. } => of(operand).zeros,
        Op::Update { update: Update::And, operand, .. } => of(operand).ones,
        _ => 0,
    };
    part.own & !WORD == 0 && part.neighbours() & !spared == 0
}

/// Adds the step, with its operand moved down to the part and its result moved up from there.
fn shift_into_place<'t>(mut step: Step<'t>, steps: &mut Vec<Step<'t>>) {
    let Some(Part { lowest_bit, .. }) = Part::of(&step).filter(|part| part.lowest_bit > 0) else {
        return steps.push(step);
    };
    if let Action::Op(Op::StoreExclusive { value, .. } | Op::Update { operand: value, .. }) = &mut step.action {
        *value = binary(BinaryOp::Shr, value.clone(), Expr::Int(lowest_bit));
    }
    let loaded = step.action.target().filter(|_| step.action.op().is_some_and(Op::loads));
    let span = step.span;
    steps.push(step);
    if let Some(target) = loaded {
        let value = cast(Width::I32, binary(BinaryOp::Shl, Expr::Register(target), Expr::Int(lowest_bit)));
        steps.push(Step::new(Action::Op(Op::Assign { target, value }), span));
    }
}
