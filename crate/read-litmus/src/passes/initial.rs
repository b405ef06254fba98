//! The types and initial values of a listing's variables. What the initial state says comes first.

use program::diagnostic::{Diagnostic, ProblemCode, add_warning};
use program::language::Width;
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::errors::{Parsed, quoted, too_many};
use crate::listing::Variables;
use crate::names::Names;
use crate::test::{Cells, Condition, Constant, Entry, Mention, Place, Test, Type};

use super::shapes::{Shape, Shapes};

/// A listing does not show signs. These are the types of `bool`, `unsigned short`, `int` and `long`.
fn type_of_size<'t>(bytes: i64) -> Type<'t> {
    let width = [Width::U8, Width::U16, Width::I32, Width::I64].into_iter().find(|it| i64::from(it.bytes()) == bytes);
    width.map_or(Type::Unstated, Type::Known)
}

/// Adds to the initial state each variable that the test uses.
pub fn declare<'t>(test: &mut Test<'t>, variables: &Variables<'t>, shapes: &Shapes<'t>) -> Parsed<()> {
    let (mut waiting, mut given, mut arrays) = (Vec::new(), FxHashSet::default(), FxHashMap::default());
    for entry in &test.init {
        given.extend(entry.value.map(|_| entry.mention.place));
        arrays.extend(entry.cells.map(|cells| (entry.mention.place, cells)));
        if let Some(Constant::Address(symbol)) = entry.value {
            waiting.push(Mention::location(symbol.name, entry.mention.span));
        }
    }
    waiting.extend(test.init.iter().map(|entry| entry.mention).filter(|it| matches!(it.place, Place::Cell(..))));
    test.ending.for_each_mention(&mut |mention| waiting.push(mention));
    let mentioned: FxHashSet<Place> = waiting.iter().map(|mention| mention.place).collect();
    let indexed = |place: &Place<'t>| if let Place::Cell(name, _) = *place { Some(name) } else { None };
    let indexed: FxHashSet<&str> = mentioned.iter().filter_map(indexed).collect();
    let listed: FxHashSet<Place> = test.ending.locations.iter().flatten().map(|mention| mention.place).collect();
    for step in test.threads.iter().flat_map(|thread| &thread.steps).rev() {
        step.action.for_each_location(&mut |name| waiting.push(Mention::location(name, step.span)));
    }
    let (mut declared, unused) = (FxHashSet::default(), Shape::default());
    while let Some(Mention { place, span, .. }) = waiting.pop() {
        let (Place::Location(name) | Place::Cell(name, _)) = place else { continue };
        if !declared.insert(name) {
            continue;
        }
        let (whole, shape) = (Mention::location(name, span), shapes.get(name).unwrap_or(&unused));
        let mut add = |mention: Mention<'t>, offset, bytes: Option<i64>, stated| {
            let is_given = given.contains(&mention.place) || given.contains(&whole.place);
            let value = if is_given { Constant::Int(0) } else { variables.initial_value(name, offset, bytes, span)? };
            if let Constant::Address(pointee) = value {
                waiting.push(Mention::location(pointee.name, span));
            }
            let value = Some(value).filter(|&value| value != Constant::Int(0));
            let is_named = mentioned.contains(&mention.place) || listed.contains(&whole.place);
            let is_needed = value.is_some() || is_named || bytes.is_none();
            test.init.extend(is_needed.then_some(Entry { mention, stated, value, cells: None }));
            Parsed::Ok(())
        };
        let own = arrays.get(&whole.place).copied();
        let Some(cells) =
            own.map_or_else(|| guess_cells(whole, shape, indexed.contains(name), variables), |it| Ok(Some(it)))?
        else {
            add(whole, 0, None, variables.size(name).map_or(Type::Unstated, type_of_size))?;
            continue;
        };
        let (step, mut index) = (i64::from(cells.step), 0);
        while index < cells.length {
            let offset = i64::from(index) * step;
            let field = shape.fields.get(&offset).map(|&bytes| bytes.into()).or(variables.datum_size(name, offset));
            let bytes = field.filter(|_| own.is_none()).unwrap_or(step).max(step);
            let stated = if own.is_some() { Type::Unstated } else { type_of_size(bytes) };
            add(Mention::cell(name, index, span), offset, Some(bytes), stated)?;
            index += (bytes / step) as u32;
        }
        test.init.push(Entry { mention: whole, stated: Type::Unstated, value: None, cells: Some(cells) });
    }
    Ok(())
}

/// `None` for a variable that is used as one location.
fn guess_cells(whole: Mention, shape: &Shape, is_indexed: bool, variables: &Variables) -> Parsed<Option<Cells>> {
    let Place::Location(name) = whole.place else { return Ok(None) };
    let Some(size) = variables.extent(name) else { return Ok(None) };
    let step = i64::from(shape.step.unwrap_or(4));
    // A pointer from memory is not enough to split what may well be one number.
    let is_split =
        shape.has_parts && size > step && (size > 8 || shape.fields.get(&0).is_none_or(|&it| i64::from(it) < size));
    match size / step {
        _ if !is_split && !is_indexed => Ok(None),
        length if length > limits::NAMES as i64 => {
            Err(too_many(whole.span, &format!("cells in `{}`", quoted(name)), limits::NAMES))
        }
        length => Ok(Some(Cells { length: length.max(1) as u32, step: step as u32 })),
    }
}

/// For the variables that a listing only declares.
pub fn type_by_accesses(names: &mut Names) {
    for named in names.iter_mut() {
        if let (Type::Unstated, Some(bytes), None) = (named.stated, named.accessed_bytes, named.cells) {
            named.stated = type_of_size(bytes.into());
        }
    }
}

/// `r0=r1` reads like C, but as in herd7 it compares with the address of `r1`.
pub fn warn_of_addresses(test: &Test, warnings: &mut Vec<Diagnostic>) {
    let mut taken = FxHashSet::default();
    for entry in &test.init {
        if let Some(Constant::Address(symbol)) = entry.value {
            taken.insert(symbol.name);
        }
    }
    for step in test.threads.iter().flat_map(|thread| &thread.steps) {
        step.action.for_each_address(&mut |name| _ = taken.insert(name));
    }
    for (condition, span) in test.ending.conditions() {
        condition.walk(&mut |part| {
            let &Condition::AddressOf(name) = part else { return };
            if taken.contains(name) || warnings.iter().filter(|it| it.is_doubt).count() >= limits::ERRORS {
                return;
            }
            let message = format!("after `=`, `{}` is an address, and no variable can hold that one", quoted(name));
            let mut doubt = Diagnostic::new(ProblemCode::LikelySlip, *span, message)
                .with_hint(format!("for its value, write `[{name}]`"));
            if let Some(word) = test.ending.addresses.iter().find(|word| word.text == name) {
                doubt = doubt.with_fix(format!("Write `[{}]`", quoted(name)), word.span, format!("[{name}]"));
            }
            add_warning(warnings, doubt.doubt(), limits::ERRORS);
        });
    }
}
