//! The types and initial values of a listing's variables. What the initial state says comes first.

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::language::Width;
use crate::syntax::litmus::errors::{Parsed, quoted};
use crate::syntax::litmus::listing::Variables;
use crate::syntax::litmus::names::Names;
use crate::syntax::litmus::test::{Condition, Constant, Entry, Mention, Place, Test, Type};

/// A listing does not show signs. These are the types of `bool`, `unsigned short`, `int` and `long`.
fn type_of_size<'t>(bytes: i64) -> Type<'t> {
    let width = [Width::U8, Width::U16, Width::I32, Width::I64].into_iter().find(|it| i64::from(it.bytes()) == bytes);
    width.map_or(Type::Unstated, Type::Known)
}

/// Adds to the initial state each variable that the test uses.
pub fn declare<'t>(test: &mut Test<'t>, variables: &Variables<'t>) -> Parsed<()> {
    let (mut waiting, mut given) = (Vec::new(), FxHashSet::default());
    for entry in &test.init {
        if let (Place::Location(name), Some(_)) = (entry.mention.place, entry.value) {
            given.insert(name);
        }
        if let Some(Constant::Address(name)) = entry.value {
            waiting.push(Mention::location(name, entry.mention.span));
        }
    }
    test.ending.for_each_mention(&mut |mention| waiting.push(mention));
    for step in test.threads.iter().flat_map(|thread| &thread.steps).rev() {
        step.action.for_each_location(&mut |name| waiting.push(Mention::location(name, step.span)));
    }
    let mut declared = FxHashSet::default();
    while let Some(mention) = waiting.pop() {
        let Place::Location(name) = mention.place else { continue };
        if !declared.insert(name) {
            continue;
        }
        let value =
            if given.contains(name) { Constant::Int(0) } else { variables.initial_value(name, mention.span)? };
        if let Constant::Address(pointee) = value {
            waiting.push(Mention::location(pointee, mention.span));
        }
        let stated = variables.size(name).map_or(Type::Unstated, type_of_size);
        test.init.push(Entry { mention, stated, value: Some(value).filter(|&value| value != Constant::Int(0)) });
    }
    Ok(())
}

/// For the variables that a listing only declares.
pub fn type_by_accesses(names: &mut Names) {
    for named in names.iter_mut() {
        if let (Type::Unstated, Some(bytes)) = (named.stated, named.accessed_bytes) {
            named.stated = type_of_size(bytes.into());
        }
    }
}

/// `r0=r1` reads like C, but as in herd7 it compares with the address of `r1`.
pub fn warn_of_addresses(test: &Test, warnings: &mut Vec<Diagnostic>) {
    let mut taken = FxHashSet::default();
    for entry in &test.init {
        if let Some(Constant::Address(name)) = entry.value {
            taken.insert(name);
        }
    }
    for step in test.threads.iter().flat_map(|thread| &thread.steps) {
        step.action.for_each_address(&mut |name| _ = taken.insert(name));
    }
    for (condition, span) in test.ending.conditions() {
        let mut untaken = None;
        condition.walk(&mut |part| match *part {
            Condition::AddressOf(name) if !taken.contains(name) => untaken = Some(quoted(name)),
            _ => {}
        });
        warnings.extend(untaken.map(|name| {
            Diagnostic::new(*span, format!("after `=`, `{name}` is an address, and no variable can hold that one"))
                .with_hint(format!("for its value, write `[{name}]`"))
        }));
    }
}
