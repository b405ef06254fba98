//! What each register holds before each step, where that is the same in every run. Such a value depends on no load.

use program::language::{Address, BinaryOp, Function, Value};

use crate::architecture::Architecture;
use crate::build::cast_int;
use crate::code::{Expr, Note, Op, Reg, Step, Symbol};
use crate::test::{Constant, Entry, Place};

use super::flow;

#[derive(Clone, Copy, PartialEq)]
pub enum Held<'t> {
    Number(i64),
    Address(Symbol<'t>),
    /// An address on the thread's stack, from where the stack pointer starts.
    Stack(i64),
    /// The high part of an address, or of its entry in the global offset table.
    High {
        of: Symbol<'t>,
        through_got: bool,
    },
    /// This address with an index added, which may depend on a load.
    Indexed(Symbol<'t>),
    /// An address rounded down to its word.
    Word(Symbol<'t>),
    /// A high part on some paths.
    Partial,
    Unknown,
}

pub type Registers<'t> = [Held<'t>; Reg::COUNT];

impl Held<'_> {
    pub fn is_part(self) -> bool {
        matches!(self, Held::High { .. } | Held::Partial)
    }

    fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            // In a loop's first pass the index is often a constant.
            (Held::Address(fixed), Held::Indexed(base)) | (Held::Indexed(base), Held::Address(fixed))
                if fixed.name == base.name =>
            {
                Held::Indexed(base)
            }
            _ if self.is_part() || other.is_part() => Held::Partial,
            _ => Held::Unknown,
        }
    }
}

/// The registers at the start of a thread that builds addresses as compilers do. `None` for any other thread.
pub fn start<'t>(
    steps: &[Step<'t>],
    architecture: Architecture,
    init: &[Entry<'t>],
    thread: u32,
    is_listing: bool,
) -> Option<Registers<'t>> {
    let stack_pointer = architecture.stack_pointer();
    let has_parts =
        steps.iter().any(|step| matches!(step.note, Some(Note::High { .. } | Note::Low { .. } | Note::LowOfBase(_))));
    let mut has_stack = is_listing;
    steps.iter().for_each(|step| step.action.for_each_source(&mut |register| has_stack |= register == stack_pointer));
    if !has_parts && !has_stack {
        return None;
    }
    let mut plain = [Held::Unknown; Reg::COUNT];
    for entry in init {
        let (Place::Register(owner, register), Some(value)) = (entry.mention.place, entry.value) else { continue };
        if owner == Some(thread) {
            has_stack &= register != stack_pointer;
            if let Constant::Address(symbol) = value {
                plain[register.index()] = Held::Address(symbol);
            }
        }
    }
    let mut stacked = plain;
    stacked[stack_pointer.index()] = Held::Stack(0);

    // In a table the stack pointer may serve as any other register.
    let is_on_stack =
        |(step, held): (&Step<'t>, Option<Registers<'t>>)| match (step.action.op().and_then(Op::access), held) {
            (Some(access), Some(held)) => matches!(address_of(&access.address, &held), Held::Stack(_)),
            _ => false,
        };
    if has_stack && (is_listing || steps.iter().zip(before_each(steps, &stacked)).any(is_on_stack)) {
        return Some(stacked);
    }
    (has_parts || is_listing).then_some(plain)
}

/// `None` for a step that no path reaches.
pub fn before_each<'t>(steps: &[Step<'t>], start: &Registers<'t>) -> Vec<Option<Registers<'t>>> {
    let follow = |step: &Step<'t>, held: &mut Registers<'t>| {
        if let Some(target) = step.action.target() {
            held[target.index()] = result(step, held);
        }
    };
    flow::before_each(steps, *start, follow, Held::join)
}

fn result<'t>(step: &Step<'t>, held: &Registers<'t>) -> Held<'t> {
    match (step.note, step.action.op()) {
        (Some(Note::LowOfBase(base)), op) => match (held[base.index()], op) {
            (Held::High { of, through_got: false }, Some(Op::Assign { .. }))
            | (Held::High { of, through_got: true }, Some(Op::Load { .. })) => Held::Address(of),
            _ => Held::Unknown,
        },
        (note, Some(Op::Assign { value, .. })) => match (note, evaluate(value, held)) {
            (Some(Note::High { through_got }), Held::Address(of)) => Held::High { of, through_got },
            (_, value) => value,
        },
        _ => Held::Unknown,
    }
}

pub fn address_of<'t>(address: &Address<Reg, &'t str>, held: &Registers<'t>) -> Held<'t> {
    match address {
        Address::Direct(name) => Held::Address(Symbol { name, offset: 0 }),
        Address::Computed(address) => evaluate(address, held),
    }
}

pub fn evaluate<'t>(expr: &Expr<'t>, held: &Registers<'t>) -> Held<'t> {
    use {BinaryOp::*, Held::*};
    match expr {
        Expr::Int(n) => Number(*n),
        Expr::Register(register) => held[register.index()],
        Expr::AddressOf(name) => Address(Symbol { name, offset: 0 }),
        Expr::Binary(op, left, right) => match (op, evaluate(left, held), evaluate(right, held)) {
            (_, Number(a), Number(b)) => {
                op.apply(Value::Int(a), Value::Int(b)).and_then(Value::int).map_or(Unknown, Number)
            }
            (Add, Address(symbol), Number(n)) | (Add, Number(n), Address(symbol)) => Address(symbol.plus(n)),
            (Sub, Address(symbol), Number(n)) => Address(symbol.plus(n.wrapping_neg())),
            (Add, Stack(offset), Number(n)) | (Add, Number(n), Stack(offset)) => Stack(offset.wrapping_add(n)),
            (Sub, Stack(offset), Number(n)) => Stack(offset.wrapping_sub(n)),
            (Add, Indexed(symbol), Number(n)) | (Add, Number(n), Indexed(symbol)) => Indexed(symbol.plus(n)),
            (Add, Address(symbol), Unknown) | (Add, Unknown, Address(symbol)) => Indexed(symbol),
            (BitAnd, Address(symbol), Number(-4)) => Word(symbol),
            _ => Unknown,
        },
        Expr::Call(Function::Cast(width), operand) => match evaluate(&operand[0], held) {
            Number(n) => Number(cast_int(*width, n)),
            address @ (Address(_) | Stack(_)) if width.bytes() >= 4 => address,
            _ => Unknown,
        },
        Expr::Unary(..) | Expr::Call(..) => Unknown,
    }
}
