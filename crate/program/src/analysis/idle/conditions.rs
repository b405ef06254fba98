//! The conditions under which a pass is idle, in the order of the table in `docs/waiting.md`.

use smallvec::SmallVec;

use crate::analysis::trail::Entry;
use crate::bitset::BitSet;
use crate::{Op, Reg, Thread};

use super::{Arrival, Pass, Values};

/// What keeps a pass from being idle. A statement goes by its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotIdle {
    /// The thread has not been at this point before.
    FirstPass,
    /// Another thread could see this store.
    Store(usize),
    /// The register carries a new value, or fewer dependencies, on to later code.
    Register(Reg),
    /// A later `store.ex` may succeed or fail because of the pass.
    Reservation,
    /// It writes back what it read, and a later load may be forwarded from that.
    WriteBack(usize),
}

/// A pass that is to be judged.
pub(super) struct Candidate<'a, V> {
    pub arrival: &'a Arrival<'a, V>,
    pub thread: &'a Thread,
    /// The node at which it starts and ends.
    pub at: usize,
    /// Latest first.
    pub entries: &'a [&'a Entry<V>],
}

/// A live register that a pass sets.
pub(super) struct Changed<V> {
    pub register: Reg,
    /// What it held before the pass.
    pub before: V,
}

impl<'a, V: Copy> Candidate<'a, V> {
    pub fn new(arrival: &'a Arrival<'a, V>, at: usize, entries: &'a [&'a Entry<V>]) -> Self {
        debug_assert!(entries.last().is_some_and(|first| first.cursor.at == at));
        Self { arrival, thread: arrival.thread, at, entries }
    }

    pub fn first(&self) -> &'a Entry<V> {
        self.entries[self.entries.len() - 1]
    }

    pub fn in_program_order(&self) -> impl Iterator<Item = &'a Entry<V>> {
        self.entries.iter().copied().rev()
    }

    /// Latest first.
    pub fn stores(&self) -> impl Iterator<Item = &'a Entry<V>> {
        self.entries.iter().copied().filter(|entry| entry.stores(self.thread))
    }

    pub fn judge(&self, values: &mut dyn Values<V>) -> Result<Pass<V>, NotIdle> {
        let mut pass = Pass { start: self.first().index, pairs: SmallVec::new() };
        self.check_stores(&mut pass, values)?;
        self.check_registers(&mut pass, values)?;
        self.check_reservation()?;
        self.check_forwarding(values)?;
        Ok(pass)
    }

    /// Each store is atomic with a load of the pass, and writes back the value that it found.
    fn check_stores(&self, pass: &mut Pass<V>, values: &mut dyn Values<V>) -> Result<(), NotIdle> {
        for store in self.stores() {
            let writes_back = match store.paired_load(self.thread) {
                Some(load) if load.index >= pass.start => {
                    pass.require_equal(load.executed.found, store.executed.stored, values)
                }
                _ => false,
            };
            if !writes_back {
                return Err(NotIdle::Store(store.cursor.at));
            }
        }
        Ok(())
    }

    /// Each live register has its old value again, and still depends on all that it did.
    fn check_registers(&self, pass: &mut Pass<V>, values: &mut dyn Values<V>) -> Result<(), NotIdle> {
        for Changed { register, before } in self.changed() {
            if !pass.require_equal(before, values.register(register), values) {
                return Err(NotIdle::Register(register));
            }
            let orders_later_code = self.thread.usage.ordering.has_register(self.at, self.thread.slot(register));
            if orders_later_code && !self.keeps_dependencies(register) {
                return Err(NotIdle::Register(register));
            }
        }
        Ok(())
    }

    /// It leaves alone a reservation that a later `store.ex` can use.
    fn check_reservation(&self) -> Result<(), NotIdle> {
        if !self.thread.usage.ordering.has_reservation(self.at) {
            return Ok(());
        }
        let had_reservation = self.first().reserved.is_some();
        for entry in self.entries {
            let is_exclusive = entry.is_exclusive(self.thread);
            let reserves = is_exclusive && entry.loads(self.thread);
            let may_spoil = had_reservation && (is_exclusive || entry.stores(self.thread));
            if reserves || may_spoil {
                return Err(NotIdle::Reservation);
            }
        }
        Ok(())
    }

    /// In the order in which the pass first sets them.
    pub fn changed(&self) -> SmallVec<[Changed<V>; 2]> {
        let mut changed = SmallVec::new();
        let mut seen = BitSet::new();
        for entry in self.in_program_order() {
            let Some(&register) = entry.op(self.thread).and_then(Op::target) else { continue };
            let slot = self.thread.slot(register);
            if self.thread.usage.live.has_register(self.at, slot) && !seen.contains(slot) {
                seen.insert(slot);
                changed.push(Changed { register, before: entry.executed.overwritten });
            }
        }
        changed
    }
}

impl<V: Copy> Pass<V> {
    /// `false` if the two are known to differ. If that is not known yet, they become one of its pairs.
    fn require_equal(&mut self, a: V, b: V, values: &mut dyn Values<V>) -> bool {
        let known = values.are_equal(a, b);
        if known.is_none() {
            self.pairs.push((a, b));
        }
        known != Some(false)
    }
}
