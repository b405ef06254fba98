//! Any one step of a computation, for the engines that compute with values that they do not know yet.

use super::op::Update;
use super::operator::{BinaryOp, Function, UnaryOp};
use super::value::{Fault, Value, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Unary(UnaryOp),
    Binary(BinaryOp),
    Call(Function),
    Update(Update, Width),
}

impl Operation {
    /// Operands past those that it takes are ignored.
    #[inline]
    pub fn apply(self, [a, b, c]: [Value; 3]) -> Result<Value, Fault> {
        match self {
            Operation::Unary(op) => op.apply(a),
            Operation::Binary(op) => op.apply(a, b),
            Operation::Call(function) => function.apply([a, b, c]),
            Operation::Update(update, width) => update.apply(a, b, width),
        }
    }

    /// Whether it may fault, and whether it may give an address, when this many operands may be addresses.
    pub fn hazards(self, addresses: usize) -> (bool, bool) {
        use BinaryOp::*;
        match self {
            Operation::Binary(Div | Rem) | Operation::Call(Function::Index | Function::Unreachable) => (true, false),
            Operation::Binary(Eq | Ne | And | Or) | Operation::Unary(UnaryOp::Not) => (false, false),
            Operation::Binary(Add) | Operation::Update(Update::Add, _) => (addresses > 1, addresses > 0),
            Operation::Call(Function::Cast(_) | Function::Select) => (false, addresses > 0),
            _ => (addresses > 0, addresses > 0),
        }
    }
}
