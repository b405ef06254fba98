//! The relaxed fences that mark the gaps of a text.

use machine::{Block, Fence, Function, Instruction, Module, Order, Statement, Terminator};
use program::diagnostic::Span;

pub fn is_mark(span: Span) -> bool {
    span.start == span.end
}

fn marks_gap(statement: &Statement) -> bool {
    matches!(statement.instruction, Instruction::Fence(_)) && is_mark(statement.span)
}

pub fn without_relaxed_fences(module: &Module) -> Module {
    let mut module = module.clone();
    for block in module.functions.iter_mut().flat_map(|function| &mut function.blocks) {
        block.statements.retain(|it| !matches!(it.instruction, Instruction::Fence(Fence::Standard(Order::Relaxed))));
    }
    module
}

/// A loop with no atomic, lock or call may run for long, and would leave an event in each pass. A fence before it or
/// after it orders what one inside would.
pub fn unmark_quiet_loops(function: &mut Function) {
    let blocks = &mut function.blocks.raw;
    let is_loud = Vec::from_iter(blocks.iter().map(may_synchronise));
    for last in 0..blocks.len() {
        let target = match blocks[last].terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { if_true, if_false, .. } => if_true.min(if_false),
            _ => continue,
        };
        // The reader makes a loop's blocks in the order of the text, from its start to its jump back.
        let first = target.index();
        if first <= last && blocks[first].label == "again" && !is_loud[first..=last].contains(&true) {
            for block in &mut blocks[first..=last] {
                block.statements.retain(|statement| !marks_gap(statement));
            }
        }
    }
}

fn may_synchronise(block: &Block) -> bool {
    use Instruction::{BeginOnce, Call, Join, Spawn};
    let mut statements = block.statements.iter().filter(|statement| !marks_gap(statement));
    statements.any(|Statement { instruction, .. }| {
        instruction.synchronises() || matches!(instruction, Call { .. } | Spawn { .. } | Join { .. } | BeginOnce { .. })
    })
}
