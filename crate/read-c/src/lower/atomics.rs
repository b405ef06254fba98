//! Calls of atomic operations, fences and locks.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, UnaryOp, Update};

use crate::arithmetic::{Value, folded, opposite};
use crate::code::{self, Expr, Op};
use crate::errors::{Parsed, quoted, unsupported};
use crate::library::{Action, Gives, Primitive, Spelling};
use crate::mapping::{Family, Operation, Order};
use crate::sites::{Dialect, Site};
use crate::tree;
use crate::types::Type;

use super::accesses::{Manner, Scalar};
use super::builder::{Place, Term};
use super::state::Lowering;

/// A call as it is written.
#[derive(Clone, Copy)]
pub struct Call<'c> {
    pub name: &'c str,
    pub name_span: Span,
    pub arguments: &'c [tree::Expr],
    pub span: Span,
}

impl Call<'_> {
    pub fn takes(self, least: usize, most: usize) -> Parsed<()> {
        if (least..=most).contains(&self.arguments.len()) {
            return Ok(());
        }
        let count = if least == most { least.to_string() } else { format!("{least} to {most}") };
        let plural = if most == 1 { "" } else { "s" };
        Err(Diagnostic::new(
            ProblemCode::Invalid,
            self.span,
            format!("{} takes {count} argument{plural}", quoted(self.name)),
        ))
    }
}

