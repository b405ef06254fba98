//! What the axioms take for granted of a graph.

use crate::threads::Threads;
use crate::{Bytes, EventId, Graph, Kind, Violation};

pub fn check(graph: &Graph, threads: &Threads) -> Result<(), Violation> {
    let is_memory = |bytes: Bytes| bytes.size > 0 && bytes.address.checked_add(bytes.size.into()).is_some();
    let outside = graph.events.position(|event| !event.kind.bytes().is_none_or(is_memory));
    let faulty = outside.or_else(|| graph.events.indices().find(|&event| !names_what_fits(graph, threads, event)));
    faulty.map_or(Ok(()), |event| Err(Violation::Form(event)))
}

fn names_what_fits(graph: &Graph, threads: &Threads, event: EventId) -> bool {
    let kind_of = |event: EventId| graph.events.get(event).map(|event| &event.kind);
    match graph.kind(event) {
        Kind::Read { bytes, source: Some(source), .. } => {
            matches!(kind_of(*source), Some(Kind::Write { bytes: written, .. }) if written.covers(*bytes))
        }
        Kind::Write { bytes, order, is_update, depends_on, .. } => {
            let follows_its_read = match threads.previous[event].and_then(kind_of) {
                Some(read @ Kind::Read { order: Some(_), .. }) => {
                    read.bytes() == Some(*bytes) && read.order() == *order
                }
                _ => false,
            };
            let is_access = |&other: &EventId| matches!(kind_of(other), Some(Kind::Read { .. } | Kind::Write { .. }));
            (follows_its_read || !is_update) && depends_on.iter().all(is_access)
        }
        _ => true,
    }
}
