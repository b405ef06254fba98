//! The compiler's state, and how it adds steps and registers to a thread.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Action, Cell, Expr, Label, Object, Op, Reg, Register, Step, Thread};
use crate::errors::{Parsed, too_many};
use crate::sites::Sites;
use crate::tree::{Name, Unit};
use crate::types::Type;

use super::builder::{Builder, Term};

/// Statements and expressions compiled, over all attempts.
const MOST_WORK: usize = 1_000_000;
/// Statements, expressions and calls inside one another, once functions are inlined.
const DEEPEST: usize = 150;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storage {
    #[default]
    None,
    Register,
    Memory,
}

#[derive(Default)]
pub struct Lowered {
    pub threads: Vec<Thread>,
    pub objects: Vec<Object>,
    /// The objects that a claim may name.
    pub objects_by_name: FxHashMap<String, usize>,
    pub sites: Sites,
    pub warnings: Vec<Diagnostic>,
    pub guessed_threads: Vec<String>,
}

pub struct Lowering<'u> {
    pub text: &'u str,
    pub unit: &'u Unit,
    /// The text is one of herd7's tests, where types count for less.
    pub has_header: bool,
    pub model: Model,
    /// What each declaration is known to need.
    pub storage: FxHashMap<usize, Storage>,
    pub must_restart: bool,
    pub work: usize,
    pub out: Lowered,
    pub thread: Builder,
    pub globals: FxHashMap<Name, Term>,
    /// By their declarations.
    pub statics: FxHashMap<usize, Term>,
    /// The thread that each handle stands for.
    pub handles: FxHashMap<Cell, usize>,
    /// Those of all threads, which no location may share.
    pub register_names: FxHashSet<String>,
    pub builders: usize,
    pub cells: usize,
    steps: usize,
    depth: usize,
}

impl<'u> Lowering<'u> {
    pub fn new(
        text: &'u str,
        unit: &'u Unit,
        has_header: bool,
        model: Model,
        storage: FxHashMap<usize, Storage>,
        work: usize,
    ) -> Self {
        Self {
            text,
            unit,
            has_header,
            model,
            storage,
            must_restart: false,
            work,
            out: Lowered::default(),
            thread: Builder::default(),
            globals: FxHashMap::default(),
            statics: FxHashMap::default(),
            handles: FxHashMap::default(),
            register_names: FxHashSet::default(),
            builders: 0,
            cells: 0,
            steps: 0,
            depth: 0,
        }
    }

    pub fn spend(&mut self, work: usize, span: Span) -> Parsed<()> {
        self.work += work;
        if self.work > MOST_WORK {
            return Err(too_many(span, "steps of compiling, as every call is inlined", MOST_WORK));
        }
        Ok(())
    }

    pub fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.spend(1, span)?;
        if self.depth >= DEEPEST {
            return Err(too_many(span, "levels of nesting, once calls are inlined", DEEPEST));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Ends this attempt, because the variable needs more than it has.
    pub fn needs<T>(&mut self, declaration: usize, storage: Storage, span: Span) -> Parsed<T> {
        let held = self.storage.entry(declaration).or_default();
        self.must_restart = *held < storage;
        *held = storage.max(*held);
        Err(Diagnostic::new(ProblemCode::Invalid, span, "this needs a declared variable, which has an address"))
    }

    pub fn storage(&self, declaration: usize) -> Storage {
        self.storage.get(&declaration).copied().unwrap_or_default()
    }

    pub fn check_size(&mut self, expr: &Expr, span: Span) -> Parsed<()> {
        let mut size = 0;
        expr.walk(&mut |_| size += 1);
        if size > limits::EXPRESSION_SIZE {
            return Err(too_many(span, "operators and operands in one expression", limits::EXPRESSION_SIZE));
        }
        self.spend(size / 16, span)
    }

    pub fn emit(&mut self, action: Action, span: Span) -> Parsed<()> {
        self.steps += 1;
        if self.steps > limits::STATEMENTS {
            return Err(too_many(span, "statements, once calls are inlined", limits::STATEMENTS));
        }
        if !matches!(action, Action::Do(Op::Assign { .. }) | Action::Label(_)) {
            (self.thread.has_acted, self.thread.is_setting_up) = (true, false);
        }
        if let Action::Do(op) = &action {
            op.target().into_iter().for_each(|target| drop(self.thread.known.remove(target)));
        }
        self.thread.code.steps.push(Step { action, span });
        Ok(())
    }

    pub fn run(&mut self, op: Op, span: Span) -> Parsed<()> {
        self.emit(Action::Do(op), span)
    }

    pub fn place_label(&mut self, label: Label, span: Span) -> Parsed<()> {
        self.emit(Action::Label(label), span)
    }

    pub fn jump_if(&mut self, test: Expr, label: Label, span: Span) -> Parsed<()> {
        match test {
            Expr::Int(0) => Ok(()),
            Expr::Int(_) => self.emit(Action::Goto(None, label), span),
            _ => self.emit(Action::Goto(Some(test), label), span),
        }
    }

    /// Compiles what may not run, or may run again.
    pub fn uncertain<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.thread.lose_track();
        self.thread.branches += 1;
        let result = work(self)?;
        self.thread.branches -= 1;
        Ok(result)
    }

