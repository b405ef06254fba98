//! What in the program an edge of a cycle rests on.

use kernel::flows::Cause;
use kernel::refutation::{Case, Edge, SourceWrite, Why};
use kernel::{EventId, StepId, ThreadId};
use program::diagnostic::Span;
use program::{Node, Op};

use super::replay;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Flow(Cause),
    /// Nothing comes between an atomic's load and its store.
    Atomicity,
}

/// A rule, and the statement at which it applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blame {
    pub kind: Kind,
    /// The statement's thread, and its node there.
    pub thread: ThreadId,
    pub at: usize,
}

/// All of these together give the edge. There are none for an edge between threads that needs only coherence.
pub fn blames(case: &Case, edge: Edge) -> Vec<Blame> {
    let events = case.events();
    let rules = match edge.why {
        Why::Flow => replay::flow(case, edge.from, edge.to),
        Why::ReadsFromLater => {
            replay::flow_to_later_writes(case, edge.from, steps_before_source(case, edge), events[edge.to].location)
        }
        Why::Overwrites { .. } if events[edge.from].is_write => return vec![atomicity(case, edge.from)],
        Why::Precedes { end } if events[end].is_write => return vec![atomicity(case, end)],
        _ => return Vec::new(),
    };
    debug_assert!(rules.is_some(), "the flow table has given {edge:?} once, and does not give it again");
    let thread = events[edge.from].thread;
    rules.into_iter().flatten().map(|(cause, at)| Blame { kind: Kind::Flow(cause), thread, at }).collect()
}

/// For an edge to a load whose source is still to come: the first step of the writer that may make it.
pub fn steps_before_source(case: &Case, edge: Edge) -> StepId {
    match case.source(edge.to) {
        Some(SourceWrite::Later { since, .. }) => since,
        _ => case.traces()[case.events()[edge.from].thread].steps.next_id(),
    }
}

fn atomicity(case: &Case, write: EventId) -> Blame {
    let atomic = atomic_store_of(case, write);
    Blame { kind: Kind::Atomicity, thread: case.events()[atomic].thread, at: node_of(case, atomic) }
}

/// The write itself, or the `store.ex` that ends the exclusive pair within which it lies.
pub fn atomic_store_of(case: &Case, write: EventId) -> EventId {
    let events = case.events();
    let code = &case.traces()[events[write].thread].thread.code;
    let mut store = write;
    while matches!(code[node_of(case, store)], Node::Do(Op::Store { .. }))
        && let Some(next) = events.ids().find(|&event| events[event].follows == Some(store))
    {
        store = next;
    }
    store
}

pub fn node_of(case: &Case, event: EventId) -> usize {
    let event = &case.events()[event];
    case.traces()[event.thread].steps[event.step].at
}

pub fn span_of(case: &Case, event: EventId) -> Span {
    case.traces()[case.events()[event].thread].thread.spans[node_of(case, event)]
}
