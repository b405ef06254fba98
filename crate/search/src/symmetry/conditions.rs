//! Compares conditions on final states by their form.

use program::language::{BinaryOp, Expr, Function, Loc};

/// Its registers are the indices of observed names.
type Condition = Expr<usize, Loc>;

/// `false` only if its truth cannot depend on where in its array or record an address points.
pub fn may_see_offsets(condition: &Condition) -> bool {
    use BinaryOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    let is_number = |operand: &Condition| matches!(operand, Condition::Int(_));
    let mut may_see = false;
    condition.walk(&mut |part| {
        may_see |= match part {
            // The address of a cell is written as its array's, with an offset.
            Condition::AddressOf(_) => true,
            Condition::Int(_) | Condition::Register(_) | Condition::Unary(..) => false,
            Condition::Binary(Eq | Ne | And | Or, ..) | Condition::Call(Function::Cast(_), _) => false,
            // Every cell lies above each number that it can be compared with.
            Condition::Binary(Lt | Le | Gt | Ge, left, right) => !is_number(left) && !is_number(right),
            // Such as the tag `p & 7`, or the distance `p - q`.
            Condition::Binary(..) | Condition::Call(..) => true,
        };
    });
    may_see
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
