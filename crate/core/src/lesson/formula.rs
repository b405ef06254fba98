//! A condition in negation normal form, in which the order of operands and the spelling of names play no part.

use std::collections::BTreeSet;

use program::language::{BinaryOp, Expr, UnaryOp};
use program::{Condition, Holder, Program};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    All(BTreeSet<Formula>),
    Any(BTreeSet<Formula>),
    Equation { sides: BTreeSet<String>, holds: bool },
    Other { text: String, holds: bool },
}

type Named = Expr<String, String>;

impl Formula {
    pub fn of(condition: &Condition, program: &Program) -> Self {
        let names = &program.names;
        let final_value = &mut |&index: &usize| match program.observed[index].holder {
            Holder::Register(register) => names.qualified(register),
            Holder::Location(location) => format!("[{}]", names.show_location(location)),
        };
        let address = &mut |&location: &_| names.show_location(location).to_string();
        Self::saying(&condition.expr.map(final_value, address), true)
    }

    /// The formula which says that `expr` holds, or that it does not.
    fn saying(expr: &Named, holds: bool) -> Self {
        match expr {
            Expr::Unary(UnaryOp::Not, operand) => Self::saying(operand, !holds),
            Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let is_conjunction = (*op == BinaryOp::And) == holds;
                let mut operands = BTreeSet::new();
                for side in [left, right] {
                    match Self::saying(side, holds) {
                        Formula::All(inner) if is_conjunction => operands.extend(inner),
                        Formula::Any(inner) if !is_conjunction => operands.extend(inner),
                        other => operands.extend([other]),
                    }
                }
                if is_conjunction { Formula::All(operands) } else { Formula::Any(operands) }
            }
            Expr::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), left, right) => {
                let sides = BTreeSet::from([left.to_string(), right.to_string()]);
                Formula::Equation { sides, holds: (*op == BinaryOp::Eq) == holds }
            }
            other => Formula::Other { text: other.to_string(), holds },
        }
    }
}
