//! Collects a program's names and their initial values. What is loaded or stored is a location.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, ProblemCode};
use crate::language::{Loc, Value};
use crate::limits;
use crate::sentence;
use crate::syntax::ast::{self, Name};

use super::{Expr, Layout, Names, Op, Reg};

#[derive(Default)]
pub struct Scope<'f> {
    pub names: Names,
    /// The number of the thread being compiled.
    pub thread: u32,
    /// The first mention of each register and of each location.
    mentions: Vec<(&'f Name, Kind)>,
    /// The names that have been given a value: each register at twice its index, and each location at one more.
    initialised: BitSet,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Register,
    Location,
}

impl<'f> Scope<'f> {
    fn register(&mut self, name: &'f Name) -> Reg {
        let register = self.names.add_register(&name.text, self.thread);
        self.mentions.extend((self.mentions.len() < self.names.count()).then_some((name, Kind::Register)));
        register
    }

    fn location(&mut self, name: &'f Name) -> Loc {
        let location = self.names.add_location(&name.text);
        self.mentions.extend((self.mentions.len() < self.names.count()).then_some((name, Kind::Location)));
        location
    }

    /// Comes before any other name.
    pub fn declare_array(&mut self, array: &'f ast::Array, errors: &mut Vec<Diagnostic>) {
        let ast::Array { name, length, step, .. } = array;
        let message = if *length as usize > limits::NAMES.saturating_sub(self.names.count()) {
            format!("the program has more than {} names, as each cell of an array counts as one", limits::NAMES)
        } else if *length == 0 || *step == 0 {
            "an array's length and step are at least 1".into()
        } else if self.names.location_named(&name.text).is_some() || ast::split_cell_name(&name.text).is_some() {
            format!("`{name}` is declared already, or is the name of a cell")
        } else {
            self.names.add_array(array);
            return self.mentions.resize(self.names.count(), (name, Kind::Location));
        };
        let hint = ast::split_cell_name(&name.text).is_none() && self.names.location_named(&name.text).is_some();
        errors.push(
            Diagnostic::new(ProblemCode::Invalid, name.span, message)
                .with_hint_if_any(hint.then_some("a cell's value is given as `buf[2] = 5`")),
        );
    }

    /// Comes before any other name too.
    pub fn declare_record(&mut self, record: &'f ast::Record, errors: &mut Vec<Diagnostic>) {
        match self.check_record(record) {
            Ok(()) => {
                self.names.add_record(record);
                self.mentions.extend(record.members.iter().map(|member| (&member.name, Kind::Location)));
            }
            Err(error) => errors.push(error),
        }
    }

    fn check_record(&self, ast::Record { name, members }: &ast::Record) -> Result<(), Diagnostic> {
        if members.len() > limits::NAMES.saturating_sub(self.names.count()) {
            let message = format!("the program has more than {} names, as each member counts as one", limits::NAMES);
            return Err(Diagnostic::new(ProblemCode::TooLarge, name.span, message));
        }
        if members.first().is_none_or(|first| first.offset != 0) {
            return Err(Diagnostic::new(ProblemCode::Invalid, name.span, "a record starts with a member at offset 0"));
        }
        let mut seen = FxHashSet::default();
        for name in members.iter().map(|member| &member.name).chain([name]) {
            if !seen.insert(&name.text) || self.names.location_named(&name.text).is_some() {
                let message = sentence!("`{}` is declared already", name.text);
                return Err(Diagnostic::new(ProblemCode::Duplicate, name.span, message));
            }
        }
        for (earlier, later) in members.iter().zip(&members[1..]) {
            if later.offset < earlier.offset.saturating_add(earlier.width.bytes()) {
                let message = "this member starts before the one before it ends";
                return Err(Diagnostic::new(ProblemCode::Invalid, later.name.span, message));
            }
        }
        Ok(())
    }

