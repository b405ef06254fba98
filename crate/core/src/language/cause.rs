//! Which order a bad execution lacks.

use std::collections::VecDeque;

use axioms::{EventId, Kind};
use explorer::DefectKind;
use machine::Order;
use rustc_hash::FxHashMap;

use crate::explain::shortest_path;

use super::checked::Checked;

/// Each costs a search of the execution. The latest are tried, as they are nearest to the defect.
const MOST_STALE_ACCESSES: usize = 64;
/// The same for the links that are considered, and for the updates that one may pass through.
const MOST_READINGS: usize = 400;

/// A load reads a store, or an update that continues it, and the two do not synchronise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub store: EventId,
    pub load: EventId,
    pub lacks_release: bool,
    pub lacks_acquire: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// If these links synchronised, the one access of the race would happen before the other.
    Unordered(Vec<Link>),
    /// `access` comes before `write` in coherence order, though the links lead from that write to it.
    Stale { access: EventId, write: EventId, links: Vec<Link> },
    /// The links lead from the load to the very store that it reads.
    LoadBuffering { load: EventId, store: EventId, links: Vec<Link> },
    /// Each access comes before its write in coherence order. Together they are a cycle that only seq_cst forbids.
    Crossed {
        misses: Vec<(EventId, EventId)>,
        /// The accesses on the cycle that are less than seq_cst, in the threads that have no such fence on it.
        weak: Vec<EventId>,
    },
    /// An interleaving has the same events.
    Interleaving,
    /// The execution is too long to look through.
    Unknown,
}

impl Cause {
    pub fn links(&self) -> &[Link] {
        match self {
            Cause::Unordered(links) | Cause::Stale { links, .. } | Cause::LoadBuffering { links, .. } => links,
            Cause::Crossed { .. } | Cause::Interleaving | Cause::Unknown => &[],
        }
    }

    /// The edges of coherence order and from-read that it speaks of.
    pub fn misses(&self) -> Vec<(EventId, EventId)> {
        match self {
            &Cause::Stale { access, write, .. } => vec![(access, write)],
            Cause::Crossed { misses, .. } => misses.clone(),
            _ => Vec::new(),
        }
    }

    pub fn events(&self) -> Vec<EventId> {
        let mut events = Vec::from_iter(self.links().iter().flat_map(|link| [link.store, link.load]));
        events.extend(self.misses().into_iter().flat_map(|(access, write)| [access, write]));
        match self {
            &Cause::LoadBuffering { load, store, .. } => events.extend([load, store]),
            Cause::Crossed { weak, .. } => events.extend(weak),
            _ => {}
        }
        events
    }
}

pub fn cause(checked: &Checked) -> Cause {
    let search = Search { checked, readings: readings(checked) };
    if let DefectKind::Race(first, second) = *checked.kind() {
        let both_ways = [search.links(first, second), search.links(second, first)];
        if let Some(links) = both_ways.into_iter().flatten().min_by_key(Vec::len) {
            return Cause::Unordered(links);
        }
    }
    let misses = misses(checked);
    let stale = misses
        .iter()
        .find_map(|&(access, write)| search.links(write, access).map(|links| Cause::Stale { access, write, links }));
    let has_tried_all = misses.len().max(search.readings.len()) < MOST_STALE_ACCESSES;
    let otherwise = if has_tried_all { Cause::Interleaving } else { Cause::Unknown };
    stale.or_else(|| search.load_buffering()).or_else(|| crossed(checked, &misses)).unwrap_or(otherwise)
}

/// Each atomic load with each store of another thread that could release to it, and does not. The latest come first.
fn readings(checked: &Checked) -> Vec<(EventId, EventId)> {
    let mut readings = Vec::new();
    for load in checked.events().rev().filter(|&event| checked.kind_of(event).order().is_some()) {
        let mut threads = Vec::new();
        let continued = |&store: &EventId| checked.kind_of(checked.read_of_update(store)?).source();
        // What lies behind an update of the load's own thread is a reading of that update.
        let is_foreign = |&store: &EventId| {
            checked.kind_of(store).order().is_some() && checked.thread_of(store) != checked.thread_of(load)
        };
        let heads = std::iter::successors(checked.kind_of(load).source(), continued);
        for store in heads.take_while(is_foreign).take(MOST_READINGS) {
            if !threads.contains(&checked.thread_of(store)) && !checked.leads_to(store, load) {
                threads.push(checked.thread_of(store));
                readings.push((store, load));
            }
        }
        if readings.len() >= MOST_READINGS {
            break;
        }
    }
    readings
}

