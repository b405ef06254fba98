//! Calls, and functions as values.

use machine::FunctionId;
use program::diagnostic::{Diagnostic, Span};
use program::sentence;

use super::library::Call;
use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::{DESTRUCTOR, GLOBAL, Sort, Wanted};
use crate::syntax::tree::{self, Body};
use crate::typed::types::{Kind, Type};
use crate::typed::{Category, Expr, ExprKind};

pub const NOT_DEFINED: &str = "is not supported: it is not built in, and the file does not define it";

/// A call that gives a reference is the place that it refers to.
fn call_giving(callee: Expr, arguments: Vec<Expr>, result: &Type, span: Span) -> Expr {
    let kind = ExprKind::Call(Box::new(callee), arguments);
    match &result.kind {
        Kind::Reference(to, is_rvalue) => Expr {
            kind,
            ty: Type::clone(to),
            category: if *is_rvalue { Category::Xvalue } else { Category::Lvalue },
            span,
        },
        _ => Expr::value(kind, result.clone(), span),
    }
}

fn wrong_count(name: &str, count: usize, span: Span) -> Diagnostic {
    invalid(span, sentence!("{name} takes {count} argument{}", if count == 1 { "" } else { "s" }))
}

impl<'a> Typer<'a> {
    pub fn call(&mut self, callee: &'a tree::Expr, written: &'a tree::Arguments, span: Span) -> Parsed<Expr> {
        let code = self.code_of_call(callee, written, span)?;
        self.note_passing(&code, written, span);
        Ok(code)
    }

    fn code_of_call(&mut self, callee: &'a tree::Expr, written: &'a tree::Arguments, span: Span) -> Parsed<Expr> {
        let name_span = callee.span;
        let (name, symbol, scope) = match &callee.without_parentheses().kind {
            tree::ExprKind::Member(object, name, name_span) => {
                let object = self.expression(object)?;
                let call = self.typed_call(name, *name_span, written, span)?;
                return self.member_call(object, call);
            }
            tree::ExprKind::Undeclared(name, scope) => (name, self.later_symbol(name), *scope),
            tree::ExprKind::Name { symbol, .. } if self.scopes.symbols[*symbol].sort == Sort::Function => {
                (self.name_of(*symbol), Some(*symbol), GLOBAL)
            }
            _ => {
                let callee = self.expression(callee)?;
                let arguments = self.typed_call("", name_span, written, span)?.arguments;
                return self.invoke(callee, arguments, span);
            }
        };
        let bare = name.strip_prefix("std::").unwrap_or(name);
        let is_defined = symbol.is_some_and(|symbol| self.scopes.symbols[symbol].is_defined);
        if !is_defined {
            self.refuse_in_library(bare, name_span)?;
        }
        let mut call = self.typed_call(bare, name_span, written, span)?;
        let mut candidates = match symbol.and_then(|symbol| self.meanings.get(&symbol)) {
            Some(Meaning::Functions(functions)) => functions.clone(),
            _ => Vec::new(),
        };
        let is_in_class =
            symbol.is_some_and(|symbol| self.records_by_scope.contains_key(&self.scopes.symbols[symbol].home));
        let is_member = candidates.iter().any(|&candidate| self.declared[candidate].record.is_some());
        if matches!(callee.kind, tree::ExprKind::Undeclared(..) | tree::ExprKind::Name { is_qualified: false, .. })
            && !is_in_class
        {
            self.add_candidates_beside_arguments(name, &call.arguments, &mut candidates);
        }
        if !is_defined
            && !is_in_class
            && (symbol.is_some() || candidates.is_empty())
            && let Some(code) = self.library_call(&mut call)?
        {
            return Ok(code);
        }
        if candidates.is_empty() {
            return Err(match symbol {
                Some(symbol) => self.meaningless(symbol, name_span),
                None => self.unknown(bare, NOT_DEFINED, scope, name_span),
            });
        }
        // A class sees all its members, and other code only what is declared before it.
        let is_visible = |&candidate: &FunctionId| self.declared[candidate].position <= span.end;
        if !is_in_class && candidates.iter().any(is_visible) {
            candidates.retain(is_visible);
        }
        let object = if is_member { self.this_object(span).ok() } else { None };
        let function = self.choose(&candidates, object.as_ref(), &call.arguments, span)?;
        self.call_function(function, object, call.arguments, span)
    }

