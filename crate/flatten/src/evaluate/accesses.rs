//! Loads, stores and updates: settled at once if their cells are private, and else left as steps.

use std::ops::Range;

use machine::Mode;
use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{BinaryOp, Update, Width};

use crate::code::{Expr, Reg, is_constant, split_address};
use crate::draft::Kind;
use crate::errors::quoted;
use crate::expression::{binary, cast, constant, constant_of, convert, truth_of, updated};
use crate::layout::{self, Placed};
use crate::mapping;
use crate::objects::{Content, Slot};

use super::Evaluator;
use super::cells::is_word;

/// An access, with the value of its address.
#[derive(Clone)]
pub struct Access {
    pub address: Expr,
    pub width: Width,
    pub mode: Mode,
}

/// What an access comes to.
enum Reach {
    Memory,
    Cell(Slot),
    /// It does not fit one cell, and all that it touches is private.
    Bytes {
        object: usize,
        offset: u32,
        indices: Range<usize>,
    },
}

/// What a compare-exchange gives.
pub struct Exchange {
    pub found: Expr,
    pub succeeded: Expr,
}

impl Evaluator<'_, '_> {
    fn reach(&mut self, access: &Access, writes: bool) -> Reach {
        let Some((object, offset)) = split_address(&access.address) else { return Reach::Memory };
        let Some(offset) = u32::try_from(offset).ok().filter(|_| self.lay_out(object)) else { return Reach::Memory };
        let bytes = access.width.bytes();
        let parts = self.objects[object].parts.clone();
        if let Some(index) = self.objects[object].index_at(offset)
            && (parts[index].width.bytes() == bytes || self.task.module.addresses_fit_any_width)
        {
            let slot = Slot { object, index };
            return if self.is_private(slot, access.mode, writes) { Reach::Cell(slot) } else { Reach::Memory };
        }
        let size = self.objects.size(object);
        if u64::from(offset) + u64::from(bytes) > size && self.objects[object].index_at(offset).is_none() {
            return Reach::Memory;
        }
        if self.objects[object].has_choice && u64::from(offset) + u64::from(bytes) <= size {
            self.facts.want_cell(self.objects[object].site, offset, access.width);
        }
        let indices = layout::overlapping(&parts, offset, offset.saturating_add(bytes));
        let overruns = u64::from(offset) + u64::from(bytes) > size;
        if let Some(index) =
            indices.clone().find(|&index| overruns || !self.is_private(Slot { object, index }, access.mode, writes))
        {
            let name = quoted(&format!("{}{}", self.objects[object].name, parts[index].path));
            let sizes = format!("{name} has {} bytes, and this access has {bytes}", parts[index].width.bytes());
            let message = format!("litflow does not model mixed-size accesses: {sizes}");
            self.refuse(Diagnostic::new(ProblemCode::Unsupported, self.span, message));
        }
        Reach::Bytes { object, offset, indices }
    }

    fn placed(&mut self, slot: Slot) -> Placed {
        let part = &self.objects[slot.object].parts[slot.index];
        Placed { offset: part.offset, width: part.width, value: self.read(slot) }
    }

    /// A register for what is loaded, named after its cell, or else after the last name in its source.
    pub(super) fn register_for(&mut self, address: &Expr) -> Reg {
        let cell = self.objects.slot_at(address).map(|slot| {
            let object = &self.objects[slot.object];
            format!("{}{}", object.name, object.parts[slot.index].path)
        });
        let written = self.task.text.get(self.span.start..self.span.end);
        let written = written.filter(|text| text.len() < 200 && !text.contains('('));
        let name = cell.as_deref().or(written).unwrap_or_default();
        let name = if name.ends_with(']') { name.split('[').next().unwrap_or(name) } else { name };
        let mut words = name.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let stem = words.find(|word| is_word(word) && word.len() < 32).unwrap_or("value").to_owned();
        self.new_temporary(&stem)
    }

    pub(super) fn load(&mut self, access: &Access) -> Expr {
        self.thread.has_computed = true;
        match self.reach(access, false) {
            Reach::Cell(slot) => {
                let Placed { width, value, .. } = self.placed(slot);
                convert(width, access.width, value)
            }
            Reach::Bytes { object, offset, indices } => {
                let pieces = indices.map(|index| self.placed(Slot { object, index })).collect();
                layout::pieced_together(pieces, offset, access.width)
            }
            Reach::Memory => {
                if let Some(slot) = self.followed_cell(&access.address, access.mode, false)
                    && let Content::Known(value) = self.content(slot)
                {
                    return cast(access.width, constant(value));
                }
                let register = self.register_for(&access.address);
                self.emit(Kind::Load(access.width, access.mode), vec![register], vec![access.address.clone()]);
                Expr::Register(register)
            }
        }
    }

