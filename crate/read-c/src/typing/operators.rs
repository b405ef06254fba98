//! The operators, with their promotions and their order of evaluation.

use machine::{Arithmetic, Comparison};
use program::diagnostic::Span;
use program::language::{BinaryOp, UnaryOp};
use program::sentence;

use super::conversions::{SEQ_CST, no_value};
use super::library::Gives;
use super::state::Typer;
use crate::errors::{Parsed, invalid, unsupported};
use crate::syntax::tree;
use crate::typed::types::{Integer, Kind, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive};

enum Operation {
    Arithmetic(Arithmetic),
    Comparison(Comparison),
}

fn operation(op: BinaryOp) -> Operation {
    match op {
        BinaryOp::Mul => Operation::Arithmetic(Arithmetic::Mul),
        BinaryOp::Div => Operation::Arithmetic(Arithmetic::Div),
        BinaryOp::Rem => Operation::Arithmetic(Arithmetic::Rem),
        BinaryOp::Add => Operation::Arithmetic(Arithmetic::Add),
        BinaryOp::Sub => Operation::Arithmetic(Arithmetic::Sub),
        BinaryOp::Shl => Operation::Arithmetic(Arithmetic::Shl),
        BinaryOp::Shr => Operation::Arithmetic(Arithmetic::Shr),
        BinaryOp::BitAnd | BinaryOp::And => Operation::Arithmetic(Arithmetic::And),
        BinaryOp::BitOr | BinaryOp::Or => Operation::Arithmetic(Arithmetic::Or),
        BinaryOp::BitXor => Operation::Arithmetic(Arithmetic::Xor),
        BinaryOp::Lt => Operation::Comparison(Comparison::Lt),
        BinaryOp::Le => Operation::Comparison(Comparison::Le),
        BinaryOp::Gt => Operation::Comparison(Comparison::Gt),
        BinaryOp::Ge => Operation::Comparison(Comparison::Ge),
        BinaryOp::Eq => Operation::Comparison(Comparison::Eq),
        BinaryOp::Ne => Operation::Comparison(Comparison::Ne),
    }
}

/// By the usual arithmetic conversions. A pointer wins over a number, and one to `void` over another.
pub fn common_type(a: &Type, b: &Type) -> Type {
    let (a, b) = (a.promoted(), b.promoted());
    match (&a.kind, &b.kind) {
        (&Kind::Int(first, a_integer), &Kind::Int(second, b_integer)) => {
            let width = if first as u8 > second as u8 { first } else { second };
            let is_long_long = [a_integer, b_integer].contains(&Integer::LongLong);
            Kind::Int(width, if is_long_long { Integer::LongLong } else { Integer::Usual }).into()
        }
        (Kind::Pointer(first), Kind::Pointer(second)) => {
            let to = if second.is_void() { second } else { first };
            to.qualified(first.is_const || second.is_const, first.is_volatile || second.is_volatile).pointer()
        }
        (_, Kind::Pointer(_)) | (Kind::Int(..), _) => b,
        _ => a,
    }
}

impl<'a> Typer<'a> {
    /// The result of a comparison is an `int` in C.
    fn as_truth_value(&self, test: Expr) -> Expr {
        if self.is_cpp { test } else { test.cast(&Type::INT) }
    }

    pub fn unary(&mut self, op: UnaryOp, written: &'a tree::Expr, span: Span) -> Parsed<Expr> {
        if op == UnaryOp::Not {
            let test = self.condition(written)?;
            return Ok(self.as_truth_value(test.negated()));
        }
        let operand = self.operand(written)?;
        let operand = self.integer(operand)?;
        let ty = operand.ty.clone();
        Ok(match op {
            UnaryOp::Negate => Expr::int(0, ty, span).arithmetic(Arithmetic::Sub, operand),
            _ => operand.arithmetic(Arithmetic::Xor, Expr::int(-1, Type::LONG, span).cast(&ty)),
        })
    }

