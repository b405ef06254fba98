//! Declarations and bodies of functions.

use std::rc::Rc;

use machine::FunctionId;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::state::{Declared, Meaning, Notes, SET_UP, TEAR_DOWN, Typer};
use crate::errors::{Parsed, invalid, quoted};
use crate::names::{CONSTRUCTOR, DESTRUCTOR, GLOBAL, Name};
use crate::syntax::tree::{self, Body};
use crate::typed::types::{Kind, Signature, Type};
use crate::typed::{self, Expr, ExprKind, Primitive};

pub fn call_of_tear_down(span: Span) -> Expr {
    let callee = Expr::value(ExprKind::Function(TEAR_DOWN), Type::VOID.pointer(), span);
    Expr::effect(ExprKind::Call(Box::new(callee), Vec::new()), span)
}

impl<'a> Typer<'a> {
    pub fn new_function(&mut self, name: Name, span: Span, signature: Rc<Signature>) -> FunctionId {
        self.program.functions.push(typed::Function { name, span, ..typed::Function::default() });
        self.declared.push(Declared {
            defaults: vec![None; signature.parameters.len()],
            signature,
            record: None,
            is_const: false,
            is_explicit: false,
            syntax: None,
            position: span.start,
            is_begun: false,
            is_thread: false,
            is_named_by_another: false,
            notes: Notes::default(),
        })
    }

    pub fn implied_function(&mut self, name: &str, span: Span) -> FunctionId {
        let signature = Rc::new(Signature { result: Type::VOID, parameters: Vec::new() });
        let function = self.new_function(name.into(), span, signature);
        self.program.functions[function].is_implied = true;
        function
    }

    /// Whether the text gives it a body, here or later, and leaves it neither to the compiler nor deleted.
    pub fn is_written(&self, function: FunctionId) -> bool {
        self.declared[function].syntax.is_some_and(|syntax| matches!(syntax.body, Body::Elsewhere | Body::Written(_)))
    }

    pub fn is_defaulted(&self, function: FunctionId) -> bool {
        self.declared[function].syntax.is_some_and(|syntax| matches!(syntax.body, Body::Defaulted))
    }

    pub fn declare_function(&mut self, written: &'a tree::Function) -> Parsed<()> {
        let Some(syntax) = written.ty.signature() else { return Ok(()) };
        let signature = self.signature(syntax)?;
        let symbol = &self.scopes.symbols[written.symbol];
        let mut overloads = match self.meanings.remove(&written.symbol) {
            Some(Meaning::Functions(overloads)) => overloads,
            _ => Vec::new(),
        };
        let is_same = |function: &FunctionId| {
            let known = &self.declared[*function];
            !self.is_cpp || known.signature.parameters == signature.parameters && known.is_const == syntax.is_const
        };
        let known = overloads.iter().copied().find(is_same);
        let function = known.unwrap_or_else(|| {
            let record = self.records_by_scope.get(&symbol.home).copied();
            let name = match (&*symbol.name, record.map(|record| &self.program.records[record].name)) {
                (CONSTRUCTOR, Some(class)) => class.clone(),
                (DESTRUCTOR, Some(class)) => format!("~{class}").into(),
                _ => symbol.name.clone(),
            };
            let function = self.new_function(name, written.span, signature.clone());
            let declared = &mut self.declared[function];
            declared.record = record.filter(|_| !written.attributes.is_static);
            (declared.is_const, declared.is_explicit) = (syntax.is_const, written.attributes.is_explicit);
            overloads.push(function);
            function
        });
        let count = overloads.len();
        self.meanings.insert(written.symbol, Meaning::Functions(overloads));
        self.spend(count, written.span)?;
        self.add_declaration(function, written, signature)
    }

    pub fn add_declaration(
        &mut self,
        function: FunctionId,
        written: &'a tree::Function,
        signature: Rc<Signature>,
    ) -> Parsed<()> {
        let has_body = |syntax: &tree::Function| !matches!(syntax.body, Body::Elsewhere);
        let declared = &mut self.declared[function];
        match declared.syntax {
            Some(earlier) if has_body(earlier) && has_body(written) => {
                let message = sentence!("{} is defined already", quoted(&self.program.functions[function].name));
                return Err(Diagnostic::new(ProblemCode::Duplicate, written.span, message));
            }
            Some(_) if !has_body(written) => {}
            _ => {
                declared.defaults.resize(signature.parameters.len(), None);
                (declared.syntax, declared.signature) = (Some(written), signature);
                self.program.functions[function].span = written.span;
            }
        }
        for (default, parameter) in declared.defaults.iter_mut().zip(written.parameters()) {
            *default = default.or(parameter.value());
        }
        Ok(())
    }

    /// More are declared meanwhile, as members of local classes.
    pub fn define_pending(&mut self) {
        let mut next = 0;
        while next < self.declared.len() {
            let function = FunctionId::new(next);
            self.enter(function);
            self.define();
            self.frames.pop();
            next += 1;
        }
    }

    /// If that is `auto`, it takes the body to tell.
    pub fn result_of(&mut self, function: FunctionId, span: Span) -> Parsed<Type> {
        if self.declared[function].signature.result.is_deduced() {
            self.enter(function);
            self.define();
            self.frames.pop();
        }
        let result = self.declared[function].signature.result.clone();
        if result.is_deduced() {
            self.note_use(function, span);
            self.consequences.insert(span);
            return Err(invalid(span, "the type of this function's result is not known here"));
        }
        Ok(result)
    }

    pub fn set_result(&mut self, result: Type) {
        let function = self.frame().function;
        Rc::make_mut(&mut self.declared[function].signature).result = result;
    }

    pub fn result(&mut self) -> Type {
        let function = self.frame().function;
        self.declared[function].signature.result.clone()
    }

