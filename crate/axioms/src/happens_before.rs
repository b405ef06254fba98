//! ```text
//! rs = [W ⊒ rlx]; (rf; rmw)*
//! sw = [E ⊒ rel]; ([F]; sb)?; rs; rf; [R ⊒ rlx]; (sb; [F])?; [E ⊒ acq]
//! hb = (sb ∪ sw ∪ spawn ∪ join)+
//! ```

use index_vec::{IndexVec, index_vec};
use machine::Order;

use crate::threads::Threads;
use crate::{EventId, Graph, Kind, ThreadId, Violation, sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Synchronisation {
    /// A write or a fence.
    pub release: EventId,
    /// `read`, or a fence after it.
    pub acquire: EventId,
    pub read: EventId,
}

/// Program order is total in a thread, so the last event of each thread that comes before an event says it all.
#[derive(Clone, Debug)]
pub struct HappensBefore {
    pub synchronisations: Vec<Synchronisation>,
    thread_of: IndexVec<EventId, ThreadId>,
    thread_count: usize,
    /// The events' vector clocks, one after the other.
    clocks: Vec<Option<EventId>>,
}

impl HappensBefore {
    /// The graph must meet atomicity, so that each release sequence has a start.
    pub fn of(graph: &Graph, threads: &Threads) -> Result<Self, Violation> {
        let synchronisations = synchronisations(graph, threads);
        let mut successors = vec![Vec::new(); graph.events.len()];
        for pair in &synchronisations {
            successors[pair.release.index()].push(pair.acquire.index());
        }
        for thread in &threads.all {
            let life: Vec<_> = thread.spawn.iter().chain(&thread.events).chain(&thread.join).collect();
            for pair in life.windows(2) {
                successors[pair[0].index()].push(pair[1].index());
            }
        }

        let thread_count = threads.all.len();
        let mut clocks = vec![None; graph.events.len() * thread_count];
        for event in sort::topologically(&successors).ok_or(Violation::HappensBefore)? {
            clocks[event * thread_count + graph.events[event].thread.index()] = Some(EventId::new(event));
            for next in &successors[event] {
                for thread in 0..thread_count {
                    let (from, to) = (event * thread_count + thread, next * thread_count + thread);
                    clocks[to] = clocks[to].max(clocks[from]);
                }
            }
        }
        let thread_of = graph.events.iter().map(|event| event.thread).collect();
        Ok(Self { synchronisations, thread_of, thread_count, clocks })
    }

    /// `hb`
    pub fn holds(&self, a: EventId, b: EventId) -> bool {
        a != b && self.holds_or_is_same(a, b)
    }

    /// `hb?`
    pub fn holds_or_is_same(&self, a: EventId, b: EventId) -> bool {
        Some(a) <= self.clocks[b.index() * self.thread_count + self.thread_of[a].index()]
    }

    /// Adds the event to a list that keeps only the first of each thread, which happens before all that the others do.
    pub fn keep_first(&self, firsts: &mut Vec<EventId>, event: EventId) {
        match firsts.iter_mut().find(|kept| self.thread_of[**kept] == self.thread_of[event]) {
            Some(kept) => *kept = event.min(*kept),
            None => firsts.push(event),
        }
    }
}

fn synchronisations(graph: &Graph, threads: &Threads) -> Vec<Synchronisation> {
    let mut release_of = index_vec![None; graph.events.len()];
    let mut acquire_of = index_vec![None; graph.events.len()];
    for thread in &threads.all {
        note_nearest(graph, thread.events.iter(), Order::Release, &mut release_of);
        note_nearest(graph, thread.events.iter().rev(), Order::Acquire, &mut acquire_of);
    }

    let mut pairs = Vec::new();
    for (read, event) in graph.events.iter_enumerated() {
        let (Some(source), Some(acquire)) = (event.kind.source(), acquire_of[read]) else { continue };
        let mut last_releases: IndexVec<ThreadId, _> = index_vec![None; threads.all.len()];
        let mut head = Some(source);
        while let Some(write) = head {
            let last = &mut last_releases[graph.events[write].thread];
            *last = release_of[write].max(*last);
            head = threads.read_of_update(graph, write).and_then(|read| graph.kind(read).source());
        }
        // Coherence puts a release of the read's own thread before it in program order.
        last_releases[event.thread] = None;
        pairs.extend(last_releases.into_iter().flatten().map(|release| Synchronisation { release, acquire, read }));
    }
    pairs
}

/// Gives each atomic access itself if it has the order, and else the last fence with it among the events so far.
fn note_nearest<'e>(
    graph: &Graph,
    events: impl Iterator<Item = &'e EventId>,
    wanted: Order,
    nearest: &mut IndexVec<EventId, Option<EventId>>,
) {
    let mut fence = None;
    for &event in events {
        let kind = graph.kind(event);
        let Some(order) = kind.order() else { continue };
        let has_order = order.with(wanted) == order;
        match kind {
            Kind::Fence(_) if has_order => fence = Some(event),
            Kind::Fence(_) => {}
            _ => nearest[event] = if has_order { Some(event) } else { fence },
        }
    }
}
