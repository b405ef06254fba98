//! One case of an argument as an execution graph, with its cycle marked.

use draw::{Diagram, Layout, Mark, Node, Seat};

use crate::explain::{Graph, Narrator, Relation};

use super::graph::{caption, edge, of_initial_value};
use super::keys::statement_key;

/// `None` if the case has no access to draw.
pub fn case(narrator: &Narrator, Graph { vertices, links }: &Graph) -> Option<Layout> {
    let links_of = |vertex: usize| links.iter().filter(move |link| link.from == vertex || link.to == vertex);
    let is_on_cycle = |vertex| links_of(vertex).any(|link| link.is_on_cycle);
    // An initial value is drawn only if the cycle passes through it.
    let drawn: Vec<usize> =
        (0..vertices.len()).filter(|&it| vertices[it].thread.is_some() || is_on_cycle(it)).collect();
    let node_of = |vertex: usize| drawn.iter().position(|&it| it == vertex);
    let all_columns = std::iter::once(None).chain((0..narrator.program.threads.len()).map(Some));
    let columns: Vec<Option<usize>> =
        all_columns.filter(|&thread| drawn.iter().any(|&it| vertices[it].thread == thread)).collect();

    let node = |&index: &usize| {
        let vertex = &vertices[index];
        let thread = vertex.thread.map(|thread| &narrator.program.threads[thread]);
        let reads_initial_value = links_of(index)
            .any(|link| link.relation == Relation::ReadsFrom && link.to == index && node_of(link.from).is_none());
        let column = columns.iter().position(|&it| it == vertex.thread).unwrap_or_default();
        Node {
            id: index as u32,
            label: if reads_initial_value { of_initial_value(&vertex.access) } else { vertex.access.clone() },
            sign: thread.map(|_| if vertex.is_write { "W" } else { "R" }),
            caption: thread
                .map(|_| vertex.statement.map_or("a later store".into(), |it| caption(narrator, it.span, it.pass))),
            event: Some(vertex.label.clone()),
            seats: vec![Seat { thread: column, rank: index }],
            keys: thread.iter().zip(vertex.statement).map(|(thread, it)| statement_key(thread, it.at)).collect(),
            mark: if is_on_cycle(index) { Mark::Faulty } else { Mark::Plain },
            since: 0,
        }
    };
    let edges = links.iter().filter_map(|link| {
        let (from, to) = (node_of(link.from)?, node_of(link.to)?);
        let mut edge = match &link.relation {
            Relation::Order(cause) if cause.is_empty() => edge(from, to, draw::Relation::Order),
            Relation::Order(cause) => draw::Edge { name: Some(cause.clone()), ..edge(from, to, draw::Relation::Order) },
            Relation::ReadsFrom => edge(from, to, draw::Relation::ReadsFrom),
            Relation::Coherence => edge(from, to, draw::Relation::Coherence),
            Relation::FromRead => edge(from, to, draw::Relation::FromRead),
        };
        edge.mark = if link.is_on_cycle { Mark::Faulty } else { Mark::Plain };
        Some(edge)
    });
    let heading = |column: &Option<usize>| {
        column.map_or("initially".into(), |thread| narrator.thread_name(&narrator.program.threads[thread]))
    };
    let diagram = Diagram {
        threads: columns.iter().map(heading).collect(),
        nodes: drawn.iter().map(node).collect(),
        edges: edges.collect(),
    };
    (!drawn.is_empty()).then(|| Layout::new(diagram))
}
