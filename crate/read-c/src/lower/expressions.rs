//! Expressions, evaluated from left to right.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, Model, Width};

use crate::arithmetic::{Value, common_width, folded, opposite};
use crate::code::{Action, Expr, Op, Step};
use crate::errors::{Parsed, quoted, unsupported};
use crate::library::Gives;
use crate::tree::{self, ExprKind};
use crate::types::Type;

use super::accesses::Manner;
use super::builder::{Place, Term};
use super::state::Lowering;

impl Lowering<'_> {
    pub fn evaluate(&mut self, expr: &tree::Expr) -> Parsed<Value> {
        let term = self.term(expr)?;
        self.value(term, expr.span)
    }

    pub fn condition(&mut self, expr: &tree::Expr) -> Parsed<Expr> {
        match self.term(expr)? {
            Term::Text => Ok(Expr::Int(1)),
            term => Ok(self.value(term, expr.span)?.test()),
        }
    }

    /// Evaluates it for its effects alone.
    pub fn effects(&mut self, expr: &tree::Expr) -> Parsed<()> {
        let term = match &expr.kind {
            ExprKind::Assign { op, sides, .. } => {
                self.deeper(expr.span, |this| this.assignment(*op, sides, false, expr.span))?
            }
            _ => self.term(expr)?,
        };
        self.discard(term, expr.span)
    }

    pub fn term(&mut self, expr: &tree::Expr) -> Parsed<Term> {
        let span = expr.span;
        self.deeper(span, |this| match &expr.kind {
            ExprKind::Int(n, ty) => Ok(Term::Value(Value { expr: Expr::Int(*n), ty: ty.clone() })),
            ExprKind::Text => Ok(Term::Text),
            ExprKind::Name(name) => this.named(name, span),
            ExprKind::Unary(op, operand) => this.evaluate(operand).map(|value| Term::Value(value.unary(*op))),
            ExprKind::Dereference(pointer) => this.dereference(pointer, span).map(Term::Place),
            ExprKind::AddressOf(operand) => this.address_of(operand),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), sides) => this.junction(*op, sides).map(Term::Value),
            ExprKind::Binary(op, sides) => this.binary(*op, sides, span),
            ExprKind::Assign { op, sides, gives_old } => this.assignment(*op, sides, *gives_old, span),
            ExprKind::Conditional(parts) => this.conditional(parts, span),
            ExprKind::Comma(sides) => this.effects(&sides[0]).and_then(|()| this.term(&sides[1])),
            ExprKind::Cast(ty, operand) => this.cast(ty, operand, span),
            ExprKind::SizeOf(ty) => {
                let size = this.resolved(ty).and_then(|ty| this.size(&ty, span))?;
                Ok(Term::Value(Value { expr: Expr::Int(size.into()), ty: Type::Int(Width::U64) }))
            }
            ExprKind::Call(callee, arguments) => this.call(callee, arguments, span),
            ExprKind::Member(object, name, name_span) => {
                let place = this.place_of(object)?;
                this.member(place, name, *name_span)
            }
            ExprKind::Block(block) => this.block_with_value(block),
            ExprKind::Lambda(function, captures) => this.closure(function, captures),
            ExprKind::List(elements) => match &elements[..] {
                [] => Ok(Term::Value(Value::int(0))),
                [only] if only.field.is_none() => this.term(&only.value),
                _ => Err(unsupported(span, "a list of values, other than to initialise a structure or an array,")),
            },
            ExprKind::New(ty, arguments) => this.new_object(ty, arguments.as_deref(), span),
        })
    }

    pub fn place(&self, term: Term, span: Span) -> Parsed<Place> {
        if let Term::Place(place) = term {
            Ok(place)
        } else {
            Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a variable"))
        }
    }

    pub fn place_of(&mut self, expr: &tree::Expr) -> Parsed<Place> {
        let term = self.term(expr)?;
        self.place(term, expr.span)
    }

    /// In a test with a header, any number may be an address.
    pub fn pointee(&mut self, pointer: Term, span: Span) -> Parsed<Place> {
        if let Term::AddressOf(local) = pointer {
            return Ok(Place::Register(local));
        }
        let Value { expr, ty } = self.value(pointer, span)?;
        match ty {
            Type::Pointer(pointee) if self.has_header && *pointee == Type::Void => Ok(Place::Memory(expr, Type::LONG)),
            Type::Pointer(pointee) => Ok(Place::Memory(expr, Type::clone(&pointee))),
            Type::Int(_) if self.has_header => Ok(Place::Memory(expr, Type::INT)),
            _ => Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a pointer")
                .with_hint("the address of `x` is `&x`")),
        }
    }

    fn dereference(&mut self, pointer: &tree::Expr, span: Span) -> Parsed<Place> {
        let term = self.term(pointer)?;
        let is_parameter =
            self.has_header && self.thread.is_outermost() && matches!(term, Term::Place(Place::Constant(..)));
        match self.pointee(term, pointer.span)? {
            Place::Memory(address, Type::Atomic(ty)) if is_parameter && !self.unit.is_cpp => {
                let warning = Diagnostic::new(
                    ProblemCode::LikelySlip,
                    span,
                    "as in herd7, `*` is a plain access here, where C's would be seq_cst",
                );
                self.warn(warning.with_hint("for C's meaning, write `atomic_load` or `atomic_store`"));
                Ok(Place::Memory(address, Type::clone(&ty)))
            }
            place => Ok(place),
        }
    }

    fn address_of(&mut self, operand: &tree::Expr) -> Parsed<Term> {
        let place = match self.term(operand)? {
            function @ Term::Function(_) => return Ok(function),
            Term::Place(Place::Register(local)) => return Ok(Term::AddressOf(local)),
            term => self.place(term, operand.span)?,
        };
        let (expr, ty) = self.address(place, operand.span)?;
        Ok(Term::Value(Value { expr, ty: ty.pointer() }))
    }

    fn cast(&mut self, ty: &Type, operand: &tree::Expr, span: Span) -> Parsed<Term> {
        match self.resolved(ty)? {
            Type::Void => self.effects(operand).map(|()| Term::Nothing),
            Type::Thread { joins: false } => self.thread_from(operand, span).map(Term::Thread),
            ty if ty.width().is_some() => {
                let value = self.evaluate(operand)?;
                let size = |ty: &Type| if let Type::Pointer(to) = ty { to.width().map(Width::bytes) } else { None };
                if !self.has_header && size(&value.ty).zip(size(&ty)).is_some_and(|(from, to)| from != to) {
                    return Err(unsupported(span, "a cast to a pointer of another size (mixed-size accesses)"));
                }
                Ok(Term::Value(value.converted(&ty)))
            }
            _ => Err(unsupported(span, "a conversion to this type")),
        }
    }

    /// With each `typeof` worked out.
    pub fn resolved(&mut self, ty: &Type) -> Parsed<Type> {
        Ok(match ty {
            Type::Pointer(inner) => self.resolved(inner)?.pointer(),
            Type::Reference(inner) => Type::Reference(Rc::new(self.resolved(inner)?)),
            Type::Array(inner, length) => Type::Array(Rc::new(self.resolved(inner)?), *length),
            Type::Of(index) => {
                let expr = &self.unit.measured[*index];
                let (_, ty) = self.on_trial(|this| match this.term(expr)? {
                    Term::Place(place) => Ok(place.ty().clone()),
                    term => Ok(this.value(term, expr.span)?.ty),
                })?;
                self.check_depth(&ty, expr.span)?;
                ty
            }
            _ => ty.clone(),
        })
    }

    pub fn size(&self, ty: &Type, span: Span) -> Parsed<u32> {
        let layout = self.unit.layout(ty).map(|(size, _)| size);
        layout.ok_or_else(|| Diagnostic::new(ProblemCode::Invalid, span, "this type has no size, or is far too large"))
    }

    /// The bytes that so many elements take.
    pub fn scaled(&self, count: Value, element: &Type, span: Span) -> Parsed<Expr> {
        let size = if *element == Type::Void { 1 } else { self.size(element, span)? };
        Ok(folded(BinaryOp::Mul, count.expr, Expr::Int(size.into())))
    }

    fn binary(&mut self, op: BinaryOp, [left, right]: &[tree::Expr; 2], span: Span) -> Parsed<Term> {
        let left = match self.term(left)? {
            Term::Stream if op == BinaryOp::Shl => return self.effects(right).map(|()| Term::Stream),
            term => self.value(term, left.span)?,
        };
        let right = self.evaluate(right)?;
        self.combine(op, left, right, span).map(Term::Value)
    }

    pub fn combine(&mut self, op: BinaryOp, left: Value, right: Value, span: Span) -> Parsed<Value> {
        use BinaryOp::{Add, Div, Sub};
        let value = match (op, left.ty.clone(), &right.ty) {
            (Sub, Type::Pointer(element), Type::Pointer(_)) => {
                let size = self.scaled(Value::int(1), &element, span)?;
                Value { expr: folded(Div, folded(Sub, left.expr, right.expr), size), ty: Type::LONG }
            }
            (Add | Sub, Type::Pointer(element), _) => {
                Value { expr: folded(op, left.expr, self.scaled(right, &element, span)?), ty: left.ty }
            }
            (Add, _, Type::Pointer(_)) => return self.combine(op, right, left, span),
            _ => left.binary(op, right).ok_or_else(|| {
                unsupported(
                    span,
                    &format!("{} of unsigned 64-bit numbers, other than by a constant,", quoted(op.symbol())),
                )
            })?,
        };
        self.check_size(&value.expr, span).map(|()| value)
    }

    /// `&&` or `||` for its value. It branches only if the right side has code.
    fn junction(&mut self, op: BinaryOp, [left, right]: &[tree::Expr; 2]) -> Parsed<Value> {
        let as_bool = |expr| Value { expr, ty: Type::LONG }.converted(&Type::Bool);
        let first = self.condition(left)?;
        match first {
            Expr::Int(n) if (n != 0) == (op == BinaryOp::Or) => return Ok(as_bool(first)),
            Expr::Int(_) => return self.condition(right).map(as_bool),
            _ => {}
        }
        let (mut then, second) = self.apart(|this| this.condition(right))?;
        if then.is_empty() {
            return self.combine(op, Value::truth(first), Value::truth(second), right.span);
        }
        let target = self.temporary(if op == BinaryOp::And { "both" } else { "either" }, left.span)?;
        let set = |value, span| Step { action: Action::Do(Op::Assign { target, value }), span };
        then.push(set(as_bool(second).expr, right.span));
        let otherwise = vec![set(Expr::Int((op == BinaryOp::Or).into()), left.span)];
        let test = if op == BinaryOp::And { first } else { opposite(first) };
        self.emit(Action::If { test, then, otherwise }, left.span)?;
        Ok(Value::truth(Expr::Register(target)))
    }

    fn conditional(&mut self, [test, if_true, if_false]: &[tree::Expr; 3], span: Span) -> Parsed<Term> {
        let condition = self.condition(test)?;
        let side = |this: &mut Self, expr: &tree::Expr| match this.term(expr)? {
            Term::Nothing | Term::Text | Term::Stream => Ok(None),
            term => this.value(term, expr.span).map(Some),
        };
        if let Expr::Int(n) = condition {
            let (taken, other) = if n != 0 { (if_true, if_false) } else { (if_false, if_true) };
            let Some(value) = side(self, taken)? else { return Ok(Term::Nothing) };
            let ty = self
                .on_trial(|this| side(this, other))?
                .1
                .map_or(value.ty.clone(), |other| common_type(&value, &other));
            return Ok(Term::Value(value.converted(&ty)));
        }
        let (mut then, a) = self.apart(|this| side(this, if_true))?;
        let (mut otherwise, b) = self.apart(|this| side(this, if_false))?;
        let Some((a, b)) = a.zip(b) else {
            return self.emit(Action::If { test: condition, then, otherwise }, test.span).map(|()| Term::Nothing);
        };
        let (ty, target) = (common_type(&a, &b), self.temporary("chosen", span)?);
        let sides = [a, b].map(|side| side.converted(&ty).expr);
        // Where there is nothing to run, ARMv8 selects, which orders less than a branch.
        if self.model == Model::Armv8
            && then.is_empty()
            && otherwise.is_empty()
            && !sides.iter().any(Expr::may_fault_on_numbers)
        {
            self.run(Op::Pick { target, condition, sides }, span)?;
        } else {
            for ((block, value), written) in [&mut then, &mut otherwise].into_iter().zip(sides).zip([if_true, if_false])
            {
                block.push(Step { action: Action::Do(Op::Assign { target, value }), span: written.span });
            }
            self.emit(Action::If { test: condition, then, otherwise }, test.span)?;
        }
        Ok(Term::Value(Value { expr: Expr::Register(target), ty }))
    }

    fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        [left, right]: &[tree::Expr; 2],
        gives_old: bool,
        span: Span,
    ) -> Parsed<Term> {
        let new = match self.term(right)? {
            Term::Thread(index) => {
                let place = self.place_of(left)?;
                return self.set_handle(place, index, left.span).map(|()| Term::Nothing);
            }
            term => self.value(term, right.span)?,
        };
        let place = match left.name() {
            Some(name) if op.is_none() && self.is_undeclared(name) => self.implicit_variable(name, left.span)?,
            _ => self.place_of(left)?,
        };
        let Some(op) = op else { return self.assign(place, new, span).map(Term::Value) };
        if let Type::Atomic(_) = place.ty() {
            let (manner, scalar) = (Manner::of_operator(place.ty(), span), self.scalar(place, left.span)?);
            return self.update(
                &scalar,
                Some(op),
                (new, true),
                if gives_old { Gives::Old } else { Gives::New },
                manner,
            );
        }
        let mut old = self.value(Term::Place(place.clone()), left.span)?;
        if gives_old && matches!((&place, &old.expr), (Place::Register(_), Expr::Register(_))) {
            let target = self.temporary("old", span)?;
            self.run(Op::Assign { target, value: std::mem::replace(&mut old.expr, Expr::Register(target)) }, span)?;
        }
        let new = self.combine(op, old.clone(), new, span)?;
        let new = self.assign(place, new, span)?;
        Ok(Term::Value(if gives_old { old } else { new }))
    }
}

fn common_type(a: &Value, b: &Value) -> Type {
    match (&a.ty, &b.ty) {
        (pointer @ Type::Pointer(_), _) | (_, pointer @ Type::Pointer(_)) => pointer.clone(),
        _ => Type::Int(common_width(a, b)),
    }
}
