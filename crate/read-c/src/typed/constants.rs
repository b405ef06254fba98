//! Works out what needs no running: arithmetic on constants, and the value that a static object starts with.

use machine::{Arithmetic, Comparison, GlobalId, Operand};
use program::language::{Value, Width};
use rustc_hash::FxHashMap;

use super::{Expr, ExprKind, Primitive, Slot};

pub fn wrap(width: Width, n: i64) -> i64 {
    width.cast(Value::Int(n)).int().unwrap_or(n)
}

/// `None` if C gives it no value.
pub fn calculate(op: Arithmetic, width: Width, a: i64, b: i64) -> Option<i64> {
    let (left, right) = (exact(width, a), exact(width, b));
    let count = || u32::try_from(b).ok().filter(|&count| count < 8 * width.bytes());
    let result = match op {
        Arithmetic::Add => left + right,
        Arithmetic::Sub => left - right,
        Arithmetic::Mul => left.wrapping_mul(right),
        Arithmetic::Div => left.checked_div(right)?,
        Arithmetic::Rem => left.checked_rem(right)?,
        Arithmetic::Shl => left << count()?,
        Arithmetic::Shr => left >> count()?,
        Arithmetic::And => left & right,
        Arithmetic::Or => left | right,
        Arithmetic::Xor => left ^ right,
    };
    Some(wrap(width, result as i64))
}

fn exact(width: Width, n: i64) -> i128 {
    if width == Width::U64 { (n as u64).into() } else { n.into() }
}

pub fn compare(op: Comparison, width: Width, a: i64, b: i64) -> bool {
    let order = exact(width, a).cmp(&exact(width, b));
    match op {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    }
}

/// A number, or the address of a global or a function.
pub fn word(expr: &Expr) -> Option<Operand> {
    Folder::default().fold(expr)
}

/// What the code stores in the global, if it does nothing else and all of it is constant.
pub fn initial_values(global: GlobalId, code: &Expr) -> Option<Vec<(u32, Operand)>> {
    let mut folder = Folder { global: Some(global), ..Folder::default() };
    folder.fold(code)?;
    Some(folder.stores)
}

/// Whether the code is constant, apart from calls of the functions that pass the test.
pub fn is_constant_but_for_calls(
    global: GlobalId,
    code: &Expr,
    may_call: &dyn Fn(machine::FunctionId) -> bool,
) -> bool {
    Folder { global: Some(global), may_call: Some(may_call), ..Folder::default() }.fold(code).is_some()
}

#[derive(Default)]
struct Folder<'f> {
    global: Option<GlobalId>,
    may_call: Option<&'f dyn Fn(machine::FunctionId) -> bool>,
    slots: FxHashMap<Slot, Operand>,
    /// The address of what is being built.
    destination: Option<Operand>,
    stores: Vec<(u32, Operand)>,
    passes: usize,
}

impl Folder<'_> {
    fn fold(&mut self, expr: &Expr) -> Option<Operand> {
        const NOTHING: Operand = Operand::Int(0);
        const MOST_PASSES: usize = 20_000;
        Some(match &expr.kind {
            ExprKind::Int(n) => Operand::Int(*n),
            ExprKind::Function(function) => Operand::Function(*function),
            ExprKind::Global(global) => Operand::Global(*global, 0),
            ExprKind::Bound(slot) => *self.slots.get(slot)?,
            ExprKind::Bind(slot, value) => {
                let value = self.fold(value)?;
                self.slots.insert(*slot, value);
                NOTHING
            }
            ExprKind::Same(inner) | ExprKind::Full(inner) | ExprKind::Known { place: inner, .. } => self.fold(inner)?,
            ExprKind::Convert(inner) => match self.fold(inner)? {
                Operand::Int(n) => Operand::Int(wrap(expr.width(), n)),
                address => address,
            },
            ExprKind::Member { object, offset, .. } => moved(self.fold(object)?, (*offset).into())?,
            ExprKind::Element { base, index, stride, .. } => {
                let (base, Operand::Int(index)) = (self.fold(base)?, self.fold(index)?) else { return None };
                moved(base, index.checked_mul(*stride)?)?
            }
            ExprKind::Sequence(steps) => steps.iter().try_fold(NOTHING, |_, step| self.fold(step))?,
            ExprKind::Initialise(sides) => {
                self.destination = Some(self.fold(&sides[0])?);
                self.fold(&sides[1])?
            }
            ExprKind::Build(slot, code) => {
                self.slots.insert(*slot, self.destination?);
                self.fold(code)?
            }
            ExprKind::Repeat { index, count, body } => {
                for pass in 0..count.constant()? {
                    self.passes += 1;
                    self.slots.insert(*index, Operand::Int(pass));
                    self.fold(body).filter(|_| self.passes < MOST_PASSES)?;
                }
                NOTHING
            }
            ExprKind::Primitive(Primitive::Store(_), operands) => {
                let offset = self.offset_in_global(&operands[0])?;
                let value = self.fold(&operands[1])?;
                if value != NOTHING {
                    self.stores.push((offset, value));
                }
                NOTHING
            }
            ExprKind::Primitive(Primitive::Fill(_), operands) if operands[1].constant() == Some(0) => {
                self.offset_in_global(&operands[0]).map(|_| NOTHING)?
            }
            ExprKind::Call(callee, arguments) => {
                let Operand::Function(function) = self.fold(callee)? else { return None };
                let is_allowed = self.may_call?(function);
                arguments.iter().try_fold(NOTHING, |_, argument| self.fold(argument)).filter(|_| is_allowed)?
            }
            _ => return None,
        })
    }

    fn offset_in_global(&mut self, place: &Expr) -> Option<u32> {
        match self.fold(place)? {
            Operand::Global(global, offset) if Some(global) == self.global => offset.try_into().ok(),
            _ => None,
        }
    }
}

fn moved(address: Operand, bytes: i64) -> Option<Operand> {
    let Operand::Global(global, offset) = address else { return None };
    Some(Operand::Global(global, offset.checked_add(bytes)?))
}
