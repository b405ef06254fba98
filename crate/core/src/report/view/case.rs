//! One case of an argument as an execution graph, with its cycle marked.

use draw::{Diagram, Edge, Layout, Mark, Node, Seat};
use itertools::Itertools;

use crate::explain::{Graph, Narrator, Relation, Vertex};

use super::graph::{caption, edge, of_initial_value};
use super::keys::statement_key;

/// `None` if the case has no access to draw.
pub fn case(narrator: &Narrator, graph: &Graph) -> Option<Layout> {
    // An initial value is drawn only if the cycle passes through it.
    let is_drawn = |&vertex: &usize| graph.vertices[vertex].thread.is_some() || is_on_cycle(graph, vertex);
    let drawn: Vec<usize> = (0..graph.vertices.len()).filter(is_drawn).collect();
    if drawn.is_empty() {
        return None;
    }
    let columns: Vec<Option<usize>> = drawn.iter().map(|&it| graph.vertices[it].thread).sorted().dedup().collect();
    let node_of = |vertex: usize| drawn.iter().position(|&it| it == vertex);

    let mut diagram = Diagram::default();
    for column in &columns {
        diagram.threads.push(match *column {
            Some(thread) => narrator.thread_name(&narrator.program.threads[thread]),
            None => "initially".into(),
        });
    }
    for &index in &drawn {
        let vertex = &graph.vertices[index];
        let column = columns.iter().position(|&it| it == vertex.thread).unwrap_or_default();
        let source = graph.links.iter().find(|link| link.relation == Relation::ReadsFrom && link.to == index);
        let reads_initial_value = source.is_some_and(|link| node_of(link.from).is_none());
        diagram.nodes.push(Node {
            id: index as u32,
            label: if reads_initial_value { of_initial_value(&vertex.access) } else { vertex.access.clone() },
            seats: vec![Seat { thread: column, rank: index }],
            mark: mark(is_on_cycle(graph, index)),
            ..described(narrator, vertex)
        });
    }
    for link in &graph.links {
        if let Some((from, to)) = node_of(link.from).zip(node_of(link.to)) {
            diagram.edges.push(Edge { mark: mark(link.is_on_cycle), ..related(from, to, &link.relation) });
        }
    }
    Some(Layout::new(diagram))
}

fn is_on_cycle(graph: &Graph, vertex: usize) -> bool {
    graph.links.iter().any(|link| link.is_on_cycle && (link.from == vertex || link.to == vertex))
}

fn mark(is_on_cycle: bool) -> Mark {
    if is_on_cycle { Mark::Faulty } else { Mark::Plain }
}

/// A node with the event and the statement that the vertex stands for.
fn described(narrator: &Narrator, vertex: &Vertex) -> Node {
    let mut node = Node { event: Some(vertex.label.clone()), ..Node::default() };
    let Some(thread) = vertex.thread else { return node };
    node.sign = Some(if vertex.is_write { "W" } else { "R" });
    match vertex.statement {
        Some(statement) => {
            node.caption = Some(caption(narrator, statement.span, statement.pass));
            node.keys.push(statement_key(&narrator.program.threads[thread], statement.at));
        }
        None => node.caption = Some("a later store".into()),
    }
    node
}

fn related(from: usize, to: usize, relation: &Relation) -> Edge {
    match relation {
        Relation::Order(cause) if cause.is_empty() => edge(from, to, draw::Relation::Order),
        Relation::Order(cause) => Edge { name: Some(cause.clone()), ..edge(from, to, draw::Relation::Order) },
        Relation::ReadsFrom => edge(from, to, draw::Relation::ReadsFrom),
        Relation::Coherence => edge(from, to, draw::Relation::Coherence),
        Relation::FromRead => edge(from, to, draw::Relation::FromRead),
    }
}
