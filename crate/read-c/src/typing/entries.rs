//! The functions that run from the start, the locations that they share, and what they can come to.

use machine::{Entry, FunctionId, Operand, Storage};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::{limits, sentence};
use rustc_hash::FxHashSet;

use super::calls::NOT_DEFINED;
use super::state::{Notes, SET_UP, TEAR_DOWN, Typer};
use crate::errors::{Parsed, invalid, quoted, too_many, unsupported};
use crate::names::{GLOBAL, Name, Region};
use crate::syntax::tree::{self, Body, Declaration, TypeKind};
use crate::typed::types::{Kind, Type};
use crate::typed::{Expr, ExprKind, constants};

/// The 1 of `P1`.
fn number_in(name: &str) -> Option<u32> {
    name.strip_prefix('P')?.parse().ok()
}

impl<'a> Typer<'a> {
    pub fn number_of(&self, function: FunctionId) -> Option<u32> {
        let symbol = &self.scopes.symbols[self.declared[function].syntax?.symbol];
        number_in(&symbol.name).filter(|_| symbol.home == GLOBAL)
    }

    pub fn note_location_names(&mut self) {
        let entries = self.unit.initial_state.iter().filter(|entry| entry.thread.is_none());
        let mut variables: Vec<&tree::Variable> = entries.map(|entry| &entry.variable).collect();
        for declaration in self.unit.declarations.iter().filter(|_| self.has_header) {
            if let Declaration::Function(function) = declaration
                && number_in(self.name_of(function.symbol)).is_some()
            {
                variables.extend(function.parameters());
            }
        }
        self.location_names = variables.iter().map(|variable| self.name_of(variable.symbol).clone()).collect();
    }

    /// At the start of `P1`: the variables that the initial state gives thread 1, other than its parameters.
    pub fn declare_given_locals(&mut self) -> Parsed<()> {
        let function = self.frame().function;
        let Some(number) = self.number_of(function) else { return Ok(()) };
        self.spend(self.unit.initial_state.len(), Span::default())?;
        for entry in self.unit.initial_state.iter().filter(|entry| entry.thread == Some(number)) {
            let variable = &entry.variable;
            let name = self.name_of(variable.symbol);
            if let Some(parameter) = self.function().locals.iter_mut().find(|local| local.variable.name == *name) {
                parameter.variable.is_observable = true;
                continue;
            }
            let ty = Some(self.resolve(&variable.ty)?).filter(|ty| ty.width().is_some()).unwrap_or(Type::LONG);
            let local = self.new_local(name.clone(), &ty, true, variable.span);
            self.name_variable(variable.symbol, Expr::place(ExprKind::Local(local), ty, variable.span));
            self.given_locals.push((function, local, variable));
        }
        Ok(())
    }

    /// A location of a test, which any mention declares.
    pub fn location(&mut self, name: &Name, ty: &Type, span: Span) -> Expr {
        let ty = if ty.layout(&self.program.records).is_some() { ty.unqualified() } else { Type::LONG };
        let known = self.locations.get(name).copied();
        let global = known.unwrap_or_else(|| self.new_global(name.clone(), &ty, Storage::Shared, span));
        self.locations.insert(name.clone(), global);
        Expr::place(ExprKind::Global(global), self.program.globals[global].variable.ty.clone(), span)
    }

    /// `end` is the length of the text.
    pub fn choose_entries(&mut self, end: usize) {
        let is_sound = self.error_count == 0 && self.parse.errors.is_empty();
        // After an error, a call may have been missed, so the threads are in doubt.
        if let Err(error) = self.find_entries(end)
            && (is_sound || self.program.entries.is_empty())
        {
            self.consequences.insert(error.span);
            self.report(error);
        }
    }

    fn find_entries(&mut self, end: usize) -> Parsed<()> {
        let is_free = |&function: &FunctionId| {
            let syntax = self.declared[function].syntax.filter(|syntax| matches!(syntax.body, Body::Written(_)));
            syntax
                .is_some_and(|syntax| self.scopes.region(self.scopes.symbols[syntax.symbol].home) == Region::Namespace)
                && self.declared[function].record.is_none()
        };
        let mut functions: Vec<FunctionId> = self.declared.indices().filter(is_free).collect();
        functions.sort_by_key(|&function| self.program.functions[function].span.start);
        let main = functions.iter().copied().find(|&function| self.is_main(function));
        let may_start = self.mentions_threads && !self.has_header;
        let threads = main.filter(|_| may_start).map_or_else(|| self.uncalled(functions), |main| vec![main]);
        let starts_others = may_start && threads.len() == 1;
        let entry = |&function: &FunctionId| Entry {
            function,
            arguments: Vec::new(),
            is_main: starts_others || Some(function) == main,
        };
        self.program.entries = threads.iter().map(entry).collect();
        self.check_threads(&threads, end)?;
        if let Some(main) = main.filter(|main| !threads.contains(main)) {
            self.warn_of_unused_main(main);
        }
        if !starts_others
            && threads.iter().any(|&function| self.number_of(function).is_none() && Some(function) != main)
        {
            self.note_guess(&threads);
        }
        for &function in &threads {
            self.declared[function].is_thread = true;
        }
        self.is_in_initial_state = true;
        self.initial_state(&threads)
    }

