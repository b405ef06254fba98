//! The whole text: its locations, its initial state, and the functions that run from the start.

use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use rustc_hash::FxHashSet;

use crate::arithmetic::Value;
use crate::code::{Cell, Expr, is_constant};
use crate::errors::{Parsed, quoted, unsupported};
use crate::library;
use crate::sites::Dialect;
use crate::tree::{self, Declaration, Entry, ExprKind, Function};
use crate::types::Type;

use super::builder::{Closure, Place, Term};
use super::state::Lowering;

/// The 1 of `P1`.
fn number_of(function: &Function) -> Option<usize> {
    function.name.strip_prefix('P')?.parse().ok()
}

impl<'u> Lowering<'u> {
    pub fn program(&mut self) -> Parsed<()> {
        let unit = self.unit;
        self.out.sites.dialect = if unit.is_cpp { Dialect::Cpp } else { Dialect::C11 };
        self.spend(unit.functions.len() + unit.globals.len() + unit.init.len(), Span::default())?;
        for function in &unit.functions {
            if self.globals.insert(function.name.clone(), Term::function(function, None)).is_some() {
                return Err(unsupported(function.span, &format!("a second function {}", quoted(&function.name))));
            }
        }
        for declaration in &unit.globals {
            let term = self.global(declaration)?;
            if self.globals.insert(declaration.name.clone(), term).is_some() {
                return Err(Diagnostic::new(
                    ProblemCode::Duplicate,
                    declaration.span,
                    format!("{} is declared already", quoted(&declaration.name)),
                ));
            }
        }
        let main = unit.functions.iter().find(|function| &*function.name == "main");
        let may_start = unit.starts_threads && !self.has_header;
        let functions = if let Some(main) = main.filter(|_| may_start) { vec![main] } else { self.uncalled()? };
        let starts_others = may_start && functions.len() == 1;
        if let Some(main) = main.filter(|main| !functions.iter().any(|function| function.id == main.id)) {
            let warning = Diagnostic::new(
                ProblemCode::LikelySlip,
                main.span,
                "`main` does not run, as the threads are `P0`, `P1` and so on",
            )
            .with_fix("Call it `unused_main`", main.span, "unused_main");
            let matters = main.words.iter().any(|word| &**word == "assert" || self.globals.contains_key(word));
            self.warn(if matters { warning.doubt() } else { warning });
        }
        if !starts_others && functions.iter().any(|function| number_of(function).is_none() && &*function.name != "main")
        {
            self.note_guess(&functions);
        }
        self.initial_state(&functions)?;
        for function in functions {
            let closure = Rc::new(Closure { function: function.clone(), captured: Vec::new(), this: None });
            let thread = self.thread_of(closure, starts_others, |this| this.own_parameters(function))?;
            if !(starts_others || &*function.name == "main") || !thread.steps.is_empty() || self.out.threads.is_empty()
            {
                self.out.threads.push(thread);
            }
        }
        let stray = unit.init.iter().find(|entry| entry.thread.is_some_and(|it| it as usize >= self.out.threads.len()));
        stray.map_or(Ok(()), |entry| {
            Err(Diagnostic::new(ProblemCode::UnknownName, entry.declaration.span, "there is no such thread"))
        })
    }

