//! The registers and locations of a program, and how text refers to them.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::cells::{self, Cells, Extent, Layout};
use crate::diagnostic::{Diagnostic, ProblemCode, nearest};
use crate::language::{Address, Fault, Loc, Value, Width};
use crate::limits;
use crate::syntax::ast::{Array, Name, Record, Spelled, cell_name};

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
    /// The array or the record that it is a cell of.
    pub array: Option<Cells>,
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
    pub arrays: Vec<Cells>,
    /// By their first cells. Records are among them, here as in `arrays`.
    names_of_arrays: FxHashMap<Loc, String>,
    meanings: FxHashMap<String, Meanings>,
}

/// What one spelling names.
#[derive(Clone, Debug, Default)]
struct Meanings {
    location: Option<Loc>,
    /// One for each thread that has it.
    registers: SmallVec<[Reg; 4]>,
}

impl Names {
    /// The location of this name, which is added if it is new.
    pub(super) fn add_location(&mut self, name: &str) -> Loc {
        self.location_named(name).unwrap_or_else(|| {
            let location = Loc(self.locations.len() as u32);
            self.locations.push(Location { name: name.into(), initial: Value::ZERO, width: None, array: None });
            self.meanings.entry(name.into()).or_default().location = Some(location);
            location
        })
    }

    /// Adds its cells, none of which may be there yet.
    pub(super) fn add_array(&mut self, Array { name, length, step, width }: &Array) {
        let cells = (0..*length).map(|index| (cell_name(&name.text, index), *width));
        self.add_cells(&name.text, Layout::Array { step: *step }, cells.collect());
    }

    /// Adds its members, none of which may be there yet.
    pub(super) fn add_record(&mut self, Record { name, members }: &Record) {
        let extents = members.iter().map(|member| Extent { offset: member.offset, bytes: member.width.bytes() });
        let cells = members.iter().map(|member| (member.name.text.clone(), Some(member.width)));
        self.add_cells(&name.text, Layout::Record(extents.collect()), cells.collect());
    }

    fn add_cells(&mut self, name: &str, layout: Layout, named: Vec<(String, Option<Width>)>) {
        let cells = Cells { first: Loc(self.locations.len() as u32), length: named.len() as u32, layout };
        for (name, width) in named {
            let cell = self.add_location(&name).index();
            self.locations[cell].array = Some(cells.clone());
            self.locations[cell].width = width;
        }
        self.meanings.entry(name.into()).or_default().location = Some(cells.first);
        self.names_of_arrays.insert(cells.first, name.into());
        self.arrays.push(cells);
    }

    /// The location that this value is the address of.
    pub fn cell(&self, address: Value) -> Result<Loc, Fault> {
        let Value::Address { location, offset: offset @ (..=-1 | 1..) } = address else { return address.location() };
        self.location(location).array.as_ref().ok_or(Fault::InsideLocation)?.at(offset)
    }

    /// The location that an access of this width through this value touches.
    #[inline]
    pub fn accessed(&self, address: Value, width: Width) -> Result<Loc, Fault> {
        cells::accessed(address, width, |location| self.location(location).array.as_ref())
    }

    /// What an offset is added to: a location, or the array or record that it starts.
    pub fn address_name(&self, location: Loc) -> &str {
        self.names_of_arrays.get(&location).unwrap_or(&self.location(location).name)
    }

    /// What an address is shown as. That of a record's first member is the record's own.
    pub fn pointee_name(&self, location: Loc) -> &str {
        match self.location(location).array {
            Some(Cells { layout: Layout::Record(_), .. }) => self.address_name(location),
            _ => &self.location(location).name,
        }
    }

    pub fn all_locations(&self) -> impl Iterator<Item = (Loc, &Location)> {
        (0..).map(Loc).zip(&self.locations)
    }

    /// The converse of [`Self::cell`].
    pub fn address(&self, location: Loc) -> Value {
        match &self.location(location).array {
            Some(cells) => Value::Address { location: cells.first, offset: cells.offset_of(location) },
            None => Value::address_of(location),
        }
    }

    /// The indices of the locations that arithmetic on this one's address can reach.
    pub fn reach(&self, location: Loc) -> Range<usize> {
        let (first, length) = self.location(location).array.as_ref().map_or((location, 1), |it| (it.first, it.length));
        first.index()..first.index() + length as usize
    }

    /// A value as an expression to show: `5`, `&x`, `&buf[2]` or `&x + 4`.
    pub fn written(&self, value: Value) -> Expr {
        self.cell(value).map_or_else(|_| Expr::constant(value), Expr::AddressOf)
    }

    /// The same for a register of the latest thread.
    pub(super) fn add_register(&mut self, name: &str, thread: u32) -> Reg {
        self.registers_named(name).last().copied().filter(|&it| self.register(it).thread == thread).unwrap_or_else(
            || {
                let register = Reg(self.registers.len() as u32);
                self.registers.push(Register { name: name.into(), thread, initial: Value::ZERO, width: None });
                self.meanings.entry(name.into()).or_default().registers.push(register);
                register
            },
        )
    }

