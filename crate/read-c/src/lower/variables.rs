//! Names, declarations and scopes.

use program::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use program::limits;

use crate::arithmetic::Value;
use crate::code::{Expr, Variable, is_constant};
use crate::errors::{Parsed, is_among, quoted, too_many, unsupported};
use crate::library;
use crate::mapping::{Family, Order};
use crate::tree::{Declaration, ExprKind};
use crate::types::Type;

use super::accesses::{Manner, Scalar};
use super::builder::{Cleanup, Local, Place, Term};
use super::state::{Lowering, Storage};

/// The id of a variable that has no declaration.
const UNDECLARED: usize = 0;

impl Lowering<'_> {
    /// What the name means in the innermost function, without the globals.
    pub fn local_meaning(&mut self, name: &str) -> Option<Term> {
        let thread = &self.thread;
        let names = &thread.names[thread.frames.last().map_or(0, |frame| frame.outer_names)..];
        self.work += names.len() / 64;
        let lasting = || thread.lasting.get(name).filter(|_| thread.is_outermost() && !self.globals.contains_key(name));
        let found = names.iter().rfind(|it| &*it.0 == name).map(|it| it.1.clone());
        found.or_else(|| lasting().map(|local| Term::Place(Place::Register(local.clone()))))
    }

    /// What the text has declared the name to be.
    pub fn meaning(&mut self, name: &str) -> Option<Term> {
        let this = self.thread.frames.last().and_then(|frame| frame.closure.this.clone());
        let member = |lowering: &mut Self| match this? {
            Place::Memory(expr, ty) if name == "this" => Some(Term::Value(Value { expr, ty: ty.pointer() })),
            this => lowering.member(this, name, Span::default()).ok(),
        };
        self.local_meaning(name).or_else(|| member(self)).or_else(|| self.globals.get(name).cloned())
    }

    pub fn named(&mut self, name: &str, span: Span) -> Parsed<Term> {
        let bare = name.strip_prefix("std::").unwrap_or(name);
        if let Some(term) = self.meaning(name) {
            return Ok(term);
        } else if let Some(n) = library::constant(bare) {
            return Ok(Term::Value(Value::int(n)));
        } else if is_among(bare, library::STREAMS) {
            return Ok(Term::Stream);
        }
        let error = self.unknown(name, "is not declared", span);
        Err(match self.out.objects_by_name.contains_key(name) && self.has_header {
            true => {
                error.with_hint(format!("a thread has each location that it uses as a parameter, as in `int *{name}`"))
            }
            false => error,
        })
    }

    /// Refuses a name, and suggests the nearest one that means something.
    pub fn unknown(&self, name: &str, complaint: &str, span: Span) -> Diagnostic {
        let (prefix, bare) = name.strip_prefix("std::").map_or(("", name), |bare| ("std::", bare));
        let error = Diagnostic::new(ProblemCode::UnknownName, span, format!("{} {complaint}", quoted(name)));
        let mut known: Vec<&str> = self.globals.keys().map(|name| &**name).collect();
        known.sort_unstable();
        let known = self.thread.names.iter().map(|it| &*it.0).chain(known).chain(library::COMMON.split(' '));
        match nearest(bare, known).filter(|&guess| bare.len() > 2 && guess != bare) {
            Some(guess) => {
                let guess = format!("{prefix}{guess}");
                error.with_hint(format!("did you mean `{guess}`?")).with_fix(format!("Write {guess}"), span, guess)
            }
            None => error,
        }
    }

    /// Whether an assignment declares it, as in herd7. A location's name would be a slip.
    pub fn is_undeclared(&mut self, name: &str) -> bool {
        self.has_header
            && self.thread.is_outermost()
            && self.meaning(name).is_none()
            && !self.out.objects_by_name.contains_key(name)
    }

    pub fn implicit_variable(&mut self, name: &str, span: Span) -> Parsed<Place> {
        self.new_local(name, UNDECLARED, &Type::LONG, span).map(Place::Register)
    }

    pub fn new_local(&mut self, name: &str, declaration: usize, ty: &Type, span: Span) -> Parsed<Local> {
        let register = self.take_register(name, Some(ty), span)?;
        let thread = &mut self.thread;
        let may_be_shown = thread.is_outermost() && thread.loops == 0;
        let local = Local { register, thread: thread.id, declaration, ty: ty.clone(), may_be_shown };
        if thread.is_outermost() {
            thread.code.variables.entry(name.into()).or_insert(Variable::Register(register));
            if self.has_header {
                thread.lasting.entry(name.into()).or_insert(local.clone());
            }
        }
        Ok(local)
    }

    pub fn check_depth(&self, ty: &Type, span: Span) -> Parsed<()> {
        if ty.depth() > limits::NESTING {
            Err(too_many(span, "levels of nesting in a type", limits::NESTING))
        } else {
            Ok(())
        }
    }

    /// A variable that starts with this value: a parameter, a capture, or one whose type is `auto`.
    pub fn bound(&mut self, name: &str, id: usize, ty: &Type, term: Term, span: Span) -> Parsed<Term> {
        let (ty, storage) = (self.resolved(ty)?, self.storage(id));
        let value = match (term, &ty) {
            (term @ (Term::Function(_) | Term::Thread(_) | Term::Text), _)
            | (term @ Term::Place(_), Type::Reference(_)) => {
                return Ok(term);
            }
            (Term::Place(place), Type::Thread { .. }) => return self.handle(place, span).map(Term::Thread),
            (Term::AddressOf(local), Type::Pointer(to)) if storage == Storage::None && **to == local.ty => {
                return Ok(Term::AddressOf(local));
            }
            (term, _) => self.value(term, span)?,
        };
        let ty = match ty {
            Type::Reference(inner) if !is_inferred(&inner) => Type::clone(&inner),
            _ if is_inferred(&ty) => value.ty.clone(),
            _ => ty,
        };
        self.check_depth(&ty, span)?;
        if ty.width().is_none() {
            return Err(unsupported(span, "a whole structure or array as a value").with_hint("pass a pointer to it"));
        } else if storage == Storage::None && is_constant(&value.expr) {
            return Ok(Term::Place(Place::Constant(value.converted(&ty), id)));
        }
        let place = match storage {
            Storage::Memory => self.local_object(name, &ty, span)?,
            _ => Place::Register(self.new_local(name, id, &ty, span)?),
        };
        self.assign(place.clone(), value, span).map(|_| Term::Place(place))
    }

    fn local_object(&mut self, name: &str, ty: &Type, span: Span) -> Parsed<Place> {
        let (object, thread) = (self.object(name, ty, span)?, &mut self.thread);
        if thread.is_outermost() {
            thread.code.variables.entry(name.into()).or_insert(Variable::Object(object));
            self.out.objects[object].is_shown = thread.is_main && thread.loops == 0;
        }
        Ok(self.whole(object))
    }

    /// `span` is that of the statement.
    pub fn declare(&mut self, declaration: &Declaration, span: Span) -> Parsed<()> {
        let Declaration { id, name, value, .. } = declaration;
        let ty = self.resolved(&declaration.ty)?;
        let in_register =
            ty.width().is_some() && !matches!(ty, Type::Atomic(_) | Type::Lock) && self.storage(*id) < Storage::Memory;
        let term = match (&ty, value) {
            _ if declaration.is_static => match self.statics.get(id) {
                Some(term) => term.clone(),
                None => {
                    let term = self.global(declaration)?;
                    self.statics.insert(*id, term.clone());
                    term
                }
            },
            (Type::Guard, _) => self.guard(declaration, span).map(|()| Term::Nothing)?,
            (Type::Reference(_), Some(value)) => {
                let term = self.term(value)?;
                self.bound(name, *id, &ty, term, span)?
            }
            (_, Some(value)) if is_inferred(&ty) => match self.term(value)? {
                term @ (Term::Function(_) | Term::Thread(_)) => term,
                term => {
                    let value = self.value(term, value.span)?;
                    self.check_depth(&value.ty, span)?;
                    match self.storage(*id) {
                        Storage::Memory => self.bound(name, *id, &ty, Term::Value(value), span)?,
                        _ => return self.register_variable(declaration, &value.ty.clone(), Some(value), span),
                    }
                }
            },
            _ if in_register => return self.register_variable(declaration, &ty, None, span),
            _ => {
                let (place, taken) = (self.local_object(name, &ty, declaration.span)?, self.thread.taken.len());
                self.join_at_end_of_scope(&place, span);
                self.thread.names.push((name.clone(), Term::Place(place.clone())));
                self.initialise(place, value.as_ref(), span)?;
                self.thread.release(taken);
                return Ok(());
            }
        };
        self.thread.names.push((name.clone(), term));
        Ok(())
    }

    /// `value` is there if it has been evaluated already.
    fn register_variable(
        &mut self,
        declaration: &Declaration,
        ty: &Type,
        value: Option<Value>,
        span: Span,
    ) -> Parsed<()> {
        let (name, registers) = (&declaration.name, self.thread.code.registers.len());
        let local = self.new_local(name, declaration.id, ty, declaration.span)?;
        let (at, taken, steps) = (self.thread.names.len(), self.thread.taken.len(), self.thread.code.steps.len());
        self.thread.names.push((name.clone(), Term::Place(Place::Register(local.clone()))));
        let value = match (value, &declaration.value) {
            (Some(value), _) => value.converted(ty),
            (None, Some(written)) => self.evaluate(written)?.converted(ty),
            (None, None) => return Ok(()),
        };
        let is_fixed = is_constant(&value.expr);
        if is_fixed && declaration.is_constant && self.storage(declaration.id) == Storage::None {
            self.thread.names[at].1 = Term::Place(Place::Constant(value.clone(), declaration.id));
        }
        let is_unused = local.register == registers && self.thread.code.steps.len() == steps;
        if is_fixed && is_unused && self.thread.is_straight() {
            self.thread.known.extend(self.thread.is_main.then(|| (local.register, value.expr.clone())));
            self.thread.code.registers[local.register].initial = Some(value.expr);
        } else {
            self.set(&local, value, span)?;
        }
        self.thread.release(taken);
        Ok(())
    }

    fn guard(&mut self, declaration: &Declaration, span: Span) -> Parsed<()> {
        let Some(ExprKind::List(elements)) = declaration.value.as_ref().map(|value| &value.kind) else {
            return Err(unsupported(span, "a guard that has no lock"));
        };
        let [only] = &elements[..] else { return Err(unsupported(span, "a guard of anything but one lock")) };
        let place = self.place_of(&only.value)?;
        if *place.ty() != Type::Lock {
            return Err(unsupported(span, "a guard of anything but a `std::mutex`"));
        }
        let mut lock = self.scalar(place, only.value.span)?;
        if !is_constant(&lock.address) {
            let kept = self.new_local(&declaration.name, declaration.id, &Type::LONG, span)?;
            let value = Value { expr: lock.address, ty: Type::LONG };
            lock.address = self.set(&Local { may_be_shown: false, ..kept }, value, span)?.expr;
        }
        self.lock(&lock, Manner { family: Family::Standard, order: Order::Acquire, span })?;
        self.thread.cleanups.push(Cleanup::Unlock(lock.address, span));
        Ok(())
    }

    /// Runs the cleanups after the first so many, last first.
    pub fn clean_up(&mut self, kept: usize) -> Parsed<()> {
        for index in (kept..self.thread.cleanups.len()).rev() {
            match self.thread.cleanups[index].clone() {
                Cleanup::Unlock(address, span) => self.unlock(address, span)?,
                Cleanup::Join(object, span) => self.join_all(object, span)?,
            }
        }
        Ok(())
    }

    fn unlock(&mut self, address: Expr, span: Span) -> Parsed<()> {
        let manner = Manner { family: Family::Standard, order: Order::Release, span };
        self.store(&Scalar { address, ty: Type::Lock, span }, Value::int(0), manner).map(drop)
    }

    /// The registers stay taken, as a result may be in them.
    pub fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (names, cleanups) = (self.thread.names.len(), self.thread.cleanups.len());
        let result = work(self)?;
        self.clean_up(cleanups)?;
        self.thread.cleanups.truncate(cleanups);
        self.thread.names.truncate(names);
        Ok(result)
    }
}

/// Whether it is `auto` or `auto *`.
pub fn is_inferred(ty: &Type) -> bool {
    match ty {
        Type::Pointer(inner) => is_inferred(inner),
        _ => *ty == Type::Inferred,
    }
}