impl Lowering<'_> {
    /// `subject` is the object of a member function.
    pub fn primitive(&mut self, mut primitive: Primitive, call: Call, subject: Option<(Place, Span)>) -> Parsed<Term> {
        let (action, has_subject) = (primitive.action, subject.is_some());
        let is_exchange = matches!(action, Action::CompareExchange { .. });
        let fixed = action.operands() + usize::from(!has_subject && !matches!(action, Action::Fence(_)));
        // GCC has one more argument before the orders, which says whether the exchange is weak.
        let first_order = fixed + usize::from(is_exchange && primitive.spelling == Spelling::Gnu);
        let all = first_order + 1 + usize::from(is_exchange);
        match primitive.spelling {
            Spelling::Explicit | Spelling::Gnu => call.takes(all, all)?,
            Spelling::Member => call.takes(fixed, all)?,
            _ => call.takes(fixed, fixed)?,
        }
        let mut terms = Vec::new();
        for argument in &call.arguments[..if action == Action::WaitUntil { 1 } else { first_order }] {
            terms.push((self.term(argument)?, argument.span));
        }
        terms.truncate(fixed);
        if primitive.is_reversed && terms.first().is_some_and(|(first, _)| is_pointer(first)) {
            primitive = Primitive::namesake_in_c11(call.name).unwrap_or(primitive);
        }
        let mut orders = Vec::new();
        for argument in &call.arguments[first_order..] {
            orders.push((argument.span, self.order(argument)?));
        }
        let order = orders.iter().map(|it| it.1).reduce(Order::with).unwrap_or(primitive.order);
        let manner = Manner { family: primitive.spelling.family(), order, span: call.span };
        self.note_site(primitive, call, order, orders);
        if let Action::Fence(operation) = action {
            return self.fence(operation, manner).map(|()| Term::Nothing);
        }
        let (place, span) = match subject {
            Some(subject) => subject,
            None => match terms.remove(if primitive.is_reversed { terms.len() - 1 } else { 0 }) {
                (term, span) if primitive.spelling == Spelling::KernelVariable => (self.place(term, span)?, span),
                (term, span) => (self.pointee(term, span)?, span),
            },
        };
        let scalar = self.scalar(place, span)?;
        self.act(primitive, call, &scalar, terms, manner)
    }

    fn order(&mut self, argument: &tree::Expr) -> Parsed<Order> {
        match self.evaluate(argument)?.expr {
            Expr::Int(number) => crate::mapping::numbered(number)
                .ok_or_else(|| Diagnostic::new(ProblemCode::Invalid, argument.span, "this is no memory order")),
            _ => Err(unsupported(argument.span, "a memory order that is no constant")),
        }
    }

    fn note_site(&mut self, primitive: Primitive, call: Call, order: Order, mut orders: Vec<(Span, Order)>) {
        let (Primitive { action, spelling, .. }, span) = (primitive, call.span);
        if spelling.family() == Family::Kernel {
            self.out.sites.dialect = Dialect::Kernel;
        }
        let operation = match action {
            _ if call.name.contains("lock") || call.name == "atomic_init" => return,
            Action::Load | Action::WaitForChange | Action::WaitUntil => Operation::Load,
            Action::Store(_) => Operation::Store,
            Action::Update { .. } => Operation::Update,
            Action::CompareExchange { .. } => Operation::CompareExchange,
            Action::Fence(operation) => operation,
            Action::AddUnless { .. } | Action::Lock | Action::TryLock { .. } => return,
        };
        // What a macro's body has, has the span of the macro's use.
        let name = (call.name_span.end < span.end).then_some(call.name_span);
        if orders.iter().any(|(written, _)| written.end >= span.end) {
            orders.clear();
        }
        let arguments = call.arguments.iter().map(|argument| argument.span).collect();
        self.out.sites.calls.push(Site { span, operation, order, spelling, name, arguments, orders });
    }

    fn act(
        &mut self,
        primitive: Primitive,
        call: Call,
        scalar: &Scalar,
        mut terms: Vec<(Term, Span)>,
        manner: Manner,
    ) -> Parsed<Term> {
        let mut operand = |this: &mut Self, given: Option<i64>| match (given, terms.pop()) {
            (None, Some((term, span))) => this.value(term, span),
            _ => Ok(Value::int(given.unwrap_or_default())),
        };
        let value = match primitive.action {
            Action::Load | Action::Fence(_) => self.load(scalar, manner)?,
            Action::Store(given) => {
                let value = operand(self, given)?;
                return self.store(scalar, value, manner).map(|_| Term::Nothing);
            }
            Action::Update { op, operand: given, inverts, gives } => {
                let value = operand(self, given)?;
                let value = if inverts { value.converted(&scalar.ty).unary(UnaryOp::Complement) } else { value };
                // The compilers' own functions count a pointer's steps in bytes.
                let scales = !matches!(primitive.spelling, Spelling::Gnu | Spelling::Sync);
                return self.update(scalar, op, (value, scales), gives, manner);
            }
            Action::CompareExchange { writes_back: false, gives_old } => {
                let (new, expected) = (operand(self, None)?, operand(self, None)?);
                let (found, is_equal) = self.compare_exchange(scalar, expected, new, manner)?;
                if gives_old { found } else { Value::truth(is_equal) }
            }
            Action::CompareExchange { .. } => {
                let new = operand(self, None)?;
                let (term, span) = terms.remove(0);
                let is_member = primitive.spelling == Spelling::Member;
                let expected = if is_member { self.place(term, span)? } else { self.pointee(term, span)? };
                self.exchange_and_write_back(scalar, (expected, span), new, manner)?
            }
            Action::AddUnless { has_operands, gives_old } => {
                let (limit, step) = (operand(self, None)?, operand(self, (!has_operands).then_some(1))?);
                self.add_unless(scalar, step, limit, gives_old, manner)?
            }
            Action::WaitForChange => {
                let old = operand(self, None)?.converted(&scalar.ty).expr;
                self.wait(scalar, manner, |_, found| Ok(folded(BinaryOp::Ne, found.expr, old)))?;
                return Ok(Term::Nothing);
            }
            Action::WaitUntil => self.wait(scalar, manner, |this, found| {
                this.thread.names.push(("VAL".into(), Term::Value(found)));
                let test = this.condition(&call.arguments[1]);
                this.thread.names.pop();
                test
            })?,
            Action::Lock => self.lock(scalar, manner).map(|()| Value::int(0))?,
            Action::TryLock { gives_error } => {
                const BUSY: i64 = 16;
                let held = self.take_lock(scalar, manner)?;
                match gives_error {
                    true => Value { expr: folded(BinaryOp::Mul, held, Expr::Int(BUSY)), ty: Type::INT },
                    false => Value::truth(held.negated()),
                }
            }
        };
        Ok(Term::Value(value))
    }

    /// With the operand comes whether a pointer moves by whole elements.
    pub fn update(
        &mut self,
        scalar: &Scalar,
        op: Option<BinaryOp>,
        (operand, scales): (Value, bool),
        gives: Gives,
        manner: Manner,
    ) -> Parsed<Term> {
        let (span, ty) = (manner.span, &scalar.ty);
        let update = match op {
            None => Update::Swap,
            Some(_) if *ty == Type::Bool => return Err(unsupported(span, "arithmetic on an atomic `bool`")),
            Some(BinaryOp::Add | BinaryOp::Sub) => Update::Add,
            Some(BinaryOp::BitAnd) => Update::And,
            Some(BinaryOp::BitOr) => Update::Or,
            Some(BinaryOp::BitXor) => Update::Xor,
            Some(op) => return Err(unsupported(span, &format!("`{}=` on an atomic", op.symbol()))),
        };
        let counted_as = if matches!(ty, Type::Pointer(_)) && op.is_some() { &Type::LONG } else { ty };
        let mut operand = match ty {
            Type::Pointer(pointee) if scales && update == Update::Add => {
                Value { expr: self.scaled(operand, pointee, span)?, ty: Type::LONG }
            }
            _ => operand.converted(counted_as),
        };
        if op == Some(BinaryOp::Sub) {
            operand = operand.unary(UnaryOp::Negate).converted(counted_as);
        }
        // On ARMv8 an update that sets no register orders less, so only the kernel's, which give nothing, have none.
        let target = if gives == Gives::Nothing { None } else { Some(self.register_for(scalar)?) };
        let pieces = self.pieces(Operation::Update, manner)?;
        self.perform(pieces, scalar, span, &|access| Op::Update {
            target,
            access,
            update,
            operand: operand.expr.clone(),
        })?;
        let (Some(target), op) = (target, op.map(|op| if op == BinaryOp::Sub { BinaryOp::Add } else { op })) else {
            return Ok(Term::Nothing);
        };
        let old = Value { expr: Expr::Register(target), ty: ty.clone() };
        let Some(op) = op.filter(|_| gives != Gives::Old) else { return Ok(Term::Value(old)) };
        let new = self.combine(op, old.converted(counted_as), operand, span)?.converted(ty);
        Ok(Term::Value(match gives {
            Gives::IsZero => self.combine(BinaryOp::Eq, new, Value::int(0), span)?,
            Gives::IsNegative => self.combine(BinaryOp::Lt, new, Value::int(0), span)?,
            _ => new,
        }))
    }

    /// What it found, and whether that was expected.
    fn compare_exchange(
        &mut self,
        scalar: &Scalar,
        expected: Value,
        new: Value,
        manner: Manner,
    ) -> Parsed<(Value, Expr)> {
        let (expected, new) = (expected.converted(&scalar.ty).expr, new.converted(&scalar.ty).expr);
        let (found, pieces) = (self.register_for(scalar)?, self.pieces(Operation::CompareExchange, manner)?);
        let op =
            |access| Op::CompareAndSwap { target: Some(found), access, expected: expected.clone(), new: new.clone() };
        self.perform(pieces, scalar, manner.span, &op)?;
        let is_equal = Expr::binary(BinaryOp::Eq, Expr::Register(found), expected);
        self.check_size(&is_equal, manner.span)?;
        Ok((Value { expr: Expr::Register(found), ty: scalar.ty.clone() }, is_equal))
    }

    /// A register gets what was found either way, as a branch would order every later store.
    fn exchange_and_write_back(
        &mut self,
        scalar: &Scalar,
        (place, at): (Place, Span),
        new: Value,
        manner: Manner,
    ) -> Parsed<Value> {
        let span = manner.span;
        let place = match place {
            Place::Memory(address, ty) => Place::Memory(address, ty.plain().clone()),
            other => other,
        };
        let expected = self.value(Term::Place(place.clone()), at)?;
        let (found, is_equal) = self.compare_exchange(scalar, expected, new, manner)?;
        if let Place::Memory(..) = place {
            let (then, _) = self.apart(|this| this.assign(place, found, span))?;
            let action = code::Action::If { test: is_equal.clone().negated(), then, otherwise: Vec::new() };
            return self.emit(action, span).map(|()| Value::truth(is_equal));
        }
        let exchanged = self.temporary("exchanged", span)?;
        self.run(Op::Assign { target: exchanged, value: is_equal }, span)?;
        self.assign(place, found, span)?;
        Ok(Value::truth(Expr::Register(exchanged)))
    }

    fn add_unless(
        &mut self,
        scalar: &Scalar,
        step: Value,
        limit: Value,
        gives_old: bool,
        manner: Manner,
    ) -> Parsed<Value> {
        let (span, again, out) = (manner.span, self.thread.label("again"), self.thread.label("out"));
        self.thread.lose_track();
        let old = self.load(scalar, Manner { order: Order::Relaxed, ..manner })?;
        let is_at_limit = self.combine(BinaryOp::Eq, old.clone(), limit, span)?.expr;
        self.place_label(again, span)?;
        self.jump_if(is_at_limit.clone(), out, span)?;
        let new = self.combine(BinaryOp::Add, old.clone(), step, span)?;
        let (found, is_equal) = self.compare_exchange(scalar, old.clone(), new, manner)?;
        self.jump_if(is_equal, out, span)?;
        if let Expr::Register(target) = old.expr {
            self.run(Op::Assign { target, value: found.expr }, span)?;
        }
        self.jump_if(Expr::Int(1), again, span)?;
        self.place_label(out, span)?;
        Ok(if gives_old { old } else { Value::truth(is_at_limit.negated()) })
    }

    /// Loads until the test holds of the value.
    pub fn wait(
        &mut self,
        scalar: &Scalar,
        manner: Manner,
        test: impl FnOnce(&mut Self, Value) -> Parsed<Expr>,
    ) -> Parsed<Value> {
        let again = self.thread.label("wait");
        self.uncertain(|this| {
            this.place_label(again, manner.span)?;
            let found = this.load(scalar, manner)?;
            // This keeps an assignment in the test from taking the load's register away.
            let loaded = this.thread.label("loaded");
            this.place_label(loaded, manner.span)?;
            let is_over = test(this, found.clone())?;
            this.jump_if(opposite(is_over), again, manner.span).map(|()| found)
        })
    }

    /// Whether it was held.
    fn take_lock(&mut self, lock: &Scalar, manner: Manner) -> Parsed<Expr> {
        let held = self.update(lock, None, (Value::int(1), false), Gives::Old, manner)?;
        Ok(self.value(held, manner.span)?.expr)
    }

    pub fn lock(&mut self, lock: &Scalar, manner: Manner) -> Parsed<()> {
        let again = self.thread.label("wait");
        self.place_label(again, manner.span)?;
        let held = self.take_lock(lock, manner)?;
        self.jump_if(held, again, manner.span)
    }
}

fn is_pointer(term: &Term) -> bool {
    match term {
        Term::Value(Value { ty, .. }) => matches!(ty, Type::Pointer(_)),
        Term::Place(place) => matches!(place.ty(), Type::Pointer(_) | Type::Array(..)),
        _ => matches!(term, Term::AddressOf(_)),
    }
}
