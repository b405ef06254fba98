//! Turns the names of the claim into those of the flattened code, or chooses what a final state shows.

use machine::Kind;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, Expr, Width};
use program::sentence;
use program::syntax::ast::{self, Name, Observable};
use rustc_hash::FxHashMap;

use crate::code::{Cell, Code, Variable};
use crate::errors::{Flattened, quoted, unsupported};
use crate::expression::cast_int;

use super::locations::Locations;

/// A register with its thread, or a location.
pub type Key = (Option<u32>, String);

/// What a final state shows, with a place that names it and the width to show it at.
pub type Observed = FxHashMap<Key, (Span, Option<Width>)>;

pub struct Observer<'a, 'c> {
    code: &'c Code,
    locations: &'a mut Locations<'c>,
    observed: Observed,
}

impl<'a, 'c> Observer<'a, 'c> {
    pub fn new(code: &'c Code, locations: &'a mut Locations<'c>) -> Self {
        Self { code, locations, observed: Observed::default() }
    }

    pub fn resolve(mut self, file: &mut ast::File) -> Flattened<Observed> {
        if file.claim.is_none() {
            file.locations = Some(self.all_shown());
        } else {
            for observable in file.locations.iter_mut().flatten() {
                self.observe(observable)?;
            }
        }
        self.conditions(file)
    }

    /// Keeps those of the file's `locations` that the code has.
    pub fn resolve_chosen(mut self, file: &mut ast::File) -> Flattened<Observed> {
        if let Some(chosen) = &mut file.locations {
            chosen.retain_mut(|observable| self.observe(observable).is_ok());
        }
        self.conditions(file)
    }

    fn conditions(mut self, file: &mut ast::File) -> Flattened<Observed> {
        if let Some((filter, _)) = &mut file.filter {
            self.condition(filter)?;
        }
        if let Some(claim) = &mut file.claim {
            self.condition(&mut claim.condition)?;
        }
        Ok(self.observed)
    }

    /// A claim of herd7's may name what the code never mentions.
    fn is_herd_test(&self) -> bool {
        self.code.addresses_fit_any_width
    }

    /// For code that does not say what to show.
    fn all_shown(&mut self) -> Vec<Observable> {
        let code = self.code;
        let mut shown = Vec::new();
        for (thread, number) in code.threads.iter().zip(0..) {
            for register in thread.registers.iter().filter(|register| register.is_shown) {
                let name = Name { thread: Some(number), ..Name::new(&register.name, thread.span) };
                self.note(&name, register.width);
                shown.push(Observable { name, bracketed: false });
            }
        }
        for (index, object) in code.objects.iter().enumerate() {
            if !object.is_shown || !self.locations.is_used(index) {
                continue;
            }
            for part in object.parts.iter().filter(|part| !matches!(part.kind, Kind::Synchroniser | Kind::Handle)) {
                let name = Name::new(self.locations.name(Cell { object: index, offset: part.offset }), object.span);
                self.note(&name, Some(part.width));
                shown.push(Observable { name, bracketed: true });
            }
        }
        shown
    }

    fn note(&mut self, name: &Name, width: Option<Width>) {
        self.observed.entry((name.thread, name.text.clone())).or_insert((name.span, width));
    }

    /// Turns a name of the text into one of the flattened code, and gives its width.
    fn observe(&mut self, observable: &mut Observable) -> Flattened<Option<Width>> {
        let name = &mut observable.name;
        let width = match (self.variable(name)?, name.thread) {
            (Some(Variable::Register(register)), Some(thread)) => {
                let register = &self.code.threads[thread as usize].registers[register];
                name.text = register.name.clone();
                register.width
            }
            (Some(Variable::Object(object)), _) => {
                let path = name.text.find(['[', '.']).map_or("", |at| &name.text[at..]);
                let Some(part) = self.code.objects[object].parts.iter().find(|part| part.path == path) else {
                    let what = format!("{}, which is no single number or pointer,", quoted(&name.text));
                    return Err(unsupported(name.span, &what));
                };
                *name = Name::new(self.locations.name(Cell { object, offset: part.offset }), name.span);
                observable.bracketed = true;
                self.locations.mark_used(object);
                Some(part.width)
            }
            _ if self.is_herd_test() && ast::split_cell_name(&name.text).is_none() => None,
            _ => return Err(not_in_memory(name)),
        };
        self.note(&observable.name, width);
        Ok(width)
    }

    /// The variable that the name is, or is a part of.
    fn variable(&self, name: &Name) -> Flattened<Option<Variable>> {
        let Code { threads, objects_by_name, .. } = self.code;
        let Some(number) = name.thread else {
            let whole = name.text.split(['[', '.']).next().unwrap_or_default();
            return Ok(objects_by_name.get(whole).copied().map(Variable::Object));
        };
        let Some(thread) = threads.get(number as usize) else {
            let error =
                Diagnostic::new(ProblemCode::UnknownName, name.span, sentence!("there is no thread `P{number}`"));
            return Err(error.with_hint("threads are numbered from 0"));
        };
        if let Some(&variable) = thread.variables.get(&name.text) {
            return Ok(Some(variable));
        }
        let is_taken =
            objects_by_name.contains_key(&name.text) || thread.registers.iter().any(|it| it.name == name.text);
        if is_taken || !self.is_herd_test() {
            let message = sentence!("P{number} has no variable {} of its own", quoted(&name.text));
            return Err(Diagnostic::new(ProblemCode::UnknownName, name.span, message));
        }
        Ok(None)
    }

    fn condition(&mut self, condition: &mut ast::Condition) -> Flattened<()> {
        match condition {
            Expr::Binary(BinaryOp::Eq | BinaryOp::Ne, left, right) => {
                let width = if let Expr::Register(left) = &mut **left { self.observe(left)? } else { None };
                match (&mut **right, width) {
                    // As in herd7, a number is compared at the type of the name.
                    (Expr::Int(n), Some(width)) => *n = cast_int(width, *n),
                    (right, _) => self.condition(right)?,
                }
            }
            Expr::Binary(_, left, right) => {
                self.condition(left)?;
                self.condition(right)?;
            }
            Expr::Unary(_, operand) => self.condition(operand)?,
            Expr::Register(observable) => _ = self.observe(observable)?,
            Expr::AddressOf(name) => match self.code.objects_by_name.get(&name.text) {
                Some(&object) => self.locations.mark_used(object),
                None if self.is_herd_test() => self.note(name, None),
                None => return Err(not_in_memory(name)),
            },
            Expr::Int(_) | Expr::Call(..) => {}
        }
        Ok(())
    }
}

fn not_in_memory(name: &Name) -> Diagnostic {
    let message = sentence!("the code has no variable {} in memory", quoted(&name.text));
    Diagnostic::new(ProblemCode::UnknownName, name.span, message)
}
