//! Warns where a claim compares fewer bits than a value has. A name with no type is an `int`, as in herd7.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Address, BinaryOp, Function, Update};
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::architecture::Architecture;
use crate::build::{cast_int, fits};
use crate::code::{Expr, Op, Reg, Step};
use crate::names::{Named, Names};
use crate::test::{Condition, Constant, Mention, Place, Test, Type};

/// About how many bits the value of each register needs.
type Bits = [u32; Reg::COUNT];

pub fn warn<'t>(test: &Test<'t>, names: &Names<'t>, warnings: &mut Vec<Diagnostic>) {
    let wide =
        if test.header.architecture == Architecture::X86 { Default::default() } else { wide_places(test, names) };
    let mut warned = Vec::new();
    let mut compared = |mention: Mention<'t>, other: &Condition| {
        let Some(named) = names.get(mention.place) else { return };
        let width = named.compared_width(mention);
        let is_untyped = matches!(named.stated, Type::Unstated) && mention.narrow.is_none();
        let message = match *other {
            _ if warned.len() >= limits::ERRORS || warned.contains(&mention.place) => return,
            Condition::Int(n) if !fits(n, width.bytes()) => {
                format!("this is compared at {} bits, where {n} is {}", 8 * width.bytes(), cast_int(width, n))
            }
            _ if is_untyped && wide.contains(&mention.place) => {
                "this has no type, so only the low 32 bits of its 64-bit value are shown and compared".into()
            }
            _ => return,
        };
        warned.push(mention.place);
        let mut doubt = Diagnostic::new(ProblemCode::LikelySlip, mention.span, message).doubt();
        if is_untyped && !matches!(mention.place, Place::Cell(..)) {
            let name = &test.text[mention.span.start..mention.span.end];
            doubt = doubt.with_hint("give it a type in the initial state, as in `int64_t x;` or `uint64_t 0:X0;`");
            doubt = test.offering(doubt, &format!("int64_t {name}"));
            if !matches!(*other, Condition::Int(n) if !fits(n, width.bytes())) {
                doubt = test.offering(doubt, &format!("int {name}"));
            }
        }
        warnings.push(doubt.or_hint("compare it with a number that fits, or use a wider name or type"));
    };
    for (condition, _) in test.ending.conditions() {
        condition.walk(&mut |part| {
            let Condition::Binary(_, left, right) = part else { return };
            for (side, other) in [(left, right), (right, left)] {
                if let Condition::Register(mention) = **side {
                    compared(mention, other);
                }
            }
        });
    }
}

/// A guess, which goes down each thread twice with no regard to jumps.
fn wide_places<'t>(test: &Test<'t>, names: &Names<'t>) -> FxHashSet<Place<'t>> {
    let initial = |named: &Named| if let Constant::Int(n) = named.value { bits_of(n) } else { 0 };
    let mut memory = Memory::default();
    for named in names.iter().filter(|named| initial(named) > 0) {
        if let Place::Location(name) = named.mention.place {
            memory.store(Some(name), initial(named));
        }
    }
    let mut wide = FxHashSet::default();
    for (round, (thread, number)) in (0..2).flat_map(|round| test.threads.iter().zip(0..).map(move |it| (round, it))) {
        // Most tests store only tiny numbers, which a second round would not make wide.
        if round == 1 && memory.most <= 2 {
            break;
        }
        let mut registers: Bits = [0; Reg::COUNT];
        for named in names.iter() {
            match named.mention.place {
                Place::Register(owner, register) if owner == Some(number) => {
                    registers[register.index()] = initial(named)
                }
                _ => {}
            }
        }
        thread.steps.iter().for_each(|step| follow(step, &mut registers, &mut memory));
        let too_long = (0..).zip(registers).filter(|&(_, bits)| bits > 32);
        wide.extend(too_long.map(|(index, _)| Place::Register(Some(number), Reg(index))));
    }
    wide.extend(names.iter().filter(|named| named.accessed_bytes == Some(8)).filter_map(|named| {
        match named.mention.place {
            place @ Place::Location(name) if memory.load(Some(name)) > 32 => Some(place),
            _ => None,
        }
    }));
    wide
}

