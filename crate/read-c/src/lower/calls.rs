//! Calls: of the text's own functions, which are inlined, and of the library's.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::BinaryOp;

use crate::arithmetic::{Value, opposite};
use crate::code::{Action, Expr};
use crate::errors::{Parsed, is_among, quoted, unsupported};
use crate::library::{self, Primitive};
use crate::tree::{self, Captures, ExprKind, Function, Name, StatementKind};
use crate::types::Type;

use super::atomics::Call;
use super::builder::{Closure, Frame, Local, Place, Term};
use super::state::Lowering;
use super::variables::is_inferred;

pub type Arguments = Vec<(Term, Span)>;

impl Lowering<'_> {
    pub fn arguments<'e>(&mut self, written: impl IntoIterator<Item = &'e tree::Expr>) -> Parsed<Arguments> {
        written.into_iter().map(|argument| Ok((self.term(argument)?, argument.span))).collect()
    }

    pub fn call(&mut self, callee: &tree::Expr, arguments: &[tree::Expr], span: Span) -> Parsed<Term> {
        let function = match &callee.kind {
            ExprKind::Name(name) if self.meaning(name).is_none() => {
                let name = name.strip_prefix("std::").unwrap_or(name);
                return self.library_function(Call { name, name_span: callee.span, arguments, span });
            }
            ExprKind::Member(object, name, name_span) => match self.term(object)? {
                Term::Place(place) if matches!(place.ty(), Type::Record(_)) => self.member(place, name, *name_span)?,
                term => {
                    return self.library_member(
                        term,
                        object.span,
                        Call { name, name_span: *name_span, arguments, span },
                    );
                }
            },
            _ => self.term(callee)?,
        };
        let arguments = self.arguments(arguments)?;
        self.apply(function, arguments, span)
    }

    fn library_member(&mut self, object: Term, at: Span, call: Call) -> Parsed<Term> {
        let primitive = match &object {
            Term::Place(Place::Memory(_, Type::Atomic(_))) if call.name.starts_with("notify_") => {
                return Ok(Term::Nothing);
            }
            Term::Place(Place::Memory(_, Type::Atomic(_))) => Primitive::member_of_atomic(call.name),
            Term::Place(Place::Memory(_, Type::Lock)) => Primitive::member_of_lock(call.name),
            _ => return self.member_for_threads(object, at, call),
        };
        let missing = || unsupported(call.name_span, &format!("the member {}", quoted(call.name)));
        let subject = Some((self.place(object, at)?, at));
        self.primitive(primitive.ok_or_else(missing)?, call, subject)
    }

    fn library_function(&mut self, call: Call) -> Parsed<Term> {
        let Call { name, arguments, span, .. } = call;
        if let Some(primitive) = Primitive::function(name) {
            return self.primitive(primitive, call, None);
        }
        let asserted = match name {
            _ if is_among(name, library::IDLE) => {
                arguments.iter().try_for_each(|argument| self.effects(argument))?;
                return Ok(Term::Value(Value::int(0)));
            }
            _ if is_among(name, library::TRANSPARENT) => {
                return call.takes(1, 2).and_then(|()| self.term(&arguments[0]));
            }
            "likely" | "unlikely" => {
                call.takes(1, 1)?;
                return Ok(Term::Value(self.evaluate(&arguments[0])?.converted(&Type::Bool)));
            }
            "malloc" | "kmalloc" | "kzalloc" | "calloc" => return self.malloc(call).map(Term::Value),
            "pthread_create" | "thrd_create" | "pthread_join" | "thrd_join" => return self.function_for_threads(call),
            "assert" => call.takes(1, 1).and_then(|()| self.condition(&arguments[0]))?,
            "BUG_ON" | "WARN_ON" | "WARN_ON_ONCE" => {
                opposite(call.takes(1, 1).and_then(|()| self.condition(&arguments[0]))?)
            }
            "abort" | "BUG" => call.takes(0, 0).map(|()| Expr::Int(0))?,
            _ => {
                return Err(match library::refusal(name) {
                    Some(reason) => Diagnostic::new(
                        ProblemCode::Unsupported,
                        call.name_span,
                        format!("{} is not supported: {reason}", quoted(name)),
                    ),
                    None => self.unknown(
                        name,
                        "is not supported: it is not built in, and the file does not define it",
                        call.name_span,
                    ),
                });
            }
        };
        if !matches!(asserted, Expr::Int(1..)) {
            self.emit(Action::Assert(asserted), span)?;
        }
        Ok(Term::Value(Value::int(0)))
    }

    fn malloc(&mut self, call: Call) -> Parsed<Value> {
        call.takes(1 + usize::from(call.name != "malloc"), 1 + usize::from(call.name != "malloc"))?;
        let factors: Vec<&tree::Expr> = match &call.arguments[0].kind {
            _ if call.name == "calloc" => call.arguments.iter().collect(),
            ExprKind::Binary(BinaryOp::Mul, sides) => sides.iter().collect(),
            _ => vec![&call.arguments[0]],
        };
        let (mut element, mut count) = (None, Some(1));
        for factor in factors {
            match &factor.kind {
                ExprKind::SizeOf(ty) if element.is_none() => element = Some(self.resolved(ty)?),
                _ => {
                    count =
                        if let Expr::Int(n @ 1..) = self.evaluate(factor)?.expr { u32::try_from(n).ok() } else { None }
                }
            }
        }
        let ty = match element.zip(count) {
            Some((element, 1)) => element,
            Some((element, count)) => Type::Array(Rc::new(element), count),
            None => return Err(unsupported(call.span, "a size that is not a constant times a `sizeof`")),
        };
        let pointer = self.allocate(&ty, call.span)?;
        if matches!(call.name, "calloc" | "kzalloc") {
            let zeros = tree::Expr { kind: ExprKind::List(Vec::new()), span: call.span };
            self.initialise(Place::Memory(pointer.expr.clone(), ty), Some(&zeros), call.span)?;
        }
        Ok(pointer.converted(&Type::Void.pointer()))
    }

    pub fn closure(&mut self, function: &Rc<Function>, captures: &Captures) -> Parsed<Term> {
        let mut words: Vec<&Name> = function.words.iter().collect();
        self.spend(words.len(), function.span)?;
        words.sort_unstable();
        let mut captured = Vec::new();
        for name in words {
            let Some(mut term) = self.local_meaning(name) else { continue };
            if captures.named.iter().find(|it| it.0 == *name).map_or(captures.copies, |it| it.1) {
                if matches!(&term, Term::Place(Place::Memory(_, Type::Array(..)))) {
                    return Err(unsupported(function.span, &format!("a copy of the array {}", quoted(name))));
                }
                term = self.bound(name, function.id, &Type::Inferred, term, function.span)?;
            }
            captured.push((name.clone(), term));
        }
        let this = self.thread.frames.last().and_then(|frame| frame.closure.this.clone());
        Ok(Term::Function(Rc::new(Closure { function: function.clone(), captured, this })))
    }

    pub fn apply(&mut self, function: Term, arguments: Arguments, span: Span) -> Parsed<Term> {
        let Term::Function(closure) = function else {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "expected a function"));
        };
        if self.thread.frames.iter().any(|frame| frame.closure.function.id == closure.function.id) {
            return Err(unsupported(span, &format!("recursion, here of {},", quoted(&closure.function.name))));
        }
        self.enter(closure.clone(), span)?;
        self.bind_parameters(&closure.function, arguments, span)?;
        self.deeper(span, Self::run_frame)
    }

    pub fn enter(&mut self, closure: Rc<Closure>, span: Span) -> Parsed<()> {
        self.spend(closure.captured.len(), span)?;
        let function = &closure.function;
        let ty = self.resolved(&function.result)?;
        let register = self.temporary(if self.thread.frames.is_empty() { "result" } else { &function.name }, span)?;
        let thread = &mut self.thread;
        let frame = Frame {
            outer_names: thread.names.len(),
            outer_cleanups: thread.cleanups.len(),
            exit: thread.label("done"),
            result: Local { register, thread: thread.id, declaration: function.id, ty, may_be_shown: false },
            has_returned: false,
            labels: Default::default(),
            exits: Vec::new(),
            has_jumped: false,
            closure: closure.clone(),
        };
        thread.frames.push(frame);
        thread.names.extend(closure.captured.iter().cloned());
        Ok(())
    }

    pub fn bind_parameters(&mut self, function: &Function, arguments: Arguments, span: Span) -> Parsed<()> {
        let wrong_count = || {
            let (count, name) = (function.parameters.len(), quoted(&function.name));
            Diagnostic::new(
                ProblemCode::Invalid,
                span,
                format!("{name} takes {count} argument{}", if count == 1 { "" } else { "s" }),
            )
        };
        let mut arguments = arguments.into_iter();
        for parameter in &function.parameters {
            let (term, span) = match (arguments.next(), &parameter.value) {
                (Some(argument), _) => argument,
                (None, Some(default)) => (self.term(default)?, span),
                (None, None) => return Err(wrong_count()),
            };
            let name = if parameter.name.is_empty() { "unused" } else { &parameter.name };
            let term = self.bound(name, parameter.id, &parameter.ty, term, span)?;
            self.thread.names.push((parameter.name.clone(), term));
        }
        arguments.next().map_or(Ok(()), |_| Err(wrong_count()))
    }

    pub fn frame(&mut self) -> &mut Frame {
        let frames = &mut self.thread.frames;
        let innermost = frames.len() - 1;
        &mut frames[innermost]
    }

    /// Compiles the body of the function that has been entered, and leaves it.
    pub fn run_frame(&mut self) -> Parsed<Term> {
        let closure = self.frame().closure.clone();
        let function = &closure.function;
        if let Some(Place::Memory(address, Type::Record(index))) = &closure.this {
            let record = &self.unit.records[*index];
            if record.constructors.iter().any(|it| it.id == function.id) {
                self.fill_members(address, record, &function.initialisers, false, function.span)?;
            }
        }
        let (statements, last) = match function.body.statements.split_last() {
            Some((last @ tree::Statement { kind: StatementKind::Return(_), .. }, rest)) => (rest, Some(last)),
            _ => (&function.body.statements[..], None),
        };
        self.note_gaps(&function.body, last.is_none());
        let mut result = self.scope(|this| {
            statements.iter().try_for_each(|statement| this.statement(statement))?;
            match last.map(|last| (&last.kind, last.head)) {
                Some((StatementKind::Return(Some(value)), head)) => this.returned(value, true, head),
                _ => Ok(Term::Nothing),
            }
        })?;
        let unplaced = self.frame().labels.iter().filter(|(_, label)| !label.2).min_by_key(|(_, label)| label.1.start);
        if let Some((name, &(_, span, _))) = unplaced {
            return Err(Diagnostic::new(
                ProblemCode::UnknownName,
                span,
                format!("this function has no label {}", quoted(name)),
            ));
        }
        let &mut Frame { exit, outer_names, has_returned, result: Local { register, ref ty, .. }, .. } = self.frame();
        if has_returned && ty.width().is_some() {
            result = Term::Value(Value { expr: Expr::Register(register), ty: ty.clone() });
        }
        if has_returned {
            self.place_label(exit, function.body.close.unwrap_or(function.span))?;
        }
        self.thread.frames.pop();
        self.thread.names.truncate(outer_names);
        Ok(result)
    }

    /// The only `return` of a function, at its end, needs no register.
    pub fn returned(&mut self, value: &tree::Expr, is_last: bool, span: Span) -> Parsed<Term> {
        let term = self.term(value)?;
        let is_only = is_last && !self.frame().has_returned && !self.frame().result.may_be_shown;
        let ty = self.frame().result.ty.clone();
        match (term, &ty) {
            (term, Type::Void) | (term @ Term::Nothing, _) => self.discard(term, value.span).map(|()| Term::Nothing),
            (term @ Term::Place(_), Type::Reference(_)) | (term @ (Term::Function(_) | Term::Thread(_)), _)
                if is_only =>
            {
                Ok(term)
            }
            (term, _) if ty.width().is_some() || is_inferred(&ty) => {
                let value = self.value(term, value.span)?;
                if is_inferred(&ty) {
                    self.frame().result.ty = value.ty.clone();
                }
                let result = self.frame().result.clone();
                if is_only { Ok(value.converted(&result.ty)) } else { self.set(&result, value, span) }.map(Term::Value)
            }
            _ => Err(unsupported(span, "a result of this type")),
        }
    }
}
