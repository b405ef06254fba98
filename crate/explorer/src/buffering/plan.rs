//! Which loads are offered promises, and who could fulfil them.

use std::collections::BTreeSet;

use program::bitset::BitSet;
use program::limits::Meter;
use rustc_hash::{FxHashMap, FxHashSet};

use super::independence::independent_sites;
use super::{Note, Notes};
use crate::state::acquires;
use crate::thread::{Automaton, Interruptible, SiteId};
use crate::word::Word;

#[derive(Default)]
pub struct Plan {
    /// For a load's site and address, the values that it may be promised.
    offers: FxHashMap<(SiteId, u64), BTreeSet<Word>>,
    /// For an address and a value, the sites from which a thread may come to write it.
    makers: FxHashMap<(u64, Word), BitSet>,
    /// For an address and each site that writes it: the sites that lead there, and how often it may write.
    writers: FxHashMap<u64, Vec<(BitSet, u32)>>,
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
        let has_more_room = |&address: &u64| {
            (0..old.sites).map(SiteId::new).any(|site| self.capacity(site, address) > old.capacity(site, address))
        };
        self.offers != old.offers || self.makers.iter().any(has_new_maker) || self.writers.keys().any(has_more_room)
    }

    pub fn offers(&self, site: SiteId, address: u64) -> Option<&BTreeSet<Word>> {
        self.offers.get(&(site, address))
    }

    /// How many stores to the address a thread at this site may still make.
    pub fn capacity(&self, site: SiteId, address: u64) -> u64 {
        if site.index() >= self.sites {
            return u32::MAX.into();
        }
        let writers = self.writers.get(&address).into_iter().flatten();
        writers.filter(|(sites, _)| sites.contains(site.index())).map(|&(_, times)| u64::from(times)).sum()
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

/// Program order between sites, with a node for each address that leads from its writes to its reads.
struct Flow {
    in_program: Vec<Vec<usize>>,
    nodes: FxHashMap<u64, usize>,
    /// For each address that is read, the nodes that lead to it.
    into: FxHashMap<u64, BitSet>,
}

impl Flow {
    fn of(automaton: &Automaton, writes: &FxHashMap<u64, Vec<Note>>, reads: &[&Note]) -> Self {
        let mut in_program: Vec<Vec<usize>> = vec![Vec::new(); automaton.sites.len()];
        for &(site, next) in &automaton.successions {
            in_program[next.index()].push(site.index());
        }
        let mut predecessors = in_program.clone();
        let mut nodes = FxHashMap::default();
        for (&address, writes) in writes {
            nodes.insert(address, predecessors.len());
            predecessors.push(writes.iter().map(|write| write.site.index()).collect());
        }
        for read in reads {
            predecessors[read.site.index()].push(nodes[&read.address]);
        }
        let into = addresses(reads).into_iter().map(|it| (it, leading_to([nodes[&it]], &predecessors))).collect();
        Self { in_program, nodes, into }
    }

    fn has_cycle(&self, read: &Note, through: u64) -> bool {
        read.address != through
            && self.into[&through].contains(read.site.index())
            && self.into[&read.address].contains(self.nodes[&through])
    }
}

fn addresses(reads: &[&Note]) -> FxHashSet<u64> {
    reads.iter().map(|read| read.address).collect()
}

impl Plan {
    /// With `is_thorough`, every load that may find news is offered every value.
    pub fn of(
        notes: &mut Notes,
        automaton: &mut Automaton,
        is_thorough: bool,
        meter: &mut Meter,
    ) -> Interruptible<Plan> {
        let unordered: FxHashSet<u64> = notes.reads.iter().filter(|it| it.1).map(|it| it.0.address).collect();
        if unordered.len() < 2 && !is_thorough {
            return Ok(Plan::default());
        }
        notes.add_unseen_writes(automaton, &unordered, meter)?;
        let mut writes: FxHashMap<u64, Vec<Note>> = FxHashMap::default();
        for &write in notes.writes.keys() {
            writes.entry(write.address).or_default().push(write);
        }
        let (reads, mut weak) = notes.reads_from_others(&writes, automaton, is_thorough);
        let weak_addresses = addresses(&weak);
        if weak_addresses.len() < 2 && !is_thorough {
            return Ok(Plan::default());
        }
        meter.spend(reads.len() * automaton.sites.len() / 64)?;
        let flow = Flow::of(automaton, &writes, &reads);
        let mut values: FxHashMap<u64, FxHashMap<Word, Vec<usize>>> = FxHashMap::default();
        for &(site, address, value) in notes.values.iter().chain(&notes.unseen_values) {
            values.entry(address).or_default().entry(value).or_default().push(site.index());
        }
        if !is_thorough {
            weak.retain(|read| weak_addresses.iter().any(|&other| flow.has_cycle(read, other)));
            let count = |address: u64| values.get(&address).map_or(0, FxHashMap::len);
            let cuts =
                [cut_before_independence(&reads, &weak, &flow, automaton, meter)?, cut_at_all_but_one(&weak, count)];
            weak = cuts
                .into_iter()
                .min_by_key(|cut| cut.iter().map(|read| count(read.address)).sum::<usize>())
                .unwrap_or_default();
        }
        weak.retain(|read| !read.is_try);

        let mut plan = Plan { sites: flow.in_program.len(), ..Plan::default() };
        for read in &weak {
            let values = values.get(&read.address).into_iter().flat_map(FxHashMap::keys);
            plan.offers.insert((read.site, read.address), values.copied().collect());
        }
        for address in addresses(&weak) {
            for (value, sites) in values.remove(&address).unwrap_or_default() {
                plan.makers.insert((address, value), leading_to(sites, &flow.in_program));
            }
            let mut times: FxHashMap<SiteId, u32> = FxHashMap::default();
            for write in &writes[&address] {
                let most = times.entry(write.site).or_default();
                *most = notes.writes[write].max(*most);
            }
            let writers = times.into_iter().map(|(site, count)| (leading_to([site.index()], &flow.in_program), count));
            plan.writers.insert(address, writers.collect());
        }
        Ok(plan)
    }
}

/// Each cycle can be cut at two addresses, so one can do without promises: a mutex, or else the one with the most values.
fn cut_at_all_but_one<'n>(weak: &[&'n Note], count: impl Fn(u64) -> usize) -> Vec<&'n Note> {
    let spared = weak.iter().map(|read| (read.is_try, count(read.address), read.address)).max();
    weak.iter().copied().filter(|read| spared.is_some_and(|it| it.2 != read.address)).collect()
}

