//! Instructions as statements over numbered registers, and the helpers that build them.

use crate::diagnostic::Span;
use crate::language::{self, Address, BinaryOp, Function, UnaryOp, Value, Width};

/// An architecture's registers are numbered in the order in which herd7 prints them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u16);

impl Reg {
    pub const FLAGS: Reg = Reg(33);
    /// Holds what an x86 instruction read from memory.
    pub const SCRATCH: Reg = Reg(34);
    /// The `%names` are numbered from here, until they are given real registers.
    pub const COUNT: usize = 35;

    pub fn index(self) -> usize {
        self.0.into()
    }
}

pub type Expr<'t> = language::Expr<Reg, &'t str>;
pub type Op<'t> = language::Op<Reg, &'t str>;
pub type Access<'t> = language::Access<Reg, &'t str>;

pub struct Thread<'t> {
    pub span: Span,
    pub steps: Vec<Step<'t>>,
}

#[derive(Clone)]
pub struct Step<'t> {
    pub action: Action<'t>,
    pub span: Span,
    /// On the first step of an instruction.
    pub instruction: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Label<'t> {
    pub text: &'t str,
    /// 0 as written. The passes of a loop that is written out have copies.
    pub copy: u32,
    pub span: Span,
}

impl PartialEq for Label<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.text, self.copy) == (other.text, other.copy)
    }
}

#[derive(Clone)]
pub enum Action<'t> {
    Skip,
    Op(Op<'t>),
    /// A store whose instruction gives no size, so that it takes the size of the location's other accesses.
    UnsizedStore(Op<'t>),
    Label(Label<'t>),
    Goto(Option<Expr<'t>>, Label<'t>),
}

impl<'t> Action<'t> {
    pub fn op(&self) -> Option<&Op<'t>> {
        match self {
            Action::Op(op) | Action::UnsizedStore(op) => Some(op),
            _ => None,
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access<'t>> {
        let (Action::Op(op) | Action::UnsizedStore(op)) = self else { return None };
        op.access_mut()
    }

    /// Calls `visit` on each expression that the action evaluates.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr<'t>)) {
        match self {
            Action::Goto(Some(test), _) => visit(test),
            Action::Op(op) | Action::UnsizedStore(op) => op.for_each_expr(visit),
            _ => {}
        }
    }

    pub fn for_each_source(&self, visit: &mut dyn FnMut(Reg)) {
        self.for_each_expr(&mut |expr| expr.for_each_register(|&register| visit(register)));
    }

    pub fn target(&self) -> Option<Reg> {
        self.op()?.target().copied()
    }
}

/// The actions of the instruction being read.
#[derive(Default)]
pub struct Code<'t>(pub Vec<Action<'t>>);

impl<'t> Code<'t> {
    pub fn op(&mut self, op: Op<'t>) {
        self.0.push(Action::Op(op));
    }

    /// `None` is a zero register.
    pub fn assign(&mut self, target: Option<Reg>, value: Expr<'t>) {
        if let Some(target) = target {
            self.op(Op::Assign { target, value });
        }
    }

    pub fn goto(&mut self, test: Option<Expr<'t>>, label: Label<'t>) {
        self.0.push(Action::Goto(test, label));
    }
}

/// Folds constants and drops a neutral 0, but never a register: that would lose a dependency.
pub fn binary<'t>(op: BinaryOp, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
    use BinaryOp::*;
    if let (&Expr::Int(a), &Expr::Int(b)) = (&left, &right)
        && let Ok(Value::Int(folded)) = op.apply(Value::Int(a), Value::Int(b))
    {
        return Expr::Int(folded);
    }
    match (op, left, right) {
        (Add | Sub | BitOr | BitXor | Shl | Shr, kept, Expr::Int(0)) | (Add | BitOr | BitXor, Expr::Int(0), kept) => {
            kept
        }
        (_, left, right) => Expr::binary(op, left, right),
    }
}

pub fn call<'t>(function: Function, left: Expr<'t>, right: Expr<'t>) -> Expr<'t> {
    Expr::Call(function, vec![left, right])
}

pub fn cast(width: Width, value: Expr<'_>) -> Expr<'_> {
    match value {
        _ if width.bytes() == 8 => value,
        Expr::Int(n) => Expr::Int(cast_int(width, n)),
        // An inner cast is idle if this one keeps no more of the value than it does.
        Expr::Call(Function::Cast(inner), mut operand) if inner.bytes() >= width.bytes() => {
            cast(width, operand.remove(0))
        }
        Expr::Call(Function::Cast(inner), _) if inner == inner.unsigned() => value,
        _ => Expr::Call(Function::Cast(width), vec![value]),
    }
}

pub fn cast_int(width: Width, n: i64) -> i64 {
    width.cast(Value::Int(n)).int().unwrap_or(n)
}

pub fn complement(value: Expr<'_>) -> Expr<'_> {
    match value {
        Expr::Int(n) => Expr::Int(!n),
        _ => Expr::unary(UnaryOp::Complement, value),
    }
}

pub fn unsigned_width(bytes: u32) -> Width {
    Width::ALL[2 * bytes.ilog2() as usize + 1]
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    Right,
    Arithmetic,
    Rotate,
}

/// Shifts the low `bytes` of `value`. Bits above those may be left in the result, for the caller to cast away.
pub fn shift<'t>(kind: Shift, value: Expr<'t>, amount: Expr<'t>, bytes: u32) -> Expr<'t> {
    let width = unsigned_width(bytes);
    // The language's shifts take their amount modulo 64 already.
    let amount = if bytes == 8 { amount } else { binary(BinaryOp::BitAnd, amount, Expr::Int(31)) };
    match kind {
        Shift::Left => binary(BinaryOp::Shl, value, amount),
        Shift::Right if bytes == 8 && amount != Expr::Int(0) => call(Function::ShiftRightUnsigned, value, amount),
        Shift::Right => binary(BinaryOp::Shr, cast(width, value), amount),
        Shift::Arithmetic => binary(BinaryOp::Shr, cast(width.signed(), value), amount),
        Shift::Rotate => {
            let back = binary(BinaryOp::Sub, Expr::Int((8 * bytes).into()), amount.clone());
            binary(
                BinaryOp::BitOr,
                shift(Shift::Right, value.clone(), amount, bytes),
                binary(BinaryOp::Shl, value, back),
            )
        }
    }
}

/// A plain access of `width` through `address`. Eight bytes have no sign.
pub fn access(address: Expr<'_>, width: Width) -> Access<'_> {
    let address = match address {
        Expr::AddressOf(location) => Address::Direct(location),
        _ => Address::Computed(address),
    };
    Access { width: if width.bytes() == 8 { Width::I64 } else { width }, ..Access::plain(address) }
}
