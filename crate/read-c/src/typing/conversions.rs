//! Conversions: from a place to its value, from a value to a temporary object, and from one type to another.

use machine::{Family, Mode, Order};
use program::diagnostic::{Diagnostic, Span};

use super::state::Typer;
use crate::errors::{Parsed, invalid, unsupported};
use crate::syntax::tree;
use crate::typed::types::{Class, Kind, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive, Temporary};

/// How an operator treats an atomic.
pub const SEQ_CST: Mode = Mode::Atomic(Family::Standard, Order::SeqCst);

impl<'a> Typer<'a> {
    pub fn class_of(&self, ty: &Type) -> Option<Class> {
        self.program.records[ty.record()?].library
    }

    /// What `std::ref(x)` or a `std::atomic_ref` stands for, and anything else as it is.
    pub fn seen_through(&mut self, expr: Expr) -> Parsed<Expr> {
        if self.class_of(&expr.ty) != Some(Class::Proxy) {
            return Ok(expr);
        }
        let proxy = self.materialised(expr)?;
        Ok(self.field(proxy, 0))
    }

    /// A place as it is, and a value in a temporary object.
    pub fn materialised(&mut self, expr: Expr) -> Parsed<Expr> {
        if expr.is_place() {
            return Ok(expr);
        } else if expr.ty.is_void() {
            return Err(no_value(&expr));
        }
        self.temporaries += 1;
        let slot = self.new_slot();
        let destruction = self.destruction(Expr::place(ExprKind::Bound(slot), expr.ty.clone(), expr.span))?;
        let temporary =
            |value| ExprKind::Temporary(Box::new(Temporary { value, slot, destruction, is_extended: false }));
        Ok(Expr { category: Category::Xvalue, ..expr.wrapped(temporary) })
    }

    /// Its value, which a word holds.
    pub fn rvalue(&mut self, expr: Expr) -> Parsed<Expr> {
        let expr = self.seen_through(expr)?;
        let span = expr.span;
        if let ExprKind::Overloads(functions) = &expr.kind {
            return self.function_pointer(functions, None, span);
        }
        match expr.ty.kind {
            Kind::Array(..) | Kind::Function(_) => {
                let ty = expr.ty.decayed();
                Ok(self.materialised(expr)?.same(ty, Category::Prvalue))
            }
            Kind::Record(record) if self.closures.contains_key(&record) => self.lambda_as_pointer(expr, record),
            Kind::Record(_) => Err(invalid(span, "expected a number or a pointer, and this is a structure")),
            Kind::Synchroniser(_) if !self.has_header => Err(unsupported(span, "the value of a lock")),
            _ if expr.ty.width().is_none() => Err(no_value(&expr)),
            _ if expr.is_place() => Ok(self.load(expr)),
            _ => Ok(expr),
        }
    }

    fn load(&mut self, place: Expr) -> Expr {
        let span = place.span;
        match place.kind {
            ExprKind::Known { value, .. } => value.at(span),
            ExprKind::Sequence(mut steps) if !steps.is_empty() => {
                let last = steps.remove(steps.len() - 1);
                self.load(last).after(steps)
            }
            ExprKind::Conditional(parts) => {
                let [test, if_true, if_false] = *parts;
                test.choice(self.load(if_true), self.load(if_false), span)
            }
            _ if place.ty.is_atomic() => {
                let ty = place.ty.plain();
                Expr::primitive(Primitive::Load(SEQ_CST), vec![place], ty, span)
            }
            _ => {
                self.note_direct_use(&place);
                place.loaded()
            }
        }
    }

    /// The place is loaded or stored to, and nothing keeps its address.
    pub fn note_direct_use(&mut self, place: &Expr) {
        match &place.kind {
            ExprKind::Local(local) => {
                if let Some(local) = self.function().locals.get_mut(*local) {
                    local.other_uses -= 1;
                }
            }
            ExprKind::Same(inner) => self.note_direct_use(inner),
            _ => {}
        }
    }

    /// As a `bool`.
    pub fn truth(&mut self, expr: Expr) -> Parsed<Expr> {
        if self.class_of(&expr.ty) == Some(Class::Guard) {
            let span = expr.span;
            return self.call_member(expr, "owns_lock", Vec::new(), span);
        }
        Ok(self.number_or_pointer(expr)?.cast(&Type::BOOL))
    }

