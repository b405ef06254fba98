//! What there is to draw: events, and the edges between them.

use rustc_hash::FxHashMap;

use super::label::shortened;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Plain,
    /// The step shown added it.
    Added,
    /// It is part of a cycle or of a broken restriction.
    Faulty,
    /// It is outside the chosen configuration.
    Dimmed,
    /// The user picked this event.
    Picked,
    /// The user did not pick this event, and a condition fails for want of it.
    Missing,
}

/// An event's place in one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    /// An index into [`Diagram::threads`].
    pub thread: usize,
    /// Its position in that thread's program order.
    pub rank: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub id: u32,
    /// `ff_1(x,5)`; the `_1` is set as a subscript.
    pub label: String,
    /// The kind of its label, for a picture's key: `ff`, `bar`, `W`.
    pub sign: Option<&'static str>,
    /// `(e1, f4)`, or the statement that makes an access.
    pub caption: Option<String>,
    /// Only an access of an execution graph has one: the paper's label for it.
    pub event: Option<String>,
    /// None for `ini`, which belongs to all threads. Several for a synchronised event, the writer's first.
    pub seats: Vec<Seat>,
    pub keys: Vec<String>,
    pub mark: Mark,
    /// The step of the outline that adds it.
    pub since: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EdgeKind {
    Flow,
    /// A flow with a location restriction.
    RestrictedFlow,
    /// A restriction that orders nothing.
    Restriction,
    Conflict,
    Relation(Relation),
}

/// An edge of an execution graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// Program order, or a fence or dependency along it.
    Order,
    /// Program order that the execution does not keep.
    Reordered,
    ReadsFrom,
    Coherence,
    FromRead,
    /// With program order, it makes happens-before.
    Synchronises,
    /// It has no direction.
    Race,
}

impl EdgeKind {
    /// Each kind's index is below this.
    pub(super) const COUNT: usize = 11;

    pub(super) fn index(self) -> usize {
        match self {
            EdgeKind::Flow => 0,
            EdgeKind::RestrictedFlow => 1,
            EdgeKind::Restriction => 2,
            EdgeKind::Conflict => 3,
            EdgeKind::Relation(relation) => 4 + relation as usize,
        }
    }

    pub(super) fn is_relation(self) -> bool {
        matches!(self, EdgeKind::Relation(_))
    }

    pub(super) fn is_dashed(self) -> bool {
        matches!(self, EdgeKind::Restriction | EdgeKind::Relation(Relation::Reordered | Relation::Race))
    }

    pub fn orders(self) -> bool {
        matches!(self, EdgeKind::Flow | EdgeKind::RestrictedFlow)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    /// Indices into [`Diagram::nodes`].
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    /// Those of a restriction.
    pub locations: Vec<String>,
    /// That of a relation: `rf`, `po`, `dmb`, `addr`.
    pub name: Option<String>,
    pub mark: Mark,
    /// The step of the outline that adds it.
    pub since: usize,
}

impl Edge {
    pub fn new(from: usize, to: usize, kind: EdgeKind) -> Self {
        Self { from, to, kind, locations: Vec::new(), name: None, mark: Mark::Plain, since: 0 }
    }

    /// `{x,y}`
    pub fn location_set(&self) -> Option<String> {
        (!self.locations.is_empty()).then(|| format!("{{{}}}", self.locations.join(",")))
    }

    /// What stands beside its line.
    pub(super) fn label(&self) -> Option<String> {
        self.name.clone().or_else(|| self.location_set()).map(|text| shortened(&text))
    }

    /// Edges with the same ends run along the same line.
    pub(super) fn ends(&self) -> (usize, usize, bool) {
        (self.from, self.to, self.kind == EdgeKind::Conflict)
    }
}

/// An assertion, a composition or an execution graph. Its flows may be cyclic, and should be only the direct ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    /// A heading for each thread's column. An assertion has none, and is drawn as one column in brackets.
    pub threads: Vec<String>,
    pub nodes: Vec<Node>,
    /// A flow or restriction replaces any before it that has the same ends, as when a step restricts an old flow.
    pub edges: Vec<Edge>,
}

impl Diagram {
    pub fn is_assertion(&self) -> bool {
        self.threads.is_empty()
    }

    pub(super) fn is_execution(&self) -> bool {
        self.nodes.iter().any(|node| node.event.is_some())
    }

    /// The diagram as it stands after `step` of an outline, with what that step added marked. `None` is all of it.
    pub fn at(&self, step: Option<usize>) -> Moment<'_> {
        Moment { diagram: self, step }
    }
}

#[derive(Clone, Copy)]
pub struct Moment<'d> {
    pub(super) diagram: &'d Diagram,
    step: Option<usize>,
}

impl<'d> Moment<'d> {
    /// The events shown, each with its index and its mark.
    pub(super) fn nodes(self) -> impl Iterator<Item = (usize, &'d Node, Mark)> {
        let nodes = self.diagram.nodes.iter().enumerate();
        nodes.filter_map(move |(index, node)| Some((index, node, self.mark(node.since, node.mark)?)))
    }

    /// The edges shown, each with its index and its mark.
    pub(super) fn edges(self) -> Vec<(usize, &'d Edge, Mark)> {
        let edges = self.diagram.edges.iter().enumerate();
        let mut shown: Vec<_> =
            edges.filter_map(|(index, edge)| Some((index, edge, self.mark(edge.since, edge.mark)?))).collect();
        let last: FxHashMap<_, _> = shown.iter().map(|&(index, edge, _)| (edge.ends(), index)).collect();
        shown.retain(|(index, edge, _)| last[&edge.ends()] == *index);
        shown
    }

    fn mark(self, since: usize, mark: Mark) -> Option<Mark> {
        match self.step {
            Some(step) if since > step => None,
            Some(step) if since == step && step > 0 && mark == Mark::Plain => Some(Mark::Added),
            _ => Some(mark),
        }
    }
}