    /// Promotes a value. In a test with a header, a pointer is as good as a number.
    pub fn integer(&self, value: Expr) -> Parsed<Expr> {
        let ty = match value.ty.is_integer() {
            true => value.ty.promoted(),
            false if self.has_header => Type::LONG,
            false => return Err(invalid(value.span, "expected a number")),
        };
        Ok(value.cast(&ty))
    }

    pub fn binary(&mut self, op: BinaryOp, [left, right]: &'a [tree::Expr; 2], span: Span) -> Parsed<Expr> {
        if matches!(op, BinaryOp::And | BinaryOp::Or) {
            let (left, right) = (self.condition(left)?, self.condition(right)?);
            return Ok(self.as_truth_value(left.junction(op == BinaryOp::Or, right, span)));
        }
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        if left.ty.kind == Kind::Opaque && op == BinaryOp::Shl {
            return Ok(Expr::int(0, left.ty.clone(), span).after(vec![left, right]));
        }
        self.combine(op, left, right, span)
    }

    /// Of two values.
    pub fn combine(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Parsed<Expr> {
        let (left, right) = (self.number_or_pointer(left)?, self.number_or_pointer(right)?);
        let op = match operation(op) {
            Operation::Arithmetic(op) => op,
            Operation::Comparison(op) => {
                let ty = common_type(&left.ty, &right.ty);
                return Ok(self.as_truth_value(left.cast(&ty).compared(op, right.cast(&ty))));
            }
        };
        match (op, left.ty.pointee().cloned(), right.ty.pointee()) {
            (Arithmetic::Sub, Some(element), Some(_)) => {
                let bytes = left.cast(&Type::LONG).arithmetic(op, right.cast(&Type::LONG));
                Ok(match self.stride(&element, span)? {
                    1 => bytes,
                    stride => bytes.arithmetic(Arithmetic::Div, Expr::int(stride, Type::LONG, span)),
                })
            }
            (Arithmetic::Add | Arithmetic::Sub, Some(element), None) => {
                let stride = self.stride(&element, span)? * if op == Arithmetic::Sub { -1 } else { 1 };
                Ok(left.element(self.integer(right)?, stride, element, None).address())
            }
            (Arithmetic::Add, None, Some(_)) => {
                let mut steps = Vec::new();
                let index = self.keep(left, &mut steps);
                Ok(self.combine(BinaryOp::Add, right, index, span)?.after(steps))
            }
            (Arithmetic::Shl | Arithmetic::Shr, ..) => Ok(self.integer(left)?.arithmetic(op, self.integer(right)?)),
            _ => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                let ty = common_type(&left.ty, &right.ty);
                Ok(left.cast(&ty).arithmetic(op, right.cast(&ty)))
            }
        }
    }

    /// As GCC has it, a pointer to `void` steps by bytes.
    pub fn stride(&self, element: &Type, span: Span) -> Parsed<i64> {
        if element.is_void() { Ok(1) } else { self.size_of(element, span).map(i64::from) }
    }

    pub fn subscript(&mut self, [base, index]: &'a [tree::Expr; 2], span: Span) -> Parsed<Expr> {
        let (base, index) = (self.expression(base)?, self.expression(index)?);
        match base.ty.kind {
            Kind::Record(_) => self.call_member(base, "operator[]", vec![index], span),
            Kind::Array(..) => self.element(base, index, true),
            _ => {
                let pointer = self.combine(BinaryOp::Add, base, index, span)?;
                self.pointee(pointer)
            }
        }
    }

    /// Of an array. One that lies within a larger object has its bound checked, unless it is the last member of that.
    pub fn element(&mut self, array: Expr, index: Expr, is_checked: bool) -> Parsed<Expr> {
        let array = self.materialised(array)?;
        let Kind::Array(element, length) = array.ty.kind.clone() else {
            return Err(invalid(array.span, "expected an array"));
        };
        let is_whole =
            matches!(array.kind, ExprKind::Global(_) | ExprKind::Local(_) | ExprKind::Member { is_last: true, .. });
        let bound = (is_checked && !is_whole && length > 0).then_some(length);
        let stride = self.stride(&element, array.span)?;
        let index = self.rvalue(index)?;
        Ok(array.element(self.integer(index)?, stride, Type::clone(&element), bound))
    }

