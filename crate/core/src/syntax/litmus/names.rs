//! Every location of a test, and every register that has an initial or a final value, with what is known of it.

use rustc_hash::FxHashMap;

use super::build::{cast_int, unsigned_width};
use super::errors::{Parsed, feature, quoted, too_many, unmodelled};
use super::init::unknown_type;
use super::test::{Condition, Constant, Mention, Place, Test, Type};
use crate::diagnostic::{Diagnostic, Span};
use crate::language::Width;
use crate::limits;

pub struct Named<'t> {
    /// The first one.
    pub mention: Mention<'t>,
    pub stated: Type<'t>,
    pub value: Constant<'t>,
    /// In `locations`, the filter or the claim.
    pub observed: bool,
    /// Its address is a constant of the filter or the claim.
    pub compared_with: bool,
    /// It has an initial value, or is a location that a value or an instruction names.
    pub in_program: bool,
    pub accessed_bytes: Option<u32>,
}

impl<'t> Named<'t> {
    pub fn address(&self) -> Option<&'t str> {
        if let Constant::Address(location) = self.value { Some(location) } else { None }
    }

    /// False if it only has a type.
    pub fn is_used(&self) -> bool {
        self.in_program || self.observed || self.compared_with
    }

    /// In herd7, what has no type is an `int`.
    pub fn declared_width(&self) -> Width {
        if let Type::Known(width) = self.stated { width } else { Width::I32 }
    }

    /// The type at which `mention` of it is compared with a number.
    pub fn compared_width(&self, mention: Mention) -> Width {
        mention.narrow.filter(|narrow| narrow.bytes() < self.declared_width().bytes()).unwrap_or(self.declared_width())
    }

    /// The type at which the final value is shown. It is no wider than a location's accesses.
    pub fn shown_width(&self) -> Parsed<Width> {
        if let Type::Unknown(word) = self.stated {
            return Err(unknown_type(word));
        }
        let declared = self.declared_width();
        let Some(bytes) = self.accessed_bytes.filter(|&bytes| bytes < declared.bytes()) else { return Ok(declared) };
        let accessed = unsigned_width(bytes);

        // The bytes that no access touches keep their initial value, which must be 0 for the narrow type to be right.
        match (self.value, self.mention.place) {
            (Constant::Int(n), Place::Location(name)) if cast_int(accessed, n) != cast_int(declared, n) => {
                Err(unmodelled(self.mention.span, name, feature::ARRAYS)
                    .with_hint("its initial value is wider than its accesses, and its final value is asked for"))
            }
            _ => Ok(accessed),
        }
    }
}

#[derive(Default)]
pub struct Names<'t> {
    all: Vec<Named<'t>>,
    index: FxHashMap<Place<'t>, usize>,
}

impl<'t> Names<'t> {
    pub fn of(test: &Test<'t>) -> Parsed<Self> {
        let mut names = Names::default();
        names.all.reserve(2 * test.init.len() + 8);
        names.index.reserve(2 * test.init.len() + 8);
        for entry in &test.init {
            let named = names.add(entry.mention);
            if let Type::Unstated = named.stated {
                named.stated = entry.stated;
            }
            let Some(value) = entry.value else { continue };
            named.in_program = true;
            if named.value != Constant::Int(0) && named.value != value {
                return Err(Diagnostic::new(entry.mention.span, "this name already has another initial value"));
            }
            named.value = value;
            if let Constant::Address(location) = value {
                names.add_location(location, entry.mention.span).in_program = true;
            }
        }
        for step in test.threads.iter().flat_map(|thread| &thread.steps) {
            step.action.for_each_location(&mut |location| names.add_location(location, step.span).in_program = true);
        }
        test.ending.for_each_mention(&mut |mention| names.add(mention).observed = true);
        for (condition, span) in test.ending.conditions() {
            condition.walk(&mut |part| {
                if let Condition::AddressOf(location) = part {
                    names.add_location(location, *span).compared_with = true;
                }
            });
        }
        names.check(test)?;
        Ok(names)
    }

    fn check(&self, test: &Test) -> Parsed<()> {
        if let Some(extra) = self.all.get(limits::NAMES) {
            return Err(too_many(extra.mention.span, "registers and locations", limits::NAMES));
        }
        let is_wide = |(_, narrow): (_, Option<Width>)| narrow.is_none_or(|width| width.bytes() == 4);
        for Named { mention: Mention { place, span, .. }, in_program, observed, .. } in &self.all {
            match *place {
                Place::Register(Some(thread), _) if thread as usize >= test.threads.len() => {
                    return Err(Diagnostic::new(*span, format!("there is no thread `P{thread}`"))
                        .with_hint("threads are numbered from 0"));
                }
                Place::Location(name)
                    if *observed && !in_program && test.header.architecture.register(name).is_some_and(is_wide) =>
                {
                    return Err(Diagnostic::new(*span, format!("the register `{}` needs its thread", quoted(name)))
                        .with_hint(format!("write the thread's number first, as in `0:{name}`")));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, mention: Mention<'t>) -> &mut Named<'t> {
        let at = *self.index.entry(mention.place).or_insert(self.all.len());
        if at == self.all.len() {
            let value = Constant::Int(0);
            self.all.push(Named {
                mention,
                stated: Type::Unstated,
                compared_with: false,
                value,
                observed: false,
                in_program: false,
                accessed_bytes: None,
            });
        }
        &mut self.all[at]
    }

    fn add_location(&mut self, name: &'t str, span: Span) -> &mut Named<'t> {
        self.add(Mention::location(name, span))
    }

    pub fn get<'a>(&'a self, place: Place<'a>) -> Option<&'a Named<'t>> {
        let index: &FxHashMap<Place<'a>, usize> = &self.index;
        index.get(&place).map(|&at| &self.all[at])
    }

    pub fn get_mut(&mut self, place: Place<'t>) -> Option<&mut Named<'t>> {
        self.index.get(&place).map(|&at| &mut self.all[at])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Named<'t>> {
        self.all.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Named<'t>> {
        self.all.iter_mut()
    }
}
