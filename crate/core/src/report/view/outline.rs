//! One thread's outline, for showing: its steps, and its assertions as a diagram.

use draw::{Diagram, Edge, EdgeKind, Layout, Node, Seat};
use kernel::{Derivation, EventId, INI, Label, Restriction, Structure};
use program::prose::Sentence;
use program::sentence;
use rustc_hash::FxHashMap;

use crate::explain::models::is_addition_to_paper;
use crate::explain::{Telling, statement_text};
use crate::report::types::OutlineStep;

use super::keys::{event_key, event_keys, step_keys};

/// Each assertion repeats the one before, so a long outline draws only enough of them to show about this many events.
const MOST_EVENTS_DRAWN: usize = 1_000;
/// Where edges far outnumber the events, this many count as one.
const EDGES_PER_EVENT: usize = 4;

/// The last assertion, in which each event and edge knows the step that added it.
pub fn assertions(derivation: &Derivation) -> Layout {
    let (structure, names) = (derivation.structure(), &derivation.program().names);
    let node = |event: EventId, since| Node {
        id: event.index() as u32,
        label: structure.label(event).brief(names),
        seats: if event == INI { Vec::new() } else { vec![Seat { thread: 0, rank: event.index() }] },
        keys: event_keys(derivation, event),
        since,
        ..Node::default()
    };
    let mut diagram = Diagram { nodes: vec![node(INI, 0)], ..Diagram::default() };
    for (step, since) in derivation.steps().iter().zip(1..) {
        for event in step.events.clone() {
            diagram.nodes.push(node(event, since));
            let flow = |cause: EventId| Edge { since, ..Edge::new(cause.index(), event.index(), EdgeKind::Flow) };
            diagram.edges.extend(structure.direct_causes(event).iter().map(flow));
        }
        for &Restriction { from, location, to } in &structure.restrictions()[step.restrictions.clone()] {
            let earlier = diagram.edges.iter().rfind(|edge| (edge.from, edge.to) == (from.index(), to.index()));
            let mut locations = earlier.map(|edge| edge.locations.clone()).unwrap_or_default();
            locations.push(names.location(location).name.clone());
            diagram.edges.push(Edge {
                locations,
                since,
                ..Edge::new(from.index(), to.index(), restriction_kind(structure, from, to))
            });
        }
    }
    Layout::new(diagram)
}

pub fn restriction_kind(structure: &Structure, from: EventId, to: EventId) -> EdgeKind {
    if structure.flows(from, to) { EdgeKind::RestrictedFlow } else { EdgeKind::Restriction }
}

/// Whether to draw the assertion after this many steps. The first and the last are always drawn.
pub fn is_drawn(derivation: &Derivation, assertions: &Layout, step: usize) -> bool {
    let (steps, Diagram { nodes, edges, .. }) = (derivation.steps().len(), assertions.diagram());
    let size = nodes.len().max(edges.len() / EDGES_PER_EVENT);
    let stride = (steps * size / 2).div_ceil(MOST_EVENTS_DRAWN).max(1);
    step == 0 || (steps - step).is_multiple_of(stride)
}

/// The steps from `[ ini ]` on, without their pictures and their places in the text.
pub fn steps(derivation: &Derivation) -> Vec<OutlineStep> {
    let start = OutlineStep {
        statement: None,
        instruction: None,
        line: None,
        keys: vec![event_key(derivation.thread(), INI)],
        rule: None,
        rule_is_addition: false,
        added: vec!["ini".into()],
        explanation: sentence!(
            "Every thread starts from {}, which stands for the initial value of every location.",
            Sentence::term("ini")
        ),
        picture: None,
        problem: None,
    };
    let (structure, names) = (derivation.structure(), &derivation.program().names);
    let mut sharers: FxHashMap<&Label, usize> = FxHashMap::default();
    for event in structure.events() {
        *sharers.entry(structure.label(event)).or_default() += 1;
    }
    // Events with one label have names, as in an assertion.
    let spelled = |event| match (structure.label(event).brief(names), sharers[structure.label(event)]) {
        (label, 1) => label,
        (label, _) => format!("e{event}: {label}"),
    };
    let labels: Vec<String> = structure.events().map(spelled).collect();
    let later = derivation.steps().iter().map(|step| {
        let telling = Telling { derivation, labels: &labels, step };
        OutlineStep {
            statement: Some(statement_text(derivation, step)),
            keys: step_keys(derivation.thread(), step),
            rule: Some(step.rule.name().into()),
            rule_is_addition: is_addition_to_paper(step.rule, derivation.program().model),
            added: telling.added(),
            explanation: telling.explanation(),
            ..start.clone()
        }
    });
    std::iter::once(start.clone()).chain(later).collect()
}
