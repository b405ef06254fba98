//! Works out how much of each result is ever used, and computes no more than that.
//!
//! Addresses have no numbers, so it matters whether code only asks if two are equal, or overwrites a byte of one that
//! it never reads again.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Address, BinaryOp, Function};

use crate::architecture::Architecture;
use crate::build::operands_mut;
use crate::code::{Action, Expr, Note, Op, Reg, Step};
use crate::errors::Parsed;
use crate::flags;
use crate::test::{Ending, Place};

use super::flow::successors;

#[derive(Clone, Copy, Default, PartialEq)]
struct Demand {
    /// Even if no bit counts, as in a false dependency.
    is_read: bool,
    /// Whether it matters if the value is 0.
    zeroness: bool,
    bits: i64,
}

impl Demand {
    const WHOLE: Demand = Demand::of(-1);

    const fn of(bits: i64) -> Self {
        Self { is_read: true, zeroness: false, bits }
    }

    fn add(&mut self, other: Demand) {
        self.is_read |= other.is_read;
        self.zeroness |= other.zeroness;
        self.bits |= other.bits;
    }

    fn all_bits(self) -> i64 {
        if self.zeroness { -1 } else { self.bits }
    }
}

/// For each register, and then for the reservation of an exclusive load.
type Demands = [Demand; Reg::COUNT + 1];
const RESERVATION: usize = Reg::COUNT;

pub struct Pruning {
    is_x86: bool,
    /// The registers that a final state shows, a bit for each.
    shown: u64,
}

impl Pruning {
    pub fn new(architecture: Architecture, ending: &Ending, thread: u32) -> Self {
        let mut shown = 0;
        ending.for_each_mention(&mut |mention| match mention.place {
            Place::Register(owner, register) if owner == Some(thread) => shown |= 1 << register.index(),
            _ => {}
        });
        Self { is_x86: architecture.is_x86(), shown }
    }

    /// In compiled code it also leaves out the assignments that nothing reads.
    pub fn simplify(&self, steps: &mut Vec<Step>, is_compiled: bool) -> Parsed<()> {
        let matters = |step: &Step| step.note.is_some() || step.action.target() == Some(Reg::FLAGS);
        if !is_compiled && !self.is_x86 && !steps.iter().any(matters) {
            return Ok(());
        }
        let after_each = self.after_each(steps);
        let mut kept: Vec<Step> = Vec::with_capacity(steps.len());
        for (mut step, after) in steps.drain(..).zip(after_each).rev() {
            let demand = step.action.target().map(|target| after[target.index()]).unwrap_or_default();
            let is_idle = match (step.note, &step.action) {
                (Some(Note::UnknownFlags(unknown)), _) if demand.all_bits() & unknown != 0 => {
                    let message = "litflow does not work out the flags of this instruction, and a later one reads them";
                    return Err(Diagnostic::new(ProblemCode::Unsupported, step.span, message));
                }
                (Some(Note::ClearsReservation), _) => !after[RESERVATION].is_read,
                (_, Action::Op(Op::Assign { .. } | Op::Pick { .. })) => is_compiled && !demand.is_read,
                _ => false,
            };
            if is_idle {
                leave_out(step, &mut kept);
                continue;
            }
            if let Action::Op(Op::Assign { value, .. }) = &mut step.action {
                self.narrow(value, demand, is_compiled);
            }
            if step.action.target() == Some(Reg::FLAGS) && demand.all_bits() & 15 & !flags::ZERO == 0 {
                step.action.exprs_mut().into_iter().for_each(ask_only_if_equal);
            }
            kept.push(step);
        }
        steps.extend(kept.into_iter().rev());
        Ok(())
    }

    fn after_each(&self, steps: &[Step]) -> Vec<Demands> {
        let mut predecessors = vec![Vec::new(); steps.len() + 1];
        for (at, next) in successors(steps).into_iter().enumerate() {
            next.into_iter().flatten().for_each(|next| predecessors[next].push(at));
        }
        let mut after = vec![[Demand::default(); Reg::COUNT + 1]; steps.len()];
        let at_end =
            std::array::from_fn(|index| if self.shown >> index & 1 == 1 { Demand::WHOLE } else { Demand::default() });
        let mut waiting: Vec<usize> = (0..=steps.len()).collect();
        while let Some(at) = waiting.pop() {
            let before: Demands = steps.get(at).map_or(at_end, |step| self.before(step, after[at]));
            for &earlier in &predecessors[at] {
                let known = after[earlier];
                after[earlier].iter_mut().zip(before).for_each(|(demand, more)| demand.add(more));
                waiting.extend((after[earlier] != known).then_some(earlier));
            }
        }
        after
    }

