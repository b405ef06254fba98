//! The registers and locations of a program, and how text refers to them.

use crate::diagnostic::{Diagnostic, nearest};
use crate::language::{Loc, Value, Width};
use crate::syntax::ast::{Name, Spelled};

use super::{Expr, Op};

/// A register, as an index into its program's list. Each thread's registers lie together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u32);

impl Reg {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Location {
    pub name: String,
    pub initial: Value,
    pub width: Option<Width>,
}

#[derive(Clone, Debug)]
pub struct Register {
    pub name: String,
    /// The number of its thread.
    pub thread: u32,
    pub initial: Value,
    pub width: Option<Width>,
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    pub locations: Vec<Location>,
    pub registers: Vec<Register>,
}

impl Names {
    pub fn location(&self, location: Loc) -> &Location {
        &self.locations[location.index()]
    }

    pub fn register(&self, register: Reg) -> &Register {
        &self.registers[register.index()]
    }

    pub fn location_named(&self, name: &str) -> Option<Loc> {
        self.locations.iter().position(|location| location.name == name).map(|index| Loc(index as u32))
    }

    fn registers_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Reg> + 'a {
        (0..self.registers.len() as u32).map(Reg).filter(move |&register| self.register(register).name == name)
    }

    pub fn find_location(&self, name: &Name) -> Result<Loc, Diagnostic> {
        self.location_named(&name.text).filter(|_| name.thread.is_none()).ok_or_else(|| self.unknown(name, "location"))
    }

    /// A bare name means the register of the thread `within`, if that has one, and otherwise the only one so named.
    pub fn find_register(&self, name: &Name, within: Option<u32>) -> Result<Reg, Diagnostic> {
        let of_thread = |thread| self.registers_named(&name.text).find(|&found| self.register(found).thread == thread);
        if let Some(register) = name.thread.or(within).and_then(of_thread) {
            return Ok(register);
        }
        let mut all = self.registers_named(&name.text).filter(|_| name.thread.is_none());
        match (all.next(), all.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|register| self.qualified(register));
                Err(Diagnostic::new(name.span, format!("`{name}` is ambiguous: several threads have such a register"))
                    .with_hint(format!("say whose, as in `{first}` or `{second}`")))
            }
            (None, _) => Err(self.unknown(name, "register")),
        }
    }

    fn unknown(&self, name: &Name, kind: &str) -> Diagnostic {
        if let (Some(thread), Some(other)) = (name.thread, self.registers_named(&name.text).next()) {
            return Diagnostic::new(name.span, format!("thread {thread} has no register `{}`", name.text))
                .with_hint(format!("did you mean `{}`?", self.qualified(other)));
        }
        let error = Diagnostic::new(name.span, format!("unknown name `{name}`: the program has no such {kind}"));
        let registers = self.registers.iter().filter(|register| name.thread.is_none_or(|own| own == register.thread));
        let mut known: Vec<&str> = registers.map(|register| register.name.as_str()).collect();
        known.extend(self.locations.iter().filter(|_| name.thread.is_none()).map(|location| location.name.as_str()));
        // Any single letter is one edit from every other, so guessing there would mislead.
        let is_telling = |guess: &&str| name.text.chars().count() > 1 || guess.eq_ignore_ascii_case(&name.text);
        match nearest(&name.text, known.iter().copied()).filter(is_telling).filter(|guess| *guess != name.text) {
            Some(guess) => {
                let guess = Name { text: guess.into(), ..name.clone() }.to_string();
                error.with_hint(format!("did you mean `{guess}`?")).with_fix(format!("Write {guess}"), name.span, guess)
            }
            None if known.is_empty() => error,
            None => {
                known.truncate(12);
                error.with_hint(format!("write one of its names, such as: {}", known.join(", ")))
            }
        }
    }

    /// `1:a`
    pub fn qualified(&self, register: Reg) -> String {
        let Register { name, thread, .. } = self.register(register);
        format!("{thread}:{}", Spelled(name))
    }

    /// Whether another thread has a register of the same name.
    pub fn is_shared_name(&self, register: Reg) -> bool {
        self.registers_named(&self.register(register).name).nth(1).is_some()
    }

    /// `a`, or `1:a` if another thread has an `a` too.
    pub fn unambiguous(&self, register: Reg) -> String {
        if self.is_shared_name(register) { self.qualified(register) } else { self.show_register(register).to_string() }
    }

    pub fn show_location(&self, location: Loc) -> Spelled<'_> {
        Spelled(&self.location(location).name)
    }

    pub fn show_register(&self, register: Reg) -> Spelled<'_> {
        Spelled(&self.register(register).name)
    }

    /// As an expression: `5`, `&x` or `&x + 4`.
    pub fn show_value(&self, value: Value) -> String {
        match value {
            Value::Int(n) => n.to_string(),
            Value::Address { location, offset: 0 } => format!("&{}", self.show_location(location)),
            Value::Address { location, offset } => format!("&{} + {offset}", self.show_location(location)),
        }
    }

    pub fn show_expr(&self, expr: &Expr) -> String {
        expr.map(&mut |&register| self.show_register(register), &mut |&location| self.show_location(location))
            .to_string()
    }

    pub fn show_op(&self, op: &Op) -> String {
        op.map(&mut |&register| self.show_register(register), &mut |&location| self.show_location(location)).to_string()
    }
}
