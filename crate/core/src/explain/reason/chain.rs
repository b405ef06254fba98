//! The edges that make up a case's cycle, and those that they were derived from.

use kernel::refutation::{Case, Contradiction, Edge, SourceWrite, Why};
use kernel::{EventId, INI};

use crate::explain::accesses::shortest_path;

/// A longer derivation is followed only this far.
const MOST_SUPPORTS: usize = 64;

pub struct Chain {
    /// Each edge starts where the one before it ends, and the first where the last ends.
    pub cycle: Vec<Edge>,
    /// The paths that the derived edges rest on. Each comes after those that it needs.
    pub supports: Vec<Vec<Edge>>,
    /// Some derived edge is left without its path.
    pub is_cut: bool,
}

impl Chain {
    pub fn of(case: &Case) -> Option<Self> {
        let paths = Paths::of(case)?;
        let mut chain = Self { cycle: paths.cycle(), supports: Vec::new(), is_cut: false };
        let mut supported = Vec::new();
        for edge in chain.cycle.clone() {
            chain.support(edge, &paths, &mut supported);
        }
        Some(chain)
    }

    /// The cycle alone. It is empty if the case has none.
    pub fn cycle_of(case: &Case) -> Vec<Edge> {
        Paths::of(case).map(|paths| paths.cycle()).unwrap_or_default()
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.cycle.iter().chain(self.supports.iter().flatten())
    }

    /// `supported` has the ends of each path that is taken care of.
    fn support(&mut self, edge: Edge, paths: &Paths, supported: &mut Vec<(EventId, EventId)>) {
        let (from, to) = match edge.why {
            Why::Overwrites { start } if start != INI => (start, edge.to),
            Why::Precedes { end } => (edge.from, end),
            _ => return,
        };
        if supported.contains(&(from, to)) {
            return;
        }
        if supported.len() == MOST_SUPPORTS {
            self.is_cut = true;
            return;
        }
        supported.push((from, to));
        let path = paths.known_before(edge, from, to);
        for &link in &path {
            self.support(link, paths, supported);
        }
        self.supports.push(path);
    }
}

/// The order of a case that has a cycle, edge by edge.
struct Paths<'c> {
    case: &'c Case<'c>,
    /// The flows, the sources, and then what the case has derived, in the order in which it did.
    edges: Vec<Edge>,
    closing: Edge,
}

impl<'c> Paths<'c> {
    fn of(case: &'c Case<'c>) -> Option<Self> {
        let Some(Contradiction::Cycle(closing)) = case.contradiction() else { return None };
        let mut edges = Vec::new();
        for (to, event) in EventId::enumerate(case.events().iter()) {
            edges.extend(event.after.iter().map(|from| Edge { from, to, why: Why::Flow }));
            if let Some(SourceWrite::Known(from)) = case.source(to)
                && from != event.own_write
            {
                edges.push(Edge { from, to, why: Why::ReadsFrom });
            }
        }
        // Once a source that was still to come is known, the way leads through that very write.
        let is_outdated = |edge: &Edge| {
            edge.why == Why::ReadsFromLater && matches!(case.source(edge.to), Some(SourceWrite::Known(_)))
        };
        edges.extend(case.order().edges().iter().filter(|edge| !is_outdated(edge)));
        Some(Self { case, edges, closing })
    }

    fn cycle(&self) -> Vec<Edge> {
        let mut cycle = self.path(&self.edges, self.closing.to, self.closing.from);
        cycle.push(self.closing);
        // It reads best from the start of one thread's part.
        let before = |at: usize| cycle[(at + cycle.len() - 1) % cycle.len()];
        let starts = (0..cycle.len()).filter(|&at| cycle[at].why == Why::Flow && before(at).why != Why::Flow);
        let first = starts.min_by_key(|&at| self.case.events()[cycle[at].from].thread);
        cycle.rotate_left(first.unwrap_or(0));
        cycle
    }

    /// A path by the edges that were there when this one was derived.
    fn known_before(&self, derived: Edge, from: EventId, to: EventId) -> Vec<Edge> {
        let known = self.edges.iter().position(|&edge| edge == derived).unwrap_or(self.edges.len());
        self.path(&self.edges[..known], from, to)
    }

    /// A shortest one. That an event is after `ini` goes without saying.
    fn path(&self, edges: &[Edge], from: EventId, to: EventId) -> Vec<Edge> {
        if from == to || from == INI {
            return Vec::new();
        }
        let mut successors = vec![Vec::new(); self.case.events().len()];
        for edge in edges {
            successors[edge.from].push(edge.to.index());
        }
        let stops = shortest_path(&successors, from.index(), to.index()).unwrap_or_default();
        let between = |ends: &[usize]| edges.iter().find(|edge| [edge.from.index(), edge.to.index()] == ends).copied();
        stops.windows(2).filter_map(between).collect()
    }
}
