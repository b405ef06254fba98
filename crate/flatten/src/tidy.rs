//! Takes the moves out of a draft. No access, fence or test that could order anything goes.

use program::bitset::BitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Expr, Reg, is_constant};
use super::draft::{Kind, Role, Step, Thread};
use super::expression::{size, substituted};
use super::liveness::Liveness;

/// An expression that is any larger keeps its register, so that none grows without end.
const LARGEST_SUBSTITUTE: usize = 24;

/// `has_started_others` is for `main`, whose last joins then serve nothing.
pub fn tidy(thread: &mut Thread, has_started_others: bool) {
    let shown = thread.shown_registers();
    substitute(thread, false);
    drop_dead_moves(thread, &shown);
    // A move that has gone may have been in the way.
    substitute(thread, false);
    drop_dead_moves(thread, &shown);
    set_variables_directly(thread, &shown);
    substitute(thread, true);
    drop_dead_moves(thread, &shown);
    if has_started_others {
        drop_idle_end(thread, &shown);
        drop_dead_moves(thread, &shown);
    }
    make_initial(thread);
}

fn keep_steps(thread: &mut Thread, is_kept: Vec<bool>) {
    let mut is_kept = is_kept.into_iter();
    thread.steps.retain(|_| is_kept.next() == Some(true));
}

fn drop_dead_moves(thread: &mut Thread, shown: &BitSet) {
    let mut matters = vec![false; thread.steps.len()];
    let mut unused_results = Vec::new();
    Liveness::of(thread, shown).sweep(thread, |index, live| {
        let step = &thread.steps[index];
        matters[index] = step.kind != Kind::Assign || step.operands[0] != Expr::Register(step.targets[0]);
        if step.kind == Kind::Join && !step.targets.iter().any(|&target| live.contains(target)) {
            unused_results.push(index);
        }
    });
    for index in unused_results {
        thread.steps[index].targets.clear();
    }
    for (step, &matters) in thread.steps.iter().zip(&matters) {
        // What is loaded for a variable has its name, even if nothing reads the variable.
        if let (false, &[target], &[Expr::Register(source)]) = (matters, &step.targets[..], &step.operands[..])
            && let Role::Variable(width) | Role::Observable(width) = thread.registers[target].role
            && thread.registers[source].role == Role::Temporary
            && !shown.contains(target)
        {
            thread.registers[source].name = thread.registers[target].name.clone();
            thread.registers[source].role = Role::Variable(width);
        }
    }
    keep_steps(thread, matters);
}

/// What registers are known to equal, since the latest label.
#[derive(Default)]
struct Equalities {
    values: FxHashMap<Reg, Expr>,
    /// For each register, those whose values may mention it.
    dependents: FxHashMap<Reg, Vec<Reg>>,
}

impl Equalities {
    fn add(&mut self, register: Reg, value: Expr) {
        value.for_each_register(|&part| self.dependents.entry(part).or_default().push(register));
        self.values.insert(register, value);
    }

    /// From here on, `new` stands for `old`, and for every copy of that.
    fn rename(&mut self, old: Reg, new: Reg) {
        let mut names = self.dependents.get(&old).cloned().unwrap_or_default();
        names.retain(|name| self.values.get(name) == Some(&Expr::Register(old)));
        for name in names.into_iter().chain([old]) {
            self.add(name, Expr::Register(new));
        }
    }

    fn forget(&mut self, register: Reg) {
        self.values.remove(&register);
        for dependent in self.dependents.remove(&register).unwrap_or_default() {
            self.values.remove(&dependent);
        }
    }
}

fn mentions(step: &Step, register: Reg) -> bool {
    let mut is_read = false;
    step.for_each_read(|read| is_read |= read == register);
    is_read
}

