//! What one thread's outline assumes and provides, as labels and in words.

use kernel::{Derivation, EventId, INI, Label, Restriction, Structure};
use program::prose::{Sentence, listed, listed_clauses};
use program::{Names, sentence};

use crate::outline::{Assumption, assumptions};

use super::load::Loaded;
use super::types::{Assumed, Contract};

/// A summary counts the rest.
const MOST_NAMED: usize = 8;

pub(super) fn contract(loaded: &Loaded, outline: &Derivation) -> Contract {
    let (structure, names) = (outline.structure(), &loaded.program.names);
    let words = Words { structure, names };
    let assumptions = assumptions(structure);
    let (mut assumes, mut provides, mut stores) = (Vec::new(), Vec::new(), Vec::new());
    for event in structure.events() {
        match structure.label(event) {
            label @ Label::Read(_) => assumes.push(label.show(names)),
            label @ Label::Fulfill(_) => {
                provides.push(label.show(names));
                stores.push(words.equation(event));
            }
            _ => {}
        }
    }

    let mut clauses = Vec::new();
    let mut just_named = None;
    for &assumption in &assumptions {
        clauses.push(words.assumption(assumption, just_named));
        just_named = if let Assumption::Store(read) = assumption { Some(read) } else { None };
    }
    let mut summary = if clauses.is_empty() {
        Sentence::from("It assumes nothing.")
    } else {
        sentence!("It assumes that {}.", listed_clauses(&first_few(clauses)))
    };
    if !stores.is_empty() {
        summary.push(sentence!(" It provides {}.", listed(&first_few(stores))));
    }
    let assumed = |assumption| Assumed { text: words.assumption(assumption, None), met: None };
    let assumptions = assumptions.into_iter().map(assumed).collect();
    Contract { thread: outline.thread().number, assumes, provides, assumptions, summary }
}

fn first_few(mut items: Vec<Sentence>) -> Vec<Sentence> {
    if items.len() > MOST_NAMED + 1 {
        let more = items.drain(MOST_NAMED..).count();
        items.push(sentence!("{more} more"));
    }
    items
}

struct Words<'a> {
    structure: &'a Structure,
    names: &'a Names,
}

impl Words<'_> {
    /// The event `just_named` is called "that".
    fn assumption(&self, assumption: Assumption, just_named: Option<EventId>) -> Sentence {
        match assumption {
            Assumption::Store(read) => {
                let writer = self.structure.label(read).write().map_or(0, |write| write.thread);
                sentence!("thread {writer} stores {}", self.equation(read))
            }
            Assumption::Order(first, second) => {
                sentence!("{} is stored before {}", self.store(first), self.store(second))
            }
            Assumption::Restriction(Restriction { from, location, to }) => {
                let location = self.names.show_location(location);
                let to = if just_named == Some(to) { "that".into() } else { self.store(to) };
                if from == INI {
                    sentence!("no store to {location} before {to}")
                } else {
                    sentence!("no store to {location} between {} and {to}", self.store(from))
                }
            }
        }
    }

    fn store(&self, event: EventId) -> Sentence {
        let whose = if matches!(self.structure.label(event), Label::Fulfill(_)) { "its own " } else { "" };
        sentence!("{whose}{}", self.equation(event))
    }

    /// `y=1`
    fn equation(&self, event: EventId) -> Sentence {
        let Some(write) = self.structure.label(event).write() else { return Sentence::term("ini") };
        Sentence::term(format!("{}={}", self.names.show_location(write.location), self.names.show_value(write.value)))
    }
}
