//! Looks for a hang where no thread can go further.
//!
//! A pass that is repeated for ever may as well come after everything else. So the reads of such a pass wait until
//! that point, and only then are they made final: each gets the last write to its location.

use program::bitset::BitSet;

use crate::graph::{Access, INI};
use crate::runner::Status;

use super::state::{Context, Decision, Ending, Frame, GO_ON, Phase, Reached, Search, Searched, choose_source};

impl Search<'_> {
    /// Whether an idle pass is of no use even to a hang, or a read was made final that is in none.
    pub(super) fn has_needless_pass(&mut self) -> bool {
        let is_misplaced = self.graph.reads().any(|(_, access, state)| match self.runners[access.thread].status {
            Status::Idle(start) => state.source.is_some() && state.is_final != (state.step >= start),
            Status::Waiting(_) | Status::Fork(..) => false,
            _ => state.is_final,
        });
        is_misplaced || self.has_way_out()
    }

    pub(super) fn close_hang(&mut self, context: &mut Context) -> Searched {
        if self.graph.reads().any(|(_, _, state)| state.source.is_none() && state.tried > 0 && !state.is_in_loop) {
            return GO_ON;
        }
        let mut first = None;
        for thread in 0..self.runners.len() {
            let read = match self.runners[thread].status {
                Status::Waiting(term) => self.earliest_need(term),
                Status::Idle(start) => (self.graph.reads())
                    .find(|(_, access, state)| access.thread == thread && state.source.is_none() && state.step >= start)
                    .map(|(read, ..)| read),
                _ => None,
            };
            if read.is_some_and(|read| self.graph.accesses[read].thread != thread) {
                return GO_ON;
            }
            first = first.or(read);
        }
        let Some(read) = first else {
            let is_idle = self.runners.iter().any(|runner| matches!(runner.status, Status::Idle(_)));
            return if is_idle { self.complete(1, Ending::Hang, context) } else { GO_ON };
        };
        // Until an atomic's read has been asked, there is no telling whether its write is a final pass's.
        let location = self.graph.accesses[read].location;
        let unasked = self.graph.reads().find(|&(node, access, state)| {
            node != read
                && access.location == location
                && state.source.is_none()
                && state.tried == 0
                && state.atomic_with.is_some()
        });
        match unasked {
            Some((atomic, ..)) => choose_source(atomic, Phase::Advance),
            None => Ok(Reached::Decision(Decision::FinalSource { read })),
        }
    }

    /// The write-backs of final passes come after the last of the other writes, and may be the source too.
    pub(super) fn next_final_source(&mut self, read: usize, frame: &mut Frame) -> bool {
        let (Access { thread, location, .. }, nodes) = (self.graph.accesses[read], self.graph.accesses.len());
        let older = self.nodes_before_hang.unwrap_or(nodes);
        let (mut write_backs, mut pending): (BitSet, _) = ((older..nodes).collect(), BitSet::new());
        for (_, _, state) in self.graph.reads().filter(|(_, _, state)| state.is_final || state.source.is_none()) {
            write_backs.add_all(&state.atomic_with.into_iter().collect());
            pending.add_all(&state.atomic_with.filter(|_| state.source.is_none()).into_iter().collect());
        }
        let own = self.graph.accesses[read].read.map_or(INI, |state| state.own);
        for source in (frame.tried..nodes).filter(|&source| !pending.contains(source)) {
            let is_foreign = self.graph.is_write_to(source, location) && self.graph.accesses[source].thread != thread;
            if (source != own && !is_foreign) || self.graph.order.is_overwritten(source, Some(read), location) {
                continue;
            }
            let initial = self.program.names.location(location).initial;
            if self.put_last(source, location, &write_backs) && self.graph.connect(read, source, initial) {
                self.graph.change_read(read, |state| state.is_final = true);
                (0..self.twins.len()).for_each(|thread| self.set_apart(1 << thread));
                (self.nodes_before_hang, frame.tried) = (Some(older), source + 1);
                return true;
            }
            self.undo(frame);
        }
        false
    }
}
