//! `rf ∪ rmw ∪ dependencies` has no cycle. A thread that reads back its own update waits only for the value written,
//! and so not for the update's read, unless that value is worked out from it.

use crate::threads::Threads;
use crate::{EventId, Graph, Kind, Violation, sort};

pub fn check(graph: &Graph, threads: &Threads) -> Result<(), Violation> {
    // An event is two nodes: first its own thread has it, and then the others can.
    let to_itself = |event: EventId| 2 * event.index();
    let to_others = |event: EventId| 2 * event.index() + 1;
    let mut successors = vec![Vec::new(); 2 * graph.events.len()];
    for (id, event) in graph.events.iter_enumerated() {
        let needs = match &event.kind {
            Kind::Read { source, .. } => source.as_slice(),
            Kind::Write { depends_on, .. } => depends_on,
            _ => continue,
        };
        for &needed in needs {
            let is_own = graph.events[needed].thread == event.thread;
            let from = if is_own { to_itself(needed) } else { to_others(needed) };
            successors[from].push(to_itself(id));
        }
        successors[to_itself(id)].push(to_others(id));
        if let Some(read) = threads.read_of_update(graph, id) {
            successors[to_itself(read)].push(to_others(id));
        }
    }
    sort::topologically(&successors).map(drop).ok_or(Violation::ThinAir)
}
