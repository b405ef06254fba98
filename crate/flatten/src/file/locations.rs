//! Which locations each object becomes, and their names.

use machine::Shape;
use program::diagnostic::Span;
use program::language::Address;
use program::syntax::ast::{self, Name};

use crate::code::{self, Action, Cell, Code, Expr, Object, Register, split_address};

#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    /// No address leads from one part to another, so each is a location by itself, such as `node.next`.
    Apart,
    /// `buf[2]`. The step is in bytes.
    Array { step: u32 },
    /// `cells[2].turn`
    Record,
}

pub struct Locations<'c> {
    code: &'c Code,
    /// For each object.
    arrangements: Vec<Arrangement>,
    is_used: Vec<bool>,
}

impl<'c> Locations<'c> {
    pub fn of(code: &'c Code) -> Self {
        let mut has_address = vec![false; code.objects.len()];
        let mut is_used: Vec<bool> = code.objects.iter().map(|object| object.was_used).collect();
        let mut note_address = |expr: &Expr| {
            if let Some((object, _)) = split_address(expr) {
                has_address[object] = true;
            }
        };
        for initial in code.objects.iter().flat_map(|object| object.initial.values()) {
            note_address(initial);
        }
        for thread in &code.threads {
            for initial in thread.registers.iter().flat_map(|register| &register.initial) {
                note_address(initial);
            }
            code::walk(&thread.steps, &mut |action| {
                action.walk_exprs(&mut note_address);
                if let Action::Do(op) = action
                    && let Some(Address::Direct(cell)) = op.access().map(|access| &access.address)
                {
                    is_used[cell.object] = true;
                }
            });
        }
        let mut arrangements = Vec::new();
        for (index, object) in code.objects.iter().enumerate() {
            is_used[index] |= has_address[index];
            arrangements.push(arrangement(code, object, has_address[index]));
        }
        Self { code, arrangements, is_used }
    }

    /// For code with no steps, which cannot tell whose address is taken.
    pub fn given(code: &'c Code, has_address: &dyn Fn(&str) -> bool) -> Self {
        let arrange = |object: &Object| arrangement(code, object, has_address(&object.name));
        Self { code, arrangements: code.objects.iter().map(arrange).collect(), is_used: vec![true; code.objects.len()] }
    }

    pub fn object(&self, object: usize) -> &'c Object {
        &self.code.objects[object]
    }

    pub fn arrangement(&self, object: usize) -> Arrangement {
        self.arrangements[object]
    }

    pub fn is_used(&self, object: usize) -> bool {
        self.is_used[object]
    }

    pub fn mark_used(&mut self, object: usize) {
        self.is_used[object] = true;
    }

    pub fn name(&self, Cell { object, offset }: Cell) -> String {
        let Object { name, parts, .. } = self.object(object);
        if let Arrangement::Array { step } = self.arrangements[object] {
            return ast::cell_name(name, offset / step);
        }
        let part = parts.get(parts.partition_point(|part| part.offset < offset));
        format!("{name}{}", part.map_or("", |part| &part.path))
    }

    pub fn expr(&self, expr: &Expr, registers: &[Register], span: Span) -> ast::Expr {
        let object = &mut |cell: &Cell| Name::new(&self.object(cell.object).name, span);
        expr.map(&mut |&register| Name::new(&registers[register].name, span), object)
    }
}

fn arrangement(code: &Code, object: &Object, has_address: bool) -> Arrangement {
    let is_one_scalar = object.parts.iter().all(|part| part.offset == 0 && part.path.is_empty());
    match code.shapes[object.shape] {
        _ if is_one_scalar => Arrangement::Apart,
        // In herd7's tests an access need not have its member's size, and a record would insist on that.
        Shape::Array { .. } if code.addresses_fit_any_width => evenly_spaced(object),
        Shape::Record { .. } if code.addresses_fit_any_width && has_address => evenly_spaced(object),
        Shape::Array { element, .. } => match code.shapes[element] {
            Shape::Scalar { width, .. } if object.parts.iter().all(|part| part.width.bytes() == width.bytes()) => {
                Arrangement::Array { step: width.bytes() }
            }
            _ if has_address => Arrangement::Record,
            _ => Arrangement::Apart,
        },
        _ if has_address => Arrangement::Record,
        _ => Arrangement::Apart,
    }
}

fn evenly_spaced(object: &Object) -> Arrangement {
    let step = object.parts.iter().fold(0, |step, part| greatest_common_divisor(step, part.offset));
    Arrangement::Array { step: step.max(1) }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
