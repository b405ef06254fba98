//! Calls of atomic operations and fences.

use machine::{Arithmetic, Comparison, Family, Fence, Mode, Order};
use program::diagnostic::Span;
use program::language::{BinaryOp, Update};
use program::sentence;

use super::operators::{Action, Gives, Operator, Spelling};
use super::{Call, ORDERS};
use crate::errors::{Parsed, invalid, unsupported};
use crate::typed::types::{Kind, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive};
use crate::typing::state::Typer;
use crate::typing::statements::{goto_if, label};

/// An operation whose arguments have been evaluated.
struct Use<'u> {
    operator: Operator,
    call: &'u Call<'u>,
    place: Expr,
    operands: Vec<Expr>,
    is_weak: bool,
}

fn allows(action: Action, order: Order) -> bool {
    match action {
        Action::Load | Action::WaitForChange => !matches!(order, Order::Release | Order::AcqRel),
        Action::Store(_) => !matches!(order, Order::Acquire | Order::AcqRel),
        _ => true,
    }
}

/// That of a compare-exchange that is given one order. In the kernel, one that fails orders nothing.
pub fn failure_order(family: Family, success: Order) -> Order {
    match success {
        _ if family == Family::Kernel => Order::Relaxed,
        Order::Release => Order::Relaxed,
        Order::AcqRel => Order::Acquire,
        order => order,
    }
}

