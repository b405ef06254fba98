//! The heap, and the functions that fill and copy bytes.

use machine::Arithmetic;
use program::diagnostic::Span;
use program::language::Width;

use super::Call;
use crate::errors::{Parsed, invalid, unsupported};
use crate::syntax::tree;
use crate::typed::types::{Kind, Record, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive};
use crate::typing::state::Typer;

impl<'a> Typer<'a> {
    pub fn memory_call(&mut self, call: &mut Call) -> Parsed<Option<Expr>> {
        let span = call.span;
        Ok(Some(match call.name.trim_start_matches("__builtin_") {
            "malloc" | "kmalloc" | "kzalloc" | "calloc" | "aligned_alloc" => self.malloc(call)?,
            "free" | "kfree" => {
                call.takes(1, 1)?;
                Expr::action(Primitive::Free, vec![self.number_or_pointer(call.next())?], span)
            }
            name @ ("memset" | "memcpy" | "memmove") => {
                call.takes(3, 3)?;
                let mut steps = Vec::new();
                let (to, second) = (self.number_or_pointer(call.next())?, self.number_or_pointer(call.next())?);
                let element = self.element_at(&to).or_else(|| self.element_at(&second));
                let to = self.keep(to, &mut steps);
                let size = self.converted(call.next(), &Type::SIZE)?;
                steps.push(match name {
                    "memset" => {
                        let byte = second.cast(&Type::int(Width::U8));
                        Expr::action(Primitive::Fill(element), vec![to.clone(), byte, size], span)
                    }
                    _ => Expr::action(Primitive::Copy(element), vec![to.clone(), second, size], span),
                });
                to.cast(&Type::VOID.pointer()).after(steps)
            }
            _ => return Ok(None),
        }))
    }

    /// What the pointer says that it points to.
    fn element_at(&self, pointer: &Expr) -> Option<Type> {
        pointer.ty.pointee().filter(|ty| ty.layout(&self.program.records).is_some()).map(Type::unqualified)
    }

    fn malloc(&mut self, call: &mut Call) -> Parsed<Expr> {
        let count = if call.name.ends_with("malloc") && call.name != "kmalloc" { 1 } else { 2 };
        call.takes(count, count)?;
        if call.name == "aligned_alloc" {
            call.next();
        }
        let mut size = self.converted(call.next(), &Type::SIZE)?;
        if call.name.ends_with("calloc") {
            size = size.arithmetic(Arithmetic::Mul, self.converted(call.next(), &Type::SIZE)?);
        }
        let is_zeroed = call.name.ends_with("calloc") || call.name == "kzalloc";
        let allocate = Primitive::Allocate { element: self.measured.take(), is_zeroed };
        Ok(Expr::primitive(allocate, vec![size], Type::VOID.pointer(), call.span))
    }

    /// A pointer to room for so many.
    pub fn allocation(&self, element: &Type, count: Expr) -> Parsed<Expr> {
        let span = count.span;
        let size = count.arithmetic(Arithmetic::Mul, Expr::int(self.size_of(element, span)?.into(), Type::LONG, span));
        let allocate = Primitive::Allocate { element: Some(element.clone()), is_zeroed: false };
        Ok(Expr::primitive(allocate, vec![size], element.pointer(), span))
    }

    /// The bytes before an array whose elements have a destructor, which hold its length.
    fn room_for_length(&self, element: &Type, span: Span) -> Parsed<u32> {
        Ok(self.layout(element, span)?.1.max(Width::I64.bytes()))
    }

    /// The same for such an array.
    fn counted_allocation(&mut self, element: &Type, count: Expr, steps: &mut Vec<Expr>) -> Parsed<Expr> {
        let span = count.span;
        let number = |n: u32| Expr::int(n.into(), Type::LONG, span);
        let room = self.room_for_length(element, span)?;
        let mut whole = None;
        if let Some(length) = count.constant().and_then(|length| u32::try_from(length).ok()) {
            let record = self.program.records.push(Record::default());
            self.add_field(record, "length".into(), Type::LONG, 1, span)?;
            self.add_field(record, "".into(), element.array(length), room, span)?;
            self.complete(record, span)?;
            whole = Some(Kind::Record(record).into());
        }
        let bytes = count.clone().arithmetic(Arithmetic::Mul, number(self.size_of(element, span)?));
        let size = bytes.arithmetic(Arithmetic::Add, number(room));
        let allocate = Primitive::Allocate { element: whole, is_zeroed: false };
        let length = self.keep(Expr::primitive(allocate, vec![size], Type::LONG.pointer(), span).target(), steps);
        steps.push(length.clone().stored(count));
        Ok(length.element(number(1), room.into(), element.clone(), None).address())
    }

