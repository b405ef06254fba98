//! Which variables of a listing are arrays or structs, and how large their cells are. Only the accesses show that.
//!
//! It is a guess, which follows pointers down each thread with no regard to jumps. A wrong one cannot give a wrong
//! answer: an access that does not hit one whole cell is refused later.

use std::collections::BTreeMap;

use program::language::{Address, BinaryOp, Function};
use rustc_hash::FxHashMap;

use crate::build::unsigned_width;
use crate::code::{Expr, Op, Reg, Step};
use crate::listing::Variables;
use crate::test::{Constant, Place, Test};

/// How the threads use one variable.
#[derive(Default)]
pub struct Shape {
    /// The size of an access at each offset that the text shows.
    pub fields: BTreeMap<i64, u32>,
    /// The size of the smallest access.
    pub step: Option<u32>,
    /// Some access may be to more than its first field.
    pub has_parts: bool,
    /// Its address is stored, so a pointer from memory may lead to it.
    escapes: bool,
}

pub type Shapes<'t> = FxHashMap<&'t str, Shape>;

/// A variable, and the offset in it if that is known.
type Pointer<'t> = Option<(&'t str, Option<i64>)>;

pub fn guess<'t>(test: &mut Test<'t>, variables: &Variables<'t>) -> Shapes<'t> {
    let (mut shapes, mut untraced) = (Shapes::default(), Shape::default());
    variables.pointees().for_each(|name| shapes.entry(name).or_default().escapes = true);
    let mut words = Vec::new();
    for (number, thread) in test.threads.iter().enumerate() {
        let mut pointers = [None; Reg::COUNT];
        for entry in &test.init {
            let Some(Constant::Address(symbol)) = entry.value else { continue };
            match entry.mention.place {
                Place::Register(owner, _) if owner != Some(number as u32) => {}
                Place::Register(_, register) => pointers[register.index()] = Some((symbol.name, Some(symbol.offset))),
                _ => shapes.entry(symbol.name).or_default().escapes = true,
            }
        }
        // The second pass sees the pointers that a loop has moved.
        let passes = std::iter::repeat_n(thread.steps.iter().enumerate(), 2).zip([true, false]);
        for (steps, is_first) in passes {
            for (at, step) in steps {
                let word = follow(step, &mut pointers, &mut shapes, &mut untraced, is_first);
                words.extend(word.filter(|_| is_first).map(|word| (number, at, word)));
            }
        }
    }
    for shape in shapes.values_mut().filter(|shape| shape.escapes) {
        shape.has_parts |= untraced.has_parts;
        shape.step = shape.step.into_iter().chain(untraced.step).min();
    }
    // As with a variable of its own, a field that is reached through its word is accessed at its own size.
    for (thread, at, (name, offset)) in words {
        let shape = shapes.entry(name).or_default();
        shape.has_parts |= offset != 0;
        let known = shape.fields.get(&offset).filter(|_| shape.has_parts);
        if let (Some(&bytes), Some(access)) = (known, test.threads[thread].steps[at].action.access_mut()) {
            access.width = unsigned_width(bytes.min(access.width.bytes()));
        }
    }
    shapes
}

/// Returns the place of an access to a whole word.
fn follow<'t>(
    step: &Step<'t>,
    pointers: &mut [Pointer<'t>; Reg::COUNT],
    shapes: &mut Shapes<'t>,
    untraced: &mut Shape,
    is_first_pass: bool,
) -> Option<(&'t str, i64)> {
    let op = step.action.op()?;
    let mut word = None;
    if let Some(access) = op.access() {
        let (bytes, (place, is_sum)) = (
            access.width.bytes(),
            match &access.address {
                Address::Direct(name) => (Some((*name, Some(0))), false),
                Address::Computed(address) => (pointer(address, pointers), matches!(address, Expr::Binary(..))),
            },
        );
        match place {
            Some((name, Some(offset))) if step.is_whole_word() => word = Some((name, offset)),
            Some((name, offset)) => {
                let shape = shapes.entry(name).or_default();
                shape.step = shape.step.into_iter().chain([bytes]).min();
                shape.has_parts |= offset != Some(0);
                shape.fields.extend(offset.filter(|_| is_first_pass).map(|offset| (offset, bytes)));
            }
            None => {
                untraced.step = untraced.step.into_iter().chain([bytes]).min();
                untraced.has_parts |= is_sum;
            }
        }
        if let Some((name, offset)) = op.data().and_then(|data| pointer(data, pointers)) {
            let shape = shapes.entry(name).or_default();
            (shape.escapes, shape.has_parts) = (true, shape.has_parts || offset != Some(0));
        }
    }
    let result = match op {
        Op::Assign { value, .. } => {
            untraced.has_parts |=
                matches!(value, Expr::Binary(BinaryOp::Add, ..)) && pointer(value, pointers).is_none();
            pointer(value, pointers)
        }
        Op::Pick { sides, .. } => sides.iter().find_map(|side| pointer(side, pointers)),
        _ => None,
    };
    op.target().into_iter().for_each(|target| pointers[target.index()] = result);
    word
}

fn pointer<'t>(expr: &Expr<'t>, pointers: &[Pointer<'t>; Reg::COUNT]) -> Pointer<'t> {
    let of = |part| pointer(part, pointers);
    let moved =
        |part, by: Option<i64>| of(part).map(|(name, at)| (name, at.zip(by).map(|(at, by)| at.wrapping_add(by))));
    match expr {
        Expr::Register(register) => pointers[register.index()],
        Expr::AddressOf(name) => Some((name, Some(0))),
        Expr::Binary(op, left, right) => match (op, &**right) {
            (BinaryOp::Add, &Expr::Int(n)) => moved(left, Some(n)),
            (BinaryOp::Sub, &Expr::Int(n)) => moved(left, Some(n.wrapping_neg())),
            (BinaryOp::Add, _) => moved(left, None).or_else(|| moved(right, None)),
            (BinaryOp::Sub, _) if of(right).is_none() => moved(left, None),
            _ => None,
        },
        Expr::Call(Function::Cast(_), operands) => of(&operands[0]),
        Expr::Call(Function::Select, operands) => operands[1..].iter().find_map(of),
        Expr::Int(_) | Expr::Unary(..) | Expr::Call(..) => None,
    }
}
