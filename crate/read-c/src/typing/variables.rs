//! Declarations of variables, and when each gets its initial value.

use machine::{FunctionId, GlobalId, LocalId, Storage};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;

use super::state::{Meaning, Typer};
use crate::errors::{Parsed, invalid, quoted, unsupported};
use crate::names::{GLOBAL, Name, Region, SymbolId};
use crate::syntax::tree::{self, Declaration, Returns};
use crate::typed::types::{Class, Kind, Synchroniser, Type};
use crate::typed::{self, Expr, ExprKind, Primitive, constants};

impl<'a> Typer<'a> {
    /// One of a namespace or a class.
    pub fn outer_declaration(&mut self, declaration: &'a Declaration) {
        let code = self.declaration(declaration, None);
        let code = self.reported(code);
        if !code.is_nothing() {
            self.set_up.push(code);
        }
    }

    /// `span` is what to show for the code, in place of the declarator.
    pub fn declaration(&mut self, declaration: &'a Declaration, span: Option<Span>) -> Parsed<Expr> {
        match declaration {
            Declaration::Variable(variable) => return self.variable(variable, None, span.unwrap_or(variable.span)),
            Declaration::Function(function) => self.declare_function(function)?,
            Declaration::Type(written) => drop(self.resolve(written)?),
            Declaration::Alias(symbol, written) => {
                let ty = self.resolve(written)?;
                if let Some(record) = ty.record().filter(|&record| self.program.records[record].name.is_empty()) {
                    self.program.records[record].name = self.name_of(*symbol).clone();
                }
                self.meanings.insert(*symbol, Meaning::Type(ty));
            }
            Declaration::StaticAssertion(test) => {
                // One that litflow cannot work out is the compiler's to check.
                if self.condition(test).is_ok_and(|test| test.constant() == Some(0)) {
                    return Err(invalid(test.span, "this static assertion fails"));
                }
            }
        }
        Ok(Expr::nothing(Span::default()))
    }

    /// `given` is its value if the text implies one.
    pub fn variable(&mut self, variable: &'a tree::Variable, given: Option<Expr>, span: Span) -> Parsed<Expr> {
        let tree::Variable { symbol, attributes, .. } = variable;
        let before = self.temporaries;
        let mut ty = self.resolve(&variable.ty)?.qualified(attributes.is_constexpr, false);
        let mut value = given;
        if ty.is_deduced() {
            let written = || variable.value().ok_or_else(|| invalid(span, "this needs a value to take its type from"));
            let known = value.map_or_else(|| self.expression(written()?), Ok)?;
            ty = self.deduce(&ty, &known)?;
            value = Some(known);
        }
        let is_in_block = self.scopes.region(self.scopes.symbols[*symbol].home) == Region::Block;
        let is_given = self.given_locals.iter().any(|given| given.2.symbol == *symbol);
        let is_static = !(is_in_block || is_given) || attributes.is_static || attributes.is_thread_local;
        if ty.referent().is_some() && !is_static {
            return self.local_reference(variable, &ty, value, before);
        }
        let is_result = !is_static && self.is_built_as_result(*symbol, &ty);
        let mut place = match (is_static, is_result) {
            (true, _) => self.global_for(variable, &ty)?,
            (_, true) => Expr::place(ExprKind::Bound(self.frame().result), ty.clone(), span),
            _ => self.local_for(variable, &ty)?,
        };
        if matches!(place.kind, ExprKind::Global(global) if variable.value.is_none() && self.initialised_globals.contains(&global))
        {
            return Ok(Expr::nothing(span));
        }
        self.name_variable(*symbol, place.clone());
        if attributes.is_extern && variable.value.is_none() {
            return Ok(Expr::nothing(span));
        }
        let value = match (value, variable.value()) {
            (Some(value), _) => Some(self.initialiser(&ty, value, span)?),
            (None, Some(written)) => {
                Some(self.expression(written).and_then(|value| self.initialiser(&ty, value, span))?)
            }
            (None, None) => self.default_initialiser(&ty, span)?,
        };
        if let (Kind::Array(element, 0), Some(Kind::Array(_, length))) =
            (&ty.kind, value.as_ref().map(|it| &it.ty.kind))
        {
            place.ty = element.array(*length);
            self.variable_at(&place).ty = place.ty.clone();
            self.name_variable(*symbol, place.clone());
        }
        if let Some(known) = value.as_ref().filter(|value| ty.is_const && !ty.is_volatile && value.constant().is_some())
        {
            let value = Box::new(known.clone());
            self.name_variable(
                *symbol,
                place.clone().wrapped(|place| ExprKind::Known { place: Box::new(place), value }),
            );
            self.variable_at(&place).is_observable &= !is_static;
        }
        let mut code = Expr::nothing(span);
        if let Some(mut value) = value {
            if self.extend_temporaries(&mut value) && is_static {
                return Err(unsupported(span, "a temporary object that a static variable keeps"));
            }
            code = self.full(place.clone().initialised(value, span), before);
        }
        let destruction = self.destruction(place.clone().at(span))?;
        match place.kind {
            ExprKind::Global(global) => self.start_global(variable, global, code, destruction),
            _ if is_result => Ok(code),
            _ => Ok(self.start_local(&place, code, destruction, span)),
        }
    }

