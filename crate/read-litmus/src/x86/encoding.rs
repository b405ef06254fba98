//! Which operands x86's instructions can encode.

use crate::build::fits;
use crate::code::Expr;
use crate::registers::x86::{COUNTER, Part};

use super::mnemonic::Operation::{self, *};
use super::operand::Operand;

/// The rule that the operands break, if there is one. The destination is first.
pub fn flaw(operation: &Operation, operands: &[Operand], bytes: u32, is_wide: bool) -> Option<&'static str> {
    let is_move = matches!(operation, Move);
    let counts = matches!(operation, Shift(_) | Rotate { .. });
    let is_byte = counts || matches!(operation, BitTest(_));
    let is_high = |operand: &Operand| matches!(operand, Operand::Register(part) if part.lowest_bit > 0);
    let is_new = |operand: &Operand| matches!(operand, Operand::Register(part) if part.reg.0 >= 8 || part.bytes == 8 || part.bytes == 1 && part.reg.0 >= 4);
    if operands.iter().any(is_high) && operands.iter().any(is_new) && is_wide {
        return Some("`ah` and its like cannot stand beside the registers that x86-64 added");
    } else if bytes == 1 && matches!(operation, BitTest(_) | Multiply | LoadAddress | MoveIf(_) | Push | Pop) {
        return Some("it has no form for bytes");
    } else if bytes == 8 && !is_wide {
        return Some("32-bit x86 has no 64-bit operands");
    }
    operands.iter().enumerate().find_map(|(at, operand)| match *operand {
        Operand::Register(part) if counts && at == 1 => (part != Part::low(COUNTER, 1)).then_some("its count is `cl`"),
        Operand::Register(part) if at == 1 && matches!(operation, Extend { .. }) => {
            let fits = matches!(operation, &Extend { from, .. } if from == Some(part.bytes));
            (!fits).then_some("a register has the wrong size")
        }
        Operand::Register(part) => (part.bytes != bytes).then_some("a register has the wrong size"),
        Operand::Immediate(Expr::Int(n)) => {
            let is_in_range = match bytes {
                _ if is_byte => fits(n, 1),
                8 => is_move && matches!(operands[0], Operand::Register(_)) || i32::try_from(n).is_ok(),
                _ => fits(n, bytes),
            };
            (!is_in_range).then_some("its immediate is out of range")
        }
        Operand::Memory(_) if at == 1 && matches!(operands[0], Operand::Memory(_)) => {
            Some("only one operand may be in memory")
        }
        _ => None,
    })
}