    pub fn expr(&mut self, expr: &'f ast::Expr) -> Expr {
        let scope = RefCell::new(self);
        expr.map(&mut |name| scope.borrow_mut().register(name), &mut |name| scope.borrow_mut().location(name))
    }

    pub fn op(&mut self, op: &'f ast::Op) -> Op {
        let scope = RefCell::new(self);
        op.map(&mut |name| scope.borrow_mut().register(name), &mut |name| scope.borrow_mut().location(name))
    }

    /// A register is declared while its thread is being compiled.
    pub fn declare(&mut self, declaration: &'f ast::Declaration, errors: &mut Vec<Diagnostic>) {
        let name = &declaration.name;
        if let Some((array, index)) = ast::split_cell_name(&name.text)
            && let Some(cells) =
                self.names.location_named(array).and_then(|first| self.names.location(first).array.as_ref())
            && matches!(cells.layout, Layout::Array { .. })
            && index >= cells.length
        {
            return errors.push(Diagnostic::new(
                ProblemCode::Invalid,
                name.span,
                format!("`{array}` has only {} cells", cells.length),
            ));
        }
        let value = declaration.value.as_ref().map(|value| self.expr(value).evaluate(&|_| Value::ZERO));
        let (key, initial, width) = if name.thread.is_some() {
            let index = self.register(name).index();
            let register = &mut self.names.registers[index];
            (2 * index, &mut register.initial, &mut register.width)
        } else {
            let index = self.location(name).index();
            let location = &mut self.names.locations[index];
            (2 * index + 1, &mut location.initial, &mut location.width)
        };
        *width = declaration.width.or(*width);
        match value {
            Some(Ok(value)) if self.initialised.contains(key) && *initial != value => {
                errors.push(Diagnostic::new(
                    ProblemCode::Duplicate,
                    name.span,
                    "this name already has another initial value",
                ));
            }
            Some(Ok(value)) => {
                *initial = value;
                self.initialised.insert(key);
            }
            Some(Err(fault)) => {
                errors.push(Diagnostic::new(ProblemCode::Fault, name.span, format!("{fault} in the initial value")))
            }
            None => {}
        }
    }

    /// Declares the locations, and checks all names. `None` if there are too many to go on with.
    pub fn finish(mut self, file: &'f ast::File, errors: &mut Vec<Diagnostic>) -> Option<Names> {
        let accessed = self.names.locations.len();
        for declaration in &file.init {
            match declaration.name.thread {
                None => self.declare(declaration, errors),
                Some(number) if file.threads.iter().any(|thread| thread.number == number) => {}
                Some(number) => errors.push(Diagnostic::new(
                    ProblemCode::UnknownName,
                    declaration.name.span,
                    format!("there is no thread {number}"),
                )),
            }
        }
        if let Some((extra, _)) = self.mentions.get(limits::NAMES) {
            errors.push(Diagnostic::new(
                ProblemCode::TooLarge,
                extra.span,
                format!("the program has more than {} names", limits::NAMES),
            ));
            return None;
        }
        for &(name, kind) in &self.mentions {
            if name.text.len() > limits::NAME_BYTES {
                errors.push(Diagnostic::new(
                    ProblemCode::TooLarge,
                    name.span,
                    format!("this name is longer than {} bytes", limits::NAME_BYTES),
                ));
            }
            let Some(location) = self.names.location_named(&name.text).filter(|_| kind == Kind::Register) else {
                continue;
            };
            let hint = match location.index() < accessed {
                true => {
                    format!(
                        "what is loaded or stored is a location; get its value by `r := load {name}`, with no brackets"
                    )
                }
                false => format!("in `init`, a register has its thread's number in front, as in `1:{name}`"),
            };
            let message = format!("`{name}` is used both as a location and as a register");
            errors.push(Diagnostic::new(ProblemCode::Duplicate, name.span, message).with_hint(hint));
        }
        Some(self.names)
    }
}