    /// As GCC and Clang have it: a variable of the outermost block that every `return` names is not copied.
    fn is_built_as_result(&mut self, symbol: SymbolId, ty: &Type) -> bool {
        let result = self.result();
        let is_returned = self.frame().survey.returns == Returns::Variable(symbol) && self.frame().blocks == 0;
        let is_of_its_type = result.kind == ty.kind || result.kind == Kind::Deduced(None);
        is_returned && is_of_its_type && ty.record().is_some() && (self.copies_by_code(ty) || self.has_destructor(ty))
    }

    fn variable_at(&mut self, place: &Expr) -> &mut typed::Variable {
        match place.kind {
            ExprKind::Global(global) => &mut self.program.globals[global].variable,
            ExprKind::Local(local) => &mut self.function().locals[local].variable,
            _ => unreachable!("a variable is a global or a local"),
        }
    }

    pub fn name_variable(&mut self, symbol: SymbolId, place: Expr) {
        let is_global = |place: &Expr| matches!(place.kind, ExprKind::Global(_));
        let is_shared = is_global(&place) || matches!(&place.kind, ExprKind::Known { place, .. } if is_global(place));
        let owner = (!is_shared).then(|| self.frame().function);
        let place = if place.ty.referent().is_some() { place.loaded().target() } else { place };
        self.meanings.insert(symbol, Meaning::Variable(place, owner));
    }

    /// The symbol stands for what the address in the slot refers to.
    pub fn name_reference(&mut self, symbol: SymbolId, address: Expr) {
        let owner = Some(self.frame().function);
        self.meanings.insert(symbol, Meaning::Variable(address.target(), owner));
    }

    fn local_reference(
        &mut self,
        variable: &'a tree::Variable,
        ty: &Type,
        value: Option<Expr>,
        before: usize,
    ) -> Parsed<Expr> {
        let span = variable.span;
        let written = || variable.value().ok_or_else(|| invalid(span, "a reference needs something to refer to"));
        let value = value.map_or_else(|| self.expression(written()?), Ok)?;
        let mut address = self.initialiser(ty, value, span)?;
        self.extend_temporaries(&mut address);
        let slot = self.new_slot();
        self.name_reference(variable.symbol, Expr::value(ExprKind::Bound(slot), ty.clone(), span));
        Ok(self.full(Expr::effect(ExprKind::Bind(slot, Box::new(address)), span), before))
    }

    /// Whether a final state could show anything of it.
    fn has_state(&self, ty: &Type) -> bool {
        let Some(record) = ty.innermost_record() else { return ty.referent().is_none() && ty.kind != Kind::Opaque };
        matches!(self.program.records[record].library, None | Some(Class::Array))
            && !self.closures.contains_key(&record)
    }

    pub fn new_local(&mut self, name: Name, ty: &Type, is_observable: bool, span: Span) -> LocalId {
        let variable = typed::Variable { name, span, ty: ty.clone(), alignment: 1, is_observable };
        self.function().locals.push(typed::Local { variable, initial: None, other_uses: 0 })
    }