    pub fn conditional(&mut self, [test, if_true, if_false]: &'a [tree::Expr; 3], span: Span) -> Parsed<Expr> {
        let test = self.condition(test)?;
        let (a, b) = (self.expression(if_true)?, self.expression(if_false)?);
        let is_function = |side: &Expr| matches!(side.kind, ExprKind::Overloads(_));
        let is_alike = a.is_place() && a.category == b.category && a.ty.unqualified() == b.ty.unqualified();
        let (a, b) = if is_alike && self.is_cpp {
            let ty = a.ty.qualified(b.ty.is_const, b.ty.is_volatile);
            return Ok(Expr { ty, ..test.choice(a, b, span) });
        } else if [&a, &b].iter().any(|side| side.ty.is_void() && !is_function(side)) {
            (self.discarded(a)?, self.discarded(b)?)
        } else if let Some(ty) = a.ty.record().or(b.ty.record()).map(|record| Type::from(Kind::Record(record))) {
            (self.initialiser(&ty, a, span)?, self.initialiser(&ty, b, span)?)
        } else {
            let (a, b) = (self.rvalue(a)?, self.rvalue(b)?);
            let ty = match (a.constant(), b.constant()) {
                _ if self.is_cpp && a.ty == b.ty => a.ty.clone(),
                (_, Some(0)) if a.ty.pointee().is_some() => a.ty.clone(),
                (Some(0), _) if b.ty.pointee().is_some() => b.ty.clone(),
                _ => common_type(&a.ty, &b.ty),
            };
            (a.cast(&ty), b.cast(&ty))
        };
        Ok(test.choice(a, b, span))
    }

    /// The right side comes first.
    pub fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        [left, right]: &'a [tree::Expr; 2],
        gives_old: bool,
        span: Span,
    ) -> Parsed<Expr> {
        let value = self.expression(right)?;
        let place = self.expression(left)?;
        let place = self.seen_through(place)?;
        let Some(op) = op else { return self.assign(place, value, span) };
        let mut steps = Vec::new();
        let value = self.rvalue(value)?;
        let value = self.keep(value, &mut steps);
        let place = self.place(place)?;
        if place.ty.is_atomic() {
            let gives = if gives_old { Gives::Old } else { Gives::New };
            return Ok(self.update(place, Some(op), value, SEQ_CST, gives, span)?.after(steps));
        } else if place.ty.record().is_some() {
            return Err(unsupported(span, sentence!("`{}=` on a structure", op.symbol())));
        }
        let place = self.keep(place, &mut steps);
        self.note_direct_use(&place);
        let old = self.keep(place.clone().loaded(), &mut steps);
        let new = self.combine(op, old.clone(), value, span)?.at(span);
        let new = self.converted(new, &place.ty)?;
        let new = self.keep(new, &mut steps);
        steps.push(place.clone().stored(new.clone()).at(span));
        Ok(if gives_old { old } else { self.assigned(place, new) }.after(steps))
    }

    pub fn assign(&mut self, place: Expr, value: Expr, span: Span) -> Parsed<Expr> {
        if place.ty.is_aggregate() {
            return self.assign_object(place, value, span);
        }
        let mut steps = Vec::new();
        let place = self.place(place)?;
        if place.ty.width().is_none() {
            return Err(no_value(&place));
        }
        let value = self.initialiser(&place.ty, value, span)?;
        let value = self.keep(value, &mut steps);
        let place = self.keep(place, &mut steps);
        self.note_direct_use(&place);
        let mode = if place.ty.is_atomic() { SEQ_CST } else { place.plain_mode() };
        steps.push(Expr::action(Primitive::Store(mode), vec![place.clone(), value.clone()], span));
        Ok(self.assigned(place, value).after(steps))
    }

    /// What an assignment gives. It is not loaded again.
    fn assigned(&self, place: Expr, value: Expr) -> Expr {
        if !self.is_cpp || place.ty.is_atomic() {
            return value;
        }
        let known = place.wrapped(|place| ExprKind::Known { place: Box::new(place), value: Box::new(value) });
        Expr { category: Category::Lvalue, ..known }
    }
}
