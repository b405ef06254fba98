//! A proof's execution as loads and stores, and the pairs of them that took effect out of program order.

use std::collections::VecDeque;

use kernel::{EventId, Label, LocalEvent, Origin, Proof, ThreadId};
use program::language::{Loc, Value};

/// Past this many accesses, nobody could follow the order anyway.
const MOST_ORDERED: usize = 300;

#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// Its bar or its `ff`.
    pub event: LocalEvent,
    /// An index into its thread's steps.
    pub step: usize,
    pub location: Loc,
    pub value: Value,
    pub is_store: bool,
    /// The place in memory of the write that it is or reads. `ini` is at 0.
    pub timestamp: usize,
}

/// Thread by thread, in program order. An atomic is a load and then a store.
pub struct Accesses(pub Vec<Access>);

impl Accesses {
    pub fn of(proof: &Proof) -> Self {
        let mut accesses = Vec::new();
        for (thread, derivation) in ThreadId::enumerate(proof.threads()) {
            let (structure, names) = (derivation.structure(), &derivation.program().names);
            let local = |event: EventId| LocalEvent { thread, event };
            let timestamp = |event| proof.timestamp(local(event)).unwrap_or(0);
            for (index, step) in derivation.steps().iter().enumerate() {
                let labels = || step.events.clone().map(|event| (event, structure.label(event)));
                let bar = labels().find_map(|(event, label)| match *label {
                    Label::Bar(_, Origin::Load(location)) => Some((event, location)),
                    _ => None,
                });
                if let Some(((event, location), source)) = bar.zip(step.source) {
                    let value = structure.label(source).write().map_or(names.location(location).initial, |it| it.value);
                    let timestamp = timestamp(source);
                    accesses.push(Access {
                        event: local(event),
                        step: index,
                        location,
                        value,
                        is_store: false,
                        timestamp,
                    });
                }
                for (event, label) in labels() {
                    let &Label::Fulfill(write) = label else { continue };
                    let (location, value, timestamp) = (write.location, write.value, timestamp(event));
                    accesses.push(Access {
                        event: local(event),
                        step: index,
                        location,
                        value,
                        is_store: true,
                        timestamp,
                    });
                }
            }
        }
        Self(accesses)
    }

    /// The store that a load reads. `None` for `ini`.
    pub fn source(&self, load: &Access) -> Option<&Access> {
        self.0.iter().find(|it| it.is_store && it.timestamp == load.timestamp)
    }

    /// Whether the two are of one location, and the first comes before the second there.
    fn communicates(first: &Access, second: &Access) -> bool {
        let is_source = first.is_store && !second.is_store && first.timestamp == second.timestamp;
        first.location == second.location && (is_source || (second.is_store && first.timestamp < second.timestamp))
    }

    /// Pairs of one thread's accesses, in program order, of which the second took effect first. With these excepted,
    /// the execution is an interleaving.
    pub fn reorderings(&self, proof: &Proof) -> Vec<[Access; 2]> {
        let all = if self.0.len() <= MOST_ORDERED { &self.0[..] } else { &[] };
        let is_kept = |first: &Access, second: &Access| {
            let (thread, structure) = (first.event.thread, proof.threads()[first.event.thread].structure());
            thread == second.event.thread
                && first.step < second.step
                && structure.flows(first.event.event, second.event.event)
        };
        let is_forwarded = |store: &Access, load: &Access| !load.is_store && store.event.thread == load.event.thread;
        let successors = |first: &Access| {
            let follows = |second: &Access| {
                is_kept(first, second) || (Self::communicates(first, second) && !is_forwarded(first, second))
            };
            (0..all.len()).filter(|&it| follows(&all[it])).collect()
        };
        let mut edges: Vec<Vec<usize>> = all.iter().map(successors).collect();
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        // Of the pairs on a cycle the last is named, so those come last that the proof's own memory has the wrong way round.
        let neighbours = (1..all.len()).filter(|&it| all[it - 1].event.thread == all[it].event.thread);
        let (overtaking, others): (Vec<usize>, Vec<usize>) =
            neighbours.partition(|&it| all[it].is_store && all[it].timestamp < all[it - 1].timestamp);
        for second in others.into_iter().chain(overtaking) {
            let Some(path) = shortest_path(&edges, second, second - 1) else {
                edges[second - 1].push(second);
                continue;
            };
            // The pair to name is where the path leaves the thread and where it comes back.
            let is_own = |&&it: &&usize| all[it].event.thread == all[second].event.thread;
            let pair = [path.iter().rev().take_while(is_own).last(), path.iter().take_while(is_own).last()];
            let [Some(&first), Some(&second)] = pair else { continue };
            // It has overtaken each earlier access too that it reaches by way of another thread.
            let previous = predecessors(&edges, second, None);
            let earlier = (0..first).filter(|it| is_own(&it) && previous[*it].is_some_and(|it| !is_own(&&it)));
            for pair in earlier.chain([first]).map(|first| [first, second]).filter(|_| first < second) {
                pairs.extend((!pairs.contains(&pair)).then_some(pair));
            }
        }
        pairs.into_iter().map(|pair| pair.map(|it| all[it])).collect()
    }
}

/// The node before each on a shortest path from `from`. The search stops once it has reached `goal`.
fn predecessors(edges: &[Vec<usize>], from: usize, goal: Option<usize>) -> Vec<Option<usize>> {
    let (mut previous, mut queue) = (vec![None; edges.len()], VecDeque::from([from]));
    while goal.is_none_or(|goal| previous[goal].is_none())
        && let Some(node) = queue.pop_front()
    {
        for &next in &edges[node] {
            if previous[next].is_none() {
                previous[next] = Some(node);
                queue.push_back(next);
            }
        }
    }
    previous
}

/// With both its ends.
pub fn shortest_path(edges: &[Vec<usize>], from: usize, to: usize) -> Option<Vec<usize>> {
    let previous = predecessors(edges, from, Some(to));
    let mut path = vec![to, previous[to]?];
    while let Some(&node) = path.last().filter(|&&node| node != from) {
        path.push(previous[node]?);
    }
    path.reverse();
    Some(path)
}