    fn local_for(&mut self, variable: &'a tree::Variable, ty: &Type) -> Parsed<Expr> {
        let span = variable.span;
        self.size_of(ty, span)?;
        let local = match self.meanings.get(&variable.symbol) {
            // In a test, it may be the variable of an earlier block or of the initial state.
            Some(&Meaning::Variable(Expr { kind: ExprKind::Local(local), ty: ref earlier, .. }, _))
                if self.has_header
                    && (earlier == ty || self.given_locals.iter().any(|given| given.2.symbol == variable.symbol)) =>
            {
                self.function().locals[local].variable.ty = ty.clone();
                local
            }
            _ => {
                let is_observable = self.has_state(ty) && (self.frame().loops == 0 || self.has_header);
                self.new_local(self.name_of(variable.symbol).clone(), ty, is_observable, span)
            }
        };
        self.function().locals[local].variable.alignment = self.alignment(&variable.attributes)?;
        Ok(Expr::place(ExprKind::Local(local), ty.clone(), span))
    }

    fn start_local(&mut self, place: &Expr, code: Expr, destruction: Option<Expr>, span: Span) -> Expr {
        let mut steps = Vec::new();
        if let (ExprKind::Local(local), false) = (&place.kind, self.has_header) {
            // A jump may pass the declaration, and the object has to be there all the same.
            let frame = self.frame();
            let ends = frame.blocks > 0 && !frame.survey.has_labels && frame.switches.is_empty();
            steps.push(Expr::effect(ExprKind::Begin { local: *local, ends }, span));
        }
        steps.push(code);
        steps.extend(destruction.map(|code| Expr::effect(ExprKind::Defer(Box::new(code)), span)));
        Expr::steps(steps, span)
    }

    pub fn new_global(&mut self, name: Name, ty: &Type, storage: Storage, span: Span) -> GlobalId {
        let is_observable = self.has_state(ty) && !name.is_empty() && storage == Storage::Shared;
        let variable = typed::Variable { name, span, ty: ty.clone(), alignment: 1, is_observable };
        self.program.globals.push(typed::Global { variable, storage, initial: Vec::new() })
    }

    fn global_for(&mut self, variable: &'a tree::Variable, ty: &Type) -> Parsed<Expr> {
        let tree::Variable { symbol, span, attributes, .. } = variable;
        let name = self.name_of(*symbol);
        if !attributes.is_extern || variable.value.is_some() {
            self.size_of(ty, *span)?;
        }
        let global = match self.globals_by_symbol.get(symbol) {
            Some(&global) => global,
            None => {
                let storage = if attributes.is_thread_local { Storage::PerThread } else { Storage::Shared };
                self.new_global(name.clone(), ty, storage, *span)
            }
        };
        self.globals_by_symbol.insert(*symbol, global);
        if self.scopes.symbols[*symbol].home == GLOBAL {
            self.locations.insert(name.clone(), global);
        }
        let alignment = self.alignment(attributes)?;
        let known = &mut self.program.globals[global].variable;
        let is_same = match (&known.ty.kind, &ty.kind) {
            (Kind::Array(first, 0), Kind::Array(second, _)) | (Kind::Array(first, _), Kind::Array(second, 0)) => {
                first == second
            }
            (first, second) => first == second,
        };
        if !is_same || variable.value.is_some() && !self.initialised_globals.insert(global) && self.frames.len() == 1 {
            return Err(Diagnostic::new(
                ProblemCode::Duplicate,
                *span,
                sentence!("{} is declared already", quoted(name)),
            ));
        }
        if !matches!(ty.kind, Kind::Array(_, 0)) {
            known.ty = ty.clone();
        }
        known.alignment = known.alignment.max(alignment);
        Ok(Expr::place(ExprKind::Global(global), known.ty.clone(), *span))
    }

    /// Gives the code that is to run where the declaration stands.
    fn start_global(
        &mut self,
        variable: &tree::Variable,
        global: GlobalId,
        code: Expr,
        destruction: Option<Expr>,
    ) -> Parsed<Expr> {
        let span = variable.span;
        let is_in_function = self.frames.len() > 1;
        let is_per_thread = variable.attributes.is_thread_local;
        match destruction {
            Some(_) if is_per_thread => return Err(unsupported(span, "a thread-local object that has a destructor")),
            Some(destruction) if is_in_function => return self.destroyed_if_built(variable, code, destruction),
            Some(destruction) => self.tear_down.push(destruction),
            None => {}
        }
        if let Some(initial) = constants::initial_values(global, &code) {
            let own = &mut self.program.globals[global];
            own.initial.extend(initial);
            let ty = &own.variable.ty;
            if variable.value.is_some() && (ty.is_const && ty.innermost_record().is_none() || ty.referent().is_some()) {
                own.storage = Storage::Constant;
            }
            return Ok(Expr::nothing(span));
        }
        let is_constexpr =
            |function: FunctionId| self.declared[function].syntax.is_some_and(|it| it.attributes.is_constexpr);
        if !is_per_thread && constants::is_constant_but_for_calls(global, &code, &is_constexpr) {
            self.constant_set_up.push(code);
            return Ok(Expr::nothing(span));
        }
        match (is_in_function, is_per_thread) {
            (false, false) => Ok(code),
            (false, true) => Err(unsupported(span, "a thread-local global whose initial value is no constant")),
            (true, _) => Ok(self.on_first_use(variable, code)),
        }
    }

