//! Follows one value forward through a thread's registers.

use crate::bitset::BitSet;
use crate::{Expr, Op, Reg, Thread};

/// The registers that are sure to depend on the value.
pub struct Taint<'t> {
    thread: &'t Thread,
    slots: BitSet,
}

impl<'t> Taint<'t> {
    /// Of the value that the register has now.
    pub fn of(thread: &'t Thread, register: Reg) -> Self {
        Self { thread, slots: BitSet::single(thread.slot(register)) }
    }

    pub fn reaches(&self, expr: &Expr) -> bool {
        let mut reaches = false;
        expr.for_each_register(|&register| reaches |= self.slots.contains(self.thread.slot(register)));
        reaches
    }

    /// Goes on to the point after the statement.
    pub fn follow(&mut self, op: &Op) {
        let Some(&target) = op.target() else { return };
        let is_tainted = match op {
            Op::Assign { value, .. } => self.reaches(value),
            Op::Pick { condition, .. } => self.reaches(condition),
            _ => false,
        };
        let slot = self.thread.slot(target);
        if is_tainted {
            self.slots.insert(slot);
        } else {
            self.slots.remove(slot);
        }
    }

    /// As [`Self::follow`], but the sides of a `pick` count too, whichever is taken.
    pub fn follow_either_side(&mut self, op: &Op) {
        match op {
            Op::Pick { target, sides, .. } if sides.iter().any(|side| self.reaches(side)) => {
                self.slots.insert(self.thread.slot(*target));
            }
            _ => self.follow(op),
        }
    }
}
