//! How structures and arrays are made, copied, assigned and destroyed, by the text's own code or by what is implied.

use machine::{Arithmetic, FunctionId};
use program::diagnostic::Span;

use super::records::ASSIGNMENT;
use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid};
use crate::names::{CONSTRUCTOR, DESTRUCTOR, SymbolId};
use crate::syntax::tree;
use crate::typed::types::{Class, Kind, Record, RecordId, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive, Slot};

pub fn built(slot: Slot, steps: Vec<Expr>, ty: &Type, span: Span) -> Expr {
    Expr::value(ExprKind::Build(slot, Box::new(Expr::steps(steps, span))), ty.unqualified(), span)
}

pub fn repeated(index: Slot, count: Expr, body: Expr) -> Expr {
    let span = body.span;
    Expr::effect(ExprKind::Repeat { index, count: Box::new(count), body: Box::new(body) }, span)
}

impl<'a> Typer<'a> {
    /// The object that a `Build` with this slot is making.
    pub fn new_target(&mut self, ty: &Type, span: Span) -> (Slot, Expr) {
        let slot = self.new_slot();
        (slot, Expr::place(ExprKind::Bound(slot), ty.unqualified(), span))
    }

    /// The index of a `Repeat` with this slot.
    pub fn new_index(&mut self, span: Span) -> (Slot, Expr) {
        let slot = self.new_slot();
        (slot, Expr::value(ExprKind::Bound(slot), Type::LONG, span))
    }

    fn innermost_has(&self, ty: &Type, test: fn(&Record) -> bool) -> bool {
        ty.innermost_record().is_some_and(|record| test(&self.program.records[record]))
    }

    pub fn copies_by_code(&self, ty: &Type) -> bool {
        self.innermost_has(ty, |record| record.copies_by_code)
    }

    pub fn has_destructor(&self, ty: &Type) -> bool {
        self.innermost_has(ty, |record| record.has_destructor)
    }

    /// How many members or elements it has.
    fn count_of_parts(&self, ty: &Type) -> usize {
        match ty.kind {
            Kind::Array(_, length) => length as usize,
            _ => ty.record().map_or(0, |record| self.program.records[record].fields.len()),
        }
    }

    /// With `is_direct`, the constructor may be `explicit`.
    pub fn construct(&mut self, ty: &Type, mut arguments: Vec<Expr>, is_direct: bool, span: Span) -> Parsed<Expr> {
        let Some(record) = ty.record() else { return Err(invalid(span, "expected a class")) };
        let class = self.class_of(ty).filter(|&class| class != Class::Array);
        let mut candidates = self.overloads(record, CONSTRUCTOR);
        if let [only] = &mut arguments[..] {
            if only.ty.record() != Some(record) && class != Some(Class::Proxy) {
                *only = self.seen_through(only.clone())?;
            }
            if only.ty.record() == Some(record) && !only.is_place() {
                return Ok(arguments.remove(0));
            }
        }
        let is_copy = matches!(&arguments[..], [only] if only.ty.record() == Some(record));
        if let Some(class) = class.filter(|&class| !is_copy || class != Class::Proxy) {
            return self.construct_in_library(class, ty, arguments, span);
        } else if is_copy {
            return match self.copier(&candidates, &arguments, span)? {
                Some(constructor) if !self.is_defaulted(constructor) => {
                    self.constructor_call(ty, constructor, arguments, span)
                }
                chosen => {
                    let source = self.as_implied_source(arguments.remove(0), chosen);
                    self.copy_of(source, span)
                }
            };
        } else if self.is_aggregate(ty) {
            return match (arguments.first().and_then(Expr::constant), is_direct) {
                (_, true) => {
                    self.list_initialiser(ty, arguments.into_iter().map(|it| (None, it)).collect(), true, span)
                }
                // Such as `ATOMIC_INIT(0)` for a structure of the text's own.
                (Some(0), false) if self.has_header => self.value_initialiser(ty, span),
                _ => Err(invalid(
                    arguments.first().map_or(span, |first| first.span),
                    "expected a structure of this type",
                )),
            };
        }
        candidates.retain(|&candidate| is_direct || !self.declared[candidate].is_explicit);
        let constructor = self.choose(&candidates, None, &arguments, span)?;
        self.constructor_call(ty, constructor, arguments, span)
    }

