//! One thread's outline, for showing: its statements, its assertions as a diagram, and what each rule did.

use crate::calculus::{Derivation, EventId, INI, Restriction, Rule, Step, Structure};
use crate::draw::{Diagram, Edge, EdgeKind, Layout, Node, Seat};
use crate::language::Model;
use crate::program::{Names, Variant};
use crate::report::types::OutlineStep;

use super::keys::{event_key, event_keys, step_keys};

/// Each assertion repeats the one before, so a long outline draws only enough of them to show about this many events.
const MOST_EVENTS_DRAWN: usize = 1_000;
/// Where edges far outnumber the events, this many count as one.
const EDGES_PER_EVENT: usize = 4;
/// A sentence lists no more events than this.
const MOST_EVENTS_NAMED: usize = 6;

/// The last assertion, in which each event and edge knows the step that added it.
pub fn assertions(derivation: &Derivation) -> Layout {
    let (structure, names) = (derivation.structure(), &derivation.program().names);
    let node = |event: EventId, since| Node {
        id: event as u32,
        label: structure.label(event).show(names),
        seats: if event == INI { Vec::new() } else { vec![Seat { thread: 0, rank: event }] },
        keys: event_keys(derivation, event),
        since,
        ..Node::default()
    };
    let mut diagram = Diagram { nodes: vec![node(INI, 0)], ..Diagram::default() };
    for (step, since) in derivation.steps().iter().zip(1..) {
        for event in step.events.clone() {
            diagram.nodes.push(node(event, since));
            let flow = |cause| Edge { since, ..Edge::new(cause, event, EdgeKind::Flow) };
            diagram.edges.extend(structure.direct_causes(event).iter().map(flow));
        }
        for &Restriction { from, location, to } in &structure.restrictions()[step.restrictions.clone()] {
            let earlier = diagram.edges.iter().rfind(|edge| (edge.from, edge.to) == (from, to));
            let mut locations = earlier.map(|edge| edge.locations.clone()).unwrap_or_default();
            locations.push(names.location(location).name.clone());
            diagram.edges.push(Edge { locations, since, ..Edge::new(from, to, restriction_kind(structure, from, to)) });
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
        added: "ini".into(),
        explanation: "Every thread starts from ini, which stands for the initial value of every location.".into(),
        picture: None,
        problem: None,
    };
    let later = derivation.steps().iter().map(|step| {
        let telling = Telling { derivation, step };
        OutlineStep {
            statement: Some(derivation.statement_text(step)),
            keys: step_keys(derivation.thread(), step),
            rule: Some(step.rule.name().into()),
            rule_is_addition: step.rule.is_addition(),
            added: telling.added(),
            explanation: telling.explanation(),
            ..start.clone()
        }
    });
    std::iter::once(start.clone()).chain(later).collect()
}

struct Telling<'a> {
    derivation: &'a Derivation<'a>,
    step: &'a Step,
}

