//! An execution, or a part of one, as the field draws it: accesses, and the relations between them.

use program::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statement {
    /// Its node in its thread's code.
    pub at: usize,
    pub span: Span,
    /// Which execution of it this is, if there are several.
    pub pass: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Vertex {
    /// The index of its thread. `None` for a location's initial value.
    pub thread: Option<usize>,
    /// `None` too for a store that is still to come, and might be any of several.
    pub statement: Option<Statement>,
    pub is_write: bool,
    /// `W x=1`, or `R y` where the value is not known.
    pub access: String,
    /// The paper's label for it: `ff_1(x,1)` or `bar(a,y)`.
    pub label: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Relation {
    /// Program order that is kept, and a word for what keeps it: `fence`, `acquire`, `addr`. It may be empty.
    Order(String),
    ReadsFrom,
    Coherence,
    /// From a load to a write that overwrites its source.
    FromRead,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// Indices into [`Graph::vertices`].
    pub from: usize,
    pub to: usize,
    pub relation: Relation,
    pub is_on_cycle: bool,
}

/// Each thread's vertices are in program order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    pub vertices: Vec<Vertex>,
    pub links: Vec<Link>,
}