impl Typer<'_> {
    /// `subject` is the object of a member function.
    pub fn atomic_call(&mut self, mut operator: Operator, call: &mut Call, subject: Option<Expr>) -> Parsed<Expr> {
        let Operator { action, spelling, .. } = operator;
        let is_exchange = matches!(action, Action::CompareExchange { .. });
        let has_place = subject.is_none() && !matches!(action, Action::Fence(_));
        let fixed = action.operands() + usize::from(has_place);
        // GCC has one more argument before the orders, which says whether the exchange is weak.
        let first_order = fixed + usize::from(is_exchange && spelling == Spelling::Gnu);
        let all = first_order + 1 + usize::from(is_exchange);
        match spelling {
            Spelling::Explicit | Spelling::Gnu => call.takes(all, all)?,
            Spelling::Member => call.takes(fixed, all)?,
            _ => call.takes(fixed, fixed)?,
        }
        if operator.is_reversed && call.arguments[0].ty.decayed().pointee().is_some() {
            operator = Operator::namesake_in_c11(call.name).unwrap_or(operator);
        }
        let spans: Vec<Span> = call.arguments.iter().map(|argument| argument.span).collect();
        let written_orders = call.arguments.split_off(first_order);
        let mut is_weak = call.name.contains("_weak");
        if let Some(flag) = call.arguments.split_off(fixed).pop() {
            is_weak = self.truth(flag)?.constant() != Some(0);
        }

        let mut steps = Vec::new();
        let mut place = subject.map_or(Expr::nothing(call.span), |subject| self.keep(subject, &mut steps));
        let mut operands = Vec::new();
        let place_at = has_place.then(|| if operator.is_reversed { fixed - 1 } else { 0 });
        for (index, argument) in std::mem::take(&mut call.arguments).into_iter().enumerate() {
            let is_expected =
                matches!(action, Action::CompareExchange { writes_back: true, .. }) && operands.is_empty();
            if Some(index) == place_at {
                let is_variable = operator.spelling == Spelling::KernelVariable;
                let found = if is_variable { self.place(argument)? } else { self.pointee(argument)? };
                place = self.keep(found, &mut steps);
            } else if action == Action::WaitUntil {
                operands.push(self.truth(argument)?);
            } else if is_expected {
                let expected =
                    if spelling == Spelling::Member { self.place(argument)? } else { self.pointee(argument)? };
                self.note_direct_use(&expected);
                operands.push(self.keep(expected, &mut steps));
            } else {
                let value = match argument.kind {
                    ExprKind::Overloads(_) | ExprKind::List { .. } => {
                        self.initialiser(&place.ty, argument, call.span)?
                    }
                    _ => self.number_or_pointer(argument)?,
                };
                operands.push(self.keep(value, &mut steps));
            }
        }
        if place.ty.width().is_none() && !matches!(action, Action::Fence(_)) {
            return Err(unsupported(place.span, "an atomic access to what is no integer and no pointer"));
        }
        // The kernel's header makes no release of this.
        if call.name == "rcu_assign_pointer" && operands[0].constant() == Some(0) {
            operator.order = Order::Relaxed;
        }
        let orders = written_orders.into_iter().map(|order| self.order(order)).collect::<Parsed<Vec<_>>>()?;
        self.note_site(operator, call, spans, &orders);
        let orders: Vec<Expr> = orders.into_iter().map(|order| self.keep(order, &mut steps)).collect();
        let code = self.for_each_order(&Use { operator, call, place, operands, is_weak }, &orders, &mut Vec::new())?;
        Ok(code.after(steps))
    }

    fn order(&mut self, argument: Expr) -> Parsed<Expr> {
        let order = self.converted(argument, &Type::INT)?;
        match &order.kind {
            ExprKind::Int(number) if !(0..ORDERS.len() as i64).contains(number) => {
                Err(invalid(order.span, "this is no memory order"))
            }
            ExprKind::Primitive(Primitive::Load(_), operands) if matches!(operands[0].kind, ExprKind::Global(_)) => {
                Err(unsupported(order.span, "a memory order that is no constant"))
            }
            _ => Ok(order),
        }
    }

    /// An order that is a parameter is tested, as Clang does it. A call with a constant then leaves one case.
    fn for_each_order(&mut self, operation: &Use, orders: &[Expr], chosen: &mut Vec<Order>) -> Parsed<Expr> {
        let Some((order, rest)) = orders.split_first() else { return self.operation(operation, chosen) };
        let span = operation.call.span;
        let action = if chosen.is_empty() { operation.operator.action } else { Action::Load };
        let mut code: Option<Expr> = None;
        for number in (0..ORDERS.len() as i64).rev() {
            let own = ORDERS[number as usize];
            if order.constant().map_or(!allows(action, own), |constant| constant != number) {
                continue;
            }
            chosen.push(own);
            let case = self.for_each_order(operation, rest, chosen)?;
            chosen.pop();
            code = Some(match code {
                Some(others) => order.clone().equals(number).choice(case, others, span),
                None => case,
            });
        }
        code.ok_or_else(|| invalid(order.span, "this is no memory order"))
    }

    /// `orders` are those that the call gives.
    fn operation(&mut self, operation: &Use, orders: &[Order]) -> Parsed<Expr> {
        let Use { operator, call, place, operands, .. } = operation;
        let span = call.span;
        let family = operator.spelling.family();
        let order = orders.first().copied().unwrap_or(operator.order);
        let mode = Mode::Atomic(family, order);
        let ty = place.ty.plain();
        let place = place.clone();
        let operand = |given: Option<i64>| given.map_or_else(|| operands[0].clone(), |n| Expr::int(n, Type::INT, span));
        if !allows(operator.action, order) {
            let (kind, own) =
                if matches!(operator.action, Action::Store(_)) { ("store", "release") } else { ("load", "acquire") };
            return Err(invalid(span, sentence!("a {kind} cannot have this order"))
                .with_hint(sentence!("a {kind} is relaxed, {own} or seq_cst")));
        }
        Ok(match operator.action {
            Action::Fence(None) if order == Order::Relaxed && !self.marks_gaps => Expr::nothing(span),
            Action::Fence(fence) => {
                Expr::action(Primitive::Fence(fence.unwrap_or(Fence::Standard(order))), Vec::new(), span)
            }
            Action::Load if matches!(ty.kind, Kind::Synchroniser(_)) => {
                Expr::primitive(Primitive::Load(mode), vec![place], Type::INT, span)
            }
            Action::Load => Expr::primitive(Primitive::Load(mode), vec![place], ty, span),
            Action::Store(given) => {
                let mode = if call.name == "atomic_init" { Mode::Plain } else { mode };
                Expr::action(Primitive::Store(mode), vec![place, operand(given).cast(&ty)], span)
            }
            Action::Update { op, operand: given, inverts, gives } => {
                let mut value = operand(given);
                if inverts {
                    value = value.cast(&ty).arithmetic(Arithmetic::Xor, Expr::int(-1, Type::LONG, span).cast(&ty));
                }
                // The compilers' own functions count a pointer's steps in bytes.
                let is_in_bytes = matches!(operator.spelling, Spelling::Gnu | Spelling::Sync) && ty.pointee().is_some();
                let place = if is_in_bytes { place.same(Type::VOID.pointer(), Category::Lvalue) } else { place };
                let result = self.update(place, op, value, mode, gives, span)?;
                if is_in_bytes { result.cast(&ty) } else { result }
            }
            Action::CompareExchange { writes_back, gives_old } => {
                let expected = if writes_back { operands[0].clone() } else { operands[0].clone().cast(&ty) };
                if expected.width().bytes() != place.width().bytes() && !self.has_header {
                    return Err(invalid(expected.span, "the expected value has another size than the atomic"));
                }
                let failure = orders.get(1).copied().unwrap_or(failure_order(family, order));
                let is_weak = operation.is_weak;
                let exchange =
                    Primitive::CompareExchange { mode, failure, is_weak, writes_back, gives_found: gives_old };
                let new = operands[1].clone().cast(&ty);
                Expr::primitive(exchange, vec![place, expected, new], if gives_old { ty } else { Type::BOOL }, span)
            }
            Action::AddUnless { has_operands, gives_old } => {
                let step = operand((!has_operands).then_some(1));
                let limit = operands.get(1).cloned().unwrap_or(Expr::int(0, Type::INT, span));
                self.add_unless(place, step.cast(&ty), limit.cast(&ty), gives_old, span)
            }
            Action::WaitForChange => {
                Expr::action(Primitive::WaitForChange(mode), vec![place, operand(None).cast(&ty)], span)
            }
            Action::WaitUntil => {
                let slot = call.loaded.ok_or_else(|| invalid(span, "expected a test of `VAL`"))?;
                let mode = if order == Order::Acquire { Mode::KernelWaitingAcquire } else { mode };
                let load = Expr::primitive(Primitive::Load(mode), vec![place], ty.clone(), span);
                let again = self.new_label();
                let keep = Expr::effect(ExprKind::Bind(slot, Box::new(load)), span);
                let steps = vec![label(again, "wait", span), keep, goto_if(operand(None), false, again, span)];
                Expr::value(ExprKind::Bound(slot), ty, span).after(steps)
            }
        })
    }

    /// With no operator it is an exchange. The value is evaluated after the place.
    pub fn update(
        &mut self,
        place: Expr,
        op: Option<BinaryOp>,
        value: Expr,
        mode: Mode,
        gives: Gives,
        span: Span,
    ) -> Parsed<Expr> {
        let ty = place.ty.plain();
        let (update, arithmetic) = match op {
            None => (Update::Swap, None),
            Some(_) if ty == Type::BOOL => return Err(unsupported(span, "arithmetic on an atomic `bool`")),
            Some(BinaryOp::Add | BinaryOp::Sub) => (Update::Add, Some(Arithmetic::Add)),
            Some(BinaryOp::BitAnd) => (Update::And, Some(Arithmetic::And)),
            Some(BinaryOp::BitOr) => (Update::Or, Some(Arithmetic::Or)),
            Some(BinaryOp::BitXor) => (Update::Xor, Some(Arithmetic::Xor)),
            Some(op) => return Err(unsupported(span, sentence!("`{}=` on an atomic", op.symbol()))),
        };
        let pointee = ty.pointee().filter(|_| op.is_some());
        let counted_as = if pointee.is_some() { &Type::LONG } else { &ty };
        let mut operand = value.cast(counted_as);
        if let Some(element) = pointee.filter(|element| update == Update::Add && !element.is_void()) {
            operand = operand.arithmetic(Arithmetic::Mul, Expr::int(self.stride(element, span)?, Type::LONG, span));
        }
        if op == Some(BinaryOp::Sub) {
            operand = Expr::int(0, counted_as.clone(), span).arithmetic(Arithmetic::Sub, operand);
        }
        let mut steps = Vec::new();
        let operand = self.keep(operand, &mut steps);
        // On ARMv8 an update that sets no register orders less, so only the kernel's, which give nothing, have none.
        let given = if gives == Gives::Nothing { Type::VOID } else { ty.clone() };
        let old = Expr::primitive(Primitive::Update(mode, update), vec![place, operand.clone()], given, span);
        let Some(arithmetic) = arithmetic.filter(|_| !matches!(gives, Gives::Nothing | Gives::Old)) else {
            return Ok(old.after(steps));
        };
        let new = old.cast(counted_as).arithmetic(arithmetic, operand).cast(&ty);
        let result = match gives {
            Gives::IsZero => new.equals(0),
            Gives::IsNegative => new.compared(Comparison::Lt, Expr::int(0, ty, span)),
            _ => new,
        };
        Ok(result.after(steps))
    }

    /// A loop round a compare-exchange, as the kernel has it.
    fn add_unless(&mut self, place: Expr, step: Expr, limit: Expr, gives_old: bool, span: Span) -> Expr {
        let ty = place.ty.plain();
        let old = self.new_local("".into(), &ty, false, span);
        let old = Expr::place(ExprKind::Local(old), ty.clone(), span);
        let [again, out] = [self.new_label(), self.new_label()];
        let [relaxed, mode] = [Order::Relaxed, Order::SeqCst].map(|order| Mode::Atomic(Family::Kernel, order));
        let is_at_limit = old.clone().loaded().compared(Comparison::Eq, limit);
        let exchange = Primitive::CompareExchange {
            mode,
            failure: Order::Relaxed,
            is_weak: false,
            writes_back: true,
            gives_found: false,
        };
        let new = old.clone().loaded().arithmetic(Arithmetic::Add, step);
        let steps = vec![
            old.clone().stored(Expr::primitive(Primitive::Load(relaxed), vec![place.clone()], ty, span)),
            label(again, "again", span),
            goto_if(is_at_limit.clone(), true, out, span),
            goto_if(Expr::primitive(exchange, vec![place, old.clone(), new], Type::BOOL, span), false, again, span),
            label(out, "out", span),
        ];
        if gives_old { old.loaded() } else { is_at_limit.negated() }.after(steps)
    }
}
