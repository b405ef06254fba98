//! Starting threads, and the functions of POSIX, C11 and the kernel for threads, locks and conditions.

use machine::{Arithmetic, LockKind};
use program::diagnostic::Span;

use super::{BUSY, Call};
use crate::errors::{Parsed, invalid, unsupported};
use crate::typed::types::{Kind, Type};
use crate::typed::{Expr, ExprKind, Primitive};
use crate::typing::lifetimes::built;
use crate::typing::state::Typer;
use crate::typing::variables::once;

/// How a new thread gets its own copy of an argument.
enum Passing {
    /// The name of the function to run.
    Named(Expr),
    Word(Type),
    /// A small, plain structure goes member by member, and so needs no memory that two threads share.
    Members(Type),
    OnHeap(Type),
}

impl Typer<'_> {
    pub fn thread_call(&mut self, call: &mut Call) -> Parsed<Option<Expr>> {
        let (name, span) = (call.name, call.span);
        let of_mutex = ["pthread_mutex_", "pthread_spin_", "mtx_"].iter().find_map(|prefix| name.strip_prefix(prefix));
        if let Some(operation @ ("lock" | "unlock" | "trylock")) = of_mutex {
            return self.lock_call(call, operation, LockKind::Mutex).map(Some);
        }
        let of_spinlock =
            name.trim_start_matches("raw_").trim_end_matches("_irq").trim_end_matches("_bh").strip_prefix("spin_");
        if let Some(operation @ ("lock" | "unlock" | "trylock")) = of_spinlock {
            self.notes().uses_kernel = true;
            return self.lock_call(call, operation, LockKind::KernelSpinlock).map(Some);
        }
        let code = match name {
            "pthread_create" | "thrd_create" => self.create_thread(call)?,
            "pthread_join" | "thrd_join" => self.join_thread(call)?,
            "pthread_detach" | "thrd_detach" | "pthread_exit" | "thrd_exit" => {
                call.takes(1, 1)?;
                let primitive = if name.ends_with("exit") { Primitive::ExitThread } else { Primitive::Detach };
                Expr::action(primitive, vec![self.rvalue(call.next())?], span)
            }
            "pthread_mutex_init" | "mtx_init" => {
                call.takes(2, 2)?;
                if call.arguments[1].constant() != Some(0) {
                    return Err(unsupported(call.arguments[1].span, "a mutex that is not of the plain kind"));
                }
                Expr::steps(self.evaluated(call)?, span)
            }
            "pthread_cond_wait" | "cnd_wait" => {
                call.takes(2, 2)?;
                Expr::action(
                    Primitive::WaitOnCondition,
                    vec![self.pointee(call.next())?, self.pointee(call.next())?],
                    span,
                )
            }
            "pthread_cond_signal" | "cnd_signal" | "pthread_cond_broadcast" | "cnd_broadcast" => {
                call.takes(1, 1)?;
                let notify = Primitive::NotifyCondition { is_for_all: name.ends_with("broadcast") };
                Expr::action(notify, vec![self.pointee(call.next())?], span)
            }
            "pthread_once" | "call_once" => self.call_once(call)?,
            _ => return Ok(None),
        };
        Ok(Some(Expr::int(0, Type::INT, span).after(vec![code])))
    }

    fn lock_call(&mut self, call: &mut Call, operation: &str, kind: LockKind) -> Parsed<Expr> {
        call.takes(1, 1)?;
        let span = call.span;
        let lock = self.pointee(call.next())?;
        let code = lock_operation(lock, operation, kind, span);
        Ok(match operation {
            "trylock" if kind == LockKind::KernelSpinlock => code.cast(&Type::INT),
            "trylock" if call.name == "mtx_trylock" => code.negated().cast(&Type::INT),
            "trylock" => code.negated().cast(&Type::INT).arithmetic(Arithmetic::Mul, Expr::int(BUSY, Type::INT, span)),
            _ => Expr::int(0, Type::INT, span).after(vec![code]),
        })
    }

    fn call_once(&mut self, call: &mut Call) -> Parsed<Expr> {
        call.takes(2, call.arguments.len().max(2))?;
        let mut steps = Vec::new();
        let flag = call.next();
        let flag = if matches!(flag.ty.kind, Kind::Synchroniser(_)) { self.place(flag)? } else { self.pointee(flag)? };
        let flag = self.keep(flag, &mut steps);
        let mut arguments = Vec::new();
        for argument in std::mem::take(&mut call.arguments) {
            let argument = if argument.ty.is_aggregate() { self.materialised(argument)? } else { argument };
            arguments.push(if argument.ty.is_void() { argument } else { self.keep(argument, &mut steps) });
        }
        let before = self.temporaries;
        let work = self.invoke(arguments.remove(0), arguments, call.span)?;
        let work = self.discarded(work)?;
        Ok(once(flag, self.full(work, before), call.span).after(steps))
    }

    fn create_thread(&mut self, call: &mut Call) -> Parsed<Expr> {
        let has_attributes = call.name == "pthread_create";
        call.takes(3 + usize::from(has_attributes), 3 + usize::from(has_attributes))?;
        let mut steps = Vec::new();
        let handle = self.pointee(call.next())?;
        let handle = self.keep(handle, &mut steps);
        if let Some(attributes) =
            has_attributes.then(|| call.next()).filter(|attributes| attributes.constant() != Some(0))
        {
            return Err(unsupported(attributes.span, "a thread with attributes").with_hint("pass `NULL`"));
        }
        let function = self.rvalue(call.next())?;
        let Some(Kind::Function(signature)) = function.ty.pointee().map(|ty| ty.kind.clone()) else {
            return Err(invalid(function.span, "expected a function to run"));
        };
        if signature.parameters.len() > 1
            || signature.result.is_aggregate()
            || signature.parameters.iter().any(Type::is_aggregate)
        {
            return Err(invalid(function.span, "a thread's function takes one pointer"));
        }
        if let ExprKind::Function(function) = function.kind {
            self.declared[function].is_thread = true;
        }
        let argument = self.number_or_pointer(call.next())?;
        let mut operands = vec![function];
        match signature.parameters.first() {
            Some(parameter) => operands.push(argument.cast(parameter)),
            None => steps.push(argument),
        }
        let spawn = Expr::primitive(Primitive::Spawn, operands, Kind::Handle.into(), call.span);
        Ok(handle.stored(spawn).at(call.span).after(steps))
    }

    fn join_thread(&mut self, call: &mut Call) -> Parsed<Expr> {
        call.takes(2, 2)?;
        let span = call.span;
        let mut steps = Vec::new();
        let handle = self.rvalue(call.next())?;
        let pointer = self.rvalue(call.next())?;
        if pointer.constant() == Some(0) {
            return Ok(Expr::action(Primitive::Join, vec![handle], span));
        }
        let handle = self.keep(handle, &mut steps);
        let pointer = self.keep(pointer, &mut steps);
        let place = self.pointee(pointer.clone())?;
        let result = self.keep(Expr::primitive(Primitive::Join, vec![handle], Type::LONG, span), &mut steps);
        let store = self.assign(place, result, span)?;
        Ok(pointer.cast(&Type::BOOL).then(store, span).after(steps))
    }

    /// What the constructor of `std::thread` does. It gives the handle.
    pub fn start_thread(&mut self, arguments: Vec<Expr>, span: Span) -> Parsed<Expr> {
        let mut steps = Vec::new();
        let mut words = Vec::new();
        let mut passings = Vec::new();
        for argument in arguments {
            let is_named = passings.is_empty() && matches!(argument.kind, ExprKind::Overloads(_));
            passings.push(if is_named {
                Passing::Named(argument)
            } else {
                self.hand_over(argument, &mut steps, &mut words)?
            });
        }
        let function = self.implied_function("thread", span);
        self.enter(function);
        let body = self.thread_body(passings, span);
        self.frames.pop();
        self.set_implied_body(function, body?);
        words.insert(0, self.function_value(function, span));
        Ok(Expr::primitive(Primitive::Spawn, words, Kind::Handle.into(), span).after(steps))
    }

    /// Adds the code that copies the argument to `steps`, and what the thread gets of it to `words`.
    fn hand_over(&mut self, argument: Expr, steps: &mut Vec<Expr>, words: &mut Vec<Expr>) -> Parsed<Passing> {
        const MOST_MEMBERS: usize = 16;
        let span = argument.span;
        let ty = argument.ty.unqualified();
        let Some(record) = ty.record().map(|record| &self.program.records[record]) else {
            let value = self.rvalue(argument)?;
            let ty = value.ty.clone();
            words.push(self.keep(value, steps));
            return Ok(Passing::Word(ty));
        };
        let count = record.fields.len();
        let has_only_words = record.fields.iter().all(|field| field.ty.width().is_some()) && !record.is_union;
        if has_only_words && count <= MOST_MEMBERS && !record.copies_by_code && !record.has_destructor {
            let object = self.materialised(argument)?;
            let object = self.keep(object, steps);
            for index in 0..count {
                let member = self.raw_field(object.clone(), index).loaded();
                words.push(self.keep(member, steps));
            }
            return Ok(Passing::Members(ty));
        }
        let pointer = self.allocation(&ty, Expr::int(1, Type::LONG, span))?;
        let pointer = self.keep(pointer, steps);
        let source = self.materialised(argument)?;
        let copy = self.initialiser(&ty, source, span)?;
        steps.push(pointer.clone().target().initialised(copy, span));
        words.push(pointer);
        Ok(Passing::OnHeap(ty))
    }

    fn thread_body(&mut self, passings: Vec<Passing>, span: Span) -> Parsed<Vec<Expr>> {
        let before = self.temporaries;
        let mut arguments = Vec::new();
        let mut ending = Vec::new();
        for passing in passings {
            arguments.push(match passing {
                Passing::Named(function) => function,
                Passing::Word(ty) => Expr::value(self.new_parameter(), ty, span),
                Passing::Members(ty) => {
                    let (slot, object) = self.new_target(&ty, span);
                    let mut steps = Vec::new();
                    for index in 0..ty.record().map_or(0, |record| self.program.records[record].fields.len()) {
                        let member = self.raw_field(object.clone(), index);
                        let value = Expr::value(self.new_parameter(), member.ty.plain(), span);
                        steps.push(member.initialised(value, span));
                    }
                    built(slot, steps, &ty, span)
                }
                Passing::OnHeap(ty) => {
                    let copy = Expr::place(self.new_parameter(), ty, span);
                    ending.extend(self.destruction(copy.clone())?);
                    ending.push(Expr::action(Primitive::Free, vec![copy.clone()], span));
                    copy.moved()
                }
            });
        }
        if arguments.is_empty() {
            return Err(invalid(span, "expected a function to run"));
        }
        let call = self.invoke(arguments.remove(0), arguments, span)?;
        if let Some(&(callee, _)) = self.notes().uses.last() {
            self.declared[callee].is_thread = true;
        }
        let call = self.discarded(call)?;
        ending.insert(0, self.full(call, before));
        Ok(ending)
    }
}

pub fn lock_operation(lock: Expr, operation: &str, kind: LockKind, span: Span) -> Expr {
    match operation {
        "lock" => Expr::action(Primitive::Lock(kind), vec![lock], span),
        "unlock" => Expr::action(Primitive::Unlock(kind), vec![lock], span),
        _ => Expr::primitive(Primitive::TryLock(kind), vec![lock], Type::BOOL, span),
    }
}
