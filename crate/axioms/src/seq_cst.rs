//! ```text
//! scb      = sb ∪ sb|≠loc; hb; sb|≠loc ∪ hb|loc ∪ mo ∪ rb
//! psc_base = ([E sc] ∪ [F sc]; hb?); scb; ([E sc] ∪ hb?; [F sc])
//! psc_F    = [F sc]; (hb ∪ hb; eco; hb); [F sc]
//! psc_base ∪ psc_F has no cycle
//! ```
//!
//! A thread's start and end are events with no location, for which its `Spawn` and its `Join` stand.

use index_vec::{IndexVec, index_vec};
use machine::Order;

use crate::coherence::Memory;
use crate::happens_before::HappensBefore;
use crate::threads::Threads;
use crate::{EventId, Graph, Kind, Violation, sort};

pub fn check(graph: &Graph, threads: &Threads, memory: &Memory, hb: &HappensBefore) -> Result<(), Violation> {
    let is_seq_cst = |&event: &EventId| graph.kind(event).order() == Some(Order::SeqCst);
    let events: Vec<EventId> = graph.events.indices().filter(is_seq_cst).collect();
    if events.len() < 2 {
        return Ok(());
    }
    let relations = Relations::of(graph, threads, memory, hb);
    let has_fence = events.iter().any(|&event| graph.kind(event).is_fence());
    let mut successors = vec![Vec::new(); events.len()];
    for (node, &event) in events.iter().enumerate() {
        let is_fence = graph.kind(event).is_fence();
        // The event comes before each seq_cst fence that one of these happens before, or is.
        let ahead = match (has_fence, is_fence) {
            (false, _) => Vec::new(),
            (true, true) => relations.after_hb_eco(event),
            (true, false) => relations.after_scb(event),
        };
        // It comes after each that happens before one of these, or is one. Between fences, `psc_F` has `psc_base`.
        let behind = if has_fence && !is_fence { relations.before_scb(event) } else { Vec::new() };
        for (other_node, &other) in events.iter().enumerate() {
            if graph.kind(other).is_fence() {
                if (is_fence && hb.holds(event, other)) || ahead.iter().any(|&via| hb.holds_or_is_same(via, other)) {
                    successors[node].push(other_node);
                }
                if behind.iter().any(|&via| hb.holds_or_is_same(other, via)) {
                    successors[other_node].push(node);
                }
            } else if !is_fence && relations.scb(event, other) {
                successors[node].push(other_node);
            }
        }
    }
    sort::topologically(&successors).map(drop).ok_or(Violation::SeqCst)
}

struct Relations<'g> {
    graph: &'g Graph,
    memory: &'g Memory,
    hb: &'g HappensBefore,
    /// The nearest events in `sb|≠loc`.
    next_elsewhere: IndexVec<EventId, Option<EventId>>,
    previous_elsewhere: IndexVec<EventId, Option<EventId>>,
}

impl<'g> Relations<'g> {
    fn of(graph: &'g Graph, threads: &Threads, memory: &'g Memory, hb: &'g HappensBefore) -> Self {
        let mut next_elsewhere = index_vec![None; graph.events.len()];
        let mut previous_elsewhere = index_vec![None; graph.events.len()];
        for thread in &threads.all {
            note_last_elsewhere(graph, thread.join, thread.events.iter().rev(), &mut next_elsewhere);
            note_last_elsewhere(graph, thread.spawn, thread.events.iter(), &mut previous_elsewhere);
        }
        Self { graph, memory, hb, next_elsewhere, previous_elsewhere }
    }

    fn scb(&self, a: EventId, b: EventId) -> bool {
        let in_program_order = self.graph.events[a].thread == self.graph.events[b].thread && a < b;
        let neighbours = self.next_elsewhere[a].zip(self.previous_elsewhere[b]);
        let through_elsewhere = neighbours.is_some_and(|(next, previous)| self.hb.holds_or_is_same(next, previous));
        let standings = self.memory.standings[a].zip(self.memory.standings[b]);
        let is_overwritten = self.graph.kind(b).is_write() && standings.is_some_and(|(first, second)| first < second);
        let at_location = share_location(self.graph, a, b) && (self.hb.holds(a, b) || is_overwritten);
        in_program_order || through_elsewhere || at_location
    }

    /// The first event of each thread to which `scb` leads from the access.
    fn after_scb(&self, access: EventId) -> Vec<EventId> {
        self.one_for_each_thread(self.graph.events.indices().filter(|&event| self.scb(access, event)))
    }

    /// The last event of each thread from which `scb` leads to the access.
    fn before_scb(&self, access: EventId) -> Vec<EventId> {
        self.one_for_each_thread(self.graph.events.indices().rev().filter(|&event| self.scb(event, access)))
    }

    /// The first event of each thread to which `hb; eco` leads from the fence.
    fn after_hb_eco(&self, fence: EventId) -> Vec<EventId> {
        let mut firsts = Vec::new();
        for cell in &self.memory.cells {
            let Some(&earliest) = cell.accesses.iter().find(|&&access| self.hb.holds(fence, access)) else { continue };
            for &access in &cell.accesses {
                if self.memory.standings[earliest] < self.memory.standings[access] {
                    self.hb.keep_first(&mut firsts, access);
                }
            }
        }
        firsts
    }

    fn one_for_each_thread(&self, events: impl Iterator<Item = EventId>) -> Vec<EventId> {
        let mut kept: Vec<EventId> = Vec::new();
        for event in events {
            if kept.iter().all(|&other| self.graph.events[other].thread != self.graph.events[event].thread) {
                kept.push(event);
            }
        }
        kept
    }
}

/// Gives each event the last one so far that is not at its location, or else `edge`.
fn note_last_elsewhere<'e>(
    graph: &Graph,
    edge: Option<EventId>,
    events: impl Iterator<Item = &'e EventId>,
    last_elsewhere: &mut IndexVec<EventId, Option<EventId>>,
) {
    let mut last = edge;
    for &event in events.filter(|&&event| !matches!(graph.kind(event), Kind::Other | Kind::Fence(Order::Relaxed))) {
        last_elsewhere[event] = match last {
            Some(last) if share_location(graph, last, event) => last_elsewhere[last],
            _ => last,
        };
        last = Some(event);
    }
}

fn share_location(graph: &Graph, a: EventId, b: EventId) -> bool {
    graph.kind(a).bytes().zip(graph.kind(b).bytes()).is_some_and(|(first, second)| first.overlaps(second))
}