impl Telling<'_> {
    fn structure(&self) -> &Structure {
        self.derivation.structure()
    }

    fn names(&self) -> &Names {
        &self.derivation.program().names
    }

    fn label(&self, event: EventId) -> String {
        self.structure().label(event).show(self.names())
    }

    fn restrictions(&self) -> &[Restriction] {
        &self.structure().restrictions()[self.step.restrictions.clone()]
    }

    fn added(&self) -> String {
        let mut parts = Vec::new();
        let is_restricted = |from, to| self.restrictions().iter().any(|it| (it.from, it.to) == (from, to));
        for event in self.step.events.clone() {
            for cause in self.structure().direct_causes(event).iter().filter(|&cause| !is_restricted(cause, event)) {
                parts.push(format!("{} ->> {}", self.label(cause), self.label(event)));
            }
        }
        for &Restriction { from, location, to } in self.restrictions() {
            let (location, head) = (self.names().show_location(location), self.structure().flows(from, to));
            parts.push(format!(
                "{} -{{{location}}}-{} {}",
                self.label(from),
                if head { ">>" } else { "" },
                self.label(to)
            ));
        }
        parts.join(", ")
    }

    /// The rule in general, and then what it does here.
    fn explanation(&self) -> String {
        let mut sentences = vec![rule_in_words(self.step.rule, self.derivation.program().model).to_owned()];
        if let Some(source) = self.step.source {
            let written = self.structure().label(source).write().map(|write| self.names().show_value(write.value));
            let value = written.unwrap_or_else(|| "the initial value".into());
            sentences.push(format!("Here the source is {}, so the load gets {value}.", self.label(source)));
        }
        if !self.step.taken.variant.succeeds() {
            let stores = if self.step.taken.variant == Variant::Fails { "nothing" } else { "the old value again" };
            sentences.push(format!("This one fails, and stores {stores}."));
        }
        for event in self.step.events.clone() {
            let causes = self.structure().direct_causes(event);
            let mut named: Vec<String> = causes.iter().take(MOST_EVENTS_NAMED).map(|cause| self.label(cause)).collect();
            named.extend(causes.iter().nth(MOST_EVENTS_NAMED).map(|_| "others".into()));
            let last = named.pop().unwrap_or_default();
            let causes = if named.is_empty() { last } else { format!("{} and {last}", named.join(", ")) };
            sentences.push(format!("The new {} is after {causes}.", self.label(event)));
        }
        for &Restriction { from, location, to } in self.restrictions() {
            let (from, location, to) = (self.label(from), self.names().show_location(location), self.label(to));
            sentences.push(format!("The restriction says that no write to {location} lies between {from} and {to}."));
        }
        sentences.join(" ")
    }
}

fn rule_in_words(rule: Rule, model: Model) -> &'static str {
    let is_paper = model == Model::Paper;
    match rule {
        Rule::Write if is_paper => "A store adds an ff, after the events on its location, fences and tests.",
        Rule::WriteR if is_paper => {
            "A store of a register adds an ff with that register's value, after its bars, the events on the location, \
             fences and tests."
        }
        Rule::Write | Rule::WriteR => {
            "A store adds an ff, after the events on its location, the bars of its address and data, tests, and \
             whatever the model orders before a store."
        }
        Rule::Fence if is_paper => "A fence is after every event but tests, and later accesses will be after it.",
        Rule::Fence => "A fence is after the earlier events that it orders, and the later ones will be after it.",
        Rule::ReadEx if is_paper => {
            "The load reads the last event on its location, its source, and adds a bar after that, fences and all \
             bars. No other write to the location may lie between the source and what flows to the bar."
        }
        Rule::ReadEx => {
            "The load reads the last event on its location, its source, and adds a bar after whatever the model \
             orders before a load. No other write to the location may lie between the source and what flows to the bar."
        }
        Rule::ReadNew => {
            "The load takes in a chain of writes of other threads as rd events, after fences and all bars, and reads \
             the last. Parallel must find each rd an ff."
        }
        Rule::ReadAny => {
            "This rule is litflow's, not the paper's. The load takes in a write of another thread as an rd, after the \
             events on its location and nothing else, so the write may be an old one. It then reads it by PR-ReadEx."
        }
        Rule::Registers if is_paper => "An assignment adds a bar, after the bars of its target and of its operands.",
        Rule::Registers => "An assignment adds a bar, after the bars of its operands.",
        Rule::Assume => {
            "The test holds here. It adds a tst after the bars of its registers; later stores will be after it."
        }
        Rule::Choice => "An outline describes one execution, so it follows one branch.",
        Rule::IterateZero => "The loop makes no more passes, and the assertion stays as it is.",
        Rule::IterateNonZero => "The loop makes one more pass.",
        Rule::Update => "An atomic update loads and stores. A restriction keeps other writes from between the two.",
        Rule::WriteX => {
            "A store-exclusive may always fail. If it stores, a restriction keeps other writes from between its \
             load's source and its ff."
        }
    }
}
