//! Lets registers of one name share it where their lives do not overlap.

use program::language::Width;
use rustc_hash::FxHashMap;

use super::code::{Expr, Reg, Register};
use super::draft::{Kind, Role, Thread};
use super::liveness::Liveness;

/// The first and the last step at which a register may hold a value that matters.
type Life = (usize, usize);

fn width_of(role: Role) -> Option<Width> {
    match role {
        Role::Temporary => None,
        Role::Variable(width) | Role::Observable(width) => Some(width),
    }
}

/// Renumbers the draft's registers, and gives the new ones. Their names are not unique yet, and those that a final state
/// may show come first.
pub fn allocate(thread: &mut Thread) -> Vec<Register> {
    let shown = thread.shown_registers();
    let liveness = Liveness::of(thread, &shown);
    let mut lives = lives(thread, &liveness);
    for register in shown.iter() {
        lives[register] = Some((0, usize::MAX));
    }
    let kept = thread.variables.iter().filter_map(|variable| variable.register);
    let mut others: Vec<Reg> = (0..lives.len()).filter(|&it| lives[it].is_some() && !shown.contains(it)).collect();
    others.sort_by_key(|&register| lives[register].map(|life| life.0));

    let mut allocated = Vec::new();
    let mut numbers = vec![0; lives.len()];
    let mut namesakes: FxHashMap<&str, Vec<(Reg, usize)>> = FxHashMap::default();
    for register in kept.chain(others) {
        let (old, (first, last)) = (&thread.registers[register], lives[register].unwrap_or_default());
        let namesakes = namesakes.entry(&old.name).or_default();
        if let Some((number, busy_until)) = namesakes.iter_mut().find(|it| it.1 < first) {
            numbers[register] = *number;
            *busy_until = last;
            continue;
        }
        numbers[register] = allocated.len();
        namesakes.push((allocated.len(), last));
        let initial =
            Some(old.initial.clone()).filter(|it| liveness.at_start.contains(register) && *it != Expr::Int(0));
        allocated.push(Register { name: old.name.clone(), initial, width: width_of(old.role), is_shown: false });
    }

    for step in &mut thread.steps {
        for target in &mut step.targets {
            *target = numbers[*target];
        }
        for operand in &mut step.operands {
            *operand = operand.map(&mut |&register| numbers[register], &mut |&cell| cell);
        }
    }
    for variable in &mut thread.variables {
        variable.register = variable.register.map(|register| numbers[register]);
        if let Some(register) = variable.register {
            allocated[register].is_shown = variable.is_shown;
        }
    }
    allocated
}

fn lives(thread: &Thread, liveness: &Liveness) -> Vec<Option<Life>> {
    let mut lives: Vec<Option<Life>> = vec![None; thread.registers.len()];
    let mut extend = |register: Reg, index: usize| {
        let (first, _) = lives[register].unwrap_or((index, index));
        lives[register] = Some((first, index));
    };
    for register in liveness.at_start.iter() {
        extend(register, 0);
    }
    for (index, step) in thread.steps.iter().enumerate() {
        step.for_each_read(|register| extend(register, index));
        for &target in &step.targets {
            extend(target, index);
        }
        if let Kind::Label(label) | Kind::Goto { label, .. } = step.kind {
            for register in liveness.at_labels[label].iter() {
                extend(register, index);
            }
        }
    }
    lives
}