/// Each cycle has a read that the next write on it does not depend on. It can be cut there, or if that read synchronises,
/// at the last one before it that does not.
fn cut_before_independence<'n>(
    reads: &[&Note],
    weak: &[&'n Note],
    flow: &Flow,
    automaton: &mut Automaton,
    meter: &mut Meter,
) -> Interruptible<Vec<&'n Note>> {
    if weak.is_empty() {
        return Ok(Vec::new());
    }
    let independent = independent_sites(automaton, &reads.iter().map(|read| read.site).collect(), meter)?;
    let is_free_towards = |read: &Note, address: u64| {
        let mut sites = independent.get(&read.site).into_iter().flatten();
        sites.any(|site| site.index() >= flow.in_program.len() || flow.into[&address].contains(site.index()))
    };
    let has_acquire_fence = automaton.code.has_fence(acquires);
    let synchronising: Vec<&Note> = reads
        .iter()
        .copied()
        .filter(|read| (read.synchronises || read.is_try || has_acquire_fence) && is_free_towards(read, read.address))
        .collect();
    let is_cut = |read: &&Note| {
        let is_before = |later: &&Note| {
            flow.into[&later.address].contains(read.site.index()) && is_free_towards(later, read.address)
        };
        is_free_towards(read, read.address) || synchronising.iter().any(is_before)
    };
    Ok(weak.iter().copied().filter(is_cut).collect())
}