#[derive(Default)]
struct Memory<'t> {
    /// `None` has what was stored through a pointer.
    bits: FxHashMap<Option<&'t str>, u32>,
    most: u32,
}

impl<'t> Memory<'t> {
    fn load(&self, location: Option<&'t str>) -> u32 {
        let of = |location| self.bits.get(&location).copied().unwrap_or(0);
        if location.is_some() { of(location).max(of(None)) } else { self.most }
    }

    fn store(&mut self, location: Option<&'t str>, bits: u32) {
        let known = self.bits.entry(location).or_default();
        (*known, self.most) = (bits.max(*known), bits.max(self.most));
    }
}

fn follow<'t>(step: &Step<'t>, registers: &mut Bits, memory: &mut Memory<'t>) {
    let Some(op) = step.action.op() else { return };
    let result = match (op, op.access()) {
        (Op::Assign { value, .. }, _) => bits(value, registers),
        (Op::Pick { sides, .. }, _) => bits(&sides[0], registers).max(bits(&sides[1], registers)),
        (_, Some(access)) => {
            let location = if let Address::Direct(name) = access.address { Some(name) } else { None };
            let most = 8 * access.width.bytes();
            let found = if op.loads() { memory.load(location).min(most) } else { 1 };
            if let Some(data) = op.data().map(|data| bits(data, registers)) {
                let is_sum = matches!(op, Op::Update { update: Update::Add, .. });
                memory.store(location, if is_sum { sum(found, data) } else { data }.min(most));
            }
            found
        }
        _ => 0,
    };
    op.target().into_iter().for_each(|target| registers[target.index()] = result.min(64));
}

fn bits_of(n: i64) -> u32 {
    if n < 0 { 65 - n.leading_ones() } else { 64 - n.leading_zeros() }
}

/// Counters stay short, so only a sum near the edge is taken to grow.
fn sum(a: u32, b: u32) -> u32 {
    a.max(b) + u32::from(a.max(b) > 30 && a.min(b) > 0)
}

fn bits(expr: &Expr, registers: &Bits) -> u32 {
    use BinaryOp::*;
    let of = |part| bits(part, registers);
    match expr {
        Expr::Int(n) => bits_of(*n),
        Expr::Register(register) => registers[register.index()],
        Expr::AddressOf(_) => 0,
        Expr::Unary(_, operand) => of(operand),
        Expr::Binary(op, left, right) => match (op, &**right) {
            (Sub | BitXor, _) if left == right => 0,
            (Add | Sub, _) => sum(of(left), of(right)),
            (Mul, _) => of(left).max(1) + of(right).max(1),
            (Shl, &Expr::Int(n)) => of(left).max(1) + (n as u32 & 63),
            (Shl, _) => of(left).max(1) + (1 << of(right).min(6)) - 1,
            (Div | Rem, _) => of(left),
            (Shr, &Expr::Int(n)) => of(left).saturating_sub(n as u32 & 63),
            (BitAnd, &Expr::Int(mask @ 0..)) => of(left).min(bits_of(mask)),
            (BitAnd | BitOr | BitXor | Shr, _) => of(left).max(of(right)),
            _ => 1,
        },
        Expr::Call(function, operands) => match (function, &operands[..]) {
            (Function::Cast(width), [operand]) => of(operand).min(8 * width.bytes()),
            (Function::Select, [_, first, second]) => of(first).max(of(second)),
            (Function::ShiftRightUnsigned, &[_, Expr::Int(n)]) => 64 - (n as u32 & 63),
            (Function::ShiftRightUnsigned | Function::ReverseBits | Function::ReverseBytes, _) => 64,
            (Function::MultiplyHighUnsigned, _) => 64,
            (Function::DivideUnsigned, [dividend, _]) => of(dividend),
            (Function::LeadingZeros | Function::CountOnes, _) => 7,
            _ => 1,
        },
    }
}
