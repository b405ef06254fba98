//! What to say of a loop that the bound has stopped. It goes into a warning and into how far the bound rises, so nothing
//! here is trusted.

use crate::analysis::taint::Taint;
use crate::{Expr, Op, Reg};

use super::conditions::{Candidate, NotIdle};
use super::{Arrival, Entries, Values};

impl<V: Copy> Arrival<'_, V> {
    /// Why the thread's last pass is not idle, and whether the pass looks as if it could be repeated any number of times.
    pub fn why_not_idle(&self, values: &mut dyn Values<V>) -> (NotIdle, bool) {
        let at = self.thread.landing(self.cursor.at).unwrap_or(self.cursor.at);
        let Some(later_entries) = self.trail.entries().position(|entry| entry.cursor.at == at) else {
            return (NotIdle::FirstPass, false);
        };
        let entries: Entries<V> = self.trail.entries().take(later_entries + 1).collect();
        let pass = Candidate::new(self, at, &entries);
        let looks_endless = pass.piles_up() && !pass.makes_headway();
        (pass.blame(values), looks_endless)
    }
}

impl<V: Copy> Candidate<'_, V> {
    /// A pass that is idle only for some values is blamed for what may differ.
    fn blame(&self, values: &mut dyn Values<V>) -> NotIdle {
        if let Err(why) = self.judge(values) {
            return why;
        }
        if let Some(first_store) = self.stores().last() {
            return NotIdle::Store(first_store.cursor.at);
        }
        match self.changed().first() {
            Some(changed) => NotIdle::Register(changed.register),
            None => NotIdle::FirstPass,
        }
    }

    /// Whether each pass adds to what the earlier ones have left: a write, or a count.
    fn piles_up(&self) -> bool {
        self.stores().next().is_some() || self.changed().iter().any(|changed| self.feeds_itself(changed.register))
    }

    fn feeds_itself(&self, register: Reg) -> bool {
        let mut taint = Taint::of(self.thread, register);
        for op in self.ops() {
            taint.follow(op);
        }
        taint.reaches(&Expr::Register(register))
    }

    /// Whether something in it may bring the loop's end nearer.
    fn makes_headway(&self) -> bool {
        let reaches_test = |register| self.thread.usage.control.has_register(self.at, self.thread.slot(register));
        if self.changed().iter().any(|changed| reaches_test(changed.register)) {
            return true;
        }
        // A retry needs another thread's store, unless it is for no reason.
        let has_cas = self.ops().any(|op| matches!(op, Op::CompareAndSwap { .. }));
        let has_exclusive = self.entries.iter().any(|entry| entry.is_exclusive(self.thread));
        (has_cas || has_exclusive) && self.arrival.wait(self.first().index).is_some()
    }

    fn ops(&self) -> impl Iterator<Item = &Op> {
        self.in_program_order().filter_map(|entry| entry.op(self.thread))
    }
}
