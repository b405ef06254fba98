//! The members of the library's classes: atomics, mutexes, guards, condition variables, threads and arrays.

use machine::{Arithmetic, LockKind};
use program::diagnostic::{Diagnostic, Span};
use program::sentence;

use super::operators::Operator;
use super::threads::lock_operation;
use super::{Call, LOCK_TAGS};
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::typed::types::{Class, Kind, Synchroniser, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive};
use crate::typing::lifetimes::{built, repeated};
use crate::typing::state::Typer;
use crate::typing::statements::{goto_if, label};

/// Of a guard.
const MUTEX: usize = 0;
const OWNS: usize = 1;
/// Of a vector of threads.
const ELEMENTS: usize = 0;
const SIZE: usize = 1;

fn no_member(call: &Call) -> Diagnostic {
    unsupported(call.name_span, sentence!("the member {}", quoted(call.name)))
}

fn set(place: Expr, n: i64) -> Expr {
    let value = Expr::int(n, place.ty.plain(), place.span);
    place.stored(value)
}

impl Typer<'_> {
    /// The object is a place.
    pub fn library_member(&mut self, object: Expr, mut call: Call) -> Parsed<Expr> {
        let (name, span) = (call.name, call.span);
        if self.class_of(&object.ty) == Some(Class::Proxy) {
            let target = self.seen_through(object)?;
            return if name == "get" { Ok(target) } else { self.library_member(target, call) };
        }
        let mut steps = Vec::new();
        let object = self.keep(object, &mut steps);
        let is_for_all = name == "notify_all";
        let code = match (&object.ty.kind, self.class_of(&object.ty), name) {
            (Kind::Atomic(_), _, "notify_one" | "notify_all") => {
                Expr::action(Primitive::NotifyChange { is_for_all }, vec![object], span)
            }
            (Kind::Atomic(_), _, "is_lock_free") => Expr::int(1, Type::BOOL, span),
            (Kind::Atomic(_), ..) => {
                let operator = Operator::member_of_atomic(name).ok_or_else(|| no_member(&call))?;
                self.atomic_call(operator, &mut call, Some(object))?
            }
            (Kind::Synchroniser(Synchroniser::Mutex), _, "lock" | "unlock" | "try_lock") => {
                call.takes(0, 0).map(|()| lock_operation(object, name, LockKind::Mutex, span))?
            }
            (Kind::Synchroniser(Synchroniser::Condition), _, "notify_one" | "notify_all") => {
                Expr::action(Primitive::NotifyCondition { is_for_all }, vec![object], span)
            }
            (Kind::Synchroniser(Synchroniser::Condition), _, "wait") => self.wait_on_condition(object, &mut call)?,
            (_, Some(Class::Thread { .. }), _) => self.member_of_thread(object.at(span), &call)?,
            (_, Some(Class::Guard), _) if self.is_unique_lock(&object.ty) => {
                self.member_of_guard(object.at(span), &call)?
            }
            (_, Some(Class::Threads | Class::Array), _) => self.member_of_container(object.at(span), &mut call)?,
            _ => return Err(unsupported(call.name_span, sentence!("the member {} of this type", quoted(name)))),
        };
        Ok(code.after(steps))
    }

    fn is_unique_lock(&self, ty: &Type) -> bool {
        self.class_of(ty) == Some(Class::Guard)
            && ty.record().is_some_and(|record| self.program.records[record].fields.len() > OWNS)
    }

    fn lock_of(&self, guard: &Expr) -> Expr {
        self.field(guard.clone(), MUTEX).loaded().target()
    }

    fn wait_on_condition(&mut self, condition: Expr, call: &mut Call) -> Parsed<Expr> {
        call.takes(1, 2)?;
        let span = call.span;
        let mut steps = Vec::new();
        let guard = self.place(call.next())?;
        if !self.is_unique_lock(&guard.ty) {
            return Err(invalid(guard.span, "expected a `std::unique_lock`"));
        }
        let guard = self.keep(guard, &mut steps);
        let wait = Expr::action(Primitive::WaitOnCondition, vec![condition, self.lock_of(&guard)], span);
        let Some(mut predicate) = call.arguments.pop() else { return Ok(wait.after(steps)) };
        if !predicate.ty.is_void() {
            predicate = self.materialised(predicate)?;
            predicate = self.keep(predicate, &mut steps);
        }
        let before = self.temporaries;
        let holds = self.invoke(predicate, Vec::new(), span)?;
        let holds = self.truth(holds)?;
        let [again, out] = [self.new_label(), self.new_label()];
        steps.extend([label(again, "wait", span), goto_if(self.full(holds, before), true, out, span), wait]);
        steps.extend([Expr::effect(ExprKind::Goto(again), span), label(out, "out", span)]);
        Ok(Expr::steps(steps, span))
    }

    fn member_of_thread(&mut self, thread: Expr, call: &Call) -> Parsed<Expr> {
        let span = call.span;
        let handle = self.field(thread, 0);
        let primitive = match call.name {
            "joinable" => return Ok(handle.loaded().cast(&Type::BOOL)),
            "join" => Primitive::Join,
            "detach" => Primitive::Detach,
            _ => return Err(no_member(call)),
        };
        Ok(Expr::steps(vec![Expr::action(primitive, vec![handle.clone().loaded()], span), set(handle, 0)], span))
    }

    /// To lock one that holds its lock, or to unlock one that does not, throws, and so ends the program.
    fn member_of_guard(&mut self, guard: Expr, call: &Call) -> Parsed<Expr> {
        let span = call.span;
        let owns = self.field(guard.clone(), OWNS);
        let lock = self.lock_of(&guard);
        let check =
            |holds: bool| Expr::action(Primitive::Assert, vec![owns.clone().loaded().equals(holds.into())], span);
        Ok(match call.name {
            "owns_lock" => owns.loaded(),
            "mutex" => lock.address(),
            "lock" | "unlock" => {
                let takes = call.name == "lock";
                let operation = self.call_member(lock, call.name, Vec::new(), span)?;
                Expr::steps(vec![check(!takes), operation, set(owns, takes.into())], span)
            }
            "try_lock" => {
                let attempt = self.call_member(lock, call.name, Vec::new(), span)?;
                let steps = vec![check(false), owns.clone().stored(self.truth(attempt)?)];
                owns.loaded().after(steps)
            }
            _ => return Err(no_member(call)),
        })
    }

    /// The array that a `for` runs over, and how many of its elements count.
    pub fn elements_of(&mut self, range: Expr) -> Parsed<(Expr, Expr)> {
        match (&range.ty.kind, self.class_of(&range.ty)) {
            (&Kind::Array(_, length @ 1..), _) => Ok((range.clone(), Expr::int(length.into(), Type::LONG, range.span))),
            (_, Some(Class::Array)) => self.elements_of(self.field(range, ELEMENTS)),
            (_, Some(Class::Threads)) => Ok((self.field(range.clone(), ELEMENTS), self.field(range, SIZE).loaded())),
            _ => Err(unsupported(range.span, "a `for` over anything but an array or a vector of threads")),
        }
    }

    fn member_of_container(&mut self, container: Expr, call: &mut Call) -> Parsed<Expr> {
        let span = call.span;
        let is_vector = self.class_of(&container.ty) == Some(Class::Threads);
        let (elements, count) = self.elements_of(container.clone())?;
        let number = |n| Expr::int(n, Type::LONG, span);
        match (call.name, is_vector) {
            ("operator[]" | "at", _) => call.takes(1, 1).and_then(|()| self.element(elements, call.next(), true)),
            ("front", _) => self.element(elements, number(0), true),
            ("back", _) => self.element(elements, count.arithmetic(Arithmetic::Sub, number(1)), true),
            ("data" | "begin", _) => self.rvalue(elements),
            ("end", _) => self.element(elements, count, false).map(Expr::address),
            ("size", _) => Ok(count.cast(&Type::SIZE)),
            ("empty", _) => Ok(count.equals(0)),
            ("fill", false) => {
                call.takes(1, 1)?;
                let mut steps = Vec::new();
                let value = self.materialised(call.next())?;
                let value = self.keep(value, &mut steps);
                let (slot, index) = self.new_index(span);
                let element = self.element(elements, index, false)?;
                let source = value.clone().same(value.ty, Category::Lvalue);
                Ok(repeated(slot, count, self.assign(element, source, span)?).after(steps))
            }
            ("reserve", true) => Ok(Expr::steps(self.evaluated(call)?, span)),
            ("clear", true) => {
                let destruction = self.destroy_in_library(Class::Threads, container.clone())?;
                Ok(Expr::steps(vec![destruction, set(self.field(container, SIZE), 0)], span))
            }
            ("emplace_back" | "push_back", true) => {
                let end = self.element(elements, count.clone(), true)?;
                let thread = self.construct(&end.ty, std::mem::take(&mut call.arguments), true, span)?;
                let grow = self.field(container, SIZE).stored(count.arithmetic(Arithmetic::Add, number(1)));
                Ok(Expr::steps(vec![end.initialised(thread, span), grow], span))
            }
            _ => Err(no_member(call)),
        }
    }

    pub fn construct_in_library(
        &mut self,
        class: Class,
        ty: &Type,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Parsed<Expr> {
        let (slot, object) = self.new_target(ty, span);
        let first = self.raw_field(object.clone(), 0);
        let is_move = matches!(&arguments[..], [only] if only.ty.kind == ty.kind);
        let code = match (class, arguments.len()) {
            _ if is_move => self.moved_in_library(class, object, arguments.remove(0))?,
            (Class::Thread { .. }, 0) => set(first, 0),
            (Class::Thread { .. }, _) => first.stored(self.start_thread(arguments, span)?),
            (Class::Threads, 0) => set(self.field(object, SIZE), 0),
            (Class::Threads, 1) => {
                let mut steps = Vec::new();
                let count = self.converted(arguments.remove(0), &Type::LONG)?;
                let count = self.keep(count, &mut steps);
                let (index_slot, index) = self.new_index(span);
                let thread = self.element(first, index, true)?;
                steps.push(repeated(index_slot, count.clone(), set(self.field(thread, 0), 0)));
                self.field(object, SIZE).stored(count).after(steps)
            }
            (Class::Proxy, 1) => {
                let target = self.place(arguments.remove(0))?;
                let address = target.same(first.ty.clone(), Category::Prvalue);
                first.stored(address)
            }
            (Class::Guard, 0) if self.is_unique_lock(ty) => {
                Expr::steps(vec![set(first, 0), set(self.field(object, OWNS), 0)], span)
            }
            (Class::Guard, 1 | 2) => self.take_lock(object, arguments)?,
            (Class::Guard, _) => return Err(unsupported(span, "a guard of anything but one lock")),
            _ => return Err(unsupported(span, "this constructor")),
        };
        Ok(built(slot, vec![code], ty, span))
    }

    fn take_lock(&mut self, guard: Expr, mut arguments: Vec<Expr>) -> Parsed<Expr> {
        let span = guard.span;
        let tag = match arguments.get(1) {
            None => "",
            Some(tag) => {
                let index =
                    tag.constant().filter(|_| tag.ty.kind == Kind::Opaque).and_then(|n| usize::try_from(n - 1).ok());
                let name = index.and_then(|index| LOCK_TAGS.get(index));
                name.ok_or_else(|| unsupported(span, "a guard of anything but one lock"))?
            }
        };
        let mut steps = Vec::new();
        let lock = self.seen_through(arguments.remove(0))?;
        let lock = self.keep(self.place(lock)?, &mut steps);
        steps.push(self.field(guard.clone(), MUTEX).stored(lock.clone().address()));
        let mut owns = Expr::int((tag != "defer_lock").into(), Type::BOOL, span);
        match tag {
            "" => steps.push(self.call_member(lock, "lock", Vec::new(), span)?),
            "try_to_lock" => {
                owns = self.call_member(lock, "try_lock", Vec::new(), span).and_then(|it| self.truth(it))?
            }
            _ => {}
        }
        if self.is_unique_lock(&guard.ty) {
            steps.push(self.field(guard, OWNS).stored(owns));
        }
        Ok(Expr::steps(steps, span))
    }

    /// Gives `to` what `from` has, and leaves `from` empty.
    fn moved_in_library(&mut self, class: Class, to: Expr, from: Expr) -> Parsed<Expr> {
        let span = to.span;
        if from.category == Category::Lvalue {
            return Err(
                invalid(from.span, "this can be moved, but not copied").with_hint("pass it through `std::move`")
            );
        }
        let count = match class {
            Class::Thread { .. } => 1,
            Class::Guard if self.is_unique_lock(&to.ty) => 2,
            _ => return Err(unsupported(span, "a move of this class")),
        };
        let mut steps = Vec::new();
        let from = self.keep(from, &mut steps);
        for index in 0..count {
            let source = self.field(from.clone(), index);
            steps.extend([self.field(to.clone(), index).stored(source.clone().loaded()), set(source, 0)]);
        }
        Ok(Expr::steps(steps, span))
    }

    pub fn assign_in_library(&mut self, class: Class, to: Expr, from: Expr, span: Span) -> Parsed<Expr> {
        if class == Class::Proxy {
            return Err(unsupported(span, "an assignment to this class"));
        }
        let destruction = self.destroy_in_library(class, to.clone())?;
        Ok(Expr::steps(vec![destruction, self.moved_in_library(class, to, from)?], span))
    }

    /// A `std::thread` that ends while it can be joined ends the program, as `abort` does.
    pub fn destroy_in_library(&mut self, class: Class, object: Expr) -> Parsed<Expr> {
        let span = object.span;
        Ok(match class {
            Class::Thread { joins } => {
                let handle = self.field(object, 0).loaded();
                match joins {
                    true => {
                        handle.clone().cast(&Type::BOOL).then(Expr::action(Primitive::Join, vec![handle], span), span)
                    }
                    false => Expr::action(Primitive::Assert, vec![handle.negated()], span),
                }
            }
            Class::Guard => {
                let unlock = self.call_member(self.lock_of(&object), "unlock", Vec::new(), span)?;
                if self.is_unique_lock(&object.ty) {
                    self.field(object, OWNS).loaded().then(unlock, span)
                } else {
                    unlock
                }
            }
            Class::Threads => {
                let (elements, count) = self.elements_of(object)?;
                let (slot, index) = self.new_index(span);
                let element = self.element(elements, index, false)?;
                repeated(slot, count, self.destruction(element)?.unwrap_or(Expr::nothing(span)))
            }
            Class::Array | Class::Proxy => Expr::nothing(span),
        })
    }
}
