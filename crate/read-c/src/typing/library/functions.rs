//! The library's functions, by name.

use machine::{Comparison, Fence};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::Call;
use super::operators::Operator;
use crate::errors::{Parsed, is_among, quoted};
use crate::typed::types::{Kind, Type};
use crate::typed::{Category, Expr, ExprKind, Primitive};
use crate::typing::functions::call_of_tear_down;
use crate::typing::operators::common_type;
use crate::typing::state::Typer;

/// They order nothing and give 0. Their arguments are evaluated.
const IDLE: &str = "cpu_relax smp_read_barrier_depends preempt_disable preempt_enable local_irq_disable local_irq_enable \
    spin_lock_init sched_yield thrd_yield this_thread::yield this_thread::sleep_for yield sleep_for _mm_pause \
    __builtin_ia32_pause sleep usleep printf fprintf puts putchar perror fflush printk pr_info pthread_mutex_destroy \
    mtx_destroy pthread_spin_init pthread_spin_destroy pthread_cond_init pthread_cond_destroy cnd_init cnd_destroy";
/// They give their first argument.
const TRANSPARENT: &str = "ATOMIC_INIT ATOMIC64_INIT ATOMIC_LONG_INIT ATOMIC_VAR_INIT kill_dependency data_race";
/// They give what only output and sleeping take.
const OPAQUE: &str = "nanoseconds microseconds milliseconds seconds this_thread::get_id";
/// They make no code on a processor.
const MARKS: [(&str, Fence); 4] = [
    ("barrier atomic_signal_fence __atomic_signal_fence", Fence::Compiler),
    ("rcu_read_lock", Fence::RcuReadLock),
    ("rcu_read_unlock", Fence::RcuReadUnlock),
    ("smp_mb__after_unlock_lock", Fence::AfterUnlockLock),
];

