//! How expressions and statements are written in a `.litflow` file.

use std::fmt::{self, Display, Formatter};

use super::expr::Expr;
use super::op::{Access, Address, Fence, Op, Strength};
use super::operator::{BinaryOp, UnaryOp};
use super::value::Width;

impl BinaryOp {
    pub fn with_symbol(symbol: &str) -> Option<Self> {
        use BinaryOp::*;
        let all = [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Eq, Ne, BitAnd, BitXor, BitOr, And, Or];
        all.into_iter().find(|op| op.symbol() == symbol)
    }

    pub fn symbol(self) -> &'static str {
        ["*", "/", "%", "+", "-", "<<", ">>", "<", "<=", ">", ">=", "=", "!=", "&", "^", "|", "&&", "||"][self as usize]
    }

    /// C's order: a higher number binds tighter.
    pub fn precedence(self) -> u8 {
        use BinaryOp::*;
        match self {
            Or => 1,
            And => 2,
            BitOr => 3,
            BitXor => 4,
            BitAnd => 5,
            Eq | Ne => 6,
            Lt | Le | Gt | Ge => 7,
            Shl | Shr => 8,
            Add | Sub => 9,
            Mul | Div | Rem => 10,
        }
    }

    /// The least precedence that its left and its right operand can have without parentheses. Comparisons do not chain.
    pub fn operand_precedences(self) -> [u8; 2] {
        if self.is_comparison() { [BinaryOp::Shl.precedence(); 2] } else { [self.precedence(), self.precedence() + 1] }
    }
}

impl<R: Display, L: Display> Expr<R, L> {
    /// Writes the expression, in parentheses if its operator binds less tightly than `context`.
    fn write(&self, f: &mut Formatter<'_>, context: u8) -> fmt::Result {
        match self {
            Expr::Int(n) => write!(f, "{n}"),
            Expr::Register(name) => write!(f, "{name}"),
            Expr::AddressOf(name) => write!(f, "&{name}"),
            Expr::Unary(op, operand) => {
                f.write_str(match op {
                    UnaryOp::Negate => "-",
                    UnaryOp::Not => "!",
                    UnaryOp::Complement if operand.is_truth() => "~+",
                    UnaryOp::Complement => "~",
                })?;
                operand.write(f, u8::MAX)
            }
            Expr::Binary(op, ..) if op.precedence() < context => write!(f, "({self})"),
            Expr::Binary(op, left, right) => {
                let [left_context, right_context] = op.operand_precedences();
                match **left {
                    Expr::Unary(UnaryOp::Not, _) if op.is_comparison() => write!(f, "({left})")?,
                    _ => left.write(f, left_context)?,
                }
                write!(f, " {} ", op.symbol())?;
                right.write(f, right_context)
            }
            Expr::Call(function, arguments) => {
                write!(f, "{}(", function.name())?;
                for (index, argument) in arguments.iter().enumerate() {
                    write!(f, "{}{argument}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str(")")
            }
        }
    }
}

impl<R: Display, L: Display> Display for Expr<R, L> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

/// The suffixes and the address, as they follow `load` or `store`.
impl<R: Display, L: Display> Display for Access<R, L> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.exclusive {
            f.write_str(".ex")?;
        }
        for (strength, suffix) in [(self.acquire, "acq"), (self.release, "rel")] {
            match strength {
                Strength::None => {}
                Strength::Weak => write!(f, ".{suffix}pc")?,
                Strength::Strong => write!(f, ".{suffix}")?,
            }
        }
        if self.width != Width::I64 {
            write!(f, ".{}", self.width.name())?;
        }
        match &self.address {
            Address::Direct(name) => write!(f, " {name}"),
            Address::Computed(expr) => write!(f, " [{expr}]"),
        }
    }
}

impl Display for Fence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Fence::FULL => f.write_str("dmb"),
            Fence::Order { before, after } => write!(f, "fence {},{}", before.name(), after.name()),
            Fence::Tso => f.write_str("fence.tso"),
            Fence::Fetch => f.write_str("fence.i"),
            Fence::Isb => f.write_str("isb"),
        }
    }
}

impl<R: Display, L: Display> Display for Op<R, L> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.target() {
            Some(target) => write!(f, "{target} := ")?,
            None if self.access().is_some() && !matches!(self, Op::Store { .. }) => f.write_str("_ := ")?,
            None => {}
        }
        match self {
            Op::Assign { value, .. } => write!(f, "{value}"),
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                write!(f, "pick({condition}, {if_true}, {if_false})")
            }
            Op::Assume(test) => write!(f, "asm {test}"),
            Op::Load { access, .. } => write!(f, "load{access}"),
            Op::Store { access, value } | Op::StoreExclusive { access, value, .. } => {
                write!(f, "store{access} {value}")
            }
            Op::Update { access, update, operand, .. } => write!(f, "{}{access} {operand}", update.name()),
            Op::CompareAndSwap { access, expected, new, .. } => write!(f, "cas{access} {expected}, {new}"),
            Op::Fence(fence) => write!(f, "{fence}"),
        }
    }
}
