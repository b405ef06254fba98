//! Where load buffering may happen, and which values it may bring.
//!
//! A cycle of program order and reads-from has, by coherence, reads that do not synchronise at two locations at least.
//! So the search notes what each site reads from other threads and what it writes. A load may read a promise only if it
//! lies on such a cycle among those notes.

use std::collections::BTreeSet;

use program::bitset::BitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::thread::{Automaton, NodeId, SiteId};
use crate::word::Word;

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
}

#[derive(Default)]
pub struct Notes {
    /// The reads that may find news. With `true`, such a read may leave the store unordered.
    pub reads: FxHashSet<(Note, bool)>,
    pub writes: FxHashSet<Note>,
    pub values: FxHashSet<(SiteId, u64, Word)>,
    /// Where two threads have started alike.
    pub twins: FxHashSet<NodeId>,
}

#[derive(Default)]
pub struct Plan {
    /// For a load's site and address, the values that it may be promised.
    offers: FxHashMap<(SiteId, u64), BTreeSet<Word>>,
    /// For an address and a value, the sites from which a thread may come to write it.
    makers: FxHashMap<(u64, Word), BitSet>,
    /// The address that has no offers, though it may be on a cycle.
    spared: Option<u64>,
    /// Nothing is known of later ones.
    sites: usize,
}

impl Plan {
    pub fn is_empty(&self) -> bool {
        self.offers.is_empty()
    }

    /// Whether a search by it can find what one by the old plan could not.
    pub fn adds_to(&self, old: &Plan) -> bool {
        let has_new_maker = |(&(address, value), sites): (&(u64, Word), &BitSet)| {
            sites.iter().any(|site| !old.may_make(SiteId::new(site), address, value))
        };
        self.offers != old.offers || self.makers.iter().any(has_new_maker)
    }

    pub fn offers(&self, site: SiteId, address: u64) -> Option<&BTreeSet<Word>> {
        self.offers.get(&(site, address))
    }

    pub fn may_make(&self, site: SiteId, address: u64, value: Word) -> bool {
        site.index() >= self.sites
            || self.makers.get(&(address, value)).is_some_and(|sites| sites.contains(site.index()))
    }
}

/// The nodes of a graph from which a path leads to one of `ends`, these included.
fn leading_to(ends: impl IntoIterator<Item = usize>, predecessors: &[Vec<usize>]) -> BitSet {
    let (mut reached, mut waiting) = (BitSet::new(), Vec::from_iter(ends));
    while let Some(node) = waiting.pop() {
        if !reached.contains(node) {
            reached.insert(node);
            waiting.extend(&predecessors[node]);
        }
    }
    reached
}

impl Notes {
    /// With `is_thorough`, every load that may find news is offered every value.
    pub fn plan(&self, automaton: &Automaton, old: &Plan, is_thorough: bool) -> Plan {
        let mut writes: FxHashMap<u64, Vec<Note>> = FxHashMap::default();
        for &write in &self.writes {
            writes.entry(write.address).or_default().push(write);
        }
        let (reads, weak) = self.reads_from_others(&writes, automaton, is_thorough);
        let addresses = |reads: &[&Note]| reads.iter().map(|read| read.address).collect::<FxHashSet<u64>>();
        let mut plan = Plan::default();
        if addresses(&weak).len() < 2 && !is_thorough {
            return plan;
        }

        // The graph has the sites, and after them a node for each address.
        let sites = automaton.sites.len();
        let mut in_program: Vec<Vec<usize>> = vec![Vec::new(); sites];
        for &(site, next) in &automaton.successions {
            in_program[next.index()].push(site.index());
        }
        let mut predecessors = in_program.clone();
        let mut nodes: FxHashMap<u64, usize> = FxHashMap::default();
        for (&address, writes) in &writes {
            nodes.insert(address, predecessors.len());
            predecessors.push(writes.iter().map(|write| write.site.index()).collect());
        }
        for read in &reads {
            predecessors[read.site.index()].push(nodes[&read.address]);
        }
        let into: FxHashMap<u64, BitSet> =
            addresses(&weak).into_iter().map(|it| (it, leading_to([nodes[&it]], &predecessors))).collect();
        for read in weak {
            let leads_on = |other: &BitSet| other.contains(read.site.index());
            let mut others = into.iter().filter(|&(&address, _)| address != read.address);
            if is_thorough
                || others.any(|(address, other)| leads_on(other) && into[&read.address].contains(nodes[address]))
            {
                plan.offers.entry((read.site, read.address)).or_default();
            }
        }

        let mut ends: FxHashMap<(u64, Word), Vec<usize>> = FxHashMap::default();
        for &(site, address, value) in self.values.iter().filter(|it| into.contains_key(&it.1)) {
            ends.entry((address, value)).or_default().push(site.index());
        }
        for (&(_, address), values) in &mut plan.offers {
            values.extend(ends.keys().filter(|it| it.0 == address).map(|it| it.1));
        }
        // Each cycle can be cut at two locations, so one of them can do without promises.
        let costliest = || plan.offers.iter().map(|(&(_, address), values)| (values.len(), address)).max();
        plan.spared = old.spared.or_else(|| costliest().filter(|_| !is_thorough).map(|it| it.1));
        plan.offers.retain(|&(_, address), _| Some(address) != plan.spared);
        if !plan.is_empty() {
            plan.makers = ends.into_iter().map(|(write, ends)| (write, leading_to(ends, &in_program))).collect();
            plan.sites = sites;
        }
        plan
    }

    /// All such reads, and those of them that may not synchronise.
    fn reads_from_others(
        &self,
        writes: &FxHashMap<u64, Vec<Note>>,
        automaton: &Automaton,
        is_thorough: bool,
    ) -> (Vec<&Note>, Vec<&Note>) {
        let mut counts: FxHashSet<u64> = FxHashSet::default();
        if !is_thorough && !automaton.code.has_fence(crate::state::acquires) {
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