/// Accesses, each with the next write of another thread in coherence order. The latest come first.
fn misses(checked: &Checked) -> Vec<(EventId, EventId)> {
    let with_next = |access| {
        let next = checked.writes_after(access).next()?;
        let is_missed = checked.thread_of(next) != checked.thread_of(access) && !checked.leads_to(access, next);
        is_missed.then_some((access, next))
    };
    checked.events().rev().filter_map(with_next).take(MOST_STALE_ACCESSES).collect()
}

struct Search<'c> {
    checked: &'c Checked,
    readings: Vec<(EventId, EventId)>,
}

impl Search<'_> {
    /// The fewest links that would make `from` happen before `to`.
    fn links(&self, from: EventId, to: EventId) -> Option<Vec<Link>> {
        let checked = self.checked;
        // For each load that has been reached: the store that it reads, and the event before that.
        let mut reached: FxHashMap<EventId, (EventId, EventId)> = FxHashMap::default();
        let mut open = VecDeque::from([from]);
        while let Some(at) = open.pop_front() {
            if at != from && checked.leads_to(at, to) {
                return Some(self.path(&reached, at, to));
            }
            for &(store, load) in &self.readings {
                if load != from && checked.leads_to(at, store) && !reached.contains_key(&load) {
                    reached.insert(load, (store, at));
                    open.push_back(load);
                }
            }
        }
        None
    }

    fn path(
        &self,
        reached: &FxHashMap<EventId, (EventId, EventId)>,
        mut load: EventId,
        mut next: EventId,
    ) -> Vec<Link> {
        let mut links = Vec::new();
        while let Some(&(store, before)) = reached.get(&load) {
            let lacks_release = !self.has_order(store, Order::Release, [before, store]);
            let lacks_acquire = !self.has_order(load, Order::Acquire, [load, next]);
            if lacks_release || lacks_acquire {
                links.push(Link { store, load, lacks_release, lacks_acquire });
            }
            (load, next) = (before, store);
        }
        links.reverse();
        links
    }

    /// The access has the order itself, or a fence of its thread has it that lies between the two events.
    fn has_order(&self, access: EventId, wanted: Order, [after, before]: [EventId; 2]) -> bool {
        let checked = self.checked;
        let has = |event| checked.kind_of(event).order().is_some_and(|order| order.with(wanted) == order);
        let serves = |event| {
            let is_fence = matches!(checked.kind_of(event), Kind::Fence(_));
            is_fence && has(event) && checked.leads_to(after, event) && checked.leads_to(event, before)
        };
        has(access) || checked.events_of(checked.thread_of(access)).any(serves)
    }

    fn load_buffering(&self) -> Option<Cause> {
        self.readings
            .iter()
            .take(MOST_STALE_ACCESSES)
            .find_map(|&(store, load)| self.links(load, store).map(|links| Cause::LoadBuffering { load, store, links }))
    }
}

/// The shortest cycle of program order, reads-from, coherence order and from-read through one of the misses.
fn crossed(checked: &Checked, misses: &[(EventId, EventId)]) -> Option<Cause> {
    let successors = successors(checked);
    let cycles = misses.iter().filter_map(|&(access, write)| shortest_path(&successors, write.index(), access.index()));
    let cycle = Vec::from_iter(cycles.min_by_key(Vec::len)?.into_iter().map(EventId::new));
    let mut misses = Vec::new();
    let mut weak = Vec::new();
    for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        if checked.thread_of(from) == checked.thread_of(to) || checked.kind_of(from).bytes().is_none() {
            continue;
        }
        if checked.writes_after(from).next() == Some(to) {
            misses.push((from, to));
        }
        let is_weak = |&event: &EventId| checked.kind_of(event).order().is_some_and(|order| order != Order::SeqCst);
        weak.extend([from, to].into_iter().filter(is_weak));
    }
    let fences = cycle.iter().filter(|&&event| *checked.kind_of(event) == Kind::Fence(Order::SeqCst));
    let fenced = Vec::from_iter(fences.map(|&fence| checked.thread_of(fence)));
    weak.retain(|&event| !fenced.contains(&checked.thread_of(event)));
    Some(Cause::Crossed { misses, weak })
}

fn successors(checked: &Checked) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); checked.events().count()];
    let mut add = |from: Option<EventId>, to: Option<EventId>| {
        if let Some((from, to)) = from.zip(to) {
            successors[from.index()].push(to.index());
        }
    };
    let mut latest = FxHashMap::default();
    for event in checked.events() {
        add(latest.insert(checked.thread_of(event), event), Some(event));
        add(checked.kind_of(event).source(), Some(event));
        add(Some(event), checked.writes_after(event).next());
        match *checked.kind_of(event) {
            Kind::Spawn(thread) => add(Some(event), checked.events_of(thread).next()),
            Kind::Join(thread) => add(checked.events_of(thread).next_back(), Some(event)),
            _ => {}
        }
    }
    successors
}