    /// Two such objects would have to end in the order in which they were built.
    fn destroyed_if_built(&mut self, variable: &tree::Variable, code: Expr, destruction: Expr) -> Parsed<Expr> {
        let span = variable.span;
        if std::mem::replace(&mut self.destroys_local_static, true) {
            return Err(unsupported(span, "a second local static object that has a destructor"));
        }
        let (flag, raise) = self.flag(variable, "lives", Storage::Shared);
        self.tear_down.push(flag.then(destruction, span));
        Ok(self.on_first_use(variable, Expr::steps(vec![code, raise], span)))
    }

    /// A `bool` that goes with a static variable: its value, and the code that sets it.
    fn flag(&mut self, variable: &tree::Variable, word: &str, storage: Storage) -> (Expr, Expr) {
        let span = variable.span;
        let global =
            self.new_global(format!("{}_{word}", self.name_of(variable.symbol)).into(), &Type::BOOL, storage, span);
        self.program.globals[global].variable.is_observable = false;
        let flag = Expr::place(ExprKind::Global(global), Type::BOOL, span);
        (flag.clone().loaded(), flag.stored(Expr::int(1, Type::BOOL, span)))
    }

    fn on_first_use(&mut self, variable: &tree::Variable, code: Expr) -> Expr {
        let span = variable.span;
        if variable.attributes.is_thread_local {
            let (flag, raise) = self.flag(variable, "built", Storage::PerThread);
            return flag.negated().then(Expr::steps(vec![code, raise], span), span);
        }
        let name = format!("{}_built", self.name_of(variable.symbol)).into();
        let ty = Type::from(Kind::Synchroniser(Synchroniser::Once));
        let flag = self.new_global(name, &ty, Storage::Shared, span);
        once(Expr::place(ExprKind::Global(flag), ty, span), code, span)
    }

    /// Keeps the temporaries that the value binds references to, and says whether there are any.
    fn extend_temporaries(&self, value: &mut Expr) -> bool {
        let is_bound = value.is_place() || value.ty.referent().is_some();
        let parts: Vec<&mut Expr> = match &mut value.kind {
            ExprKind::Temporary(temporary) => {
                temporary.is_extended = true;
                self.extend_temporaries(&mut temporary.value);
                return true;
            }
            ExprKind::Same(inner) | ExprKind::Member { object: inner, .. } | ExprKind::Element { base: inner, .. } => {
                if is_bound && inner.is_place() {
                    vec![inner]
                } else {
                    Vec::new()
                }
            }
            ExprKind::Conditional(parts) => parts[1..].iter_mut().collect(),
            ExprKind::Sequence(steps) if value.ty.is_void() => steps.iter_mut().collect(),
            ExprKind::Sequence(steps) => steps.last_mut().into_iter().collect(),
            ExprKind::Build(_, code) => vec![code],
            ExprKind::Initialise(sides) => vec![&mut sides[1]],
            ExprKind::Primitive(Primitive::Store(_), operands) => vec![&mut operands[1]],
            _ => Vec::new(),
        };
        let mut has_any = false;
        for part in parts {
            has_any |= self.extend_temporaries(part);
        }
        has_any
    }
}

/// One thread runs the code, and every other waits for that. The flag is evaluated twice.
pub fn once(flag: Expr, code: Expr, span: Span) -> Expr {
    let is_first = Expr::primitive(Primitive::BeginOnce, vec![flag.clone()], Type::BOOL, span);
    is_first.then(Expr::steps(vec![code, Expr::action(Primitive::EndOnce, vec![flag], span)], span), span)
}