    /// `P0`, `P1` and so on if there are such, and otherwise the functions that no other calls.
    fn uncalled(&self, mut functions: Vec<FunctionId>) -> Vec<FunctionId> {
        if functions.iter().any(|&function| self.number_of(function).is_some()) {
            functions.retain(|&function| self.number_of(function).is_some());
            functions.sort_by_key(|&function| self.number_of(function));
            return functions;
        }
        functions.retain(|&function| !self.declared[function].is_named_by_another);
        functions
    }

    fn check_threads(&self, threads: &[FunctionId], end: usize) -> Parsed<()> {
        let span = |function: FunctionId| self.program.functions[function].span;
        let is_misnumbered =
            |&(number, &function): &(u32, &FunctionId)| self.number_of(function).is_some_and(|own| own != number);
        let mut entries = self.unit.initial_state.iter();
        if let Some((number, &function)) = (0..).zip(threads).find(is_misnumbered) {
            Err(Diagnostic::new(ProblemCode::UnknownName, span(function), sentence!("there is no `P{number}`"))
                .with_hint("threads are numbered from 0"))
        } else if threads.is_empty() {
            Err(invalid(Span::at(end), "the code has no thread")
                .with_hint("write a function for each, such as `P0` and `P1`"))
        } else if let Some(&function) = threads.get(limits::THREADS) {
            Err(too_many(span(function), "threads", limits::THREADS))
        } else if let Some(stray) = entries.find(|entry| {
            entry.thread.is_some_and(|number| threads.get(number as usize).and_then(|&it| self.number_of(it)).is_none())
        }) {
            Err(Diagnostic::new(ProblemCode::UnknownName, stray.variable.span, "there is no such thread"))
        } else {
            Ok(())
        }
    }

    fn warn_of_unused_main(&mut self, main: FunctionId) {
        let span = self.program.functions[main].span;
        let message = "`main` does not run, as the threads are `P0`, `P1` and so on";
        let warning = Diagnostic::new(ProblemCode::LikelySlip, span, message).with_fix(
            "Call it `unused_main`",
            span,
            "unused_main",
        );
        let notes = &self.declared[main].notes;
        let matters = notes.bears_on_threads || !notes.uses.is_empty() || !notes.errors.is_empty();
        self.warn(if matters { warning.doubt() } else { warning });
    }

    /// One function alone is most likely meant to run in several threads, and the text does not say in how many.
    fn note_guess(&mut self, threads: &[FunctionId]) {
        self.guessed_threads =
            threads.iter().map(|&function| self.program.functions[function].name.to_string()).collect();
        let &[function] = threads else { return };
        let Some(syntax) = self.declared[function].syntax else { return };
        let name = self.name_of(syntax.symbol);
        let message = sentence!("how many threads run {}? The text does not say, and litflow took one", quoted(name));
        let mut question = Diagnostic::new(ProblemCode::UnknownThreadCount, syntax.span, message)
            .with_hint("call it from a function for each thread: `P0`, `P1` and so on");
        let is_callable = syntax.parameters().is_empty() && self.scopes.symbols[syntax.symbol].home == GLOBAL;
        if let Some(close) = syntax.definition().and_then(|definition| definition.block.close).filter(|_| is_callable) {
            for count in 1..=3 {
                let threads: String =
                    (0..count).map(|number| format!("\nvoid P{number}(void) {{ {name}(); }}")).collect();
                let title = sentence!("Run it in {count} thread{}", if count == 1 { "" } else { "s" });
                question = question.with_fix(title, Span::at(close.end), format!("\n{threads}"));
            }
        }
        self.warn(question);
    }

    /// A location has the type that the initial state gives it, or else that of the first parameter that names it.
    fn initial_state(&mut self, threads: &[FunctionId]) -> Parsed<()> {
        let shared = self.unit.initial_state.iter().filter(|entry| entry.thread.is_none()).map(|entry| &entry.variable);
        for variable in shared.clone().filter(|variable| !matches!(*variable.ty.kind, TypeKind::Auto)) {
            let mut ty = self.resolve(&variable.ty)?;
            if let (Kind::Array(element, 0), Some(tree::ExprKind::List { elements, .. })) =
                (&ty.kind, variable.value().map(|it| &it.kind))
            {
                ty = element.array(elements.len() as u32);
            }
            self.location(self.name_of(variable.symbol), &ty, variable.span);
        }
        for (index, &function) in threads.iter().enumerate() {
            self.program.entries[index].arguments = self.arguments_of_thread(function)?;
        }
        for variable in shared {
            self.initialise_location(variable)?;
        }
        for (function, local, variable) in std::mem::take(&mut self.given_locals) {
            let ty = self.program.functions[function].locals[local].variable.ty.clone();
            self.program.functions[function].locals[local].initial = Some(self.given_value(variable, &ty)?);
        }
        Ok(())
    }

