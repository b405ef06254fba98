//! One step of an outline in words: its statement, what it added, and why its rule gives that.

use kernel::{Derivation, EventId, Label, Restriction, Rule, Step, Structure};
use program::prose::{Sentence, joined, listed};
use program::{Names, Node, Variant, sentence};

use super::models::rule_in_words;

/// A sentence lists no more events than this.
const MOST_EVENTS_NAMED: usize = 6;
/// Nor does what a step added list more flows to one event than this.
const MOST_FLOWS_LISTED: usize = 32;

/// The statement that a step is about, as a file writes it. A branch is the `asm` that it implies.
pub fn statement_text(derivation: &Derivation, step: &Step) -> String {
    let names = &derivation.program().names;
    match (&derivation.thread().code[step.at], step.rule) {
        (Node::Do(op), _) => names.show_op(op),
        (_, Rule::IterateZero) => "leave the loop".into(),
        (_, Rule::IterateNonZero) => "one more pass".into(),
        _ => match step.events.clone().next().map(|event| derivation.structure().label(event)) {
            Some(Label::Test(_, test)) => format!("asm {}", names.show_expr(test)),
            _ => format!("alternative {}", step.taken.alternative + 1),
        },
    }
}

/// `-{x}-`, with a head where the restriction lies along a flow, as an outline spells it.
pub(crate) fn restriction_arrow(
    structure: &Structure,
    Restriction { from, location, to }: Restriction,
    names: &Names,
) -> String {
    format!("-{{{}}}-{}", names.show_location(location), if structure.flows(from, to) { ">>" } else { "" })
}

/// Which execution of its statement a step is, from 1, if there are several. `places` has the node of each step.
pub(crate) fn pass_of(places: impl Iterator<Item = usize> + Clone, step: usize) -> Option<usize> {
    let at = places.clone().nth(step)?;
    let equal = |steps| places.clone().take(steps).filter(|&it| it == at).count();
    (equal(usize::MAX) > 1).then(|| equal(step + 1))
}

pub struct Telling<'a> {
    pub derivation: &'a Derivation<'a>,
    /// That of each event.
    pub labels: &'a [String],
    pub step: &'a Step,
}

impl Telling<'_> {
    fn structure(&self) -> &Structure {
        self.derivation.structure()
    }

    fn names(&self) -> &Names {
        &self.derivation.program().names
    }

    fn label(&self, event: EventId) -> &str {
        &self.labels[event]
    }

    fn restrictions(&self) -> &[Restriction] {
        &self.structure().restrictions()[self.step.restrictions.clone()]
    }

    fn term(&self, event: EventId) -> Sentence {
        Sentence::term(self.label(event))
    }

    /// Each flow and restriction, in the notation of assertions.
    pub fn added(&self) -> Vec<String> {
        let mut parts = Vec::new();
        let is_restricted = |from, to| self.restrictions().iter().any(|it| (it.from, it.to) == (from, to));
        for event in self.step.events.clone() {
            let causes = self.structure().direct_causes(event);
            let mut flows = causes.iter().filter(|&cause| !is_restricted(cause, event));
            let flow = |cause| format!("{} ->> {}", self.label(cause), self.label(event));
            parts.extend(flows.by_ref().take(MOST_FLOWS_LISTED).map(flow));
            parts.extend(flows.next().map(|_| "…".into()));
        }
        for &it in self.restrictions() {
            let arrow = restriction_arrow(self.structure(), it, self.names());
            parts.push(format!("{} {arrow} {}", self.label(it.from), self.label(it.to)));
        }
        parts
    }

    /// The rule in general, and then what it does here.
    pub fn explanation(&self) -> Sentence {
        let mut sentences = vec![rule_in_words(self.step.rule, self.derivation.program().model).into()];
        if let Some(source) = self.step.source {
            let written = self.structure().label(source).write().map(|write| self.names().show_value(write.value));
            let value = written.unwrap_or_else(|| "the initial value".into());
            sentences.push(sentence!("Here the source is {}, so the load gets {value}.", self.term(source)));
        }
        if !self.step.taken.variant.succeeds() {
            let stores = if self.step.taken.variant == Variant::Fails { "nothing" } else { "the old value again" };
            sentences.push(sentence!("This one fails, and stores {stores}."));
        }
        for event in self.step.events.clone() {
            let causes = self.structure().direct_causes(event);
            let mut named = Vec::from_iter(causes.iter().take(MOST_EVENTS_NAMED).map(|it| self.term(it)));
            named.extend(causes.iter().nth(MOST_EVENTS_NAMED).map(|_| "others".into()));
            sentences.push(sentence!("The new {} is after {}.", self.term(event), listed(&named)));
        }
        for &Restriction { from, location, to } in self.restrictions() {
            let (from, location, to) = (self.term(from), self.names().show_location(location), self.term(to));
            sentences.push(sentence!("The restriction says that no write to {location} lies between {from} and {to}."));
        }
        joined(&sentences, " ")
    }
}
