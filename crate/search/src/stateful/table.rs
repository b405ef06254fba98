//! The states that the search has come to, in the order in which it did. They lie end to end, to save memory.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::system::State;

/// A state's place in the table.
#[derive(Clone, Copy, PartialEq)]
pub struct StateId(u32);

impl StateId {
    pub const START: Self = Self(0);

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// With each id goes a part of its state's hash, so that the index can grow without a look at the states.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    id: StateId,
}

pub struct StateTable {
    /// How many numbers a state has.
    width: usize,
    numbers: Vec<u32>,
    /// For each state, the one from which it was first reached.
    parents: Vec<StateId>,
    index: HashTable<Slot>,
}

impl StateTable {
    pub fn new(start: &State) -> Self {
        let mut table = Self { width: start.len(), numbers: Vec::new(), parents: Vec::new(), index: HashTable::new() };
        table.add(start, StateId::START);
        table
    }

    /// The id that the next new state will get.
    pub fn end(&self) -> StateId {
        StateId(self.parents.len() as u32)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..]) + size_of_val(&self.parents[..]) + self.index.allocation_size()
    }

    pub fn state(&self, id: StateId) -> &State {
        state_in(&self.numbers, self.width, id)
    }

    /// It does nothing if the state is there already.
    pub fn add(&mut self, state: &State, parent: StateId) {
        debug_assert_eq!(state.len(), self.width);
        let id = self.end();
        let hash = (FxBuildHasher.hash_one(state) >> 16) as u32;
        let is_same = |slot: &Slot| slot.hash == hash && state_in(&self.numbers, self.width, slot.id) == state;
        if let Entry::Vacant(entry) = self.index.entry(widened(hash), is_same, |slot| widened(slot.hash)) {
            entry.insert(Slot { hash, id });
            self.numbers.extend_from_slice(state);
            self.parents.push(parent);
        }
    }

    /// The states by which this one was first reached: without the start, and with itself as the last.
    pub fn path_to(&self, mut id: StateId) -> Vec<StateId> {
        let mut path = Vec::new();
        while id != StateId::START {
            path.push(id);
            id = self.parents[id.0 as usize];
        }
        path.reverse();
        path
    }
}

#[inline]
fn state_in(numbers: &[u32], width: usize, id: StateId) -> &State {
    &numbers[id.0 as usize * width..][..width]
}

/// The index takes its bucket from the low bits of a hash, and its tag from the high ones.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