    fn initialise_location(&mut self, variable: &'a tree::Variable) -> Parsed<()> {
        let span = variable.span;
        let place = self.location(self.name_of(variable.symbol), &Type::INT, span);
        let (ExprKind::Global(global), Some(written)) = (&place.kind, variable.value()) else { return Ok(()) };
        let value = self.expression(written)?;
        let value = self.initialiser(&place.ty, value, span)?;
        let initial = constants::initial_values(*global, &place.clone().initialised(value, span));
        let initial = initial.ok_or_else(|| unsupported(written.span, "an initial value that is no constant"))?;
        let own = &mut self.program.globals[*global].initial;
        if !self.initialised_globals.insert(*global) && *own != initial {
            return Err(Diagnostic::new(ProblemCode::Duplicate, span, "this name already has another initial value"));
        }
        *own = initial;
        Ok(())
    }

    fn given_value(&mut self, variable: &'a tree::Variable, ty: &Type) -> Parsed<Operand> {
        let Some(written) = variable.value() else { return Ok(Operand::Int(0)) };
        let value = self.expression(written)?;
        let value = self.initialiser(ty, value, variable.span)?;
        constants::word(&value).ok_or_else(|| unsupported(written.span, "an initial value that is no constant"))
    }

    /// A pointer or a reference is to the location that has its name.
    fn arguments_of_thread(&mut self, function: FunctionId) -> Parsed<Vec<Operand>> {
        let signature = self.declared[function].signature.clone();
        let Some(syntax) = self.declared[function].syntax.filter(|_| !self.is_main(function)) else {
            return Ok(Vec::new());
        };
        let thread = quoted(self.name_of(syntax.symbol));
        if signature.result.is_aggregate() {
            return Err(unsupported(
                syntax.span,
                sentence!("nothing calls {thread}, so it is a thread, and a structure as its result"),
            ));
        }
        let number = self.number_of(function);
        let mut arguments = Vec::new();
        for (parameter, ty) in syntax.parameters().iter().zip(&signature.parameters) {
            let name = self.name_of(parameter.symbol);
            self.spend(self.unit.initial_state.len() / 16, parameter.span)?;
            let is_given = |entry: &&tree::Entry| {
                number.is_some() && entry.thread == number && self.name_of(entry.variable.symbol) == name
            };
            let argument = match (self.unit.initial_state.iter().find(is_given), ty.pointee().or(ty.referent())) {
                (Some(entry), _) => Some(self.given_value(&entry.variable, ty)?),
                _ if name.is_empty() => Some(Operand::Int(0)),
                (None, Some(to)) if to.is_void() && !self.has_header => Some(Operand::Int(0)),
                (None, Some(to)) => constants::word(&self.location(name, to, parameter.span)),
                (None, None) => None,
            };
            arguments.push(argument.ok_or_else(|| {
                invalid(
                    parameter.span,
                    sentence!("nothing calls {thread}, so it is a thread, and {} has no value", quoted(name)),
                )
                .with_hint("a thread's parameters are pointers, each to the location of its name")
            })?);
        }
        Ok(arguments)
    }

    /// It drops the body of every other function.
    pub fn notes_of_reached_functions(&mut self) -> Vec<Notes> {
        let mut waiting: Vec<FunctionId> =
            self.program.entries.iter().map(|entry| entry.function).chain([SET_UP, TEAR_DOWN]).collect();
        let mut reached: FxHashSet<FunctionId> = waiting.iter().copied().collect();
        let mut all = Vec::new();
        while let Some(function) = waiting.pop() {
            let mut notes = std::mem::take(&mut self.declared[function].notes);
            for &(callee, span) in &notes.uses {
                if !reached.insert(callee) {
                    continue;
                }
                waiting.push(callee);
                if self.declared[callee].syntax.is_some_and(|syntax| !matches!(syntax.body, Body::Written(_))) {
                    let name = self.program.functions[callee].name.clone();
                    self.note_if_skipped(&name, span);
                    let message = sentence!("{} {NOT_DEFINED}", quoted(&name));
                    notes.errors.push(Diagnostic::new(ProblemCode::UnknownName, span, message));
                }
            }
            all.push(notes);
        }
        for (id, function) in self.program.functions.iter_mut_enumerated() {
            let declared = &self.declared[id];
            let has_own_result = function.locals.iter().any(|local| &*local.variable.name == "result");
            let shows_result = declared.is_thread && &*function.name != "main" && !has_own_result;
            function.shown_result =
                Some(declared.signature.result.clone()).filter(|ty| ty.is_integer() && shows_result);
            function.body.take_if(|_| !reached.contains(&id));
        }
        all
    }
}
