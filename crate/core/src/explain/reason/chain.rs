//! The edges that make up a case's cycle, and those that they were derived from.

use crate::calculus::refutation::{Case, Conflict, Edge, INI, Source, Why};
use crate::explain::accesses::shortest_path;

/// A longer derivation is shown only this far.
const MOST_SUPPORTS: usize = 12;

pub struct Chain {
    /// Each edge starts where the one before it ends, and the first where the last ends.
    pub cycle: Vec<Edge>,
    /// The paths that the derived edges rest on. Each comes after those that it needs.
    pub supports: Vec<Vec<Edge>>,
}

impl Chain {
    pub fn of(case: &Case) -> Option<Self> {
        let Some(Conflict::Cycle(closing)) = case.conflict else { return None };
        let known = case.order.edges.len();
        let mut cycle = path(case, closing.to, closing.from, known);
        cycle.push(closing);
        // It reads best from the start of one thread's part.
        let starts_part =
            |&at: &usize| cycle[at].why == Why::Flow && cycle[(at + cycle.len() - 1) % cycle.len()].why != Why::Flow;
        let first = (0..cycle.len()).filter(starts_part).min_by_key(|&at| case.sketch.events[cycle[at].from].thread);
        cycle.rotate_left(first.unwrap_or(0));

        let (mut supports, mut open, mut seen) = (Vec::new(), cycle.clone(), Vec::new());
        while let Some(edge) = open.pop().filter(|_| supports.len() < MOST_SUPPORTS) {
            let (from, to) = match edge.why {
                Why::Overwrites { start } if start != INI => (start, edge.to),
                Why::Precedes { end } => (edge.from, end),
                _ => continue,
            };
            if !seen.contains(&(from, to)) {
                seen.push((from, to));
                let support = path(case, from, to, case.order.edges.iter().position(|it| *it == edge).unwrap_or(known));
                open.extend(&support);
                supports.insert(0, support);
            }
        }
        Some(Self { cycle, supports })
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.cycle.iter().chain(self.supports.iter().flatten())
    }
}

/// A shortest one, by the flows, the sources, and the first `known` edges that the case has derived.
fn path(case: &Case, from: usize, to: usize, known: usize) -> Vec<Edge> {
    let (events, mut edges) = (&case.sketch.events, Vec::new());
    for (to, event) in events.iter().enumerate() {
        edges.extend(event.after.iter().map(|from| Edge { from, to, why: Why::Flow }));
        if let Some(Source::Write(from)) = case.sources[to].filter(|&source| source != Source::Write(event.own)) {
            edges.push(Edge { from, to, why: Why::Source });
        }
    }
    edges.extend(&case.order.edges[..known]);
    let mut successors = vec![Vec::new(); events.len()];
    edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
    // That an event is after `ini` goes without saying.
    let stops = shortest_path(&successors, from, to).filter(|_| from != to && from != INI).unwrap_or_default();
    stops.windows(2).filter_map(|ends| edges.iter().find(|edge| [edge.from, edge.to] == ends).copied()).collect()
}
