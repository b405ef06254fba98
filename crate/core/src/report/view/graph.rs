//! What the two kinds of execution graph share: that of a whole execution, and that of a case which cannot happen.

use crate::diagnostic::Span;
use crate::draw::{Edge, EdgeKind, Relation};
use crate::explain::Narrator;
use crate::prose::abridged;

const LONGEST_STATEMENT: usize = 34;

/// `8: b := load count`
pub fn caption(narrator: &Narrator, span: Span) -> String {
    let statement = narrator.written(span);
    format!("{}: {}", narrator.source.line(span), abridged(statement.trim_end_matches(';'), LONGEST_STATEMENT))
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
    };
    Edge { name: Some(name.into()), ..Edge::new(from, to, EdgeKind::Relation(relation)) }
}
