//! The edges that a case's sources and last writes force on its order.
//!
//! They are Definition 4's conditions on a linearisation, in the field's words. A `rd` is merged into its `ff`, which so
//! comes before the load's bar: *reads-from*. A thread's events on one location flow in order: *coherence*. A restriction
//! keeps other writes out from between a source and its load: *from-read*, and *atomicity*.

use crate::EventId;

use super::case::{Case, SourceWrite};
use super::order::{Edge, Why};

impl Case<'_> {
    /// The error is an edge that closes a cycle.
    pub(super) fn propagate_order(&mut self) -> Result<(), Edge> {
        self.order_reads()?;
        self.order_last_writes()?;
        // Each edge may decide on which side of another restriction a write lies.
        loop {
            let known = self.order.edges().len();
            self.apply_restrictions()?;
            if self.order.edges().len() == known {
                return Ok(());
            }
        }
    }

    fn order_reads(&mut self) -> Result<(), Edge> {
        for read in self.accesses() {
            let Some(source) = self.known_source(read) else { continue };
            // A load of its thread's own write may be forwarded, and take effect before that write does.
            if source != self.events()[read].own_write {
                self.order.require(source, read, Why::ReadsFrom)?;
            }
            // A thread's loads of one location cannot go back in time.
            let seen = self.last_seen_before(read);
            if seen != source {
                self.order.require(seen, source, Why::Coherence(read))?;
            }
        }
        Ok(())
    }

    /// The last write to the read's location that its thread is known to have read or made before it.
    fn last_seen_before(&self, read: EventId) -> EventId {
        let reader = &self.events()[read];
        for earlier in reader.own_write.next().until(read).rev() {
            if self.events()[earlier].is_of(reader.thread, reader.location)
                && let Some(source) = self.known_source(earlier)
            {
                return source;
            }
        }
        reader.own_write
    }

    fn order_last_writes(&mut self) -> Result<(), Edge> {
        for &(location, last) in &self.last_writes {
            let SourceWrite::Known(last) = last else { continue };
            for write in self.pre_execution.writes_to(location) {
                if write != last {
                    self.order.require(write, last, Why::LastWrite)?;
                }
            }
        }
        Ok(())
    }

    fn apply_restrictions(&mut self) -> Result<(), Edge> {
        for end in self.accesses() {
            let Some(start) = self.start_of_restriction(end) else { continue };
            for write in self.pre_execution.writes_to(self.pre_execution.events[end].location) {
                self.order.keep_out(write, start, end)?;
            }
        }
        Ok(())
    }

    /// The write that no other write to its location separates from this access, if one is known.
    fn start_of_restriction(&self, end: EventId) -> Option<EventId> {
        match self.events()[end].follows {
            // A read has its source. A plain write has none.
            None => self.known_source(end),
            Some(previous) if self.events()[previous].is_write => Some(previous),
            Some(paired_read) => self.known_source(paired_read),
        }
    }

    #[inline]
    fn known_source(&self, read: EventId) -> Option<EventId> {
        match self.source(read)? {
            SourceWrite::Known(write) => Some(write),
            SourceWrite::Later { .. } => None,
        }
    }
}
