//! Tests whose two sides only compute, as in `if (++spins > 100) spins = 0;`. Such a test matters only if what its sides
//! set does.

use machine::Arithmetic;

use super::{Code, Op, Pc, Register};

/// So many operations are looked at for one test.
const MOST_OPERATIONS: usize = 200;

pub struct Fork {
    /// Where its sides meet again.
    pub meeting: Pc,
    /// What they may set before that.
    pub targets: Vec<Register>,
}

/// What an operation sets, if it only computes and cannot fault on a written value.
fn target_of(op: &Op) -> Option<Register> {
    match *op {
        Op::Arithmetic(_, Arithmetic::Div | Arithmetic::Rem, ..) => None,
        Op::Copy(target, _) | Op::Convert(target, ..) | Op::Arithmetic(target, ..) | Op::Compare(target, ..) => {
            Some(target)
        }
        Op::Select { target, .. } | Op::Offset { target, .. } => Some(target),
        _ => None,
    }
}

pub fn fork_at(code: &Code, pc: Pc) -> Option<Fork> {
    let mut paths = Paths { code, whole: Vec::new(), budget: MOST_OPERATIONS };
    paths.follow(pc, Vec::new());
    let on_all = |pc: &&Pc| paths.whole.iter().all(|path| path[1..].contains(pc));
    let meeting = *paths.whole[0][1..].iter().find(on_all)?;
    let between = paths.whole.iter().flat_map(|path| path.iter().take_while(|&&pc| pc != meeting));
    Some(Fork { meeting, targets: between.filter_map(|&pc| target_of(&code.ops[pc as usize])).collect() })
}

struct Paths<'c> {
    code: &'c Code,
    /// Each ends at an operation that does more than compute, or before it would go round a loop.
    whole: Vec<Vec<Pc>>,
    budget: usize,
}

impl Paths<'_> {
    fn follow(&mut self, mut pc: Pc, mut path: Vec<Pc>) {
        while !path.contains(&pc) {
            path.push(pc);
            self.budget = self.budget.saturating_sub(1);
            pc = match self.code.ops[pc as usize] {
                _ if self.budget == 0 => break,
                Op::Jump(to) => to,
                Op::JumpUnless { to, .. } => {
                    self.follow(to, path.clone());
                    pc + 1
                }
                ref op if target_of(op).is_some() => pc + 1,
                _ => break,
            };
        }
        self.whole.push(path);
    }
}