impl Typer<'_> {
    pub fn refuse_in_library(&self, name: &str, span: Span) -> Parsed<()> {
        if name.starts_with("synchronize_") || name.contains("srcu") || is_among(name, "call_rcu rcu_barrier kfree_rcu")
        {
            let reason = "a grace period of RCU or SRCU is an algorithm, not an instruction";
            return Err(Diagnostic::new(
                ProblemCode::Unsupported,
                span,
                sentence!("{} is not supported: {reason}", quoted(name)),
            ));
        }
        Ok(())
    }

    /// `None`, and the call as it was, if the library has no function of that name.
    pub fn library_call(&mut self, call: &mut Call) -> Parsed<Option<Expr>> {
        let (name, span) = (call.name, call.span);
        if let Some(operator) = Operator::function(name) {
            return self.atomic_call(operator, call, None).map(Some);
        } else if let Some(&(_, fence)) = MARKS.iter().find(|mark| is_among(name, mark.0)) {
            return Ok(Some(Expr::action(Primitive::Fence(fence), Vec::new(), span).after(self.evaluated(call)?)));
        }
        let code = match name {
            _ if is_among(name, IDLE) => Expr::int(0, Type::INT, span).after(self.evaluated(call)?),
            _ if is_among(name.trim_start_matches("chrono::"), OPAQUE) => {
                Expr::int(0, Kind::Opaque.into(), span).after(self.evaluated(call)?)
            }
            _ if is_among(name, TRANSPARENT) => call.takes(1, 1).and_then(|()| self.rvalue(call.next()))?,
            "__builtin_expect" => call.takes(2, 2).and_then(|()| self.converted(call.next(), &Type::LONG))?,
            "likely" | "unlikely" => call.takes(1, 1).and_then(|()| self.truth(call.next()))?,
            "move" => call.takes(1, 1).and_then(|()| self.materialised(call.next()))?.moved(),
            "ref" | "cref" => self.wrapper(call)?,
            "min" | "max" => self.extreme(call)?,
            "swap" => self.swap(call)?,
            "assert" | "BUG_ON" | "WARN_ON" | "WARN_ON_ONCE" | "abort" | "BUG" | "terminate" | "__builtin_trap" => {
                self.assertion(call)?
            }
            "__VERIFIER_assume" => {
                call.takes(1, 1)?;
                Expr::action(Primitive::Assume, vec![self.truth(call.next())?], span)
            }
            "__builtin_unreachable" => Expr::action(Primitive::Unreachable, Vec::new(), span),
            "exit" | "_Exit" | "_exit" | "quick_exit" => {
                call.takes(1, 1)?;
                let mut steps = self.evaluated(call)?;
                steps.extend((name == "exit").then(|| call_of_tear_down(span)));
                Expr::action(Primitive::ExitProgram, Vec::new(), span).after(steps)
            }
            "atomic_notify_one" | "atomic_notify_all" => {
                call.takes(1, 1)?;
                Expr::action(
                    Primitive::NotifyChange { is_for_all: name.ends_with("all") },
                    vec![self.pointee(call.next())?],
                    span,
                )
            }
            _ => match self.memory_call(call)? {
                Some(code) => code,
                None => return self.thread_call(call),
            },
        };
        Ok(Some(code))
    }

    /// The code that reads each of the arguments that are left.
    pub fn evaluated(&mut self, call: &mut Call) -> Parsed<Vec<Expr>> {
        let mut steps = Vec::new();
        for argument in std::mem::take(&mut call.arguments) {
            steps.push(if argument.ty.width().is_some() { self.rvalue(argument)? } else { self.discarded(argument)? });
        }
        Ok(steps)
    }

    /// `WARN_ON` gives its test, which is 0 if the thread goes on.
    fn assertion(&mut self, call: &mut Call) -> Parsed<Expr> {
        let span = call.span;
        self.notes().bears_on_threads = true;
        let test = match call.name {
            "assert" => call.takes(1, 1).and_then(|()| self.truth(call.next()))?,
            name if name.contains("_ON") => call.takes(1, 1).and_then(|()| self.truth(call.next()))?.negated(),
            _ => call.takes(0, 0).map(|()| Expr::int(0, Type::BOOL, span))?,
        };
        let code = if test.constant() == Some(1) {
            Expr::nothing(span)
        } else {
            self.notes().assertions.push(span);
            Expr::action(Primitive::Assert, vec![test], span)
        };
        Ok(if call.name.starts_with("WARN") { Expr::int(0, Type::INT, span).after(vec![code]) } else { code })
    }

    fn wrapper(&mut self, call: &mut Call) -> Parsed<Expr> {
        call.takes(1, 1)?;
        let place = self.seen_through(call.next())?;
        let ty = self.instance("reference_wrapper", &place.ty.qualified(call.name == "cref", false), call.span)?;
        self.construct(&ty, vec![place], true, call.span)
    }

    /// `min` or `max`. In C++ it gives one of its two arguments, and not a copy.
    fn extreme(&mut self, call: &mut Call) -> Parsed<Expr> {
        call.takes(2, 2)?;
        let span = call.span;
        let mut steps = Vec::new();
        let mut sides = Vec::new();
        for side in std::mem::take(&mut call.arguments) {
            let is_kept = side.is_place() && !matches!(side.kind, ExprKind::Known { .. }) && self.is_cpp;
            let side = if is_kept { side } else { self.number_or_pointer(side)? };
            sides.push(self.keep(side, &mut steps));
        }
        let (a, b) = (self.number_or_pointer(sides[0].clone())?, self.number_or_pointer(sides[1].clone())?);
        let ty = if a.ty == b.ty { a.ty.clone() } else { common_type(&a.ty, &b.ty) };
        let (a, b) = (self.keep(a.cast(&ty), &mut steps), self.keep(b.cast(&ty), &mut steps));
        let is_second = b.clone().compared(if call.name == "min" { Comparison::Lt } else { Comparison::Gt }, a.clone());
        let value = is_second.clone().choice(b, a, span);
        if !sides.iter().all(|side| side.is_place() && side.ty.kind == ty.kind) {
            return Ok(value.after(steps));
        }
        let place = Box::new(is_second.choice(sides.remove(1), sides.remove(0), span));
        let kind = ExprKind::Known { place, value: Box::new(value) };
        Ok(Expr { kind, ty: ty.qualified(true, false), category: Category::Lvalue, span }.after(steps))
    }

    fn swap(&mut self, call: &mut Call) -> Parsed<Expr> {
        call.takes(2, 2)?;
        let span = call.span;
        let mut steps = Vec::new();
        let (a, b) = (self.place(call.next())?, self.place(call.next())?);
        let (a, b) = (self.keep(a, &mut steps), self.keep(b, &mut steps));
        let kept = self.initialiser(&a.ty, a.clone().moved(), span)?;
        let kept = self.materialised(kept)?;
        let kept = self.keep(kept, &mut steps);
        let moves = vec![self.assign(a, b.clone().moved(), span)?, self.assign(b, kept, span)?];
        Ok(Expr::steps(moves, span).after(steps))
    }
}
