//! A weak compare-exchange may fail for no reason, but not for ever. In a loop that stores, each such failure makes a
//! pass that is not idle, and so no bound would settle the loop. If its passes count nothing, one failure is enough.

use program::language::Update;
use rustc_hash::FxHashSet;

use super::code::Expr;
use super::draft::{Kind, Register, Role, Step, Thread};

/// Gives each such compare-exchange a register that says whether it has had its failure.
pub fn limit_failures(thread: &mut Thread) {
    let places = thread.label_places();
    let jumps = thread.steps.iter().enumerate().filter_map(|(index, step)| Some((places[step.jump_target()?], index)));
    let loops: Vec<(usize, usize)> = jumps.filter(|(head, end)| head < end).collect();
    for index in 0..thread.steps.len() {
        let step = &thread.steps[index];
        if !matches!(step.kind, Kind::CompareExchange(..)) || step.targets.len() < 2 {
            continue;
        }
        let Some(&(head, end)) = loops.iter().filter(|it| it.0 < index && index < it.1).max() else { continue };
        let pass = &thread.steps[head..end];
        let stores = |step: &&Step| matches!(step.kind, Kind::Store(..) | Kind::Update(..) | Kind::CompareExchange(..));
        if pass.iter().filter(stores).count() > 1 && !counts(pass) {
            let register = Register { name: "has_failed'".into(), role: Role::Temporary, initial: Expr::Int(0) };
            let has_failed = thread.new_register(register);
            thread.steps[index].targets.push(has_failed);
            thread.steps[index].operands.push(Expr::Register(has_failed));
        }
    }
}

/// A register, or what lies at an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder<'h> {
    Register(usize),
    Cell(&'h Expr),
}

/// Whether some value may be made from what it was a pass before.
fn counts(pass: &[Step]) -> bool {
    let mut flows = Vec::new();
    for step in pass {
        match step.kind {
            Kind::Assign | Kind::Select => {
                step.for_each_read(|from| flows.push((Holder::Register(from), Holder::Register(step.targets[0]))))
            }
            Kind::Load(..) => flows.push((Holder::Cell(&step.operands[0]), Holder::Register(step.targets[0]))),
            Kind::Store(..) => {
                let cell = Holder::Cell(&step.operands[0]);
                step.operands[1].for_each_register(|&from| flows.push((Holder::Register(from), cell)));
            }
            Kind::Update(_, _, update) if update != Update::Swap => return true,
            _ => {}
        }
    }
    // What is left once every flow from outside has gone lies on a cycle, or after one.
    loop {
        let fed: FxHashSet<Holder> = flows.iter().map(|flow| flow.1).collect();
        let count = flows.len();
        flows.retain(|flow| fed.contains(&flow.0));
        if flows.len() == count {
            return count > 0;
        }
    }
}