    pub fn count(&self) -> usize {
        self.locations.len() + self.registers.len()
    }

    pub fn location(&self, location: Loc) -> &Location {
        &self.locations[location.index()]
    }

    pub fn register(&self, register: Reg) -> &Register {
        &self.registers[register.index()]
    }

    pub fn location_named(&self, name: &str) -> Option<Loc> {
        self.meanings.get(name)?.location
    }

    /// The location with the longest name that `text` starts with, and the rest. A name may hold any separator.
    pub fn location_at_start<'t>(&self, text: &'t str) -> Option<(Loc, &'t str)> {
        let mut splits = (1..=limits::NAME_BYTES).rev().filter_map(|length| text.split_at_checked(length));
        splits.find_map(|(name, rest)| Some((self.location_named(name)?, rest)))
    }

    fn registers_named(&self, name: &str) -> &[Reg] {
        self.meanings.get(name).map_or(&[], |meanings| &meanings.registers)
    }

    pub(super) fn register_named(&self, name: &str, thread: u32) -> Option<Reg> {
        self.registers_named(name).iter().copied().find(|&found| self.register(found).thread == thread)
    }

    pub fn find_location(&self, name: &Name) -> Result<Loc, Diagnostic> {
        self.location_named(&name.text).filter(|_| name.thread.is_none()).ok_or_else(|| self.unknown(name, "location"))
    }

    /// A bare name means the register of the thread `within`, if that has one, and otherwise the only one so named.
    pub fn find_register(&self, name: &Name, within: Option<u32>) -> Result<Reg, Diagnostic> {
        let named = self.registers_named(&name.text).iter().copied();
        if let Some(register) = name.thread.or(within).and_then(|thread| self.register_named(&name.text, thread)) {
            return Ok(register);
        }
        let mut all = named.filter(|_| name.thread.is_none());
        match (all.next(), all.next()) {
            (Some(only), None) => Ok(only),
            (Some(first), Some(second)) => {
                let [first, second] = [first, second].map(|register| self.qualified(register));
                Err(Diagnostic::new(
                    ProblemCode::UnknownName,
                    name.span,
                    format!("`{name}` is ambiguous: several threads have such a register"),
                )
                .with_hint(format!("say whose, as in `{first}` or `{second}`")))
            }
            (None, _) => Err(self.unknown(name, "register")),
        }
    }

    fn unknown(&self, name: &Name, kind: &str) -> Diagnostic {
        let error = Diagnostic::new(
            ProblemCode::UnknownName,
            name.span,
            format!("unknown name `{name}`: the program has no such {kind}"),
        );
        match (name.thread, self.registers_named(&name.text).first(), self.location_named(&name.text)) {
            (_, Some(_), _) if kind == "location" => {
                return error.with_hint(format!("`{name}` is a register, and a location is what is loaded or stored"));
            }
            (Some(thread), Some(&other), _) => {
                return Diagnostic::new(
                    ProblemCode::UnknownName,
                    name.span,
                    format!("thread {thread} has no register `{}`", name.text),
                )
                .with_hint(format!("did you mean `{}`?", self.qualified(other)));
            }
            (_, _, Some(location)) => {
                let location = self.show_location(location);
                return error.with_hint(format!("`{location}` is a location, which belongs to no thread"));
            }
            _ => {}
        }
        let registers = self.registers.iter().filter(|register| name.thread.is_none_or(|own| own == register.thread));
        let mut known: Vec<&str> = registers.map(|register| register.name.as_str()).collect();
        known.extend(self.locations.iter().filter(|_| name.thread.is_none()).map(|location| location.name.as_str()));
        // Any single letter is one edit from every other, so guessing there would mislead.
        let is_telling = |guess: &&str| name.text.chars().count() > 1 || guess.eq_ignore_ascii_case(&name.text);
        match nearest(&name.text, known.iter().copied()).filter(is_telling) {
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
        self.registers_named(&self.register(register).name).len() > 1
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
        self.show_expr(&self.written(value))
    }

    pub fn show_expr(&self, expr: &Expr) -> String {
        expr.map(&mut |&register| self.show_register(register), &mut |&location| Spelled(self.pointee_name(location)))
            .to_string()
    }

    pub fn show_op(&self, op: &Op) -> String {
        let mut spelled = op.map(&mut |&it| self.show_register(it), &mut |&it| Spelled(self.pointee_name(it)));
        if let Some((access, spelled)) = op.access().zip(spelled.access_mut())
            && let Address::Direct(location) = access.address
        {
            spelled.address = Address::Direct(self.show_location(location));
        }
        spelled.to_string()
    }
}
