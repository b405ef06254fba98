//! What there is to draw of a case: its cycle, what that was derived from, and the sources that have been settled.

use crate::calculus::refutation::{Edge, INI, Source, Why};
use crate::calculus::{Label, Origin, Write};
use crate::diagnostic::Span;
use crate::explain::graph::{Graph, Link, Relation, Vertex};
use crate::language::Loc;
use crate::program::Node;

use super::causes::{Cause, Kind, span_of};
use super::chain::Chain;
use super::names::Teller;

impl Teller<'_> {
    pub fn graph(&self) -> Graph {
        let (events, chain) = (&self.case.sketch.events, Chain::of(self.case));
        let mut edges: Vec<Edge> = chain.iter().flat_map(Chain::edges).copied().collect();
        let is_drawn =
            |edges: &[Edge], event| chain.is_none() || edges.iter().any(|it| it.from == event || it.to == event);
        for (to, source) in self.case.sources.iter().enumerate() {
            let explains =
                |it: &Edge| matches!(it.why, Why::Coherence(read) | Why::Precedes { end: read } if read == to);
            let is_atomic = |it: &Edge| matches!(it.why, Why::Overwrites { .. }) && events[it.from].follows == Some(to);
            if let &Some(Source::Write(from)) = source
                && (is_drawn(&edges, to) || edges.iter().any(|it| explains(it) || is_atomic(it)))
            {
                edges.push(Edge { from, to, why: Why::Source });
            }
        }
        // Each location has an initial value of its own.
        let key = |event: usize, other: usize| (event, events[if event == INI { other } else { event }].location);
        let mut keys: Vec<(usize, Loc)> =
            edges.iter().flat_map(|it| [key(it.from, it.to), key(it.to, it.from)]).collect();
        keys.extend((1..events.len()).filter(|_| chain.is_none()).map(|event| key(event, event)));
        keys.sort_unstable();
        keys.dedup();
        let mut graph = Graph {
            vertices: keys.iter().map(|&(event, location)| self.vertex(event, location)).collect(),
            links: Vec::new(),
        };
        for (index, edge) in edges.iter().enumerate() {
            let [from, to] =
                [key(edge.from, edge.to), key(edge.to, edge.from)].map(|it| keys.partition_point(|&key| key < it));
            if graph.links.iter().all(|link| (link.from, link.to) != (from, to)) {
                let is_on_cycle = chain.as_ref().is_some_and(|chain| index < chain.cycle.len());
                graph.links.push(Link { from, to, relation: self.relation(*edge), is_on_cycle });
            }
        }
        graph
    }

    fn relation(&self, edge: Edge) -> Relation {
        let word = |kind| match kind {
            Kind::Fence => "fence",
            Kind::Acquire => "acquire",
            Kind::Release => "release",
            Kind::Address => "addr",
            Kind::Data => "data",
            Kind::Control => "ctrl",
            Kind::Atomicity => "atomic",
            Kind::Model | Kind::Location => "po",
        };
        match edge.why {
            Why::Flow => Relation::Order(Cause::of(self.case, edge).map_or("", |cause| word(cause.kind)).into()),
            Why::LaterSource => Relation::Order("then rf".into()),
            Why::Source => Relation::ReadsFrom,
            _ if self.case.sketch.events[edge.from].is_write => Relation::Coherence,
            _ => Relation::FromRead,
        }
    }

    fn vertex(&self, event: usize, location: Loc) -> Vertex {
        let (names, name) = (&self.narrator.program.names, self.location(location));
        if event == INI {
            let access = format!("{name}={}", names.show_value(names.location(location).initial));
            return Vertex { thread: None, at: 0, span: Span::default(), access, label: "ini".into() };
        }
        let own = &self.case.sketch.events[event];
        let (trace, value) =
            (&self.case.traces[own.thread], self.value(event).map(|it| format!("={it}")).unwrap_or_default());
        let (at, thread) = (trace.steps[own.step].at, trace.thread.number);
        let label = match (self.case.sketch.terms.values[own.value], &trace.thread.code[at]) {
            (_, Node::Do(op)) if !own.is_write => Label::Bar(op.target().copied(), Origin::Load(location)).show(names),
            (Some(value), _) => Label::Fulfill(Write { thread, location, value }).show(names),
            (None, _) => format!("ff_{thread}({name},?)"),
        };
        let access = format!("{} {name}{value}", if own.is_write { "W" } else { "R" });
        Vertex { thread: Some(own.thread), at, span: span_of(self.case, event), access, label }
    }
}