    pub fn number_or_pointer(&mut self, expr: Expr) -> Parsed<Expr> {
        let value = self.rvalue(expr)?;
        match value.ty.kind {
            Kind::Opaque => Err(unsupported(value.span, "a stream or a time, other than for output or sleeping,")),
            _ => Ok(value),
        }
    }

    /// C, and `volatile`, make an access even if its value is not used.
    pub fn discarded(&mut self, expr: Expr) -> Parsed<Expr> {
        let span = expr.span;
        let is_read = expr.is_place() && expr.ty.width().is_some() && (!self.is_cpp || expr.ty.is_volatile);
        let code = match expr.kind {
            ExprKind::Overloads(_) => Expr::nothing(span),
            ExprKind::List { .. } => return Err(no_value(&expr)),
            _ if is_read => self.load(expr),
            _ if expr.ty.is_aggregate() => self.materialised(expr)?,
            _ => expr,
        };
        Ok(Expr::steps(vec![code], span))
    }

    /// To a type that a word holds.
    pub fn converted(&mut self, expr: Expr, to: &Type) -> Parsed<Expr> {
        let span = expr.span;
        let to = to.plain();
        let mut value = match (&expr.kind, &to.kind) {
            (ExprKind::Overloads(functions), _) => self.function_pointer(functions, to.pointee(), span)?,
            (_, Kind::Bool) => return self.truth(expr),
            (_, Kind::Opaque) => self.rvalue(expr)?,
            _ => self.number_or_pointer(expr)?,
        };
        if let ExprKind::Primitive(Primitive::Allocate { element: element @ None, .. }, _) = &mut value.kind {
            *element = to.pointee().filter(|ty| ty.layout(&self.program.records).is_some()).cloned();
        }
        if matches!(to.kind, Kind::Synchroniser(_)) && value.constant() != Some(0) {
            return Err(unsupported(span, "a lock that does not start free"));
        }
        Ok(value.cast(&to))
    }

    /// `(T)a` for `is_cast`, and else `T(a, b)`.
    pub fn cast(&mut self, ty: &'a tree::Type, operand: &'a tree::Expr, is_cast: bool, span: Span) -> Parsed<Expr> {
        let mut ty = self.resolve(ty)?;
        if ty.is_void()
            && matches!(operand.kind, tree::ExprKind::Name { symbol, .. } if !self.meanings.contains_key(&symbol))
        {
            // `(void)argc`
            return Ok(Expr::nothing(span));
        }
        let mut value = self.expression(operand)?;
        if ty.is_deduced() {
            ty = self.deduce(&ty, &value)?;
        }
        if let ExprKind::List { elements, is_braced: false } = &mut value.kind
            && elements.len() == 1
        {
            value = elements.remove(0).1;
        }
        let is_list = matches!(value.kind, ExprKind::List { .. });
        match &ty.kind {
            Kind::Void if is_list => Ok(Expr::nothing(span)),
            Kind::Void => self.discarded(value),
            Kind::Reference(to, is_rvalue) => {
                let category = if *is_rvalue { Category::Xvalue } else { Category::Lvalue };
                let is_converted = !value.is_place() || to.is_const && to.kind != value.ty.kind;
                let place = if is_converted { self.initialiser(&ty, value, span)? } else { value };
                Ok(place.same(Type::clone(to), category))
            }
            _ if is_list && is_cast && !self.is_cpp => self.compound_literal(&ty, value, span),
            Kind::Record(_) if !is_list => self.construct(&ty, vec![value], true, span),
            _ => self.initialiser(&ty, value, span),
        }
    }

    /// In C it is an object that lasts as long as its block.
    fn compound_literal(&mut self, ty: &Type, list: Expr, span: Span) -> Parsed<Expr> {
        let value = self.initialiser(ty, list, span)?;
        if self.frames.len() == 1 {
            return Ok(value);
        }
        let mut place = self.materialised(value)?;
        if let ExprKind::Temporary(temporary) = &mut place.kind {
            temporary.is_extended = true;
        }
        Ok(Expr { category: Category::Lvalue, ..place })
    }
}

pub fn no_value(expr: &Expr) -> Diagnostic {
    match expr.kind {
        ExprKind::List { .. } => {
            unsupported(expr.span, "a list of values, other than to initialise a structure or an array,")
        }
        _ if expr.is_place() => invalid(expr.span, "a pointer to `void` points to no value"),
        _ => invalid(expr.span, "this has no value"),
    }
}
