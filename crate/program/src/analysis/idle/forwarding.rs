//! On ARMv8 a later load can be forwarded from a pass's write-back, and so take effect earlier than it could without the
//! pass. Such a pass is not idle, but for two exceptions.

use crate::analysis::taint::Taint;
use crate::analysis::trail::Entry;
use crate::language::Update;
use crate::{Node, Op};

use super::conditions::{Candidate, NotIdle};
use super::{Entries, Values};

impl<V: Copy> Candidate<'_, V> {
    pub(super) fn check_forwarding(&self, values: &mut dyn Values<V>) -> Result<(), NotIdle> {
        if !self.arrival.model.forwarding_overtakes_atomics() {
            return Ok(());
        }
        let Some(store) = self.stores().find(|store| self.may_help_later_load(store)) else { return Ok(()) };
        if self.has_only_its_atomic() || self.supersedes_previous_pass(values) {
            return Ok(());
        }
        Err(NotIdle::WriteBack(store.cursor.at))
    }

    fn may_help_later_load(&self, store: &Entry<V>) -> bool {
        let Some(load) = store.paired_load(self.thread) else { return true };
        let Some(op) = load.op(self.thread) else { return true };
        // What is forwarded from the other atomics depends on their load.
        let stores_independent_value = matches!(op, Op::Load { .. } | Op::Update { update: Update::Swap, .. });
        let stores_wait = !stores_independent_value || self.tests_result_of(load);
        self.thread.usage.gains_by_forwarding(self.at, store.accessed(), op, stores_wait)
    }

    /// Whether a test of the pass depends on the load, so that every later store is after it.
    fn tests_result_of(&self, load: &Entry<V>) -> bool {
        let Some(&result) = load.op(self.thread).and_then(Op::target) else { return false };
        let mut taint = Taint::of(self.thread, result);
        for entry in self.in_program_order().filter(|entry| entry.index > load.index) {
            match entry.node(self.thread) {
                Node::Branch { test, .. } | Node::Do(Op::Assume(test)) if taint.reaches(test) => return true,
                Node::Do(op) => taint.follow(op),
                _ => {}
            }
        }
        false
    }

    /// Whether the pass has no choice, and no access but its one atomic. The next pass then either finds the same value
    /// and is the same, or finds another, which cannot have been forwarded.
    fn has_only_its_atomic(&self) -> bool {
        let is_access_or_choice = |entry: &&Entry<V>| match entry.node(self.thread) {
            Node::Do(op) => op.access().is_some(),
            Node::Choice(_) => true,
            _ => false,
        };
        self.in_program_order().filter(is_access_or_choice).count() == 1
    }

    /// Whether the pass before went the same way, and wrote back another value than this one first finds there. Then
    /// nothing was forwarded from it, and it is the one to take out.
    fn supersedes_previous_pass(&self, values: &mut dyn Values<V>) -> bool {
        let previous: Entries<V> = self.first().earlier().take(self.entries.len()).collect();
        let hands_nothing_on = self.changed().is_empty() && !self.thread.usage.ordering.has_reservation(self.at);
        if !self.goes_the_way_of(&previous) || !hands_nothing_on {
            return false;
        }
        let mut stores = previous.iter().filter(|entry| entry.stores(self.thread));
        stores.all(|store| self.misses_write_back(store, values))
    }

    fn goes_the_way_of(&self, previous: &[&Entry<V>]) -> bool {
        if previous.len() != self.entries.len() {
            return false;
        }
        for (theirs, ours) in previous.iter().zip(self.entries) {
            if theirs.cursor.at != ours.cursor.at || theirs.stores(self.thread) != ours.stores(self.thread) {
                return false;
            }
        }
        self.first().cursor.has_counted_as_many_as(&previous[previous.len() - 1].cursor)
    }

    /// Whether an earlier store is known to be a write-back, and this pass's first load there to find another value.
    fn misses_write_back(&self, store: &Entry<V>, values: &mut dyn Values<V>) -> bool {
        let Some(own_load) = store.paired_load(self.thread) else { return false };
        let loads_there = |entry: &&Entry<V>| entry.loads(self.thread) && entry.accessed() == store.accessed();
        let Some(next_load) = self.in_program_order().find(loads_there) else { return false };
        let stored = store.executed.stored;
        values.are_equal(own_load.executed.found, stored) == Some(true)
            && values.are_equal(next_load.executed.found, stored) == Some(false)
    }
}
