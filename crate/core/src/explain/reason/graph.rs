//! What there is to draw of a case: its cycle, what that was derived from, and the sources that have been settled.

use kernel::flows::Cause;
use kernel::refutation::{Edge, SourceWrite, Why};
use kernel::{EventId, INI, Label, Origin, Write};
use program::Node;
use program::language::Loc;

use crate::explain::graph::{Graph, Link, Relation, Statement, Vertex};

use super::causes::{Kind, blames, span_of};
use super::chain::Chain;
use super::names::Teller;

impl Teller<'_> {
    pub fn graph(&self) -> Graph {
        let (events, chain) = (&self.case.events(), Chain::of(self.case));
        let mut edges: Vec<Edge> = chain.iter().flat_map(Chain::edges).copied().collect();
        for at in 0..edges.len() {
            if let Why::Coherence(read) = edges[at].why
                && let Some(earlier) = self.earlier_reader(read, edges[at].from)
            {
                edges.push(Edge { from: earlier, to: read, why: Why::Flow });
            }
        }
        let is_drawn =
            |edges: &[Edge], event| chain.is_none() || edges.iter().any(|it| it.from == event || it.to == event);
        for to in self.case.accesses() {
            let explains =
                |it: &Edge| matches!(it.why, Why::Coherence(read) | Why::Precedes { end: read } if read == to);
            let is_atomic = |it: &Edge| matches!(it.why, Why::Overwrites { .. }) && events[it.from].follows == Some(to);
            if let Some(SourceWrite::Known(from)) = self.case.source(to)
                && (is_drawn(&edges, to) || edges.iter().any(|it| explains(it) || is_atomic(it)))
            {
                edges.push(Edge { from, to, why: Why::ReadsFrom });
            }
        }
        // Each location has an initial value of its own.
        let key = |event: EventId, other: EventId| (event, events[if event == INI { other } else { event }].location);
        let mut keys: Vec<(EventId, Loc)> =
            edges.iter().flat_map(|it| [key(it.from, it.to), key(it.to, it.from)]).collect();
        keys.extend(self.case.accesses().filter(|_| chain.is_none()).map(|event| key(event, event)));
        keys.sort_unstable();
        keys.dedup();
        let mut graph = Graph {
            vertices: keys.iter().map(|&(event, location)| self.vertex(event, location)).collect(),
            links: Vec::new(),
        };
        for (index, edge) in edges.iter().enumerate() {
            let [from, to] =
                [key(edge.from, edge.to), key(edge.to, edge.from)].map(|it| keys.partition_point(|&key| key < it));
            let is_on_cycle = chain.as_ref().is_some_and(|chain| index < chain.cycle.len());
            let link = Link { from, to, relation: self.relation(*edge), is_on_cycle };
            if edge.why == Why::ReadsFromLater {
                let (store, name) = (graph.vertices.len(), self.location(events[edge.to].location));
                let thread = events[edge.from].thread;
                let label = format!("ff_{}({name},?)", self.case.traces()[thread].thread.number);
                graph.vertices.push(Vertex {
                    thread: Some(thread.index()),
                    statement: None,
                    is_write: true,
                    access: format!("W {}", self.source_name(events[edge.to].location)),
                    label,
                });
                graph.links.push(Link { from: store, relation: Relation::ReadsFrom, ..link });
                graph.links.push(Link { to: store, ..link });
            } else if graph.links.iter().all(|known| (known.from, known.to) != (from, to)) {
                graph.links.push(link);
            }
        }
        graph
    }

    fn relation(&self, edge: Edge) -> Relation {
        match edge.why {
            Why::Flow | Why::ReadsFromLater => Relation::Order(self.word_for_flow(edge).into()),
            Why::ReadsFrom => Relation::ReadsFrom,
            _ if self.case.events()[edge.from].is_write => Relation::Coherence,
            _ => Relation::FromRead,
        }
    }

    /// The last of its rules that has a short name in the field, or else `po`.
    fn word_for_flow(&self, edge: Edge) -> &'static str {
        let word = |kind| match kind {
            Kind::Flow(Cause::Fence) => Some("fence"),
            Kind::Flow(Cause::Acquire | Cause::AcquireAndRelease | Cause::AcquireAfterAtomic) => Some("acquire"),
            Kind::Flow(Cause::Release) => Some("release"),
            Kind::Flow(Cause::Address) => Some("addr"),
            Kind::Flow(Cause::Data) => Some("data"),
            Kind::Flow(Cause::Control) => Some("ctrl"),
            Kind::Flow(Cause::Locked | Cause::NoForwarding) | Kind::Atomicity => Some("atomic"),
            Kind::Flow(Cause::Location | Cause::Model | Cause::Pick | Cause::Forwarding | Cause::SameRegister) => None,
        };
        // Two loads of one location are drawn in program order even where no flow joins them.
        if edge.why == Why::Flow && !self.case.events()[edge.to].after.contains(edge.from) {
            return "po";
        }
        blames(self.case, edge).iter().rev().find_map(|blame| word(blame.kind)).unwrap_or("po")
    }

    /// Without the backticks that the calculus needs round a name such as `cells[2].turn`.
    fn source_name(&self, location: Loc) -> &str {
        &self.narrator.program.names.location(location).name
    }

    fn vertex(&self, event: EventId, location: Loc) -> Vertex {
        let (names, name) = (&self.narrator.program.names, self.location(location));
        if event == INI {
            let access =
                format!("{}={}", self.source_name(location), names.show_value(names.location(location).initial));
            return Vertex { thread: None, statement: None, is_write: true, access, label: "ini".into() };
        }
        let own = &self.case.events()[event];
        let (trace, value) =
            (&self.case.traces()[own.thread], self.value(event).map(|it| format!("={it}")).unwrap_or_default());
        let (at, thread) = (trace.steps[own.step].at, trace.thread.number);
        let label = match (self.case.terms().value(own.value), &trace.thread.code[at]) {
            (_, Node::Do(op)) if !own.is_write => Label::Bar(op.target().copied(), Origin::Load(location)).show(names),
            (Some(value), _) => Label::Fulfill(Write { thread, location, value }).show(names),
            (None, _) => format!("ff_{thread}({name},?)"),
        };
        let access = format!("{} {}{value}", if own.is_write { "W" } else { "R" }, self.source_name(location));
        let statement =
            Statement { at, span: span_of(self.case, event), pass: self.pass_number(own.thread, own.step, at) };
        Vertex { thread: Some(own.thread.index()), statement: Some(statement), is_write: own.is_write, access, label }
    }
}
