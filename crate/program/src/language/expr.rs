//! Expressions over registers, and their values.

use super::operator::{BinaryOp, Function, UnaryOp};
use super::value::{Fault, Loc, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr<R, L> {
    Int(i64),
    Register(R),
    /// `&x`
    AddressOf(L),
    Unary(UnaryOp, Box<Self>),
    Binary(BinaryOp, Box<Self>, Box<Self>),
    Call(Function, Vec<Self>),
}

impl<R, L> Expr<R, L> {
    pub fn unary(op: UnaryOp, operand: Self) -> Self {
        Expr::Unary(op, Box::new(operand))
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Expr::Binary(op, Box::new(left), Box::new(right))
    }

    /// Joins operands with `&&` or `||` as a balanced tree, so that a very long claim is never deep.
    pub fn balanced(op: BinaryOp, mut operands: Vec<Self>) -> Self {
        if operands.len() <= 1 {
            return operands.pop().unwrap_or(Expr::Int((op == BinaryOp::And).into()));
        }
        let right = operands.split_off(operands.len().div_ceil(2));
        Self::binary(op, Self::balanced(op, operands), Self::balanced(op, right))
    }

    /// Calls `visit` on this expression and on every part of it, left to right.
    #[inline(never)]
    pub fn walk<'e>(&'e self, visit: &mut dyn FnMut(&'e Self)) {
        visit(self);
        match self {
            Expr::Int(_) | Expr::Register(_) | Expr::AddressOf(_) => {}
            Expr::Unary(_, operand) => operand.walk(visit),
            Expr::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Expr::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
        }
    }

    pub fn for_each_register<'e>(&'e self, mut visit: impl FnMut(&'e R)) {
        self.walk(&mut |part| {
            if let Expr::Register(register) = part {
                visit(register);
            }
        });
    }

    /// Whether it may have no result though no register holds an address, as when a divisor could be zero.
    pub fn may_fault_on_numbers(&self) -> bool {
        let mut may = false;
        self.walk(&mut |part| match part {
            Expr::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) => {
                may |= !matches!(**divisor, Expr::Int(n) if n != 0)
            }
            Expr::Call(Function::Index | Function::Unreachable, _) => may = true,
            _ => {}
        });
        may
    }

    /// The same expression under other names.
    pub fn map<'e, R2, L2>(
        &'e self,
        register: &mut dyn FnMut(&'e R) -> R2,
        location: &mut dyn FnMut(&'e L) -> L2,
    ) -> Expr<R2, L2> {
        match self {
            Expr::Int(n) => Expr::Int(*n),
            Expr::Register(name) => Expr::Register(register(name)),
            Expr::AddressOf(name) => Expr::AddressOf(location(name)),
            Expr::Unary(op, operand) => Expr::unary(*op, operand.map(register, location)),
            Expr::Binary(op, left, right) => {
                Expr::binary(*op, left.map(register, location), right.map(register, location))
            }
            Expr::Call(function, arguments) => {
                Expr::Call(*function, arguments.iter().map(|argument| argument.map(register, location)).collect())
            }
        }
    }

    pub fn is_comparison(&self) -> bool {
        matches!(self, Expr::Binary(op, ..) if op.is_comparison())
    }

    /// Whether it is a comparison, a junction or a negation, and so is 0 or 1.
    pub fn is_truth(&self) -> bool {
        self.is_comparison()
            || matches!(self, Expr::Binary(BinaryOp::And | BinaryOp::Or, ..) | Expr::Unary(UnaryOp::Not, _))
    }

    /// The test that holds exactly when this one does not: `a != 1` for `a = 1`, and `!a` for `a`.
    pub fn negated(self) -> Self {
        match self {
            Expr::Unary(UnaryOp::Not, operand) => *operand,
            Expr::Binary(op, left, right) => match op.opposite() {
                Some(opposite) => Expr::Binary(opposite, left, right),
                None => Self::unary(UnaryOp::Not, Expr::Binary(op, left, right)),
            },
            other => Self::unary(UnaryOp::Not, other),
        }
    }

    /// The form in which labels compare: each negated comparison becomes its opposite.
    pub fn normalised(self) -> Self {
        match self {
            Expr::Unary(op, operand) => match (op, operand.normalised()) {
                (UnaryOp::Not, comparison @ Expr::Binary(..)) => comparison.negated(),
                (UnaryOp::Negate, Expr::Int(n)) => Expr::Int(n.wrapping_neg()),
                (op, operand) => Self::unary(op, operand),
            },
            Expr::Binary(op, left, right) => Self::binary(op, left.normalised(), right.normalised()),
            Expr::Call(function, arguments) => {
                Expr::Call(function, arguments.into_iter().map(Self::normalised).collect())
            }
            leaf => leaf,
        }
    }

    /// As [`Self::normalised`], for a test, where only truth matters and so `!!a` is `a`.
    pub fn normalised_test(self) -> Self {
        match self {
            Expr::Unary(UnaryOp::Not, operand) => operand.normalised_test().negated(),
            other => other.normalised(),
        }
    }
}

impl<R> Expr<R, Loc> {
    /// `5`, `&x` or `&x + 4`
    pub fn constant(value: Value) -> Self {
        match value {
            Value::Int(n) => Expr::Int(n),
            Value::Address { location, offset: 0 } => Expr::AddressOf(location),
            Value::Address { location, offset } => {
                Self::binary(BinaryOp::Add, Expr::AddressOf(location), Expr::Int(offset))
            }
        }
    }

    pub fn evaluate(&self, value_of: &dyn Fn(&R) -> Value) -> Result<Value, Fault> {
        match self {
            Expr::Int(n) => Ok(Value::Int(*n)),
            Expr::Register(register) => Ok(value_of(register)),
            Expr::AddressOf(location) => Ok(Value::address_of(*location)),
            Expr::Unary(op, operand) => op.apply(operand.evaluate(value_of)?),
            Expr::Binary(op, left, right) => {
                let left = left.evaluate(value_of)?;
                op.short_circuit(left).map_or_else(|| op.apply(left, right.evaluate(value_of)?), Ok)
            }
            Expr::Call(function, arguments) => {
                let mut values = [Value::ZERO; 3];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = argument.evaluate(value_of)?;
                }
                function.apply(values)
            }
        }
    }
}