    /// The same, into a list of its own.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(Vec<Step>, T)> {
        let outer = std::mem::take(&mut self.thread.code.steps);
        let result = self.uncertain(work)?;
        Ok((std::mem::replace(&mut self.thread.code.steps, outer), result))
    }

    /// Compiles an expression only to learn about it, and says whether it needs no code.
    pub fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(bool, T)> {
        let thread = &mut self.thread;
        let before = (thread.known.clone(), thread.is_setting_up, thread.has_acted);
        let (length, taken) = (thread.code.steps.len(), thread.taken.len());
        (thread.is_setting_up, thread.branches) = (false, thread.branches + 1);
        let result = work(self)?;
        let thread = &mut self.thread;
        (thread.known, thread.is_setting_up, thread.has_acted) = before;
        thread.branches -= 1;
        thread.release(taken);
        self.work += thread.known.len();
        Ok((thread.code.steps.drain(length..).len() == 0, result))
    }

    /// A register for a value that has no name in the text: `x'` for one that comes from `x`.
    pub fn temporary(&mut self, stem: &str, span: Span) -> Parsed<Reg> {
        self.take_register(&format!("{stem}'"), None, span)
    }

    /// The first free register among `name`, `name'2`, `name'3` and so on.
    pub fn take_register(&mut self, name: &str, ty: Option<&Type>, span: Span) -> Parsed<Reg> {
        let thread = &self.thread;
        let is_callers = |candidate: &str| {
            !thread.is_outermost()
                && thread.frames.first().is_some_and(|it| it.closure.function.words.contains(candidate))
        };
        let is_free = |candidate: &str| match thread.registers_by_name.get(candidate) {
            _ if is_callers(candidate) => false,
            Some(&it) => !thread.is_taken[it] && thread.code.registers[it].ty.is_some() == ty.is_some(),
            None => !self.out.objects_by_name.contains_key(candidate),
        };
        let (name, tries) = first_free(name, is_free);
        self.spend(tries, span)?;
        let thread = &mut self.thread;
        let register = *thread.registers_by_name.entry(name.clone()).or_insert(thread.code.registers.len());
        if register == thread.code.registers.len() {
            self.register_names.insert(name.clone());
            thread.code.registers.push(Register { name, initial: None, ty: ty.cloned(), is_shown: false });
            thread.is_taken.push(false);
        }
        thread.is_taken[register] = true;
        thread.taken.push(register);
        Ok(register)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.out.warnings.len() < limits::ERRORS && !self.out.warnings.iter().any(|it| it.message == warning.message)
        {
            self.out.warnings.push(warning);
        }
    }
}

/// The first of `name`, `name'2`, `name'3` and so on that is free, and its number.
pub fn first_free(name: &str, is_free: impl Fn(&str) -> bool) -> (String, usize) {
    let (mut candidate, mut number) = (name.to_owned(), 1);
    while !is_free(&candidate) {
        number += 1;
        candidate = format!("{}'{number}", name.trim_end_matches('\''));
    }
    (candidate, number)
}
