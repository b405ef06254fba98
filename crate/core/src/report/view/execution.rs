//! A checked execution as the field draws it: its accesses, with po, rf, co, fr, fences and dependencies.

use draw::{Diagram, Edge, EdgeKind, Layout, Mark, Node, Relation, Seat};
use kernel::{Derivation, Halt, LocalEvent, Proof};
use program::language::Address;
use program::prose::abridged;
use program::{Op, Taint};

use crate::explain::{Access, Accesses, Narrator, pass_of, shortest_path};

use super::graph::{caption, edge, of_initial_value};
use super::keys::{event_keys, statement_key};

/// Past this many, nobody could follow the graph.
const MOST_ACCESSES: usize = 150;
const LONGEST_NAME: usize = 24;
/// Past this many edges of rf, co and fr, those that have no part in the reordering are drawn pale.
const MOST_COMMUNICATIONS: usize = 6;

/// The accesses of one statement: a load, a store, or both of an atomic update.
type Vertex<'a> = &'a [Access];

/// `None` if it has no access, or too many. `reordered` are the pairs that took effect out of order.
pub fn graph(narrator: &Narrator, proof: &Proof, marked: &[LocalEvent], reordered: &[[Access; 2]]) -> Option<Layout> {
    let accesses = Accesses::of(proof).0;
    let vertices: Vec<Vertex> = accesses.chunk_by(is_same_step).collect();
    if vertices.is_empty() || vertices.len() > MOST_ACCESSES {
        return None;
    }
    let mut edges = Edges::default();
    for from in 0..vertices.len() {
        edges.along_thread(narrator, &proof.threads()[vertices[from][0].event.thread], &vertices, from);
    }
    for [first, second] in reordered {
        if let Some((from, to)) = vertex_of(&vertices, first).zip(vertex_of(&vertices, second)) {
            edges.add(edge(from, to, Relation::Reordered));
        }
    }
    for access in &accesses {
        edges.by_memory(access, &accesses, &vertices);
    }
    edges.dim_bystanders(&vertices, marked);
    let node = |(index, vertex): (usize, &Vertex)| Node {
        id: index as u32,
        mark: if vertex.iter().any(|it| marked.contains(&it.event)) { Mark::Faulty } else { Mark::Plain },
        ..node(narrator, &proof.threads()[vertex[0].event.thread], vertex)
    };
    let mut nodes: Vec<Node> = vertices.iter().enumerate().map(node).collect();
    if let Some(&(Halt::Failure(thread) | Halt::Fault(thread, _))) = proof.halt() {
        let last = vertices.iter().rposition(|vertex| vertex[0].event.thread == thread);
        edges.0.extend(last.map(|last| edge(last, nodes.len(), Relation::Order)));
        nodes.push(Node { id: nodes.len() as u32, ..stop(narrator, proof, thread.index()) });
    }
    let threads = proof.threads().iter().map(|it| narrator.thread_name(it.thread())).collect();
    Some(Layout::new(Diagram { threads, nodes, edges: edges.0 }))
}

fn is_same_step(one: &Access, other: &Access) -> bool {
    one.event.thread == other.event.thread && one.step == other.step
}

fn vertex_of(vertices: &[Vertex], access: &Access) -> Option<usize> {
    vertices.iter().position(|vertex| is_same_step(&vertex[0], access))
}

/// The `assert` or the fault at which the thread with this index has stopped.
fn stop(narrator: &Narrator, proof: &Proof, thread: usize) -> Node {
    let derivation = &proof.threads()[thread];
    let (code, steps, structure) = (derivation.thread(), derivation.steps(), derivation.structure());
    let node = Node {
        caption: Some(caption(narrator, derivation.next_span(), None)),
        seats: vec![Seat { thread, rank: steps.len() }],
        mark: Mark::Faulty,
        ..Node::default()
    };
    match proof.halt() {
        Some(Halt::Fault(..)) => {
            Node { label: "faults".into(), keys: vec![statement_key(code, derivation.cursor().at)], ..node }
        }
        _ => Node {
            label: "fails".into(),
            event: Some(structure.label(structure.newest()).brief(&narrator.program.names)),
            keys: steps.last().iter().map(|test| statement_key(code, test.at)).collect(),
            ..node
        },
    }
}

fn node(narrator: &Narrator, derivation: &Derivation, vertex: Vertex) -> Node {
    let (names, first) = (&narrator.program.names, &vertex[0]);
    let content = format!("{}={}", names.location(first.location).name, names.show_value(first.value));
    let (sign, label) = match vertex {
        [_, store] => ("RW", format!("RW {content}→{}", names.show_value(store.value))),
        _ if first.is_store => ("W", format!("W {content}")),
        _ if first.timestamp == 0 => ("R", of_initial_value(&format!("R {content}"))),
        _ => ("R", format!("R {content}")),
    };
    let events: Vec<String> =
        vertex.iter().map(|it| derivation.structure().label(it.event.event).brief(names)).collect();
    let (at, places) = (derivation.steps()[first.step].at, derivation.steps().iter().map(|step| step.at));
    Node {
        label,
        sign: Some(sign),
        caption: Some(caption(narrator, derivation.thread().spans[at], pass_of(places, first.step))),
        event: Some(events.join(", ")),
        seats: vec![Seat { thread: first.event.thread.index(), rank: first.step }],
        keys: vertex.iter().flat_map(|it| event_keys(derivation, it.event.event)).collect(),
        ..Node::default()
    }
}