    /// The class's own function for copying from the argument, if it declares one that fits.
    fn copier(&mut self, candidates: &[FunctionId], arguments: &[Expr], span: Span) -> Parsed<Option<FunctionId>> {
        let fits = |&candidate: &FunctionId| self.ranks(candidate, None, arguments, false).is_some();
        let fitting: Vec<FunctionId> = candidates.iter().copied().filter(fits).collect();
        if fitting.is_empty() { Ok(None) } else { self.choose(&fitting, None, arguments, span).map(Some) }
    }

    /// The members are moved only if the class has a move of its own by default, or declares nothing that rules one out.
    fn as_implied_source(&self, source: Expr, chosen: Option<FunctionId>) -> Expr {
        let moves = match (chosen, source.ty.record()) {
            (Some(chosen), _) => matches!(self.declared[chosen].signature.parameters[0].kind, Kind::Reference(_, true)),
            (None, record) => record.is_none_or(|record| self.overloads(record, DESTRUCTOR).is_empty()),
        };
        let ty = source.ty.qualified(true, false);
        if moves && source.category == Category::Xvalue { source } else { source.same(ty, Category::Lvalue) }
    }

    fn constructor_call(
        &mut self,
        ty: &Type,
        constructor: FunctionId,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Parsed<Expr> {
        let (slot, object) = self.new_target(ty, span);
        let call = self.call_function(constructor, Some(object), arguments, span)?;
        Ok(built(slot, vec![call], ty, span))
    }

    fn bytes_copied(&self, to: Expr, from: Expr, span: Span) -> Parsed<Expr> {
        let ty = to.ty.unqualified();
        if self.count_of_parts(&ty) == 0 {
            return Ok(Expr::steps(vec![from], span));
        }
        let size = Expr::int(self.size_of(&ty, span)?.into(), Type::SIZE, span);
        Ok(Expr::action(Primitive::Copy(Some(ty)), vec![to, from, size], span))
    }

    /// The code for each member or element of `to`, with the same part of `from`.
    fn part_by_part(
        &mut self,
        to: Expr,
        from: Expr,
        code: fn(&mut Self, Expr, Expr) -> Parsed<Expr>,
        span: Span,
    ) -> Parsed<Expr> {
        let count = self.count_of_parts(&to.ty);
        let mut steps = Vec::new();
        let from = self.keep(from.at(span), &mut steps);
        if to.ty.record().is_none() {
            let (slot, index) = self.new_index(span);
            let (to, from) = (self.element(to, index.clone(), false)?, self.element(from, index, false)?);
            steps.push(repeated(slot, Expr::int(count as i64, Type::LONG, span), code(self, to, from)?));
            return Ok(Expr::steps(steps, span));
        }
        for index in 0..count {
            let (to, from) = (self.raw_field(to.clone(), index), self.field(from.clone(), index));
            steps.push(code(self, to, from)?);
        }
        Ok(Expr::steps(steps, span))
    }

    /// What an implied copy constructor does.
    pub fn copy_of(&mut self, source: Expr, span: Span) -> Parsed<Expr> {
        let ty = source.ty.unqualified();
        let (slot, object) = self.new_target(&ty, span);
        let initialise = |typer: &mut Self, to: Expr, from| {
            let span = to.span;
            let value = typer.initialiser(&to.ty, from, span)?;
            Ok(to.initialised(value, span))
        };
        let code = match self.copies_by_code(&ty) {
            true => self.part_by_part(object, source, initialise, span)?,
            false => self.bytes_copied(object, source, span)?,
        };
        Ok(built(slot, vec![code], &ty, span))
    }

    /// `place = value`, for a structure or for an array within one.
    pub fn assign_object(&mut self, place: Expr, value: Expr, span: Span) -> Parsed<Expr> {
        self.descend(span)?;
        let assignment = self.assignment_of_object(place, value, span);
        self.rise(assignment)
    }

    fn assignment_of_object(&mut self, place: Expr, mut value: Expr, span: Span) -> Parsed<Expr> {
        let ty = place.ty.unqualified();
        let candidates = ty.record().map_or(Vec::new(), |record| self.overloads(record, ASSIGNMENT));
        let is_own_type = value.ty.unqualified() == ty;
        let mut chosen = self.copier(&candidates, std::slice::from_ref(&value), span)?;
        if chosen.is_none() && !is_own_type {
            value = self.initialiser(&ty, value, span)?;
            chosen = self.copier(&candidates, std::slice::from_ref(&value), span)?;
        }
        let mut steps = Vec::new();
        if let Some(function) = chosen.filter(|&function| !self.is_defaulted(function)) {
            let mut arguments = self.passed_arguments(function, vec![value], span)?;
            let argument = self.keep(arguments.remove(0), &mut steps);
            let object = self.materialised(place)?;
            return Ok(self.direct_call(function, vec![object, argument], span)?.after(steps));
        }
        let source = self.materialised(value)?;
        let source = self.keep(source, &mut steps);
        let place = self.materialised(place)?;
        let place = self.keep(place.at(span), &mut steps);
        let assign = |typer: &mut Self, to: Expr, from| {
            let span = to.span;
            typer.assign(to, from, span)
        };
        steps.push(match self.class_of(&ty).filter(|&class| class != Class::Array) {
            Some(class) => self.assign_in_library(class, place.clone(), source, span)?,
            None if self.copies_by_code(&ty) => {
                let source = self.as_implied_source(source, chosen);
                self.part_by_part(place.clone(), source, assign, span)?
            }
            None => self.bytes_copied(place.clone(), source, span)?,
        });
        Ok(place.after(steps))
    }

    fn default_constructor(&mut self, ty: &Type, span: Span) -> Parsed<Option<FunctionId>> {
        let mut candidates = ty.record().map_or(Vec::new(), |record| self.overloads(record, CONSTRUCTOR));
        if !candidates.iter().any(|&candidate| self.is_written(candidate)) {
            return Ok(None);
        }
        candidates.retain(|&candidate| self.ranks(candidate, None, &[], false).is_some());
        let chosen = self.choose(&candidates, None, &[], span)?;
        Ok(Some(chosen).filter(|&chosen| !self.is_defaulted(chosen)))
    }

    /// For an object that is given no value. It is `None` if that takes no code.
    pub fn default_initialiser(&mut self, ty: &Type, span: Span) -> Parsed<Option<Expr>> {
        self.descend(span)?;
        let initialiser = self.default_initialiser_within_limits(ty, span);
        self.rise(initialiser)
    }

    fn default_initialiser_within_limits(&mut self, ty: &Type, span: Span) -> Parsed<Option<Expr>> {
        if let Some(class) = self.class_of(ty).filter(|&class| class != Class::Array) {
            return self.construct_in_library(class, ty, Vec::new(), span).map(Some);
        } else if let Some(constructor) = self.default_constructor(ty, span)? {
            return self.constructor_call(ty, constructor, Vec::new(), span).map(Some);
        }
        let (slot, object) = self.new_target(ty, span);
        let code = match &ty.kind {
            Kind::Atomic(inner) => return Ok(self.is_cpp.then(|| Expr::int(0, Type::clone(inner), span))),
            Kind::Record(record) => self.member_initialisers(object, *record, &[])?,
            Kind::Array(element, length) => match self.default_initialiser(element, span)? {
                Some(value) => self.each_initialised(object, Expr::int((*length).into(), Type::LONG, span), value)?,
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        Ok((!code.is_nothing()).then(|| built(slot, vec![code], ty, span)))
    }

    pub fn each_initialised(&mut self, array: Expr, count: Expr, value: Expr) -> Parsed<Expr> {
        let span = array.span;
        let (slot, index) = self.new_index(span);
        Ok(repeated(slot, count, self.element(array, index, false)?.initialised(value, span)))
    }

    /// For `T()`: it starts as 0, unless a constructor of the text's own makes it.
    pub fn value_initialiser(&mut self, ty: &Type, span: Span) -> Parsed<Expr> {
        if !ty.is_aggregate() {
            return Ok(Expr::int(0, ty.plain(), span));
        }
        let innermost = ty.innermost_record().map(|record| Type::from(Kind::Record(record))).unwrap_or(Type::VOID);
        let is_made = self.class_of(&innermost).is_some_and(|class| class != Class::Array)
            || self.default_constructor(&innermost, span)?.is_some();
        let (slot, object) = self.new_target(ty, span);
        let mut steps = Vec::new();
        if !is_made && self.count_of_parts(ty) > 0 {
            let size = Expr::int(self.size_of(ty, span)?.into(), Type::SIZE, span);
            let operands = vec![object.clone(), Expr::int(0, Type::INT, span), size];
            steps.push(Expr::action(Primitive::Fill(Some(ty.unqualified())), operands, span));
        }
        steps.extend(self.default_initialiser(ty, span)?.map(|value| object.initialised(value, span)));
        Ok(built(slot, steps, ty, span))
    }

    /// The value that a member has in its class, if it has one. Its `this` is the object.
    pub fn member_value(&mut self, object: &Expr, record: RecordId, index: usize) -> Parsed<Option<Expr>> {
        let Some(&written) = self.member_values.get(&(record, index)) else { return Ok(None) };
        let ty = self.program.records[record].fields[index].ty.clone();
        let outer = self.frame().object.replace(object.clone());
        let value = self.expression(written).and_then(|value| self.initialiser(&ty, value, object.span));
        self.frame().object = outer;
        value.map(Some)
    }

    /// What a constructor does before its body.
    pub fn constructor_start(&mut self, object: Expr, given: &'a [(SymbolId, tree::Expr)]) -> Parsed<Expr> {
        let Some(record) = object.ty.record() else { return Ok(Expr::nothing(object.span)) };
        match given {
            [(class, arguments)] if self.scopes.symbols[*class].sort.is_type() => {
                let before = self.temporaries;
                let list = self.expression(arguments)?;
                let value = self.initialiser(&object.ty, list, arguments.span)?;
                Ok(self.full(object.initialised(value, arguments.span), before))
            }
            _ => self.member_initialisers(object, record, given),
        }
    }

    fn member_initialisers(
        &mut self,
        object: Expr,
        record: RecordId,
        given: &'a [(SymbolId, tree::Expr)],
    ) -> Parsed<Expr> {
        let count = self.count_of_parts(&object.ty);
        self.spend(count * (1 + given.len()), object.span)?;
        let given_for = |typer: &Self, index| {
            let is_field =
                |symbol| matches!(typer.meanings.get(symbol), Some(&Meaning::Field(r, i)) if (r, i) == (record, index));
            given.iter().find(|(symbol, _)| is_field(symbol)).map(|(_, value)| value)
        };
        let is_union = self.program.records[record].is_union;
        let is_chosen = is_union && (0..count).any(|index| given_for(self, index).is_some());
        let mut steps = Vec::new();
        for index in 0..count {
            let before = self.temporaries;
            let field = self.raw_field(object.clone(), index);
            let written = given_for(self, index);
            let span = written.map_or(object.span, |written| written.span);
            let anonymous = field.ty.record().filter(|&inner| self.program.records[inner].host.is_some());
            let value = match (written, anonymous) {
                (Some(written), _) => {
                    Some(self.expression(written).and_then(|it| self.initialiser(&field.ty, it, span))?)
                }
                (None, _) if is_chosen => None,
                (None, Some(anonymous)) => {
                    steps.push(self.member_initialisers(field, anonymous, given)?);
                    continue;
                }
                (None, None) => match self.member_value(&object, record, index)? {
                    None if !is_union => self.default_initialiser(&field.ty, span)?,
                    value => value,
                },
            };
            steps.extend(value.map(|value| self.full(field.initialised(value, span), before)));
        }
        Ok(Expr::steps(steps, object.span))
    }

    /// It is `None` if that takes no code. The place is evaluated several times.
    pub fn destruction(&mut self, place: Expr) -> Parsed<Option<Expr>> {
        if !self.has_destructor(&place.ty) {
            return Ok(None);
        }
        let span = place.span;
        self.spend(1, span)?;
        let own = place.ty.record().and_then(|record| self.overloads(record, DESTRUCTOR).pop());
        let code = match (own.filter(|&own| self.is_written(own)), self.class_of(&place.ty)) {
            (Some(destructor), _) => self.direct_call(destructor, vec![place], span)?,
            (None, Some(class)) if class != Class::Array => self.destroy_in_library(class, place)?,
            _ => self.member_destructions(place)?,
        };
        Ok(Some(code))
    }

    /// From the last member or element to the first.
    pub fn member_destructions(&mut self, object: Expr) -> Parsed<Expr> {
        let span = object.span;
        let count = self.count_of_parts(&object.ty);
        let mut steps = Vec::new();
        match object.ty.record() {
            Some(record) if self.program.records[record].is_union => {}
            Some(_) => {
                for index in (0..count).rev() {
                    let field = self.raw_field(object.clone(), index);
                    steps.extend(self.destruction(field)?);
                }
            }
            None => steps.push(self.each_destroyed(object, Expr::int(count as i64, Type::LONG, span))?),
        }
        Ok(Expr::steps(steps, span))
    }

    pub fn each_destroyed(&mut self, array: Expr, count: Expr) -> Parsed<Expr> {
        let span = array.span;
        let (slot, passes) = self.new_index(span);
        let last = count.clone().arithmetic(Arithmetic::Sub, Expr::int(1, Type::LONG, span));
        let element = self.element(array, last.arithmetic(Arithmetic::Sub, passes), false)?;
        Ok(repeated(slot, count, self.destruction(element)?.unwrap_or(Expr::nothing(span))))
    }
}
