//! Takes out of the compiled code what no reader needs. No access, fence or test that could order anything goes.

use program::language::{Address, Update, Width};
use rustc_hash::FxHashSet;

use super::arithmetic::{opposite, uncast};
use super::code::{self, Action, Expr, Op, Step, Thread, Variable};

/// Drops jumps to the next step, and labels that nothing jumps to.
pub fn jumps(thread: &mut Thread) {
    for _ in 0..2 {
        let mut targets = FxHashSet::default();
        code::walk(&thread.steps, &mut |action| {
            if let Action::Goto(_, label) = action {
                targets.insert(*label);
            }
        });
        code::change_blocks(&mut thread.steps, &mut |block| {
            for step in std::mem::take(block) {
                match step.action {
                    Action::Label(label) if !targets.contains(&label) => {}
                    _ => append(block, step),
                }
            }
        });
    }
}

fn append(block: &mut Vec<Step>, mut step: Step) {
    match (&mut block[..], &mut step.action) {
        ([.., Step { action: Action::Goto(None, target), .. }], Action::Label(label)) if target == label => {
            drop(block.pop())
        }
        (
            [.., Step { action: Action::Goto(Some(test), over), .. }, Step { action: Action::Goto(None, target), .. }],
            Action::Label(label),
        ) if over == label => {
            (*test, *over) = (opposite(test.clone()), *target);
            block.pop();
        }
        (_, Action::If { test, then, otherwise }) if otherwise.is_empty() => {
            if let [Step { action: Action::Goto(None, label), .. }] = then[..] {
                step.action = Action::Goto(Some(test.clone()), label);
            }
        }
        _ => {}
    }
    block.push(step);
}

/// For `main`: drops its counters, and the joins and output with which it ends.
pub fn drop_idle_end(thread: &mut Thread) {
    let mut is_needed: Vec<bool> = thread.registers.iter().map(|register| register.is_shown).collect();
    code::walk(&thread.steps, &mut |action| {
        action.walk_exprs(&mut |part| {
            if let Expr::Register(register) = part {
                is_needed[*register] = true;
            }
        })
    });
    thread.variables.retain(|_, variable| !matches!(variable, Variable::Register(register) if !is_needed[*register]));
    code::change_blocks(&mut thread.steps, &mut |block| {
        block.retain(|step| !matches!(step.action, Action::Do(Op::Assign { target, .. }) if !is_needed[target]))
    });
    let is_idle = |step: &Step| {
        let mut is_idle = true;
        code::walk(std::slice::from_ref(step), &mut |action| {
            is_idle &= match action {
                Action::Do(op) => {
                    op.data().is_none() && op.target().is_none_or(|&it| thread.registers[it].ty.is_none())
                }
                _ => matches!(action, Action::Join(_) | Action::If { .. }),
            }
        });
        is_idle
    };
    let kept = thread.steps.iter().rposition(|step| !is_idle(step)).map_or(0, |last| last + 1);
    thread.steps.truncate(kept);
}

/// In a test with a header an `int` location may hold a pointer, and be reached as one, so its accesses lose their
/// size. Each value that is stored fits already. Only where an update adds does the size matter, as the sum may wrap.
pub fn widths(threads: &mut [Thread], has_header: bool) {
    let (mut counters, mut has_pointers, mut adds_anywhere) = (FxHashSet::default(), false, false);
    for thread in threads.iter() {
        code::walk(&thread.steps, &mut |action| {
            let Action::Do(op) = action else { return };
            let Some(access) = op.access().filter(|access| access.width == Width::I32) else { return };
            match (&access.address, matches!(op, Op::Update { update: Update::Add, .. })) {
                (Address::Direct(cell), true) => drop(counters.insert(cell.object)),
                (Address::Computed(_), adds) => (has_pointers, adds_anywhere) = (true, adds_anywhere || adds),
                _ => {}
            }
        });
    }
    let keeps_all = !has_header || adds_anywhere || !counters.is_empty() && has_pointers;
    for thread in threads {
        code::change_blocks(&mut thread.steps, &mut |block| {
            for step in block {
                let Action::Do(op) = &mut step.action else { continue };
                let Some(access) = op.access_mut() else { continue };
                let is_counter = matches!(access.address, Address::Direct(cell) if counters.contains(&cell.object));
                if access.width == Width::I32 && !keeps_all && !is_counter {
                    access.width = Width::I64;
                }
                let width = access.width;
                if let Op::Store { value, .. } | Op::Update { operand: value, .. } = op {
                    *value = uncast(width, std::mem::replace(value, Expr::Int(0)));
                }
            }
        });
    }
}