    /// `P0`, `P1` and so on if there are such, and otherwise the functions that nothing calls.
    fn uncalled(&mut self) -> Parsed<Vec<&'u Rc<Function>>> {
        let (unit, end) = (self.unit, Span::new(self.text.len(), self.text.len()));
        let mut numbered: Vec<_> = unit.functions.iter().filter(|function| number_of(function).is_some()).collect();
        numbered.sort_by_key(|function| number_of(function));
        if let Some((number, function)) = numbered.iter().enumerate().find(|&(at, it)| number_of(it) != Some(at)) {
            return Err(Diagnostic::new(ProblemCode::UnknownName, function.span, format!("there is no `P{number}`"))
                .with_hint("threads are numbered from 0"));
        } else if !numbered.is_empty() {
            return Ok(numbered);
        }
        let members = unit.records.iter().flat_map(|record| record.methods.values().chain(&record.constructors));
        let others = |function: &'u Rc<Function>| function.words.iter().filter(|word| **word != function.name);
        let named: FxHashSet<_> = unit.functions.iter().chain(members).flat_map(others).collect();
        self.spend(named.len(), end)?;
        let uncalled: Vec<_> = unit.functions.iter().filter(|function| !named.contains(&function.name)).collect();
        if uncalled.is_empty() {
            return Err(Diagnostic::new(ProblemCode::Invalid, end, "the code has no thread")
                .with_hint("write a function for each, such as `P0` and `P1`"));
        }
        Ok(uncalled)
    }

    /// One function alone is most likely meant to run in several threads, and the text does not say in how many.
    fn note_guess(&mut self, functions: &[&Rc<Function>]) {
        self.out.guessed_threads = functions.iter().map(|function| function.name.to_string()).collect();
        let [function] = functions else { return };
        let message =
            format!("how many threads run {}? The text does not say, and litflow took one", quoted(&function.name));
        let mut doubt = Diagnostic::new(ProblemCode::Approximation, function.span, message)
            .with_hint("call it from a function for each thread: `P0`, `P1` and so on");
        let end = function.body.close.filter(|_| function.parameters.is_empty()).map(|close| close.end);
        for (count, end) in (1..=3).filter_map(|count| Some((count, end?))) {
            let threads: String =
                (0..count).map(|number| format!("\nvoid P{number}(void) {{ {}(); }}", function.name)).collect();
            let title = format!("Run it in {count} thread{}", if count == 1 { "" } else { "s" });
            doubt = doubt.with_fix(title, Span::new(end, end), format!("\n{threads}"));
        }
        self.warn(doubt.doubt());
    }

    /// A location of a test, which any mention declares.
    fn location(&mut self, name: &str, ty: &Type, span: Span) -> Parsed<usize> {
        let ty = if self.unit.layout(ty).is_some() { ty } else { &Type::LONG };
        self.out.objects_by_name.get(name).copied().map_or_else(|| self.object(name, ty, span), Ok)
    }

    fn initial_state(&mut self, threads: &[&Rc<Function>]) -> Parsed<()> {
        let locations = || self.unit.init.iter().filter(|entry| entry.thread.is_none()).map(|entry| &entry.declaration);
        let locations: Vec<&Declaration> = locations().collect();
        for Declaration { name, ty, span, .. } in locations.iter().filter(|it| it.ty != Type::Inferred) {
            self.location(name, ty, *span)?;
        }
        for (number, function) in threads.iter().enumerate() {
            for parameter in &function.parameters {
                if let Some(ty) = self.shared_by(function, number, parameter) {
                    let object = self.location(&parameter.name, ty, parameter.span)?;
                    self.out.objects[object].is_shown = true;
                }
            }
        }
        let mut given = FxHashSet::default();
        for Declaration { name, span, value, .. } in locations {
            let object = self.location(name, &Type::INT, *span)?;
            let Some(value) = value else { continue };
            let (place, before) = (self.whole(object), self.out.objects[object].initial.clone());
            self.as_initial_value(value, |this| this.initialise(place, Some(value), *span))?;
            if !given.insert(object) && before != self.out.objects[object].initial {
                return Err(Diagnostic::new(
                    ProblemCode::Duplicate,
                    *span,
                    "this name already has another initial value",
                ));
            }
        }
        Ok(())
    }

    /// In the initial state, a location's name stands for its address.
    fn as_initial_value<T>(&mut self, value: &tree::Expr, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.before_threads(value.span, |this| this.name_locations(value).and_then(|()| work(this)))
    }

    fn name_locations(&mut self, value: &tree::Expr) -> Parsed<()> {
        let (named, is_bare) = match &value.kind {
            ExprKind::List(elements) => return elements.iter().try_for_each(|it| self.name_locations(&it.value)),
            ExprKind::Cast(_, operand) => return self.name_locations(operand),
            ExprKind::AddressOf(operand) => (&**operand, false),
            _ => (value, true),
        };
        let ExprKind::Name(name) = &named.kind else { return Ok(()) };
        if library::constant(name).is_none()
            && !matches!(self.globals.get(name), Some(Term::Place(Place::Constant(..))))
        {
            let object = self.location(name, &Type::INT, value.span)?;
            let address = Value { expr: Cell { object, offset: 0 }.address(), ty: Type::Void.pointer() };
            self.thread
                .names
                .push((name.clone(), if is_bare { Term::Value(address) } else { Term::Place(self.whole(object)) }));
        }
        Ok(())
    }

    /// The type of the location that a thread's parameter names, if it names one.
    fn shared_by<'p>(&mut self, function: &Function, number: usize, parameter: &'p Declaration) -> Option<&'p Type> {
        let is_register =
            |entry: &Entry| entry.thread == Some(number as u32) && entry.declaration.name == parameter.name;
        self.work += self.unit.init.len() / 64;
        match &parameter.ty {
            _ if &*function.name == "main" || parameter.name.is_empty() || self.unit.init.iter().any(is_register) => {
                None
            }
            Type::Pointer(ty) if **ty == Type::Void && !self.has_header => None,
            Type::Pointer(ty) | Type::Reference(ty) => Some(ty),
            _ => None,
        }
    }

    /// Binds the parameters of a function that nothing calls, and sets the variables that the initial state has.
    fn own_parameters(&mut self, function: &Function) -> Parsed<()> {
        let number = self.out.threads.len();
        for Entry { declaration, .. } in self.unit.init.iter().filter(|entry| entry.thread == Some(number as u32)) {
            let Declaration { id, name, span, ty, value, .. } = declaration;
            let own = function.parameters.iter().find(|parameter| parameter.name == *name).map(|it| &it.ty);
            let ty = [own, Some(ty)].into_iter().flatten().find(|ty| ty.width().is_some()).unwrap_or(&Type::LONG);
            let taken = self.thread.taken.len();
            let local = self.new_local(name, *id, ty, *span)?;
            self.thread.release(taken);
            if let Some(value) = value {
                let initial = self.as_initial_value(value, |this| this.evaluate(value))?.converted(ty).expr;
                if !is_constant(&initial) {
                    return Err(unsupported(value.span, "an initial value that is no constant"));
                }
                self.thread.code.registers[local.register].initial = Some(initial);
            }
        }
        for parameter @ Declaration { id, name, span, ty, .. } in &function.parameters {
            let term = match (self.shared_by(function, number, parameter), ty) {
                (Some(pointee), _) => {
                    let address = Cell { object: self.location(name, pointee, *span)?, offset: 0 }.address();
                    match ty {
                        Type::Reference(_) => Term::Place(Place::Memory(address, pointee.clone())),
                        _ => Term::Value(Value { expr: address, ty: ty.clone() }),
                    }
                }
                _ if name.is_empty() || &*function.name == "main" || self.thread.lasting.contains_key(name) => continue,
                (None, Type::Pointer(_)) => Term::Value(Value { expr: Expr::Int(0), ty: ty.clone() }),
                _ => {
                    let message = format!(
                        "nothing calls {}, so it is a thread, and {} has no value",
                        quoted(&function.name),
                        quoted(name)
                    );
                    return Err(Diagnostic::new(ProblemCode::Invalid, *span, message)
                        .with_hint("a thread's parameters are pointers, each to the location of its name"));
                }
            };
            let term = self.bound(name, *id, ty, term, *span)?;
            self.thread.names.push((name.clone(), term));
        }
        Ok(())
    }
}