    /// Types the body of the function that has been entered, unless that has been done.
    pub fn define(&mut self) {
        let function = self.frame().function;
        let declared = &mut self.declared[function];
        let Some((syntax, definition)) = declared.syntax.and_then(|syntax| Some((syntax, syntax.definition()?))) else {
            return;
        };
        if std::mem::replace(&mut declared.is_begun, true) {
            return;
        }
        self.frame().survey = definition.survey;
        let is_unevaluated = std::mem::take(&mut self.is_unevaluated);
        let errors = self.error_count;
        let start = self.prologue(syntax, definition);
        let mut steps = vec![self.reported(start)];
        let ends_in_return =
            definition.block.statements.last().is_some_and(|last| matches!(last.kind, tree::StatementKind::Return(_)));
        steps.push(self.statements(&definition.block, !ends_in_return));
        if self.result().is_deduced() && self.error_count == errors {
            self.set_result(Type::VOID);
        }
        steps.push(self.epilogue(definition.block.close.unwrap_or(syntax.span)));
        if self.result().is_aggregate() {
            let slot = self.frame().result;
            self.function().parameters.insert(0, slot);
        }
        let unplaced = self.frame().labels.iter().filter(|(_, label)| !label.is_placed);
        if let Some((name, label)) = unplaced.min_by_key(|(_, label)| label.first_use.start) {
            let message = sentence!("this function has no label {}", quoted(name));
            let error = Diagnostic::new(ProblemCode::UnknownName, label.first_use, message);
            self.report(error);
        }
        self.function().body = Some(Expr::steps(steps, syntax.span));
        self.is_unevaluated = is_unevaluated;
    }

    pub fn new_parameter(&mut self) -> ExprKind {
        let slot = self.new_slot();
        self.function().parameters.push(slot);
        ExprKind::Bound(slot)
    }

    pub fn is_main(&self, function: FunctionId) -> bool {
        let symbol = self.declared[function].syntax.map(|syntax| &self.scopes.symbols[syntax.symbol]);
        symbol.is_some_and(|symbol| &*symbol.name == "main" && symbol.home == GLOBAL)
    }

    fn prologue(&mut self, syntax: &'a tree::Function, definition: &'a tree::Definition) -> Parsed<Expr> {
        let span = syntax.span;
        let function = self.frame().function;
        let Declared { record, is_const, .. } = self.declared[function];
        let object = record.map(|record| {
            Expr::place(self.new_parameter(), Type::from(Kind::Record(record)).qualified(is_const, false), span)
        });
        match &mut self.frame().closure {
            Some(closure) => closure.object = object.clone(),
            None => self.frame().object = object.clone(),
        }
        let mut steps = Vec::new();
        if self.is_main(function) {
            steps.push(Expr::effect(ExprKind::Defer(Box::new(call_of_tear_down(span))), span));
        } else {
            for parameter in syntax.parameters() {
                steps.push(self.receive(parameter)?);
            }
        }
        self.declare_given_locals()?;
        match (&**self.name_of(syntax.symbol), object) {
            (CONSTRUCTOR, Some(object)) => steps.push(self.constructor_start(object, &definition.initialisers)?),
            (DESTRUCTOR, Some(object)) => {
                let members = self.member_destructions(object.at(definition.block.close.unwrap_or(span)))?;
                steps.push(Expr::effect(ExprKind::Defer(Box::new(members)), span));
            }
            _ => {}
        }
        Ok(Expr::steps(steps, span))
    }

    /// The caller makes and destroys a parameter that is a structure.
    fn receive(&mut self, parameter: &'a tree::Variable) -> Parsed<Expr> {
        let span = parameter.span;
        let ty = self.resolve(&parameter.ty)?.decayed();
        self.size_of(&ty, span)?;
        let argument = self.new_parameter();
        if ty.referent().is_some() {
            self.name_reference(parameter.symbol, Expr::value(argument, ty, span));
        } else if ty.is_aggregate() {
            self.name_variable(parameter.symbol, Expr::place(argument, ty, span));
        } else {
            let local = self.new_local(self.name_of(parameter.symbol).clone(), &ty, false, span);
            let place = Expr::place(ExprKind::Local(local), ty.clone(), span);
            self.name_variable(parameter.symbol, place.clone());
            return Ok(place.stored(Expr::value(argument, ty.plain(), span)));
        }
        Ok(Expr::nothing(span))
    }

    /// What the end of the body does. C lets a result be left out if it is not used, and so do many threads.
    fn epilogue(&mut self, span: Span) -> Expr {
        let result = self.result();
        let function = self.frame().function;
        let is_lenient = !self.is_cpp || self.is_main(function) || self.number_of(function).is_some();
        if !result.is_void() && !is_lenient && result != Type::VOID.pointer() {
            return Expr::action(Primitive::Unreachable, Vec::new(), span);
        }
        let value = result.width().map(|_| Box::new(Expr::int(0, result, span)));
        Expr::effect(ExprKind::Return(value), span)
    }

    pub fn set_implied_body(&mut self, function: FunctionId, mut steps: Vec<Expr>) {
        let span = self.program.functions[function].span;
        steps.push(Expr::effect(ExprKind::Return(None), span));
        self.program.functions[function].body = Some(Expr::steps(steps, span));
    }

    pub fn define_set_up_and_tear_down(&mut self) {
        let destructions = self.tear_down.drain(..).rev().collect();
        self.set_implied_body(TEAR_DOWN, destructions);
        let mut steps = std::mem::take(&mut self.constant_set_up);
        steps.append(&mut self.set_up);
        if let Some(first) = steps.first() {
            self.program.functions[SET_UP].span = first.span;
            self.set_implied_body(SET_UP, steps);
            self.program.set_up = Some(SET_UP);
        }
    }
}
