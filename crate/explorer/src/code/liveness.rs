//! Which registers can still bear on what a thread does. One that only feeds itself, such as a count of spins that
//! nothing looks at, cannot.

use machine::{Arithmetic, FunctionId};
use program::bitset::BitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::forks::{Fork, fork_at};
use super::{Code, Op, Pc, Register, Size, Source};

/// It is worked out for the routines and the places that threads stop in.
pub struct Liveness {
    /// Its value can.
    pub of_values: Analysis,
    /// It is read, and so it matters whether it was written and what it depends on.
    pub of_uses: Analysis,
}

impl Default for Liveness {
    fn default() -> Self {
        Self { of_values: Analysis::default(), of_uses: Analysis { counts_every_use: true, ..Analysis::default() } }
    }
}

#[derive(Default)]
pub struct Analysis {
    counts_every_use: bool,
    forks: FxHashMap<Pc, Fork>,
    solved: FxHashSet<FunctionId>,
    /// Before each operation that a jump leads to, and before others here and there.
    before: FxHashMap<Pc, BitSet>,
}

/// So far apart at most are the operations in `Analysis::before`.
const STRIDE: Pc = 64;

impl Analysis {
    /// The registers of the call that matter before the operation at `pc`, or while the call that it has made runs.
    pub fn at(&mut self, code: &Code, pc: Pc, is_calling: bool) -> BitSet {
        let mut live = self.before(code, pc + Pc::from(is_calling)).clone();
        if let Op::Call { target: Some(target), .. } = code.ops[pc as usize] {
            sets(&mut live, target);
        }
        live
    }

    fn before(&mut self, code: &Code, pc: Pc) -> &BitSet {
        let routine = code.routine_at(pc);
        if self.solved.insert(routine) {
            self.solve(code, routine);
        }
        if !self.before.contains_key(&pc) {
            let live = self.worked_out(code, pc);
            self.before.insert(pc, live);
        }
        &self.before[&pc]
    }

    fn solve(&mut self, code: &Code, routine: FunctionId) {
        let pcs = code.routines[routine].start..code.routines[routine].end;
        let mut starts: Vec<Pc> = pcs.clone().step_by(STRIDE as usize).collect();
        for pc in pcs {
            let op = &code.ops[pc as usize];
            starts.extend(jump_of(op));
            if matches!(op, Op::JumpUnless { .. })
                && !self.counts_every_use
                && let Some(fork) = fork_at(code, pc)
            {
                starts.push(fork.meeting);
                self.forks.insert(pc, fork);
            }
        }
        starts.sort_unstable();
        starts.dedup();
        self.before.extend(starts.iter().map(|&pc| (pc, BitSet::new())));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &pc in starts.iter().rev() {
                let live = self.worked_out(code, pc);
                has_changed |= self.before[&pc] != live;
                self.before.insert(pc, live);
            }
        }
    }

    /// From what is known of the places that come after it.
    fn worked_out(&self, code: &Code, start: Pc) -> BitSet {
        let mut last = start;
        while goes_on(&code.ops[last as usize]) && !self.before.contains_key(&(last + 1)) {
            last += 1;
        }
        let mut live = if goes_on(&code.ops[last as usize]) { self.before[&(last + 1)].clone() } else { BitSet::new() };
        for pc in (start..=last).rev() {
            let op = &code.ops[pc as usize];
            if let Some(target) = jump_of(op) {
                live.add_all(&self.before[&target]);
            }
            let is_needless = self.forks.get(&pc).is_some_and(|fork| {
                let mut after = self.before[&fork.meeting].clone();
                !fork.targets.iter().any(|&target| sets(&mut after, target))
            });
            if !is_needless {
                step_back(op, &mut live, self.counts_every_use);
            }
        }
        live
    }
}

fn jump_of(op: &Op) -> Option<Pc> {
    match *op {
        Op::Jump(to) | Op::JumpUnless { to, .. } => Some(to),
        _ => None,
    }
}

fn goes_on(op: &Op) -> bool {
    !matches!(op, Op::Jump(_) | Op::Return(_) | Op::Fault(_) | Op::End | Op::ExitProgram)
}

/// Takes the register out, and says whether its value matters.
fn sets(live: &mut BitSet, register: Register) -> bool {
    let Register::OfCall(index) = register else { return true };
    let matters = live.contains(index as usize);
    live.remove(index as usize);
    matters
}

fn uses(live: &mut BitSet, sources: &[Source]) {
    for source in sources {
        if let &Source::Register(Register::OfCall(index)) = source {
            live.insert(index as usize);
        }
    }
}

fn step_back(op: &Op, live: &mut BitSet, counts_every_use: bool) {
    let source_of = |size| if let Size::In(register) = size { Source::from(register) } else { 0.into() };
    let mut computes = |target, sources: &[Source]| {
        if sets(live, target) || counts_every_use {
            uses(live, sources);
        }
    };
    match *op {
        Op::Arithmetic(target, Arithmetic::Div | Arithmetic::Rem, _, a, divisor) => {
            computes(target, &[a]);
            uses(live, &[divisor]);
        }
        Op::Copy(target, a) | Op::Convert(target, _, a) => computes(target, &[a]),
        Op::Arithmetic(target, _, _, a, b) | Op::Compare(target, _, _, a, b) => computes(target, &[a, b]),
        Op::Offset { target, base, index, .. } => computes(target, &[base, index]),
        Op::Select { target, test, if_true, if_false } => computes(target, &[test, if_true, if_false]),
        Op::Piece { offset, size, done, whole, to, from } => acts(live, &[offset, size], &[done, whole, to, from]),
        Op::Allocate { target, size, is_lazy: true, .. } => uses(live, &[target.into(), size]),
        Op::Allocate { target, size, .. } => acts(live, &[target], &[size]),
        Op::EndVariable(register) => uses(live, &[register.into()]),
        Op::Load { target, address, size, .. } => acts(live, &[target], &[address, source_of(size)]),
        Op::Store { address, size, value, .. } => uses(live, &[address, source_of(size), value]),
        Op::Update { target, address, operand, .. } => acts(live, &[target], &[address, operand]),
        Op::CompareExchange { found, succeeded, address, expected, new, .. } => {
            acts(live, &[found, succeeded], &[address, expected, new])
        }
        Op::Call { target, callee, ref arguments, .. } => {
            acts(live, target.as_slice(), arguments);
            uses(live, &[callee]);
        }
        Op::Spawn { target, callee, ref arguments } => {
            acts(live, &[target], arguments);
            uses(live, &[callee]);
        }
        Op::Join { target, handle } => acts(live, target.as_slice(), &[handle]),
        Op::CheckIndex { index: a, .. } | Op::JumpUnless { test: a, .. } | Op::Notify { address: a, .. } => {
            uses(live, &[a])
        }
        Op::Return(a) | Op::Assert(a) | Op::Assume(a) => uses(live, &[a]),
        Op::Free(a) | Op::Detach(a) | Op::Enqueue(a, _) => uses(live, &[a]),
        Op::Jump(_) | Op::Fault(_) | Op::End | Op::ExitProgram | Op::Fence(_) | Op::Sleep => {}
    }
}

fn acts(live: &mut BitSet, targets: &[Register], sources: &[Source]) {
    for &target in targets {
        sets(live, target);
    }
    uses(live, sources);
}
