//! Where load buffering may happen, and which values it may bring.
//!
//! A cycle of program order and reads-from has, by coherence, reads that do not synchronise at two locations at least.
//! So the search notes what each site reads from other threads and what it writes. A load may read a promise only if it
//! lies on such a cycle among those notes. Some step along the cycle must also be no dependency.

mod independence;
mod plan;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::state::acquires;
use crate::thread::{Automaton, NodeId, SiteId};
use crate::word::Word;

pub use plan::Plan;

/// What stands for the address where a thread ends and another joins it.
pub const JOINING: u64 = 0;

/// An atomic access, made while another thread was running.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Note {
    pub site: SiteId,
    pub address: u64,
    /// Where its thread has started.
    pub thread: NodeId,
    /// It is an acquire, or a release.
    pub synchronises: bool,
    /// It adds to a count and does not look at it, so its place among such updates makes no difference.
    pub is_tally: bool,
    /// It tries for a mutex.
    pub is_try: bool,
}

#[derive(Default)]
pub struct Notes {
    /// The reads that may find news. With `true`, such a read may leave the store unordered.
    pub reads: FxHashSet<(Note, bool)>,
    /// Each with the most times that one thread has made it.
    pub writes: FxHashMap<Note, u32>,
    pub values: FxHashSet<(SiteId, u64, Word)>,
    /// Each update and compare-exchange, as the write that it would be, and the values that such have overwritten.
    pub updates: FxHashSet<(Note, NodeId)>,
    pub overwritten: FxHashSet<(u64, Word)>,
    /// Where two threads have started alike.
    pub twins: FxHashSet<NodeId>,
}

impl Notes {
    /// With load buffering an update may come before one that it otherwise follows, and find what that one has overwritten.
    fn add_overtakings(&mut self, automaton: &Automaton) {
        let mut overwritten: FxHashMap<u64, Vec<Word>> = FxHashMap::default();
        for &(address, value) in &self.overwritten {
            overwritten.entry(address).or_default().push(value);
        }
        for &(note, node) in &self.updates {
            let found = overwritten.get(&note.address).into_iter().flatten();
            for value in found.filter_map(|&found| automaton.nodes[node].action.written_over(found)) {
                self.writes.entry(note).or_insert(1);
                self.values.insert((note.site, note.address, value));
            }
        }
    }

    /// All such reads, and those of them that may not synchronise.
    fn reads_from_others(
        &self,
        writes: &FxHashMap<u64, Vec<Note>>,
        automaton: &Automaton,
        is_thorough: bool,
    ) -> (Vec<&Note>, Vec<&Note>) {
        let mut counts: FxHashSet<u64> = FxHashSet::default();
        if !is_thorough && !automaton.code.has_fence(acquires) {
            counts.extend(writes.iter().filter(|(_, all)| all.iter().all(|write| write.is_tally)).map(|it| *it.0));
            for (read, _) in self.reads.iter().filter(|(read, _)| !read.is_tally) {
                counts.remove(&read.address);
            }
        }
        let (mut all, mut weak) = (Vec::new(), Vec::new());
        for (read, may_be_weak) in self.reads.iter().filter(|(read, _)| !counts.contains(&read.address)) {
            let is_of_another = |write: &&Note| write.thread != read.thread || self.twins.contains(&read.thread);
            let sources: Vec<&Note> = writes.get(&read.address).into_iter().flatten().filter(is_of_another).collect();
            if sources.is_empty() {
                continue;
            }
            all.push(read);
            if *may_be_weak && !(read.synchronises && sources.iter().all(|write| write.synchronises)) {
                weak.push(read);
            }
        }
        (all, weak)
    }
}
