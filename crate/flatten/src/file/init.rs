//! The section `init` of the flattened code: arrays, records, sizes and initial values.

use itertools::Itertools;
use program::diagnostic::Span;
use program::language::Width;
use program::limits;
use program::syntax::ast::{self, Declaration, Name};
use rustc_hash::FxHashMap;

use crate::code::{Cell, Code, Expr, Object};

use super::locations::{Arrangement, Locations};
use super::observed::{Key, Observed};

#[derive(Default)]
struct Declarations(FxHashMap<Key, Declaration>);

impl Declarations {
    fn of(&mut self, (thread, text): Key, span: Span) -> &mut Declaration {
        let name = Name { thread, text: text.clone(), span };
        self.0.entry((thread, text)).or_insert(Declaration { name, width: None, value: None })
    }
}

pub fn declare(file: &mut ast::File, code: &Code, locations: &Locations, observed: Observed) {
    let mut declarations = Declarations::default();
    for (key, (span, width)) in observed {
        // Memory holds a narrow number with a sign, and a register holds it as its type has it.
        let needs_cast = |&width: &Width| width != width.signed() && (key.0.is_none() || width == Width::U64);
        let width = width.filter(needs_cast);
        declarations.of(key, span).width = width;
    }
    for (thread, number) in code.threads.iter().zip(0..) {
        for register in &thread.registers {
            if let Some(value) = register.initial.as_ref().filter(|&value| *value != Expr::Int(0)) {
                let declaration = declarations.of((Some(number), register.name.clone()), thread.span);
                declaration.value = Some(locations.expr(value, &[], thread.span));
            }
        }
    }
    // The parts of an array of structures are shown in the order in which they lie.
    let mut places: FxHashMap<String, (&str, u32)> = FxHashMap::default();
    for (index, object) in code.objects.iter().enumerate().filter(|&(index, _)| locations.is_used(index)) {
        let name = |offset| locations.name(Cell { object: index, offset });
        match locations.arrangement(index) {
            Arrangement::Apart => {}
            Arrangement::Record => file.records.push(record(object)),
            Arrangement::Array { step } => {
                let length = 1 + object.parts.last().map_or(0, |last| last.offset / step);
                file.arrays.push(ast::Array { name: Name::new(&object.name, object.span), length, step, width: None });
                for (offset, width) in uneven_sizes(object, step) {
                    declarations.of((None, name(offset)), object.span).width = Some(width);
                }
            }
        }
        let is_record = locations.arrangement(index) == Arrangement::Record;
        for part in object.parts.iter().filter(|part| is_record || part.path.starts_with('[')) {
            places.insert(name(part.offset), (&object.name, part.offset));
        }
        for (&offset, value) in object.initial.iter().filter(|&(_, value)| *value != Expr::Int(0)) {
            declarations.of((None, name(offset)), object.span).value = Some(locations.expr(value, &[], object.span));
        }
    }
    // This is the order of a state in herd7's log.
    let rank = |Declaration { name, .. }: &Declaration| {
        let place = if name.thread.is_none() { places.get(&name.text).copied() } else { None };
        let (whole, offset) = place.or(ast::split_cell_name(&name.text)).unwrap_or((&name.text, 0));
        (name.thread.unwrap_or(u32::MAX), whole.to_owned(), offset, name.text.clone())
    };
    file.init.extend(declarations.0.into_values().sorted_by_cached_key(rank));
}

fn record(object: &Object) -> ast::Record {
    let member = |offset, width, path: &str| {
        let name = Name::new(format!("{}{path}", object.name), object.span);
        ast::Member { offset, width, name }
    };
    let mut members = Vec::new();
    // A record's address is that of its first member, so bytes at its start that no code uses need one.
    if object.parts.first().is_none_or(|first| first.offset > 0) {
        members.push(member(0, Width::I8, "'start"));
    }
    members.extend(object.parts.iter().map(|part| member(part.offset, part.width, &part.path)));
    ast::Record { name: Name::new(&object.name, object.span), members }
}

/// Where the cells of an array differ in size each has to say so, and so has the padding between them.
fn uneven_sizes(object: &Object, step: u32) -> Vec<(u32, Width)> {
    let parts = &object.parts;
    let Some(last) = parts.last() else { return Vec::new() };
    if parts.iter().map(|part| part.width.bytes()).all_equal() {
        return Vec::new();
    }
    let width_at =
        |offset| parts.binary_search_by_key(&offset, |part| part.offset).map_or(Width::I8, |at| parts[at].width);
    (0..=last.offset).step_by(step as usize).take(limits::NAMES).map(|offset| (offset, width_at(offset))).collect()
}
