//! The threads' last assertions put together, for showing: the full composition, or one configuration of it.

use draw::{Diagram, Edge, EdgeKind, Mark, Node, Seat};
use itertools::iproduct;
use kernel::{Configuration, Derivation, EventId, INI, Label, LocalEvent, Pairing, Proof};
use rustc_hash::FxHashMap;

use crate::composition::{Components, Composition, paired_events};
use crate::explain::Faults;

use super::keys::event_keys;
use super::outline::restriction_kind;
use super::signs;

/// The paper names the events of its threads e₁, f₁ and so on.
const LETTERS: &str = "efghijklmnopqrstuvw";
/// More than this many would hide the chosen events, so then they are drawn faintly.
const MOST_BOLD_CONFLICTS: usize = 10;

pub fn pairing(proof: &Proof) -> Pairing {
    let configuration = proof.configuration();
    let is_read =
        |local: &LocalEvent| matches!(proof.threads()[local.thread].structure().label(local.event), Label::Read(_));
    let mut pairing = Pairing::new();
    for event in configuration.memory_events() {
        let Some(fulfill) = configuration.components(event).find(|local| !is_read(local)) else { continue };
        pairing.extend(configuration.components(event).filter(is_read).map(|read| (read, fulfill)));
    }
    pairing
}

pub fn configuration(threads: &[Derivation], pairing: &Pairing, faults: &Faults) -> Diagram {
    let events = paired_events(threads, pairing);
    let mut diagram = lifted(threads, &events, &vec![true; events.len()], faults);
    if let Ok(configuration) = Configuration::new(&Derivation::structures(threads), pairing) {
        let merged: Vec<EventId> = events.iter().map(|components| configuration.merged(components[0])).collect();
        let closure = configuration.structure();
        // On a cycle every flow follows from the others, so there each thread keeps its own.
        if closure.events().all(|event| !closure.flows(event, event)) {
            let direct: Vec<_> = merged.iter().map(|&event| closure.direct_causes(event)).collect();
            let is_implied = |edge: &Edge| !direct[edge.to].contains(merged[edge.from]);
            diagram.edges.retain(|edge| edge.kind != EdgeKind::Flow || edge.mark == Mark::Faulty || !is_implied(edge));
        }
    }
    diagram
}

/// Node `n` is the composition's event `n`. Those that `pairing` does not pick are dimmed.
pub fn full(threads: &[Derivation], composition: &Composition, pairing: &Pairing, faults: &Faults) -> Diagram {
    let components = |event| {
        let principal = composition.principal(event);
        std::iter::once(principal).chain(composition.components(event).filter(|&it| it != principal)).collect()
    };
    let events: Vec<Components> = (0..composition.tuples().len()).map(components).collect();
    let picked = paired_events(threads, pairing);
    let is_picked = |event: &Components| {
        picked.iter().any(|other| other.len() == event.len() && event.iter().all(|local| other.contains(local)))
    };
    let mut diagram = lifted(threads, &events, &events.iter().map(is_picked).collect::<Vec<_>>(), faults);
    for (node, tuple) in diagram.nodes.iter_mut().zip(composition.tuples()) {
        node.caption = Some(tuple_name(tuple));
    }
    let mark = if composition.conflicts().count() > MOST_BOLD_CONFLICTS { Mark::Dimmed } else { Mark::Plain };
    diagram.edges.extend(composition.conflicts().map(|(a, b)| Edge { mark, ..Edge::new(a, b, EdgeKind::Conflict) }));
    diagram
}

/// `(e1, *, g4)`
pub fn tuple_name(tuple: &[Option<EventId>]) -> String {
    let name = |(thread, event): (usize, &Option<EventId>)| {
        let at = thread % LETTERS.len();
        event.map_or("*".into(), |event| format!("{}{event}", LETTERS[at..=at].repeat(thread / LETTERS.len() + 1)))
    };
    format!("({})", tuple.iter().enumerate().map(name).collect::<Vec<_>>().join(", "))
}

/// The events, with each thread's direct flows and restrictions between all that have their ends as components.
fn lifted(threads: &[Derivation], events: &[Components], is_chosen: &[bool], faults: &Faults) -> Diagram {
    let mut holders: Vec<Vec<Vec<usize>>> = threads.iter().map(|it| vec![Vec::new(); it.structure().size()]).collect();
    for (node, components) in events.iter().enumerate() {
        for local in components {
            holders[local.thread][local.event].push(node);
        }
    }
    let holds = |node: usize, local: &LocalEvent| holders[local.thread][local.event].contains(&node);
    let mark = |is_chosen: bool, is_faulty: bool| match (is_chosen, is_faulty) {
        (false, _) => Mark::Dimmed,
        (true, true) => Mark::Faulty,
        (true, false) => Mark::Plain,
    };

    let mut edges = lifted_edges(threads, &holders);
    for edge in &mut edges {
        let is_faulty = faults.edges.iter().any(|(from, to)| holds(edge.from, from) && holds(edge.to, to));
        edge.mark = mark(is_chosen[edge.from] && is_chosen[edge.to], is_faulty);
    }

    let node = |(node, components): (usize, &Components)| {
        let seats = components.iter().filter(|local| local.event != INI);
        Node {
            id: node as u32,
            label: label(threads, components[0]),
            sign: Some(signs::of_label(threads[components[0].thread].structure().label(components[0].event))),
            seats: seats.map(|local| Seat { thread: local.thread.index(), rank: local.event.index() }).collect(),
            keys: components.iter().flat_map(|local| event_keys(&threads[local.thread], local.event)).collect(),
            mark: mark(is_chosen[node], faults.events.iter().any(|local| holds(node, local))),
            ..Node::default()
        }
    };
    Diagram { nodes: events.iter().enumerate().map(node).collect(), edges, ..Diagram::default() }
}

/// `holders` has, for each event of each thread, the nodes that have it as a component.
fn lifted_edges(threads: &[Derivation], holders: &[Vec<Vec<usize>>]) -> Vec<Edge> {
    let mut edges: Vec<Edge> = Vec::new();
    let mut by_ends = FxHashMap::default();
    let mut add = |from: usize, to: usize, kind: EdgeKind, location: Option<&String>| {
        let index = *by_ends.entry((from, to)).or_insert_with(|| {
            edges.push(Edge::new(from, to, kind));
            edges.len() - 1
        });
        let edge = &mut edges[index];
        if edge.kind != kind {
            edge.kind = EdgeKind::RestrictedFlow;
        }
        if let Some(location) = location
            && !edge.locations.contains(location)
        {
            edge.locations.push(location.clone());
        }
    };
    for (derivation, holders) in threads.iter().zip(holders) {
        let structure = derivation.structure();
        for (cause, effect) in structure.direct_flows() {
            for (&from, &to) in iproduct!(&holders[cause], &holders[effect]) {
                add(from, to, EdgeKind::Flow, None);
            }
        }
        for restriction in structure.essential_restrictions() {
            let kind = restriction_kind(structure, restriction.from, restriction.to);
            let location = &derivation.program().names.location(restriction.location).name;
            for (&from, &to) in iproduct!(&holders[restriction.from], &holders[restriction.to]) {
                add(from, to, kind, Some(location));
            }
        }
    }
    edges
}

pub fn label(threads: &[Derivation], local: LocalEvent) -> String {
    let derivation = &threads[local.thread];
    derivation.structure().label(local.event).brief(&derivation.program().names)
}