    /// `new (place) T[count] value`
    pub fn new_object(
        &mut self,
        ty: &'a tree::Type,
        place: Option<&'a tree::Expr>,
        count: Option<&'a tree::Expr>,
        value: Option<&'a tree::Expr>,
        span: Span,
    ) -> Parsed<Expr> {
        let mut ty = self.resolve(ty)?;
        let value = value.map(|value| self.expression(value)).transpose()?;
        if let Some(value) = value.as_ref().filter(|_| ty.is_deduced()) {
            ty = self.deduce(&ty, value)?;
        }
        let mut steps = Vec::new();
        let count = count.map(|count| self.operand(count)).transpose()?;
        let count = count.map(|count| self.keep(count.cast(&Type::LONG), &mut steps));
        let pointer = match (place, count.clone()) {
            (Some(place), _) => self.operand(place)?.cast(&ty.pointer()),
            (None, Some(count)) if self.has_destructor(&ty) => {
                self.counted_allocation(&ty, count.at(span), &mut steps)?
            }
            (None, count) => self.allocation(&ty, count.unwrap_or(Expr::int(1, Type::LONG, span)).at(span))?,
        };
        let pointer = self.keep(pointer, &mut steps);
        let length =
            count.as_ref().map(|count| count.constant().and_then(|n| u32::try_from(n).ok()).filter(|&n| n > 0));
        let whole = length.flatten().map_or(ty.clone(), |length| ty.array(length));
        let has_elements =
            matches!(&value, Some(Expr { kind: ExprKind::List { elements, .. }, .. }) if !elements.is_empty());
        if length == Some(None) && has_elements {
            return Err(unsupported(span, "a list of values for an array whose length is no constant"));
        }
        let value = match value {
            Some(value) => Some(self.initialiser(&whole, value, span)?),
            None => self.default_initialiser(&whole, span)?,
        };
        match (value, count.filter(|_| length == Some(None))) {
            (Some(value), Some(count)) => {
                let array = pointer.clone().same(ty.array(0), Category::Lvalue);
                steps.push(self.each_initialised(array, count, value)?);
            }
            (Some(value), None) => steps.push(pointer.clone().same(whole, Category::Lvalue).initialised(value, span)),
            (None, _) => {}
        }
        Ok(pointer.after(steps))
    }

    pub fn delete_object(&mut self, pointer: &'a tree::Expr, is_array: bool, span: Span) -> Parsed<Expr> {
        let mut steps = Vec::new();
        let pointer = self.operand(pointer)?;
        if !matches!(pointer.ty.kind, Kind::Pointer(_)) {
            return Err(invalid(pointer.span, "expected a pointer"));
        }
        let pointer = self.keep(pointer, &mut steps);
        let object = pointer.clone().target().at(span);
        let code = match self.destruction(object.clone())? {
            None => return Ok(Expr::action(Primitive::Free, vec![pointer], span).after(steps)),
            Some(_) if is_array => self.delete_counted(object)?,
            Some(destruction) => vec![destruction, Expr::action(Primitive::Free, vec![object], span)],
        };
        Ok(pointer.cast(&Type::BOOL).then(Expr::steps(code, span), span).after(steps))
    }

    fn delete_counted(&mut self, first: Expr) -> Parsed<Vec<Expr>> {
        let (ty, span) = (first.ty.clone(), first.span);
        let mut steps = Vec::new();
        let back = -i64::from(self.room_for_length(&ty, span)?);
        let length = first.clone().element(Expr::int(1, Type::LONG, span), back, Type::LONG, None);
        let count = self.keep(length.clone().loaded(), &mut steps);
        steps.push(self.each_destroyed(first.same(ty.array(0), Category::Lvalue), count)?);
        steps.push(Expr::action(Primitive::Free, vec![length], span));
        Ok(steps)
    }
}
