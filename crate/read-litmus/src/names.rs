//! Every location of a test, and every register that has an initial or a final value, with what is known of it.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Width;
use program::limits;
use rustc_hash::FxHashMap;

use super::build::{cast_int, unsigned_width};
use super::errors::{Parsed, feature, quoted, too_many, unmodelled};
use super::init::unknown_type;
use super::test::{Cells, Condition, Constant, Mention, Place, Test, Type};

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
    /// If it is an array. Only the cells that have a value or are observed have entries of their own.
    pub cells: Option<Cells>,
}

impl<'t> Named<'t> {
    pub fn address(&self) -> Option<&'t str> {
        if let Constant::Address(symbol) = self.value { Some(symbol.name) } else { None }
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
                Err(unmodelled(self.mention.span, name, feature::MIXED_SIZES)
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
            if entry.cells.is_some() && named.cells.is_some() && named.cells != entry.cells {
                return Err(Diagnostic::new(
                    ProblemCode::Duplicate,
                    entry.mention.span,
                    "this array already has another size",
                ));
            }
            named.cells = named.cells.or(entry.cells);
            let Some(value) = entry.value else { continue };
            named.in_program = true;
            if named.value != Constant::Int(0) && named.value != value {
                return Err(Diagnostic::new(
                    ProblemCode::Duplicate,
                    entry.mention.span,
                    "this name already has another initial value",
                ));
            }
            named.value = value;
            if let Constant::Address(symbol) = value {
                names.add_location(symbol.name, entry.mention.span).in_program = true;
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
        names.settle_cells(test)?;
        names.check(test)?;
        Ok(names)
    }

    pub fn cells(&self, name: &str) -> Option<Cells> {
        self.get(Place::Location(name))?.cells
    }

    /// Checks each use of an array, and gives its cells their type.
    fn settle_cells(&mut self, test: &Test<'t>) -> Parsed<()> {
        let mut compared = Vec::new();
        if self.all.iter().any(|named| named.cells.is_some()) {
            test.ending.conditions().for_each(|(it, _)| it.for_each_register(|&mention| compared.push(mention)));
        }
        for Mention { place, among, span, .. } in compared {
            let (Place::Location(name) | Place::Cell(name, _)) = place else { continue };
            let Some(Cells { length, .. }) = self.cells(name) else { continue };
            if place == Place::Location(name) || among.is_some_and(|count| count != length) {
                return Err(Diagnostic::new(
                    ProblemCode::Invalid,
                    span,
                    format!("`{}` has {length} cell(s)", quoted(name)),
                )
                .with_hint(format!("compare one, as in `{name}[0]=1`, or give a value for each in braces")));
            }
        }
        let mut at = 0;
        while let Some(&Named { mention, value, observed, cells, .. }) =
            self.all.get(at).filter(|_| at <= limits::NAMES)
        {
            match (mention.place, cells) {
                (Place::Location(name), Some(_)) if value != Constant::Int(0) => {
                    let message = format!("`{}` is an array, so its values stand in braces", quoted(name));
                    return Err(Diagnostic::new(ProblemCode::Invalid, mention.span, message));
                }
                (Place::Location(name), Some(cells)) if observed => {
                    (0..cells.length)
                        .for_each(|index| self.add(Mention::cell(name, index, mention.span)).observed = true);
                }
                (Place::Cell(name, index), _) => {
                    let array = self.get(Place::Location(name)).and_then(|it| Some((it.cells?, it.stated)));
                    let Some((Cells { length, .. }, stated)) = array else {
                        return Err(Diagnostic::new(
                            ProblemCode::Invalid,
                            mention.span,
                            format!("`{}` is not declared as an array", quoted(name)),
                        )
                        .with_hint(format!("declare it in the initial state, as in `int {name}[4];`")));
                    };
                    if index >= length {
                        return Err(Diagnostic::new(
                            ProblemCode::Invalid,
                            mention.span,
                            format!("`{}` has only {length} cell(s)", quoted(name)),
                        ));
                    } else if let Type::Unstated = self.all[at].stated {
                        self.all[at].stated = stated;
                    }
                }
                _ => {}
            }
            at += 1;
        }
        Ok(())
    }

    fn check(&self, test: &Test) -> Parsed<()> {
        if let Some(extra) = self.all.get(limits::NAMES) {
            return Err(too_many(extra.mention.span, "registers and locations", limits::NAMES));
        }
        let is_wide = |(_, narrow): (_, Option<Width>)| narrow.is_none_or(|width| width.bytes() == 4);
        for Named { mention: Mention { place, span, .. }, in_program, observed, .. } in &self.all {
            match *place {
                Place::Register(Some(thread), _) if thread as usize >= test.threads.len() => {
                    return Err(Diagnostic::new(
                        ProblemCode::UnknownName,
                        *span,
                        format!("there is no thread `P{thread}`"),
                    )
                    .with_hint("threads are numbered from 0"));
                }
                Place::Location(name)
                    if *observed && !in_program && test.header.architecture.register(name).is_some_and(is_wide) =>
                {
                    return Err(Diagnostic::new(
                        ProblemCode::UnknownName,
                        *span,
                        format!("the register `{}` needs its thread", quoted(name)),
                    )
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
                cells: None,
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
