//! Which local variables need no memory.

use index_vec::IndexVec;
use machine::{Function, Instruction, LocalId, Mode, Module, Operand, Shape};
use program::language::Width;

/// For each local: its width, if it is a scalar that is only ever loaded and stored whole, by name.
pub fn widths_in_registers(module: &Module, function: &Function) -> IndexVec<LocalId, Option<Width>> {
    let scalar = |local: &machine::Local| match module.shapes[local.variable.shape] {
        Shape::Scalar { width, .. } => Some(width),
        _ => None,
    };
    let mut widths: IndexVec<LocalId, Option<Width>> = function.locals.iter().map(scalar).collect();
    for block in &function.blocks {
        for statement in &block.statements {
            let by_name = access_by_name(&statement.instruction);
            let mut is_excused = false;
            for operand in statement.instruction.operands() {
                let Operand::Local(local) = operand else { continue };
                let is_whole = by_name.is_some_and(|(address, width)| {
                    address == operand && widths[local].is_some_and(|own| own.bytes() == width.bytes())
                });
                // `p = &p` has the address twice.
                if !is_whole || std::mem::replace(&mut is_excused, true) {
                    widths[local] = None;
                }
            }
        }
        if let Some(Operand::Local(local)) = block.terminator.operand() {
            widths[local] = None;
        }
    }
    widths
}

fn access_by_name(instruction: &Instruction) -> Option<(Operand, Width)> {
    match *instruction {
        Instruction::Load { access, .. } | Instruction::Store { access, .. } => {
            matches!(access.mode, Mode::Plain | Mode::Volatile).then_some((access.address, access.width))
        }
        Instruction::CompareExchange { access, write_back, .. } => write_back.map(|address| (address, access.width)),
        _ => None,
    }
}