/// Puts the values of temporaries where they are used, and also, if asked, the registers that variables are copies of.
fn substitute(thread: &mut Thread, follows_copies: bool) {
    let mut known = Equalities::default();
    let role = |register: Reg| thread.registers[register].role;
    for step in &mut thread.steps {
        if let Kind::Label(_) = step.kind {
            known = Equalities::default();
        }
        let moved = match (step.kind, &step.operands[..]) {
            (Kind::Assign, &[Expr::Register(source)]) if role(source) == Role::Temporary => Some(source),
            _ => None,
        };
        for operand in &mut step.operands {
            *operand = substituted(operand, &|register| known.values.get(&register).cloned());
        }
        for &target in &step.targets {
            known.forget(target);
        }
        if let Some(source) = moved.filter(|_| !follows_copies && role(step.targets[0]) != Role::Temporary) {
            known.rename(source, step.targets[0]);
        }
        if !step.is_pure() || mentions(step, step.targets[0]) || is_constant(&step.operands[0]) {
            continue;
        }
        let (target, value) = (step.targets[0], &step.operands[0]);
        match (role(target), value) {
            (Role::Temporary, _) if size(value) <= LARGEST_SUBSTITUTE => known.add(target, value.clone()),
            (Role::Temporary, _) => {}
            (Role::Variable(_), Expr::Register(_)) if follows_copies => known.add(target, value.clone()),
            // The variable stands for the temporary from here on, which may then turn out to be needless.
            (_, &Expr::Register(source)) if role(source) == Role::Temporary && !follows_copies => {
                known.rename(source, target)
            }
            _ => {}
        }
    }
}

/// Makes `r := load x` of `x' := load x; r := x'`.
fn set_variables_directly(thread: &mut Thread, shown: &BitSet) {
    let mut moves = Vec::new();
    Liveness::of(thread, shown).sweep(thread, |index, live| {
        let [.., maker, mover] = &thread.steps[..=index] else { return };
        let (Kind::Assign, &[Expr::Register(source)]) = (mover.kind, &mover.operands[..]) else { return };
        // An update may become a loop, which needs its operands again.
        let reads_first = matches!(maker.kind, Kind::Load(..) | Kind::Assign | Kind::Select);
        let is_temporary = thread.registers[source].role == Role::Temporary;
        if is_temporary
            && maker.targets == [source]
            && !live.contains(source)
            && (reads_first || !mentions(maker, mover.targets[0]))
        {
            moves.push(index);
        }
    });
    let mut is_kept = vec![true; thread.steps.len()];
    for index in moves {
        let Step { targets, span: outer, .. } = thread.steps[index].clone();
        let maker = &mut thread.steps[index - 1];
        maker.targets = targets;
        if outer.start <= maker.span.start && maker.span.end <= outer.end {
            maker.span = outer;
        }
        is_kept[index] = false;
    }
    keep_steps(thread, is_kept);
}

/// Drops the joins, and the loads for output, with which `main` ends.
fn drop_idle_end(thread: &mut Thread, shown: &BitSet) {
    let mut is_kept = vec![true; thread.steps.len()];
    let mut later_labels = FxHashSet::default();
    for (index, step) in thread.steps.iter().enumerate().rev() {
        let is_idle = match step.kind {
            Kind::Label(label) => {
                later_labels.insert(label);
                continue;
            }
            Kind::Goto { label, .. } => later_labels.contains(&label),
            Kind::Load(..) => {
                is_constant(&step.operands[0]) && thread.registers[step.targets[0]].role == Role::Temporary
            }
            Kind::Assign | Kind::Select | Kind::Join | Kind::Fence(_) => true,
            _ => false,
        };
        let is_shown = step.targets.iter().any(|&target| shown.contains(target));
        if !is_idle || is_shown || step.operands.iter().any(Expr::may_fault_on_numbers) {
            break;
        }
        is_kept[index] = false;
    }
    keep_steps(thread, is_kept);
    let jumps = thread.jump_counts();
    thread.steps.retain(|step| !matches!(step.kind, Kind::Label(label) if jumps[label] == 0));
}

/// A constant that every run puts into a register before any other use of it is its initial value.
fn make_initial(thread: &mut Thread) {
    let mut is_kept = vec![true; thread.steps.len()];
    let mut used = BitSet::new();
    for (index, step) in thread.steps.iter().enumerate() {
        if matches!(step.kind, Kind::Label(_) | Kind::Goto { .. }) {
            break;
        }
        if step.kind == Kind::Assign && is_constant(&step.operands[0]) && !used.contains(step.targets[0]) {
            thread.registers[step.targets[0]].initial = step.operands[0].clone();
            is_kept[index] = false;
        }
        step.for_each_read(|register| used.insert(register));
        for &target in &step.targets {
            used.insert(target);
        }
    }
    keep_steps(thread, is_kept);
}
