//! The keys by which a statement or an event lights up in every view, and the stretches of text that carry them.

use kernel::{Derivation, EventId, Step};
use program::diagnostic::Span;
use program::syntax::ast::{Assertion, Mention, Part};
use program::syntax::show_label;
use program::{Node, Program, Thread};
use rustc_hash::FxHashMap;

/// An ambiguous label lights no more events than this.
const MOST_KEYS: usize = 16;

pub fn statement_key(thread: &Thread, node: usize) -> String {
    format!("s{}.{node}", thread.number)
}

pub fn event_key(thread: &Thread, event: EventId) -> String {
    format!("e{}.{event}", thread.number)
}

/// The statement's key, then those of the events that the step added.
pub fn step_keys(thread: &Thread, step: &Step) -> Vec<String> {
    let events = step.events.clone().map(|event| event_key(thread, event));
    std::iter::once(statement_key(thread, step.at)).chain(events).collect()
}

/// The event's key, then that of the statement that added it.
pub fn event_keys(derivation: &Derivation, event: EventId) -> Vec<String> {
    let (thread, steps) = (derivation.thread(), derivation.steps());
    let step = steps.get(steps.partition_point(|step| step.events.end <= event));
    let statement = step.filter(|step| step.events.contains(&event)).map(|step| statement_key(thread, step.at));
    std::iter::once(event_key(thread, event)).chain(statement).collect()
}

/// Each statement, and each event that an assertion mentions and `derivations` have.
pub fn anchors(program: &Program, derivations: &[Derivation]) -> Vec<(Span, Vec<String>)> {
    let mut anchors: Vec<(Span, Vec<String>)> = Vec::new();
    let mut everywhere = Labelled::default();
    for (index, thread) in program.threads.iter().enumerate() {
        for (at, (node, &span)) in thread.code.iter().zip(&thread.spans).enumerate() {
            if matches!(node, Node::Do(_) | Node::Branch { .. }) {
                // One instruction may have become several statements.
                match anchors.last_mut() {
                    Some((last, keys)) if *last == span => keys.push(statement_key(thread, at)),
                    _ => anchors.push((span, vec![statement_key(thread, at)])),
                }
            }
        }
        let Some(structure) = derivations.get(index).map(Derivation::structure) else { continue };
        let mut own = Labelled::default();
        for event in structure.events() {
            own.add(structure.label(event).show(&program.names), event_key(thread, event));
            everywhere.add(structure.label(event).show_globally(&program.names), event_key(thread, event));
        }
        for assertion in thread.gaps.iter().flatten() {
            own.anchor(assertion, &mut anchors);
        }
    }
    if let Some(assertion) = &program.postcondition {
        everywhere.anchor(assertion, &mut anchors);
    }
    anchors
}

/// The keys of the events with each label, and with each name met so far.
#[derive(Default)]
struct Labelled(FxHashMap<String, Vec<String>>);

impl Labelled {
    fn add(&mut self, label: String, key: String) {
        let keys = self.0.entry(label).or_default();
        if keys.len() < MOST_KEYS {
            keys.push(key);
        }
    }

    fn anchor(&mut self, assertion: &Assertion, anchors: &mut Vec<(Span, Vec<String>)>) {
        for Mention { name, label, span } in assertion.parts.iter().flatten().flat_map(Part::mentions) {
            let name = name.as_ref().map(|name| format!("{name}:"));
            let label = label.as_ref().map(show_label);
            let Some(keys) = label.as_ref().or(name.as_ref()).and_then(|text| self.0.get(text)).cloned() else {
                continue;
            };
            if let Some(name) = name {
                self.0.insert(name, keys.clone());
            }
            anchors.push((*span, keys));
        }
    }
}
