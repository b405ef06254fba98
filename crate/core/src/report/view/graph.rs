//! What the two kinds of execution graph share: that of a whole execution, and that of a case which cannot happen.

use draw::{Edge, EdgeKind, Relation};
use program::diagnostic::Span;
use program::prose::abridged;
use program::syntax::ast::Language;

use crate::explain::Narrator;

const LONGEST_STATEMENT: usize = 34;

/// What C spells out at length, left out so that the memory order has room.
const LONG_WINDED: [&str; 7] =
    ["std::", "memory_order_", "memory_order::", "_explicit", "__atomic_", "__ATOMIC_", "atomic_"];

/// `8: b := load count`, or `8, pass 2: …`
pub fn caption(narrator: &Narrator, span: Span, pass: Option<usize>) -> String {
    let mut statement = narrator.source.excerpt(span);
    if narrator.language == Language::C && statement.len() > LONGEST_STATEMENT {
        statement = LONG_WINDED.iter().fold(statement, |text, part| text.replace(part, ""));
    }
    let pass = pass.map(|pass| format!(", pass {pass}")).unwrap_or_default();
    format!("{}{pass}: {}", narrator.source.line(span), abridged(statement.trim_end_matches(';'), LONGEST_STATEMENT))
}

/// The initial values have no vertex, so a load of one says so.
pub fn of_initial_value(label: &str) -> String {
    format!("{label} (initial)")
}

/// A relation, under the field's name for it.
pub fn edge(from: usize, to: usize, relation: Relation) -> Edge {
    let name = match relation {
        Relation::Order => "po",
        Relation::Reordered => "reordered",
        Relation::ReadsFrom => "rf",
        Relation::Coherence => "co",
        Relation::FromRead => "fr",
        Relation::Synchronises => "sw",
        Relation::Race => "race",
    };
    Edge { name: Some(name.into()), ..Edge::new(from, to, EdgeKind::Relation(relation)) }
}
