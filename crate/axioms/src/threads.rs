//! Program order, and where each thread starts and is joined.

use index_vec::{IndexVec, index_vec};

use crate::{EventId, Graph, Kind, ThreadId, Violation};

#[derive(Clone, Default)]
pub struct Thread {
    pub events: Vec<EventId>,
    pub spawn: Option<EventId>,
    pub join: Option<EventId>,
}

/// Within a thread, the order of `EventId` is program order.
pub struct Threads {
    pub all: IndexVec<ThreadId, Thread>,
    pub previous: IndexVec<EventId, Option<EventId>>,
}

impl Threads {
    pub fn of(graph: &Graph) -> Result<Self, Violation> {
        let highest = graph.events.iter().map(|event| match event.kind {
            Kind::Spawn(other) | Kind::Join(other) => event.thread.max(other),
            _ => event.thread,
        });
        let count = highest.max().map_or(0, |thread| thread.index() + 1);
        let mut all: IndexVec<ThreadId, _> = index_vec![Thread::default(); count];
        let mut previous = IndexVec::with_capacity(graph.events.len());
        for (id, event) in graph.events.iter_enumerated() {
            previous.push(all[event.thread].events.last().copied());
            all[event.thread].events.push(id);
            let twin = match event.kind {
                Kind::Spawn(other) => all[other].spawn.replace(id),
                Kind::Join(other) => all[other].join.replace(id),
                _ => None,
            };
            if twin.is_some() {
                return Err(Violation::Form(id));
            }
        }
        Ok(Self { all, previous })
    }

    /// The read of the update whose write this is.
    pub fn read_of_update(&self, graph: &Graph, write: EventId) -> Option<EventId> {
        match graph.kind(write) {
            Kind::Write { is_update: true, .. } => self.previous[write],
            _ => None,
        }
    }
}
