//! The sizes of accesses.

use program::language::{Address, Update, Width};
use rustc_hash::FxHashSet;

use super::code::{self, Action, Expr, Op, Thread};
use super::expression::uncast;

/// Where addresses fit any width, an `int` location may hold a pointer and be reached as one, so its accesses lose their
/// size. Each value that is stored fits already. Only where an update adds does the size matter, as the sum may wrap.
pub fn widen(threads: &mut [Thread]) {
    let mut counters = FxHashSet::default();
    let mut has_pointers = false;
    let mut adds_anywhere = false;
    for thread in threads.iter() {
        code::walk(&thread.steps, &mut |action| {
            let Action::Do(op) = action else { return };
            let Some(access) = op.access().filter(|access| access.width == Width::I32) else { return };
            let adds = matches!(op, Op::Update { update: Update::Add, .. });
            match &access.address {
                Address::Direct(cell) => counters.extend(adds.then_some(cell.object)),
                Address::Computed(_) => {
                    has_pointers = true;
                    adds_anywhere |= adds;
                }
            }
        });
    }
    if adds_anywhere || !counters.is_empty() && has_pointers {
        return;
    }
    change_ops(threads, &mut |op| {
        let Some(access) = op.access_mut().filter(|access| access.width == Width::I32) else { return };
        if !matches!(access.address, Address::Direct(cell) if counters.contains(&cell.object)) {
            access.width = Width::I64;
        }
    });
}

/// A store keeps only the low bytes, and so its value needs no cast.
pub fn drop_casts(threads: &mut [Thread]) {
    change_ops(threads, &mut |op| {
        if let Op::Store { access, value } | Op::Update { access, operand: value, .. } = op {
            *value = uncast(access.width, std::mem::replace(value, Expr::Int(0)));
        }
    });
}

fn change_ops(threads: &mut [Thread], change: &mut dyn FnMut(&mut Op)) {
    for thread in threads {
        code::change_blocks(&mut thread.steps, &mut |block| {
            for step in block {
                if let Action::Do(op) = &mut step.action {
                    change(op);
                }
            }
        });
    }
}