    fn before(&self, step: &Step, mut demands: Demands) -> Demands {
        let result =
            step.action.target().map(|target| std::mem::take(&mut demands[target.index()])).unwrap_or_default();
        if let Some(Note::Low { base, .. } | Note::LowOfBase(base)) = step.note
            && let Some(demand) = demands.get_mut(base.index())
        {
            demand.add(Demand::WHOLE);
        }
        match step.action.op() {
            Some(Op::Assign { .. } | Op::Pick { .. }) if !result.is_read => {}
            Some(Op::Assign { value, .. }) => ask(self.unmerged(value, result).unwrap_or(value), result, &mut demands),
            Some(
                op @ (Op::Load { access, .. }
                | Op::Store { access, .. }
                | Op::StoreExclusive { access, .. }
                | Op::Update { access, .. }
                | Op::CompareAndSwap { access, .. }),
            ) => {
                op.for_each_expr(&mut |expr| ask(expr, Demand::of(low_bits(8 * access.width.bytes())), &mut demands));
                if let Address::Computed(address) = &access.address {
                    ask(address, Demand::WHOLE, &mut demands);
                }
                if access.exclusive {
                    demands[RESERVATION].is_read = !op.loads() && step.note != Some(Note::ClearsReservation);
                }
            }
            _ => step.action.for_each_expr(&mut |expr| ask(expr, Demand::WHOLE, &mut demands)),
        }
        demands
    }

    /// The new bits of `old & mask | new`, if none of the old ones is used. Only x86 has no dependency to lose by that.
    fn unmerged<'e, 't>(&self, value: &'e Expr<'t>, demand: Demand) -> Option<&'e Expr<'t>> {
        let Expr::Binary(BinaryOp::BitOr, left, right) = value else { return None };
        let is_unused = |side: &Expr| match side {
            Expr::Binary(BinaryOp::BitAnd, _, mask) => {
                matches!(**mask, Expr::Int(mask) if mask & demand.all_bits() == 0)
            }
            _ => false,
        };
        [(left, right), (right, left)]
            .into_iter()
            .find(|sides| self.is_x86 && is_unused(sides.0))
            .map(|sides| &**sides.1)
    }

    fn narrow(&self, value: &mut Expr, demand: Demand, is_compiled: bool) {
        if let Some(used) = self.unmerged(value, demand) {
            *value = used.clone();
        }
        // This is how compilers compare two pointers, and join that with another test.
        if let Expr::Binary(op, ..) = value
            && is_compiled
            && demand.zeroness
            && demand.bits == 0
        {
            *op = match op {
                BinaryOp::Sub | BinaryOp::BitXor => BinaryOp::Ne,
                BinaryOp::BitOr => BinaryOp::Or,
                _ => *op,
            };
        }
    }
}

/// Drops a step from `later_steps`, which run backwards. The instruction's text moves to its next step, or to a `skip`.
pub fn leave_out<'t>(step: Step<'t>, later_steps: &mut Vec<Step<'t>>) {
    match later_steps.last_mut().filter(|next| next.span == step.span && !matches!(next.action, Action::Label(_))) {
        Some(next) => next.instruction = step.instruction,
        None if step.instruction.is_some() => later_steps.push(Step { action: Action::Skip, note: None, ..step }),
        None => {}
    }
}

fn ask_only_if_equal(expr: &mut Expr) {
    match expr {
        Expr::Call(function @ Function::OrderFlags32, _) => *function = Function::SubFlags32,
        Expr::Call(function @ Function::OrderFlags64, _) => *function = Function::SubFlags64,
        _ => operands_mut(expr).into_iter().for_each(ask_only_if_equal),
    }
}

fn low_bits(count: u32) -> i64 {
    1_i64.checked_shl(count).map_or(-1, |bit| bit.wrapping_sub(1))
}

/// Passes the demand for an expression on to its registers.
fn ask(expr: &Expr, demand: Demand, demands: &mut Demands) {
    use BinaryOp::*;
    use Function::*;
    let bits = demand.all_bits();
    let mut each = |operands: &[&Expr], demand| operands.iter().for_each(|operand| ask(operand, demand, demands));
    match expr {
        Expr::Int(_) | Expr::AddressOf(_) => {}
        Expr::Register(register) => demands[register.index()].add(demand),
        Expr::Unary(_, operand) => each(&[operand], Demand::WHOLE),
        Expr::Binary(op, left, right) => match (op, &**right) {
            (BitAnd, &Expr::Int(mask)) => each(&[left], Demand::of(bits & mask)),
            (BitOr, _) => each(&[left, right], demand),
            (BitAnd | BitXor, _) => each(&[left, right], Demand::of(bits)),
            (Add | Sub | Mul, _) => each(&[left, right], Demand::of(low_bits(64 - bits.leading_zeros()))),
            (Shl, &Expr::Int(n @ 0..64)) => each(&[left], Demand::of((bits as u64 >> n) as i64)),
            (Shr, &Expr::Int(n @ 0..64)) => each(&[left], Demand::of(bits << n | i64::MIN)),
            (Eq | Ne, Expr::Int(0)) => each(&[left], Demand { zeroness: true, ..Demand::of(0) }),
            (Or, _) => each(&[left, right], Demand { zeroness: true, ..Demand::of(0) }),
            _ => each(&[left, right], Demand::WHOLE),
        },
        Expr::Call(Select, operands) => {
            each(&[&operands[0]], Demand::WHOLE);
            each(&[&operands[1], &operands[2]], demand);
        }
        Expr::Call(function, operands) => {
            let used = match function {
                Cast(width) => {
                    let own = low_bits(8 * width.bytes());
                    if bits & !own == 0 { bits } else { own }
                }
                SubFlags32 | OrderFlags32 | AddFlags32 => low_bits(32),
                _ => -1,
            };
            operands.iter().for_each(|operand| each(&[operand], Demand::of(used)));
        }
    }
}
