//! Compares conditions on final states by their form.

use program::language::{BinaryOp, Expr, Loc};

/// Its registers are the indices of observed names.
type Condition = Expr<usize, Loc>;

pub fn names_an_address(condition: &Condition) -> bool {
    let mut names_one = false;
    condition.walk(&mut |part| names_one |= matches!(part, Condition::AddressOf(_)));
    names_one
}

/// Whether they are the same up to the order of what `/\`, `\/`, `=` and `!=` join.
pub fn are_same(a: &Condition, b: &Condition) -> bool {
    match (a, b) {
        (Condition::Unary(a_op, a_operand), Condition::Unary(b_op, b_operand)) => {
            a_op == b_op && are_same(a_operand, b_operand)
        }
        (Condition::Binary(op, a_left, a_right), Condition::Binary(b_op, b_left, b_right)) if op == b_op => match op {
            BinaryOp::And | BinaryOp::Or => are_same_in_some_order(joined_by(*op, a), joined_by(*op, b)),
            BinaryOp::Eq | BinaryOp::Ne => a == b || (a_left == b_right && a_right == b_left),
            _ => a == b,
        },
        _ => a == b,
    }
}

fn are_same_in_some_order(ours: Vec<&Condition>, mut theirs: Vec<&Condition>) -> bool {
    if ours.len() != theirs.len() {
        return false;
    }
    for our in ours {
        let Some(index) = theirs.iter().position(|their| are_same(our, their)) else { return false };
        theirs.swap_remove(index);
    }
    true
}

/// The operands of a chain of one operator, from left to right.
fn joined_by(junction: BinaryOp, condition: &Condition) -> Vec<&Condition> {
    let mut operands = Vec::new();
    let mut unvisited = vec![condition];
    while let Some(part) = unvisited.pop() {
        match part {
            Condition::Binary(op, left, right) if *op == junction => unvisited.extend([&**right, &**left]),
            operand => operands.push(operand),
        }
    }
    operands
}
