//! What is known of the order in which a case's events take effect, and the reason for each part of it.
//!
//! It is the `≺` of Definition 4, which has only writes, extended to loads. Put each load's bar right after the latest
//! write that flows to it, with the bars between two writes in the order of their flows. Then each execution has one total
//! order of all its accesses, and each edge here is true of it. In particular *rstr* says that no write to the location
//! lies between a load's source and its bar, which is what [`KnownOrder::keep_out`] uses.

use crate::EventId;
use crate::closure::Closure;
use crate::index::IdSet;

/// Why an edge's `from` is before its `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// The model's flows keep these two accesses of one thread in order.
    Flow,
    /// `to` reads `from`.
    ReadsFrom,
    /// `to` reads a write that the thread of `from` has yet to make, and all such writes are after `from`.
    ReadsFromLater,
    /// This read reads `to`, after its thread has read or made `from`.
    Coherence(EventId),
    /// `from` reads `start`, or follows it atomically, and `to` overwrites `start`. For a read this is *from-read*.
    Overwrites { start: EventId },
    /// `end` reads `to`, or follows it atomically, and `from` is a write to that location before `end`.
    Precedes { end: EventId },
    /// `to` is the last write to its location, and `from` is another.
    LastWrite,
    /// It is the answer to a question.
    Supposed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: EventId,
    pub to: EventId,
    pub why: Why,
}

/// It never has a cycle: the edge that would close one is refused.
#[derive(Clone, Debug)]
pub struct KnownOrder {
    closure: Closure,
    edges: Vec<Edge>,
}

impl KnownOrder {
    pub(super) fn ini() -> Self {
        Self { closure: Closure::ini(), edges: Vec::new() }
    }

    #[inline]
    pub fn is_before(&self, first: EventId, second: EventId) -> bool {
        self.closure.is_before(first, second)
    }

    /// Those that told something new, in the order in which they did. The flows are not among them.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The case's next event, with its flows.
    pub(super) fn add_event(&mut self, after: &IdSet<EventId>) {
        self.closure.add_event(after);
    }

    /// The error is the edge, if it closes a cycle.
    pub(super) fn require(&mut self, from: EventId, to: EventId, why: Why) -> Result<(), Edge> {
        let edge = Edge { from, to, why };
        if from == to || self.is_before(to, from) {
            return Err(edge);
        }
        if !self.is_before(from, to) {
            self.closure.add_edge(from, to);
            self.edges.push(edge);
            debug_assert!(!self.is_before(to, to));
        }
        Ok(())
    }

    /// A restriction: the write is before `start` or after `end`. Once one side is ruled out, the other is required.
    pub(super) fn keep_out(&mut self, write: EventId, start: EventId, end: EventId) -> Result<(), Edge> {
        if write == start || write == end {
            return Ok(());
        }
        if self.is_before(start, write) {
            return self.require(end, write, Why::Overwrites { start });
        }
        if self.is_before(write, end) {
            return self.require(write, start, Why::Precedes { end });
        }
        Ok(())
    }
}
