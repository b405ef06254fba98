//! A sentence in JSON: a string, or for the page a list of parts.

use std::cell::Cell;

use serde::{Serialize, Serializer};

use super::sentence::{Mark, Role, Sentence};

#[derive(Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Part<'s> {
    Words {
        text: &'s str,
    },
    /// Text of a program, without its backquotes.
    Code {
        text: &'s str,
    },
    /// The notation of the calculus or of a claim: an event, an arrow, an equation or a state.
    Term {
        text: &'s str,
    },
    Place {
        text: &'s str,
        line: u32,
    },
    /// The opening words, which a badge can stand for.
    Heading {
        text: &'s str,
    },
    /// Whether the claim holds, which is of no interest where the claim is only a question.
    Judgement {
        text: &'s str,
    },
    /// It would give away the answer to a lesson.
    Spoiler {
        parts: Vec<Part<'s>>,
        instead: Vec<Part<'s>>,
    },
}

impl Sentence {
    pub fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = Vec::new();
        let mut done = 0;
        for Mark { range, role } in &self.marks {
            if done < range.start {
                parts.push(Part::Words { text: &self.text[done..range.start] });
            }
            let text = &self.text[range.clone()];
            parts.push(match role {
                Role::Code => Part::Code { text: &text[1..text.len() - 1] },
                Role::Term => Part::Term { text },
                &Role::Place(line) => Part::Place { text, line },
                Role::Heading => Part::Heading { text },
                Role::Judgement => Part::Judgement { text },
                Role::Spoiler(both) => Part::Spoiler { parts: both[0].parts(), instead: both[1].parts() },
            });
            done = range.end;
        }
        if done < self.text.len() {
            parts.push(Part::Words { text: &self.text[done..] });
        }
        parts
    }
}

thread_local! {
    /// Serde has no way to hand a setting down to the values inside a report.
    static WITH_PARTS: Cell<bool> = const { Cell::new(false) };
}

/// While `serialize` runs, a sentence is written as its parts.
pub fn with_parts<T>(serialize: impl FnOnce() -> T) -> T {
    let before = WITH_PARTS.replace(true);
    let serialized = serialize();
    WITH_PARTS.set(before);
    serialized
}

impl Serialize for Sentence {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if WITH_PARTS.get() { self.parts().serialize(serializer) } else { serializer.serialize_str(&self.text) }
    }
}