    pub(super) fn store(&mut self, access: &Access, value: Expr) {
        match self.reach(access, true) {
            Reach::Cell(slot) => {
                self.note_setting(slot.object, &value);
                let width = self.objects[slot.object].parts[slot.index].width;
                self.write(slot, convert(access.width, width, value));
            }
            Reach::Bytes { object, offset, indices } => {
                self.note_setting(object, &value);
                for index in indices {
                    let slot = Slot { object, index };
                    let new =
                        self.placed(slot).overwritten(Placed { offset, width: access.width, value: value.clone() });
                    self.write(slot, new);
                }
            }
            Reach::Memory => {
                if let Some(slot) = self.followed_cell(&access.address, access.mode, true) {
                    self.set_content(slot, constant_of(&value).map_or(Content::InRegister, Content::Known));
                }
                self.emit(Kind::Store(access.width, access.mode), Vec::new(), vec![access.address.clone(), value])
            }
        }
    }

    /// What a private cell holds, if that is a constant. Any other cell is in memory from here on.
    pub(super) fn known_value(&mut self, access: &Access) -> Option<Expr> {
        if let Reach::Memory = self.reach(access, true) {
            self.followed_cell(&access.address, Mode::Volatile, true);
            return None;
        }
        let value = Some(self.load(access)).filter(is_constant);
        if value.is_none() {
            self.leave_to_memory(access);
        }
        value
    }

    /// For an access that has to be a step.
    pub(super) fn leave_to_memory(&mut self, access: &Access) {
        self.end_set_up();
        self.reach(&Access { mode: Mode::Volatile, ..access.clone() }, true);
        self.followed_cell(&access.address, Mode::Volatile, true);
    }

    /// Gives the old value, if it is to give any.
    pub(super) fn update(&mut self, access: &Access, update: Update, operand: Expr, gives_value: bool) -> Expr {
        if let Some(old) = self.known_value(access) {
            self.store(access, cast(access.width, updated(update, access.width, old.clone(), operand)));
            self.thread.has_computed = true;
            return old;
        }
        let target = gives_value.then(|| self.register_for(&access.address));
        let kind = Kind::Update(access.width, access.mode, update);
        self.emit(kind, target.into_iter().collect(), vec![access.address.clone(), operand]);
        target.map_or(Expr::Int(0), Expr::Register)
    }

    pub(super) fn compare_exchange(&mut self, access: &Access, expected: Expr, new: Expr, is_weak: bool) -> Exchange {
        let may_fail = is_weak && mapping::has_exclusive_exchange(self.task.model);
        if !may_fail && let Some(found) = self.known_value(access) {
            let succeeded = binary(BinaryOp::Eq, found.clone(), expected.clone());
            if let Some(holds) = truth_of(&succeeded) {
                if holds {
                    self.store(access, new);
                }
                self.thread.has_computed = true;
                return Exchange { found, succeeded };
            }
        }
        self.leave_to_memory(access);
        let found = self.register_for(&access.address);
        let failed = may_fail.then(|| self.new_temporary("failed"));
        let targets = [found].into_iter().chain(failed).collect();
        let operands = vec![access.address.clone(), expected.clone(), new];
        self.emit(Kind::CompareExchange(access.width, access.mode), targets, operands);
        let succeeded = match failed {
            Some(failed) => binary(BinaryOp::Eq, Expr::Register(failed), Expr::Int(0)),
            None => binary(BinaryOp::Eq, Expr::Register(found), expected),
        };
        Exchange { found: Expr::Register(found), succeeded }
    }

    /// A register gets what was found either way, as a branch would order every later store. Memory gets it only if it
    /// is new, so that a pass which fails for no reason leaves nothing behind.
    pub(super) fn write_back(&mut self, variable: &Access, found: Expr, expected: Expr) {
        match self.reach(variable, true) {
            Reach::Memory => {
                self.only_if(binary(BinaryOp::Ne, found.clone(), expected), |this| this.store(variable, found))
            }
            _ => self.store(variable, found),
        }
    }
}
