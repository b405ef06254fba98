//! Initial values: of references, of words, and of structures and arrays from a list.

use std::collections::{BTreeMap, VecDeque};

use machine::{Arithmetic, Operand};
use program::diagnostic::{Diagnostic, Span};
use program::sentence;

use super::conversions::no_value;
use super::lifetimes::{built, repeated};
use super::state::Typer;
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::CONSTRUCTOR;
use crate::typed::types::{Class, Kind, RecordId, Type};
use crate::typed::{Category, Designator, Expr, ExprKind};

type Elements = VecDeque<(Option<Designator>, Expr)>;

impl Typer<'_> {
    /// The value, as one of that type. For a reference it is the address.
    pub fn initialiser(&mut self, ty: &Type, value: Expr, span: Span) -> Parsed<Expr> {
        self.descend(span)?;
        let initialiser = match ty.kind {
            Kind::Reference(..) => self.bound_reference(ty, value, span),
            _ => self.object_initialiser(ty, value, span),
        };
        self.rise(initialiser)
    }

    fn object_initialiser(&mut self, ty: &Type, value: Expr, span: Span) -> Parsed<Expr> {
        self.size_of(ty, value.span)?;
        match (value.kind, &ty.kind) {
            (ExprKind::List { elements, is_braced }, _) => self.list_initialiser(ty, elements.into(), is_braced, span),
            // A compound literal need not be made and then copied.
            (ExprKind::Temporary(literal), _) if value.category == Category::Lvalue && value.ty == *ty => {
                Ok(literal.value)
            }
            (kind, Kind::Record(_)) => self.construct(ty, vec![Expr { kind, ..value }], false, span),
            (kind, Kind::Array(..)) => self.array_from(ty, Expr { kind, ..value }, span),
            (kind, _) => self.converted(Expr { kind, ..value }, ty),
        }
    }

    fn bound_reference(&mut self, ty: &Type, mut value: Expr, span: Span) -> Parsed<Expr> {
        let Kind::Reference(to, is_rvalue) = &ty.kind else { return Err(no_value(&value)) };
        if let ExprKind::List { elements, .. } = &mut value.kind
            && matches!(&elements[..], [(None, only)] if only.ty.unqualified() == to.unqualified() || !to.is_aggregate())
        {
            value = elements.remove(0).1;
        }
        if self.class_of(to) != Some(Class::Proxy) {
            value = self.seen_through(value)?;
        }
        let place = match &to.kind {
            Kind::Function(_) => self.converted(value, &to.pointer())?,
            _ if value.ty.unqualified() == to.unqualified() => self.materialised(value)?,
            _ if to.is_const || *is_rvalue => {
                let converted = self.initialiser(&to.unqualified(), value, span)?;
                self.materialised(converted)?
            }
            _ => return Err(invalid(value.span, "a reference that is not `const` needs a variable of its own type")),
        };
        Ok(place.same(ty.clone(), Category::Prvalue))
    }

    /// From a string, or from an array that a lambda or a class copies.
    fn array_from(&mut self, ty: &Type, value: Expr, span: Span) -> Parsed<Expr> {
        if let Some(text) = self.characters_of(&value) {
            return self.list_initialiser(
                ty,
                text.into_iter().map(|character| (None, character)).collect(),
                true,
                span,
            );
        } else if value.ty.unqualified() != ty.unqualified() {
            return Err(invalid(value.span, "an array takes its values from a list in `{ }`"));
        }
        if value.is_place() { self.copy_of(value, span) } else { Ok(value) }
    }

    /// Those of a string, with the 0 at its end.
    fn characters_of(&self, value: &Expr) -> Option<Vec<Expr>> {
        let ExprKind::Global(global) = value.kind else { return None };
        let global = &self.program.globals[global];
        let code = |operand| if let Operand::Int(code) = operand { code } else { 0 };
        let codes = global.initial.iter().map(|&(_, operand)| code(operand)).chain([0]);
        global.variable.name.is_empty().then(|| codes.map(|code| Expr::int(code, Type::INT, value.span)).collect())
    }

    /// Whether a list gives its members their values, and calls no constructor.
    pub fn is_aggregate(&self, ty: &Type) -> bool {
        let Some(record) = ty.record() else { return ty.is_aggregate() };
        let has_constructor = self.overloads(record, CONSTRUCTOR).iter().any(|&function| self.is_written(function));
        matches!(self.program.records[record].library, None | Some(Class::Array)) && !has_constructor
    }

    pub fn list_initialiser(&mut self, ty: &Type, mut elements: Elements, is_braced: bool, span: Span) -> Parsed<Expr> {
        let only = elements.front().filter(|first| elements.len() == 1 && first.0.is_none()).map(|first| &first.1);
        let is_whole = only.is_some_and(|only| {
            let is_text = matches!(&ty.kind, Kind::Array(element, _) if element.is_integer())
                && self.characters_of(only).is_some();
            !ty.is_aggregate() || is_text || ty.record().is_some() && only.ty.record() == ty.record()
        });
        if elements.is_empty() && !(is_braced && self.is_aggregate(ty)) {
            return self.value_initialiser(ty, span);
        } else if let Some((_, only)) = is_whole.then(|| elements.pop_front()).flatten() {
            return self.initialiser(ty, only, span);
        } else if ty.record().is_some() && !self.is_aggregate(ty) {
            return self.construct(ty, elements.into_iter().map(|element| element.1).collect(), true, span);
        } else if !ty.is_aggregate() {
            return Err(invalid(span, "this takes one value"));
        }
        let value = self.aggregate(ty, &mut elements, true, span)?;
        match (elements.front(), ty.record()) {
            (None, _) => Ok(value),
            // The 0 at the end of a string may be left out.
            (Some((_, extra)), None) if elements.len() == 1 && extra.constant() == Some(0) => Ok(value),
            (Some((_, extra)), None) => Err(invalid(extra.span, "the array has no element for this value")),
            (Some((_, extra)), Some(record)) => Err(self.no_member(record, extra.span)),
        }
    }

    fn no_member(&self, record: RecordId, span: Span) -> Diagnostic {
        invalid(span, sentence!("{} has no member for this value", quoted(&self.program.records[record].name)))
    }

    /// Takes as many elements as it has room for. Only with `has_braces` are the designators its own.
    fn aggregate(&mut self, ty: &Type, elements: &mut Elements, has_braces: bool, span: Span) -> Parsed<Expr> {
        let record = ty.record().map(|record| &self.program.records[record]);
        let is_union = record.is_some_and(|record| record.is_union);
        let room = match ty.kind {
            Kind::Array(_, 0) => u32::MAX as usize / 2,
            Kind::Array(_, length) => length as usize,
            _ => record.map_or(0, |record| record.fields.len()),
        };
        let mut values = BTreeMap::new();
        let mut next = 0;
        while let Some((designator, value)) = elements.front_mut() {
            let at = value.span;
            match designator.take_if(|_| has_braces) {
                Some(designator) => next = self.designated(ty, designator, room, at)?,
                None if designator.is_some() || next >= room || is_union && !values.is_empty() => break,
                None => {}
            }
            let part = match &ty.kind {
                Kind::Array(element, _) => Type::clone(element),
                _ => self.raw_field(Expr::place(ExprKind::Int(0), ty.unqualified(), span), next).ty,
            };
            values.insert(next, self.next_value(&part, elements, span)?);
            next += 1;
        }
        let ty = match &ty.kind {
            Kind::Array(element, 0) => element.array(values.keys().next_back().map_or(0, |&last| last as u32 + 1)),
            _ => ty.clone(),
        };
        self.size_of(&ty, span)?;
        let (slot, object) = self.new_target(&ty, span);
        let steps = match ty.kind {
            Kind::Record(record) => self.fill_record(object, record, values)?,
            _ => self.fill_array(object, values)?,
        };
        Ok(built(slot, steps, &ty, span))
    }

    fn designated(&self, ty: &Type, designator: Designator, room: usize, span: Span) -> Parsed<usize> {
        match (designator, ty.record()) {
            (Designator::Member(name), Some(record)) => {
                match self.program.records[record].fields.iter().position(|field| field.name == name) {
                    Some(index) => Ok(index),
                    None if self.member_symbol(record, &name).is_none() => Err(self.no_member(record, span)),
                    None => Err(unsupported(span, "a designator for a member of an anonymous union or structure")),
                }
            }
            (Designator::Index(index), None) if (0..room as i64).contains(&index) => Ok(index as usize),
            (_, Some(record)) => Err(self.no_member(record, span)),
            _ => Err(invalid(span, "the array has no element for this value")),
        }
    }

    /// A part that is an aggregate too may be given without braces of its own.
    fn next_value(&mut self, ty: &Type, elements: &mut Elements, span: Span) -> Parsed<Expr> {
        let is_own = |value: &Expr| {
            let is_text = matches!(&ty.kind, Kind::Array(element, _) if element.is_integer())
                && self.characters_of(value).is_some();
            matches!(value.kind, ExprKind::List { .. }) || is_text || value.ty.unqualified() == ty.unqualified()
        };
        let is_whole = !self.is_aggregate(ty) || elements.front().is_some_and(|first| is_own(&first.1));
        if let Some((_, value)) = is_whole.then(|| elements.pop_front()).flatten() {
            return self.initialiser(ty, value, span);
        }
        self.descend(span)?;
        let value = self.aggregate(ty, elements, false, span);
        self.rise(value)
    }

    fn fill_record(&mut self, object: Expr, record: RecordId, mut values: BTreeMap<usize, Expr>) -> Parsed<Vec<Expr>> {
        let span = object.span;
        let is_union = self.program.records[record].is_union;
        if is_union && values.is_empty() {
            let zero = self.value_initialiser(&object.ty, span)?;
            return Ok(vec![object.initialised(zero, span)]);
        }
        let mut steps = Vec::new();
        for index in 0..self.program.records[record].fields.len() {
            let field = self.raw_field(object.clone(), index);
            let value = match values.remove(&index) {
                Some(value) => value,
                None if is_union => continue,
                None => match self.member_value(&object, record, index)? {
                    Some(value) => value,
                    None => self.left_out(&field.ty, span)?,
                },
            };
            steps.push(field.initialised(value, span));
        }
        Ok(steps)
    }

    fn left_out(&mut self, ty: &Type, span: Span) -> Parsed<Expr> {
        match ty.kind {
            Kind::Array(_, 0) => self.value_initialiser(ty, span),
            _ => {
                self.initialiser(ty, Expr::effect(ExprKind::List { elements: Vec::new(), is_braced: true }, span), span)
            }
        }
    }

    fn fill_array(&mut self, array: Expr, values: BTreeMap<usize, Expr>) -> Parsed<Vec<Expr>> {
        let span = array.span;
        let Kind::Array(element, length) = array.ty.kind.clone() else { return Ok(Vec::new()) };
        let number = |n: usize| Expr::int(n as i64, Type::LONG, span);
        let mut steps = Vec::new();
        let mut done = 0;
        for (index, value) in
            values.into_iter().map(|(index, value)| (index, Some(value))).chain([(length as usize, None)])
        {
            if index > done {
                let zero = self.left_out(&element, span)?;
                let (slot, count) = self.new_index(span);
                let position = if done == 0 { count } else { count.arithmetic(Arithmetic::Add, number(done)) };
                let body = self.element(array.clone(), position, false)?.initialised(zero, span);
                steps.push(repeated(slot, number(index - done), body));
            }
            if let Some(value) = value {
                steps.push(self.element(array.clone(), number(index), false)?.initialised(value, span));
            }
            done = index + 1;
        }
        Ok(steps)
    }
}
