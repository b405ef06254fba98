//! A pass may give a register its old value from other loads. Without the pass, later code waits for the old loads in
//! place of the new, so the pass is idle only if the old ones need take effect no later.

use crate::analysis::trail::Entry;
use crate::bitset::BitSet;
use crate::language::{Address, Strength};
use crate::{Expr, Op, Reg, Variant};

use super::conditions::Candidate;

impl<'a, V: Copy> Candidate<'a, V> {
    /// Whether the register waits for no more before the pass than after it.
    pub(super) fn keeps_dependencies(&self, register: Reg) -> bool {
        let register = Expr::Register(register);
        let Some(before) = self.loads_behind(&register, self.first().earlier()) else { return false };
        if before.is_empty() {
            return true;
        }
        let Some(after) = self.loads_behind(&register, self.arrival.trail.entries()) else { return false };
        before.iter().all(|old| after.iter().any(|new| self.need_be_no_later(old, new)))
    }

    /// Of two loads of one location with no store to it between them, the first need never be the later, unless it is a
    /// release or its address has other dependencies.
    fn need_be_no_later(&self, first: &'a Entry<V>, second: &'a Entry<V>) -> bool {
        if first.index == second.index {
            return true;
        }
        let location = first.accessed();
        if first.index > second.index || second.accessed() != location {
            return false;
        }
        let access = first.op(self.thread).and_then(Op::access);
        let is_release = access.is_none_or(|access| access.release != Strength::None);
        let mut between = second.earlier().take_while(|entry| entry.index > first.index);
        if is_release || between.any(|entry| entry.stores_to(self.thread, location)) {
            return false;
        }
        let behind_first = self.loads_behind_address(first);
        behind_first.is_some() && behind_first == self.loads_behind_address(second)
    }

    /// By their indices.
    fn loads_behind_address(&self, load: &'a Entry<V>) -> Option<Vec<usize>> {
        match &load.op(self.thread)?.access()?.address {
            Address::Direct(_) => Some(Vec::new()),
            Address::Computed(address) => {
                let loads = self.loads_behind(address, load.earlier())?;
                Some(loads.iter().map(|load| load.index).collect())
            }
        }
    }

    /// The loads that the expression depends on after the entries of `past`, which has the latest first. `None` if
    /// anything but plain loads is among them, or if a `pick` lies on the way from one.
    fn loads_behind(&self, expr: &Expr, past: impl Iterator<Item = &'a Entry<V>>) -> Option<Vec<&'a Entry<V>>> {
        let thread = self.thread;
        let mut wanted = BitSet::new();
        expr.for_each_register(|&register| wanted.insert(thread.slot(register)));
        let mut loads = Vec::new();
        let mut has_pick = false;
        for entry in past {
            if wanted.is_empty() {
                break;
            }
            let Some(op) = entry.op(thread) else { continue };
            let Some(&target) = op.target() else { continue };
            if !wanted.contains(thread.slot(target)) {
                continue;
            }
            wanted.remove(thread.slot(target));
            match op {
                Op::Load { .. } => loads.push(entry),
                // The status of one that fails depends on nothing.
                Op::StoreExclusive { .. } if entry.executed.variant == Variant::Fails => {}
                Op::Assign { .. } | Op::Pick { .. } => {
                    has_pick |= matches!(op, Op::Pick { .. });
                    op.for_each_expr(&mut |operand| {
                        operand.for_each_register(|&register| wanted.insert(thread.slot(register)));
                    });
                }
                _ => return None,
            }
        }
        if has_pick && !loads.is_empty() { None } else { Some(loads) }
    }
}
