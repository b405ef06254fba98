//! Where load buffering may happen, and which values it may bring.
//!
//! A cycle of program order and reads-from has, by coherence, reads that do not synchronise at two locations at least.
//! So the search notes what each site reads from other threads and what it writes. A load may read a promise only if it
//! lies on such a cycle among those notes. Some step along the cycle must also be no dependency.

mod independence;
mod plan;

use program::limits::Meter;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::state::{acquires, releases};
use crate::thread::{Action, Automaton, Interruptible, NodeId, Reply, SiteId};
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
    /// Those that no execution has shown yet. No more are worked out from them.
    unseen_values: FxHashSet<(SiteId, u64, Word)>,
    /// The states in which threads have read, each with the write that it would be, and what updates have overwritten.
    pub readers: FxHashSet<(Note, NodeId)>,
    pub overwritten: FxHashSet<(u64, Word)>,
    /// Where two threads have started alike.
    pub twins: FxHashSet<NodeId>,
}

impl Notes {
    /// With load buffering a read may find a value that it otherwise cannot, as an update does that overtakes another.
    /// This adds what its thread would then write before it reads again.
    fn add_unseen_writes(
        &mut self,
        automaton: &mut Automaton,
        weak: &FxHashSet<u64>,
        meter: &mut Meter,
    ) -> Interruptible {
        const MOST_STORES: usize = 16;
        let mut found: FxHashMap<u64, FxHashSet<Word>> = FxHashMap::default();
        for (address, value) in self.values.iter().map(|it| (it.1, it.2)).chain(self.overwritten.iter().copied()) {
            found.entry(address).or_default().insert(value);
        }
        for &(note, start) in self.readers.iter().filter(|it| weak.contains(&it.0.address)) {
            for &word in found.get(&note.address).into_iter().flatten() {
                meter.tick()?;
                let written = automaton.nodes[start].action.written_over(word);
                let mut writes = Vec::from_iter(written.map(|value| (note, value)));
                let mut node = automaton.next(start, Reply { word, succeeded: written.is_some() }, meter)?;
                for _ in 0..MOST_STORES {
                    let site = automaton.nodes[node].site;
                    match automaton.nodes[node].action {
                        Action::Store { access, order: Some(order), value } => {
                            let (address, synchronises) = (access.place.address, releases(order));
                            writes.push((
                                Note { site, address, synchronises, is_tally: false, is_try: false, ..note },
                                value,
                            ));
                        }
                        Action::Store { .. } | Action::Fence(_) => {}
                        _ => break,
                    }
                    node = automaton.next(node, Reply::default(), meter)?;
                }
                for (write, value) in writes {
                    self.writes.entry(write).or_insert(1);
                    self.unseen_values.insert((write.site, write.address, value));
                }
            }
        }
        Ok(())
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