    /// C++ also looks in the namespace of each argument's class.
    fn add_candidates_beside_arguments(&self, name: &str, arguments: &[Expr], candidates: &mut Vec<FunctionId>) {
        for argument in arguments {
            let ty = argument.ty.pointee().unwrap_or(&argument.ty);
            let scope = match &ty.kind {
                Kind::Enumeration(enumeration) => Some(self.scopes.symbols[enumeration.symbol].home),
                _ => ty.innermost_record().and_then(|record| self.program.records[record].scope),
            };
            let symbol = scope.and_then(|scope| self.scopes.own(self.scopes.namespace_of(scope), name, Wanted::NoTag));
            if let Some(Meaning::Functions(functions)) = symbol.and_then(|symbol| self.meanings.get(&symbol))
                && functions.first().is_some_and(|first| !candidates.contains(first))
            {
                candidates.extend(functions);
            }
        }
    }

    fn typed_call<'c>(
        &mut self,
        name: &'c str,
        name_span: Span,
        written: &'a tree::Arguments,
        span: Span,
    ) -> Parsed<Call<'c>> {
        let parentheses = Some(written.parentheses);
        let mut call = Call { name, name_span, arguments: Vec::new(), loaded: None, span, parentheses };
        self.measured = None;
        for argument in &written.list {
            if let (tree::ExprKind::OfLoadedValue(symbol, _), Some(pointer)) = (&argument.kind, call.arguments.first())
            {
                let ty = self.pointee(pointer.clone())?.ty.plain();
                let slot = self.new_slot();
                self.name_variable(*symbol, Expr::value(ExprKind::Bound(slot), ty, argument.span));
                call.loaded = Some(slot);
            }
            call.arguments.push(self.expression(argument)?);
        }
        Ok(call)
    }

    /// For a call that the text implies.
    pub fn call_member(&mut self, object: Expr, name: &str, arguments: Vec<Expr>, span: Span) -> Parsed<Expr> {
        self.member_call(object, Call { name, name_span: span, arguments, loaded: None, span, parentheses: None })
    }

    fn member_call(&mut self, object: Expr, call: Call) -> Parsed<Expr> {
        let object = self.materialised(object)?;
        if call.name == DESTRUCTOR {
            let mut steps = Vec::new();
            let object = self.keep(object, &mut steps);
            steps.extend(self.destruction(object)?);
            return Ok(Expr::steps(steps, call.span));
        }
        let Some(record) = object.ty.record().filter(|_| self.class_of(&object.ty).is_none()) else {
            return self.library_member(object, call);
        };
        let Call { name, name_span, arguments, span, .. } = call;
        let candidates = self.overloads(record, name);
        if candidates.is_empty() {
            let member = self.member(object, name, name_span)?;
            return self.invoke(member, arguments, span);
        }
        let function = self.choose(&candidates, Some(&object), &arguments, span)?;
        self.call_function(function, Some(object), arguments, span)
    }

    /// Calls whatever can be called. As for `std::invoke`, a member function takes its object as its first argument.
    pub fn invoke(&mut self, callee: Expr, mut arguments: Vec<Expr>, span: Span) -> Parsed<Expr> {
        let callee = self.seen_through(callee)?;
        if let ExprKind::Overloads(candidates) = &callee.kind {
            let mut object = None;
            if candidates.iter().all(|&candidate| self.declared[candidate].record.is_some()) && !arguments.is_empty() {
                let first = self.seen_through(arguments.remove(0))?;
                object =
                    Some(if first.ty.record().is_some() { self.materialised(first)? } else { self.pointee(first)? });
            }
            let function = self.choose(candidates, object.as_ref(), &arguments, span)?;
            return self.call_function(function, object, arguments, span);
        } else if callee.ty.record().is_some() {
            return self.call_member(callee, "operator()", arguments, span);
        }
        let callee = self.rvalue(callee)?;
        let Some(Kind::Function(signature)) = callee.ty.pointee().map(|ty| ty.kind.clone()) else {
            return Err(invalid(callee.span, "expected a function"));
        };
        if arguments.len() != signature.parameters.len() {
            return Err(wrong_count("this function", signature.parameters.len(), span));
        }
        let mut passed = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(&signature.parameters) {
            passed.push(self.passed(argument, parameter)?);
        }
        Ok(call_giving(callee, passed, &signature.result, span))
    }

    /// A structure is passed as the address of a copy, which lasts to the end of the full expression.
    fn passed(&mut self, argument: Expr, parameter: &Type) -> Parsed<Expr> {
        let span = argument.span;
        let value = self.initialiser(parameter, argument, span)?;
        if parameter.is_aggregate() { self.materialised(value) } else { Ok(value) }
    }

    /// With the default arguments that the call leaves out.
    pub fn passed_arguments(&mut self, function: FunctionId, arguments: Vec<Expr>, span: Span) -> Parsed<Vec<Expr>> {
        let signature = self.declared[function].signature.clone();
        if !self.takes_count(function, arguments.len()) {
            return Err(wrong_count(&quoted(&self.program.functions[function].name), signature.parameters.len(), span));
        }
        let defaults = self.declared[function].defaults[arguments.len()..].to_vec();
        let mut passed = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(&signature.parameters) {
            passed.push(self.passed(argument, parameter)?);
        }
        for default in defaults.into_iter().flatten() {
            let argument = self.expression(default)?;
            passed.push(self.passed(argument, &signature.parameters[passed.len()])?);
        }
        Ok(passed)
    }

    /// The object is evaluated even if the function is static.
    pub fn call_function(
        &mut self,
        function: FunctionId,
        object: Option<Expr>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Parsed<Expr> {
        let mut passed = self.passed_arguments(function, arguments, span)?;
        let mut steps = Vec::new();
        match (self.declared[function].record, object) {
            (Some(record), Some(object)) if object.ty.record() == Some(record) => passed.insert(0, object),
            (Some(_), _) => return Err(invalid(span, "this member function needs an object of its class")),
            (None, object) => steps.extend(object),
        }
        Ok(self.direct_call(function, passed, span)?.after(steps))
    }

    /// The arguments are as the function takes them, after its object if it has one.
    pub fn direct_call(&mut self, function: FunctionId, arguments: Vec<Expr>, span: Span) -> Parsed<Expr> {
        if self.declared[function].syntax.is_some_and(|syntax| matches!(syntax.body, Body::Deleted)) {
            return Err(invalid(span, sentence!("this {} is deleted", quoted(&self.program.functions[function].name))));
        }
        let result = self.result_of(function, span)?;
        if !result.is_void() && !self.is_unevaluated {
            self.size_of(&result, span)?;
        }
        Ok(call_giving(self.function_value(function, span), arguments, &result, span))
    }

    /// Its address.
    pub fn function_value(&mut self, function: FunctionId, span: Span) -> Expr {
        self.note_use(function, span);
        let ty = Type::from(Kind::Function(self.declared[function].signature.clone()));
        self.program.functions[function].pointees = ty.pointees();
        Expr::value(ExprKind::Function(function), ty.pointer(), span)
    }

    /// Of the only function, or of the one whose type is wanted.
    pub fn function_pointer(&mut self, functions: &[FunctionId], wanted: Option<&Type>, span: Span) -> Parsed<Expr> {
        let is_wanted = |&function: &FunctionId| {
            functions.len() == 1
                || wanted.is_some_and(|ty| ty.kind == Kind::Function(self.declared[function].signature.clone()))
        };
        let found = functions.iter().copied().find(is_wanted);
        let function = found.ok_or_else(|| invalid(span, "nothing here says which function of this name is meant"))?;
        if self.declared[function].record.is_some() {
            return Err(unsupported(span, "a pointer to a member, other than to start a thread,"));
        }
        self.result_of(function, span)?;
        Ok(self.function_value(function, span))
    }
}
