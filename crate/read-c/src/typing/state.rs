//! What the typer knows: the meaning of each symbol, and the function that it is in.

use std::rc::Rc;

use index_vec::IndexVec;
use machine::{FunctionId, GlobalId, LocalId};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::{limits, sentence};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lambdas::Closure;
use super::statements::{Exits, Switch};
use crate::errors::{Parsed, quoted, too_many};
use crate::names::{Name, ScopeId, Scopes, SymbolId};
use crate::sites::{Gap, Note};
use crate::syntax::{Parse, tree};
use crate::typed::types::{RecordId, Signature, Type};
use crate::typed::{self, Expr, ExprKind, Label, Program, Slot};

const MOST_WORK: usize = 1_000_000;
/// Statements, expressions and initialisers inside one another.
const DEEPEST: usize = 150;
pub const SET_UP: FunctionId = FunctionId::from_raw_unchecked(0);
/// It destroys the static objects, when `main` returns or `exit` is called.
pub const TEAR_DOWN: FunctionId = FunctionId::from_raw_unchecked(1);

#[derive(Clone)]
pub enum Meaning {
    Type(Type),
    /// With the function whose local it is.
    Variable(Expr, Option<FunctionId>),
    Field(RecordId, usize),
    Functions(Vec<FunctionId>),
}

/// A function, as its declarations have it.
pub struct Declared<'a> {
    pub signature: Rc<Signature>,
    /// The class of its `this`.
    pub record: Option<RecordId>,
    pub is_const: bool,
    pub is_explicit: bool,
    /// The declaration that has its body, or else the first. An implied function has none.
    pub syntax: Option<&'a tree::Function>,
    pub defaults: Vec<Option<&'a tree::Expr>>,
    /// Where the text first declares it.
    pub position: usize,
    pub is_begun: bool,
    pub is_thread: bool,
    pub is_named_by_another: bool,
    pub notes: Notes,
}

/// What counts only if some thread can come to the function.
#[derive(Default)]
pub struct Notes {
    pub errors: Vec<Diagnostic>,
    /// The functions that it calls, or takes the address of.
    pub uses: Vec<(FunctionId, Span)>,
    pub sites: Vec<Note>,
    pub gaps: Vec<Gap>,
    pub uses_kernel: bool,
    pub assertions: Vec<Span>,
    /// It uses a global, or has an assertion.
    pub bears_on_threads: bool,
}

pub struct NamedLabel {
    pub label: Label,
    pub first_use: Span,
    pub is_placed: bool,
}

/// A function whose body is being typed.
pub struct Frame {
    pub function: FunctionId,
    /// The object that `this` points to.
    pub object: Option<Expr>,
    pub closure: Option<Closure>,
    /// It holds the address for a result that is a structure.
    pub result: Slot,
    pub labels: FxHashMap<Name, NamedLabel>,
    pub survey: tree::Survey,
    pub exits: Vec<Exits>,
    pub switches: Vec<Switch>,
    /// How many of these are round the statement in hand.
    pub loops: usize,
    pub blocks: usize,
}

pub struct Typer<'a> {
    pub scopes: &'a Scopes,
    pub unit: &'a tree::Unit,
    pub parse: &'a Parse,
    pub is_cpp: bool,
    /// The text is one of herd7's tests, where types count for less.
    pub has_header: bool,
    pub char_is_signed: bool,
    /// Each gap gets a relaxed fence, and those that are written are kept.
    pub marks_gaps: bool,

    pub program: Program,
    pub meanings: FxHashMap<SymbolId, Meaning>,
    pub declared: IndexVec<FunctionId, Declared<'a>>,
    pub records_by_scope: FxHashMap<ScopeId, RecordId>,
    /// The initial values that members have in their class.
    pub member_values: FxHashMap<(RecordId, usize), &'a tree::Expr>,
    pub closures: FxHashMap<RecordId, FunctionId>,
    pub library_records: Vec<(Name, Type, RecordId)>,
    /// The globals that a thread's parameter or a test's initial state may name.
    pub locations: FxHashMap<Name, GlobalId>,
    /// In a test, the names that are or will be among those.
    pub location_names: FxHashSet<Name>,
    pub initialised_globals: FxHashSet<GlobalId>,
    pub globals_by_symbol: FxHashMap<SymbolId, GlobalId>,
    /// The variables that a test's initial state gives to its threads.
    pub given_locals: Vec<(FunctionId, LocalId, &'a tree::Variable)>,
    /// What a compiler would work out itself, which so comes before all other code.
    pub constant_set_up: Vec<Expr>,
    pub set_up: Vec<Expr>,
    pub tear_down: Vec<Expr>,
    pub destroys_local_static: bool,
    pub mentions_threads: bool,

    /// The first is that of the function that builds the globals.
    pub frames: Vec<Frame>,
    pub is_unevaluated: bool,
    pub is_in_initial_state: bool,
    /// The operand of the latest `sizeof`, which tells what a `malloc` is for.
    pub measured: Option<Type>,
    pub temporaries: usize,
    slots: usize,
    labels: usize,
    depth: usize,
    work: usize,
    pub error_count: usize,

    /// The places of errors that may only follow from others.
    pub consequences: FxHashSet<Span>,
    pub warnings: Vec<Diagnostic>,
    pub guessed_threads: Vec<String>,
}

