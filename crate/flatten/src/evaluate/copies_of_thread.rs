//! Whether it matters how many threads run a program's only function.
//!
//! It does not if all the accesses of one run to each shared cell have one and the same value. Then a load in any
//! number of copies finds that value too, and every copy does just what the one does.

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::code::{Expr, is_constant, split_address};
use crate::facts::Site;
use crate::objects::Slot;

#[derive(Default)]
pub struct SharedValues {
    /// `None` for a cell that has had several.
    values: FxHashMap<Slot, Option<Expr>>,
    /// How many pieces of work that only one thread does the run is in.
    once_depth: usize,
    is_in_doubt: bool,
}

impl SharedValues {
    pub fn are_steady(&self) -> bool {
        !self.is_in_doubt && self.values.values().all(Option::is_some)
    }

    /// For an access whose cell or value is not known.
    pub fn lose_track(&mut self) {
        self.is_in_doubt = true;
    }

    pub fn begin_once(&mut self) {
        self.once_depth += 1;
    }

    /// The other copies wait for the flag, and then find what this one has stored.
    pub fn end_once(&mut self, flag: Option<Slot>) {
        self.once_depth = self.once_depth.saturating_sub(1);
        if let Some(flag) = flag {
            self.values.remove(&flag);
        }
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn note_value(&mut self, slot: Slot, value: &Expr, is_store: bool) {
        let module = self.task.module;
        if self.thread.frames.first().map(|frame| frame.function) == module.set_up {
            return;
        }
        let is_global = |object: usize| object < module.globals.len();
        let noted = &mut self.shared_values;
        if !is_global(slot.object) && !matches!(self.objects[slot.object].site, Site::Allocation(_)) {
            noted.is_in_doubt |= is_store && noted.once_depth > 0;
            return;
        }
        // Each copy has locals and allocations of its own.
        let is_own_address = is_store && split_address(value).is_some_and(|(object, _)| !is_global(object));
        noted.is_in_doubt |= is_own_address || !is_constant(value);
        noted.values.entry(slot).or_insert_with(|| Some(value.clone())).take_if(|known| known != value);
    }
}