/// At most one from each vertex to each other.
#[derive(Default)]
struct Edges(Vec<Edge>);

impl Edges {
    /// If the two are joined already, that edge gains the name, in place of a bare `po`.
    fn add(&mut self, new: Edge) {
        let Some(old) = self.0.iter_mut().find(|old| (old.from, old.to) == (new.from, new.to)) else {
            return self.0.push(new);
        };
        let (Some(names), Some(name)) = (&mut old.name, new.name) else { return };
        if names == "po" {
            *names = name;
        } else if names.split(", ").all(|it| it != name) {
            *names = abridged(&format!("{names}, {name}"), LONGEST_NAME);
        }
        if old.kind != EdgeKind::Relation(Relation::Reordered) {
            old.kind = new.kind;
        }
    }

    /// The rf into a load, and the co or fr to the next write to the access's location.
    fn by_memory(&mut self, access: &Access, all: &[Access], vertices: &[Vertex]) {
        let Some(own) = vertex_of(vertices, access) else { return };
        let writes = || all.iter().filter(|it| it.is_store && it.location == access.location);
        if !access.is_store
            && let Some(source) = writes().find(|it| it.timestamp == access.timestamp)
            && let Some(source) = vertex_of(vertices, source)
        {
            self.add(edge(source, own, Relation::ReadsFrom));
        }
        let later = writes().filter(|it| it.timestamp > access.timestamp);
        let Some(next_write) = later.min_by_key(|it| it.timestamp) else { return };
        let Some(next) = vertex_of(vertices, next_write) else { return };
        // Within a thread, program order says as much. So does the rf into an update.
        let is_read_by_update = access.is_store && vertices[next].len() > 1;
        if next_write.event.thread != access.event.thread && !is_read_by_update {
            self.add(edge(own, next, if access.is_store { Relation::Coherence } else { Relation::FromRead }));
        }
    }

    /// In a busy graph only those stay strong that close the cycle of a reordered pair, or give a marked load its value.
    fn dim_bystanders(&mut self, vertices: &[Vertex], marked: &[LocalEvent]) {
        let is = |edge: &Edge, relation| edge.kind == EdgeKind::Relation(relation);
        let communicates = |edge: &Edge| !is(edge, Relation::Order) && !is(edge, Relation::Reordered);
        let mut successors = vec![Vec::new(); vertices.len()];
        for edge in &self.0 {
            successors[edge.from].push(edge.to);
        }
        let pairs = self.0.iter().filter(|edge| is(edge, Relation::Reordered));
        let cycles: Vec<_> = pairs.filter_map(|pair| shortest_path(&successors, pair.to, pair.from)).collect();
        if cycles.is_empty() || self.0.iter().filter(|edge| communicates(edge)).count() <= MOST_COMMUNICATIONS {
            return;
        }
        for edge in self.0.iter_mut().filter(|edge| communicates(edge)) {
            let is_on_cycle = cycles.iter().flat_map(|path| path.windows(2)).any(|ends| ends == [edge.from, edge.to]);
            let feeds_marked = is(edge, Relation::ReadsFrom) && marked.contains(&vertices[edge.to][0].event);
            edge.mark = if is_on_cycle || feeds_marked { Mark::Plain } else { Mark::Dimmed };
        }
    }

    /// The po to the next vertex, named by the fences on the way, and the dependencies on what the vertex loads. As a
    /// ctrl holds for all that follows its test, it is drawn to the first access only.
    fn along_thread(&mut self, narrator: &Narrator, derivation: &Derivation, vertices: &[Vertex], from: usize) {
        let (thread, steps, first) = (derivation.thread(), derivation.steps(), &vertices[from][0]);
        let is_own = |to: usize| vertices.get(to).is_some_and(|it| it[0].event.thread == first.event.thread);
        let loaded = match &thread.code[steps[first.step].at] {
            program::Node::Do(op) if op.loads() => op.target(),
            _ => None,
        };
        let mut tainted = loaded.map(|&register| Taint::of(thread, register));
        let mut to = from + 1;
        let mut is_tested = false;
        let mut add = |to, name: &str| self.add(Edge { name: Some(name.into()), ..edge(from, to, Relation::Order) });
        if is_own(to) {
            add(to, "po");
        }
        for (index, step) in steps.iter().enumerate().skip(first.step + 1) {
            if !is_own(to) {
                break;
            }
            let reaches = |expr| tainted.as_ref().is_some_and(|it| it.reaches(expr));
            match &thread.code[step.at] {
                program::Node::Branch { test, .. } | program::Node::Do(Op::Assume(test)) => is_tested |= reaches(test),
                program::Node::Do(op @ Op::Fence(_)) if to == from + 1 => add(to, &narrator.program.names.show_op(op)),
                program::Node::Do(op) => {
                    if vertices[to][0].step == index {
                        let address = op.access().map(|access| &access.address);
                        if matches!(address, Some(Address::Computed(address)) if reaches(address)) {
                            add(to, "addr");
                        }
                        if op.data().is_some_and(reaches) {
                            add(to, "data");
                        }
                        if is_tested {
                            add(to, "ctrl");
                        }
                        is_tested = false;
                        to += 1;
                    }
                    if let Some(tainted) = &mut tainted {
                        tainted.follow_either_side(op);
                    }
                }
                _ => {}
            }
        }
    }
}