impl<'a> Typer<'a> {
    pub fn new(parse: &'a Parse, has_header: bool, char_is_signed: bool, marks_gaps: bool) -> Self {
        let mut typer = Self {
            scopes: &parse.scopes,
            unit: &parse.unit,
            parse,
            is_cpp: parse.unit.is_cpp,
            has_header,
            char_is_signed,
            marks_gaps,
            program: Program { has_header, ..Program::default() },
            meanings: Default::default(),
            declared: Default::default(),
            records_by_scope: Default::default(),
            member_values: Default::default(),
            closures: Default::default(),
            library_records: Vec::new(),
            locations: Default::default(),
            location_names: Default::default(),
            initialised_globals: Default::default(),
            globals_by_symbol: Default::default(),
            given_locals: Vec::new(),
            constant_set_up: Vec::new(),
            set_up: Vec::new(),
            tear_down: Vec::new(),
            destroys_local_static: false,
            mentions_threads: false,
            frames: Vec::new(),
            is_unevaluated: false,
            is_in_initial_state: false,
            measured: None,
            temporaries: 0,
            slots: 0,
            labels: 0,
            depth: 0,
            work: 0,
            error_count: 0,
            consequences: Default::default(),
            warnings: Vec::new(),
            guessed_threads: Vec::new(),
        };
        let set_up = typer.implied_function("set_up", Span::default());
        typer.implied_function("tear_down", Span::default());
        typer.enter(set_up);
        typer.note_location_names();
        typer
    }

    pub fn name_of(&self, symbol: SymbolId) -> &'a Name {
        &self.scopes.symbols[symbol].name
    }

    pub fn enter(&mut self, function: FunctionId) {
        let result = self.new_slot();
        self.frames.push(Frame {
            function,
            object: None,
            closure: None,
            result,
            labels: FxHashMap::default(),
            survey: tree::Survey::default(),
            exits: Vec::new(),
            switches: Vec::new(),
            loops: 0,
            blocks: 0,
        });
    }

    pub fn frame(&mut self) -> &mut Frame {
        let innermost = self.frames.len() - 1;
        &mut self.frames[innermost]
    }

    pub fn function(&mut self) -> &mut typed::Function {
        let function = self.frame().function;
        &mut self.program.functions[function]
    }

    pub fn notes(&mut self) -> &mut Notes {
        let function = self.frame().function;
        &mut self.declared[function].notes
    }

    pub fn note_use(&mut self, function: FunctionId, span: Span) {
        self.declared[function].is_named_by_another |= self.frame().function != function;
        self.notes().uses.push((function, span));
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.error_count += 1;
        let errors = &mut self.notes().errors;
        if errors.len() < 2 * limits::ERRORS {
            errors.push(error);
        }
    }

    /// After an error it gives code that does nothing.
    pub fn reported(&mut self, result: Parsed<Expr>) -> Expr {
        result.unwrap_or_else(|error| {
            let span = error.span;
            self.report(error);
            Expr::nothing(span)
        })
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < limits::ERRORS && !self.warnings.iter().any(|other| other.message == warning.message) {
            self.warnings.push(warning);
        }
    }

    /// For a symbol that has no meaning, most likely as its declaration was refused.
    pub fn meaningless(&mut self, symbol: SymbolId, span: Span) -> Diagnostic {
        self.consequences.insert(span);
        let message = sentence!("{} has no value that litflow knows", quoted(self.name_of(symbol)));
        Diagnostic::new(ProblemCode::Unsupported, span, message)
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Parsed<()> {
        self.work += work;
        if self.work > MOST_WORK {
            return Err(too_many(span, "steps of compiling", MOST_WORK));
        }
        Ok(())
    }

    /// Each call that succeeds has a `rise`.
    pub fn descend(&mut self, span: Span) -> Parsed<()> {
        self.spend(1, span)?;
        if self.depth >= DEEPEST {
            return Err(too_many(span, "levels of nesting", DEEPEST));
        }
        self.depth += 1;
        Ok(())
    }

    pub fn rise<T>(&mut self, result: T) -> T {
        self.depth -= 1;
        result
    }

    pub fn new_slot(&mut self) -> Slot {
        self.slots += 1;
        Slot::new(self.slots)
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label::new(self.labels)
    }

    /// Evaluates a word or a place among `steps`, and gives what stands for the result.
    pub fn keep(&mut self, expr: Expr, steps: &mut Vec<Expr>) -> Expr {
        if matches!(expr.kind, ExprKind::Int(_) | ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Bound(_)) {
            return expr;
        }
        let slot = self.new_slot();
        expr.wrapped(|expr| {
            let span = expr.span;
            steps.push(Expr::effect(ExprKind::Bind(slot, Box::new(expr)), span));
            ExprKind::Bound(slot)
        })
    }

    /// Makes it a full expression. `before` is the count of temporaries from before it was typed.
    pub fn full(&self, expr: Expr, before: usize) -> Expr {
        if self.temporaries == before { expr } else { expr.wrapped(|expr| ExprKind::Full(Box::new(expr))) }
    }
}
