//! A function as a thread, and how `main` starts and joins the others.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::BinaryOp;
use program::limits;

use crate::arithmetic::{Value, folded, opposite};
use crate::code::{self, Action, Cell, Expr, Thread, is_constant, split_address};
use crate::errors::{Parsed, quoted, too_many, unsupported};
use crate::mapping::{Family, Order};
use crate::tidy;
use crate::tree::{self, ExprKind};
use crate::types::Type;

use super::accesses::{Manner, Scalar};
use super::atomics::Call;
use super::builder::{Builder, Cleanup, Closure, Place, Term};
use super::calls::Arguments;
use super::state::Lowering;

impl Lowering<'_> {
    /// Compiles a function as a thread, up to its end. `start` comes first, and binds the parameters.
    pub fn thread_of(
        &mut self,
        closure: Rc<Closure>,
        is_main: bool,
        start: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<Thread> {
        let (function, span) = (closure.function.clone(), closure.function.span);
        if self.out.threads.len() >= limits::THREADS {
            return Err(too_many(span, "threads", limits::THREADS));
        }
        self.builders += 1;
        let builder = Builder { id: self.builders, is_main, is_setting_up: is_main, ..Builder::default() };
        let outer = std::mem::replace(&mut self.thread, builder);
        self.enter(closure, span)?;
        if matches!(function.result, Type::Int(_) | Type::Bool)
            && &*function.name != "main"
            && !function.words.contains("result")
        {
            self.frame().result = self.new_local("result", function.id, &function.result, span)?;
        } else if function.result == Type::Void.pointer() || &*function.name == "main" {
            self.frame().result.ty = Type::Void;
        }
        start(self)?;
        let result = self.run_frame()?;
        self.discard(result, span)?;
        if is_main {
            self.settle_joins()?;
        }
        Ok(Thread { span, ..std::mem::replace(&mut self.thread, outer).code })
    }

    /// A thread that `main` starts after it has done anything waits for a flag, as `main` does for one that it joins.
    fn spawn(&mut self, function: Term, mut arguments: Arguments, span: Span) -> Parsed<usize> {
        let Term::Function(closure) = function else {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a function to run"));
        };
        if !self.thread.is_main || !self.thread.is_straight() || self.thread.frames.is_empty() {
            return Err(unsupported(span, "a thread that `main` does not start exactly once")
                .with_hint("start it in `main`, outside any `if` and any loop but a `for` that counts to a constant"));
        }
        for ((term, span), parameter) in arguments.iter_mut().zip(&closure.function.parameters) {
            if !matches!(parameter.ty, Type::Reference(_)) && !matches!(term, Term::Function(_)) {
                let value = self.value(term.clone(), *span)?;
                let name = if parameter.name.is_empty() { "unused" } else { &parameter.name };
                *term = match is_constant(&value.expr) {
                    true => Term::Value(value),
                    false => self.bound(name, parameter.id, &parameter.ty, Term::Value(value), *span)?,
                };
            }
        }
        self.thread.is_setting_up = false;
        let index = self.out.threads.len();
        let started = if self.thread.has_acted { Some(self.flag("started", index, span)?) } else { None };
        started.iter().try_for_each(|flag| self.raise(flag))?;
        let thread = self.thread_of(closure.clone(), false, |this| {
            started.iter().try_for_each(|flag| this.wait_for(flag))?;
            this.bind_parameters(&closure.function, arguments, span)
        })?;
        self.out.threads.push(thread);
        Ok(index)
    }

    fn flag(&mut self, name: &str, thread: usize, span: Span) -> Parsed<Scalar> {
        let object = self.object(&format!("P{thread}_{name}"), &Type::LONG, span)?;
        Ok(Scalar { address: Cell { object, offset: 0 }.address(), ty: Type::LONG, span })
    }

    fn raise(&mut self, flag: &Scalar) -> Parsed<()> {
        self.store(flag, Value::int(1), Manner { family: Family::Standard, order: Order::Release, span: flag.span })
            .map(drop)
    }

    fn wait_for(&mut self, flag: &Scalar) -> Parsed<()> {
        let (again, span, taken) = (self.thread.label("wait"), flag.span, self.thread.taken.len());
        self.place_label(again, span)?;
        let is_up = self.load(flag, Manner { family: Family::Standard, order: Order::Acquire, span })?;
        self.thread.release(taken);
        self.jump_if(opposite(is_up.expr), again, span)
    }

    /// Drops what `main` does to no effect at its end, and makes each join that remains a wait.
    fn settle_joins(&mut self) -> Parsed<()> {
        tidy::drop_idle_end(&mut self.thread.code);
        let mut steps = std::mem::take(&mut self.thread.code.steps);
        let (mut flags, mut failure) = (vec![None; self.out.threads.len()], Ok(()));
        code::change_blocks(&mut steps, &mut |block| {
            for step in std::mem::take(block) {
                match step.action {
                    Action::Join(index) if failure.is_ok() => {
                        failure = self.wait_for_end(index, &mut flags[index], step.span)
                    }
                    _ => self.thread.code.steps.push(step),
                }
            }
            *block = std::mem::take(&mut self.thread.code.steps);
        });
        self.thread.code.steps = steps;
        failure
    }

    fn wait_for_end(&mut self, index: usize, flag: &mut Option<Scalar>, span: Span) -> Parsed<()> {
        let ended = match flag {
            Some(flag) => Scalar { span, ..flag.clone() },
            None => {
                let ended = self.flag("ended", index, span)?;
                let (raising, ()) = self.apart(|this| this.raise(&ended))?;
                self.out.threads[index].steps.extend(raising);
                flag.insert(ended).clone()
            }
        };
        self.wait_for(&ended)
    }

    /// The thread that the arguments of `std::thread` start, or that a handle stands for.
    pub fn thread_from(&mut self, value: &tree::Expr, span: Span) -> Parsed<usize> {
        match &value.kind {
            ExprKind::List(elements) => self.thread_from_all(elements.iter().map(|element| &element.value), span),
            _ => self.thread_from_all([value], span),
        }
    }

    fn thread_from_all<'e>(&mut self, written: impl IntoIterator<Item = &'e tree::Expr>, span: Span) -> Parsed<usize> {
        let mut arguments = self.arguments(written)?;
        if arguments.is_empty() {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a function to run"));
        }
        match arguments.remove(0) {
            (Term::Thread(index), _) => Ok(index),
            (Term::Place(place), span) => self.handle(place, span),
            (function, _) => self.spawn(function, arguments, span),
        }
    }

    fn handle_cell(&mut self, place: Place, span: Span) -> Parsed<Cell> {
        match &place {
            Place::Memory(address, Type::Thread { .. }) => self
                .cell(address)
                .map(|(cell, _)| cell)
                .ok_or_else(|| unsupported(span, "a handle whose place is no constant")),
            _ => Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a thread's handle")),
        }
    }

    pub fn handle(&mut self, place: Place, span: Span) -> Parsed<usize> {
        let cell = self.handle_cell(place, span)?;
        self.handles
            .get(&cell)
            .copied()
            .ok_or_else(|| Diagnostic::new(ProblemCode::Invalid, span, "this handle has no thread yet"))
    }

    pub fn set_handle(&mut self, place: Place, index: usize, span: Span) -> Parsed<()> {
        let cell = self.handle_cell(place, span)?;
        if !self.thread.is_straight() {
            return Err(unsupported(span, "a handle that is set in an `if` or a loop"));
        }
        self.handles.insert(cell, index);
        Ok(())
    }

    fn join(&mut self, handle: Term, span: Span) -> Parsed<()> {
        let index = match handle {
            Term::Thread(index) => index,
            term => self.place(term, span).and_then(|place| self.handle(place, span))?,
        };
        if !self.thread.is_main {
            return Err(unsupported(span, "a join by any thread but `main`"));
        }
        self.emit(Action::Join(index), span)
    }

    pub fn join_at_end_of_scope(&mut self, place: &Place, span: Span) {
        let Place::Memory(address, _) = place else { return };
        let joins = |&(object, _): &(usize, i64)| {
            self.out.objects[object].parts.iter().any(|it| it.2 == Type::Thread { joins: true })
        };
        self.thread
            .cleanups
            .extend(split_address(address).filter(joins).map(|(object, _)| Cleanup::Join(object, span)));
    }

    pub fn join_all(&mut self, object: usize, span: Span) -> Parsed<()> {
        let parts = self.out.objects[object].parts.iter().filter(|part| part.2 == Type::Thread { joins: true });
        let threads: Vec<usize> =
            parts.filter_map(|part| self.handles.get(&Cell { object, offset: part.0 }).copied()).collect();
        threads.into_iter().try_for_each(|index| self.join(Term::Thread(index), span))
    }

    /// `pthread_create`, `pthread_join` and C11's two.
    pub fn function_for_threads(&mut self, call: Call) -> Parsed<Term> {
        let count = if call.name.ends_with("join") { 2 } else { 3 + usize::from(call.name == "pthread_create") };
        call.takes(count, count)?;
        let mut arguments = self.arguments(call.arguments)?;
        let (first, first_span) = arguments.remove(0);
        if count != 3 {
            let (term, span) = arguments.remove(0);
            if !matches!(term, Term::Value(Value { expr: Expr::Int(0), .. })) {
                return Err(unsupported(span, "a thread's attributes or result").with_hint("pass `NULL`"));
            }
        }
        if count == 2 {
            self.join(first, call.span)?;
        } else {
            let (place, (function, _)) = (self.pointee(first, first_span)?, arguments.remove(0));
            if matches!(&function, Term::Function(closure) if closure.function.parameters.is_empty()) {
                arguments.clear();
            }
            let index = self.spawn(function, arguments, call.span)?;
            self.set_handle(place, index, first_span)?;
        }
        Ok(Term::Value(Value::int(0)))
    }

    /// The members of `std::thread`, and of a vector of those.
    pub fn member_for_threads(&mut self, object: Term, at: Span, call: Call) -> Parsed<Term> {
        let is_handle = matches!(object, Term::Thread(_) | Term::Place(Place::Memory(_, Type::Thread { .. })));
        let vector = match &object {
            Term::Place(Place::Memory(address, Type::Array(element, length)))
                if matches!(**element, Type::Thread { .. }) =>
            {
                let slot = |index: u32| {
                    Place::Memory(
                        folded(BinaryOp::Add, address.clone(), Expr::Int(8 * i64::from(index))),
                        Type::clone(element),
                    )
                };
                let length = (0..*length).take_while(|&index| self.handle(slot(index), at).is_ok()).count();
                Some((slot(length as u32), length))
            }
            _ => None,
        };
        match (call.name, vector) {
            ("join", _) if is_handle => self.join(object, call.span)?,
            ("joinable", _) if is_handle => return Ok(Term::Value(Value::int(1))),
            ("detach", _) if is_handle => {}
            ("reserve", Some(_)) => {}
            ("size", Some((_, length))) => return Ok(Term::Value(Value::int(length as i64))),
            ("emplace_back" | "push_back", Some((end, _))) => {
                let index = self.thread_from_all(call.arguments, call.span)?;
                self.set_handle(end, index, at)?;
            }
            _ => return Err(unsupported(call.name_span, &format!("the member {} of this type", quoted(call.name)))),
        }
        Ok(Term::Nothing)
    }
}
