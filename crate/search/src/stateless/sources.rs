//! The options for the source of a read, and for the last write to a location.
//!
//! An option's number is the index of the write's vertex. For a read, that of `ini` stands for the thread's own last
//! write, which is `ini` only if it has none. Its other writes, and `ini` after them, can never be the source.

use kernel::ThreadId;
use program::bitset::BitSet;
use program::language::Loc;

use crate::order_solver::Vertex;
use crate::sets::ThreadSet;

use super::graph::{MemoryEvent, TriedByTwin};
use super::interpreter::Status;
use super::state::{Ending, Frame, Phase, StatelessSearch};
use super::thunks::Lazy;

/// The option for a thread's own last write.
const OWN_WRITE: Vertex = Vertex::INI;

impl StatelessSearch<'_> {
    pub(super) fn has_untried_sources(&self, read: Vertex) -> bool {
        let Some(first_untried) = self.graph.read_state(read).waits_from else { return true };
        if self.hang_start.is_some() {
            return false;
        }
        let MemoryEvent { thread, location, .. } = *self.graph.event(read);
        let mut untried = self.graph.events_from(first_untried);
        untried.any(|(_, event)| event.location == location && event.is_write() && event.thread != thread)
    }

    /// The last option is to wait for a write that is still to come. `false` if there is no option left.
    pub(super) fn take_next_source(&mut self, read: Vertex, next: Phase, frame: &mut Frame) -> bool {
        let MemoryEvent { thread: reader, location, .. } = *self.graph.event(read);
        let mut state = *self.graph.read_state(read);
        // The rest of an execution that has failed is only padding, for which any source will do.
        if let Phase::Complete(_, Ending::Failure | Ending::Fault) = next {
            state.waits_from = None;
            state.tried_by_twin = None;
        }
        let first = Vertex::new(frame.next_option).max(state.waits_from.unwrap_or(OWN_WRITE));
        for option in first.until(self.graph.end()) {
            let (source, writer) = if option == OWN_WRITE {
                (state.own_write, reader)
            } else if self.is_foreign_candidate(option, read, reader, location) {
                (option, self.graph.event(option).thread)
            } else {
                continue;
            };
            let is_mirror_image = state
                .tried_by_twin
                .is_some_and(|tried| option < tried.before && (option == OWN_WRITE || !tried.except.contains(writer)));
            if is_mirror_image
                || !state.writers.contains(writer)
                || self.graph.order.is_overwritten(source, Some(read), location)
            {
                continue;
            }
            if self.graph.connect(read, source, self.initial_value(location)) {
                if self.twins.exist() {
                    self.tell_twins_apart(read, option, writer);
                }
                frame.next_option = option.next().index();
                return true;
            }
            self.undo(frame);
        }
        frame.is_exhausted = true;
        next == Phase::Advance && self.wait_for_later_write(read)
    }

    /// Whether the vertex is another thread's write that is worth trying as the source of the read.
    #[inline(always)]
    fn is_foreign_candidate(&self, vertex: Vertex, read: Vertex, reader: ThreadId, location: Loc) -> bool {
        let writer = self.graph.event(vertex).thread;
        self.graph.is_write_to(vertex, location)
            && writer != reader
            && !self.twins.is_redundant(writer, ThreadSet::single(reader))
            && !self.graph.order.is_no_later(read, vertex)
    }

    /// For a read that has just taken this option. Its twins need not try the options before that.
    fn tell_twins_apart(&mut self, read: Vertex, option: Vertex, writer: ThreadId) {
        let MemoryEvent { thread: reader, location, .. } = *self.graph.event(read);
        let tried = TriedByTwin { before: option, except: self.twins.class_of(reader) };
        self.twins.for_each_counterpart(read, &mut self.graph, |graph, counterpart| {
            if graph.event(counterpart).location == location {
                graph.read_state_mut(counterpart).tried_by_twin = Some(tried);
            }
        });
        self.twins.set_apart(ThreadSet::single(reader));
        self.twins.set_apart(ThreadSet::single(writer));
    }

    /// Makes the read and its counterparts in the twins wait. `false` if nothing can come of that.
    fn wait_for_later_write(&mut self, read: Vertex) -> bool {
        let MemoryEvent { thread: reader, location, .. } = *self.graph.event(read);
        // In a hang or after a failure, the read of a loop may wait for a write that never comes.
        let seeks_halt = self.seeks_hang || self.seeks_failure || self.seeks_fault;
        let may_stop_here = seeks_halt && self.graph.read_state(read).is_in_loop;
        if !may_stop_here && !self.may_be_written_later(reader, location) {
            return false;
        }
        let waits_from = Some(self.graph.end());
        self.graph.read_state_mut(read).waits_from = waits_from;
        self.twins.for_each_counterpart(read, &mut self.graph, |graph, counterpart| {
            graph.read_state_mut(counterpart).waits_from = waits_from;
        });
        true
    }

    #[inline]
    fn may_be_written_later(&self, reader: ThreadId, location: Loc) -> bool {
        let mut others = self.threads.iter().filter(|other| other.id != reader);
        others.any(|other| !matches!(other.status, Status::Ended) && other.may_store(location))
    }

    /// Returns the write's value, or `None` if there is no option left.
    pub(super) fn take_next_last_write(&mut self, location: Loc, frame: &mut Frame) -> Option<Lazy> {
        let owners = self.symmetry.owners_of(location);
        for last in Vertex::new(frame.next_option).until(self.graph.end()) {
            let mut writer = None;
            if last != Vertex::INI {
                if !self.graph.is_write_to(last, location) {
                    continue;
                }
                writer = Some(self.graph.event(last).thread);
            }
            // One twin's write stands for another's only if their swap leaves the location in its place.
            let is_mirror_image =
                owners.is_empty() && writer.is_some_and(|writer| self.twins.is_redundant(writer, ThreadSet::EMPTY));
            if is_mirror_image || self.graph.order.is_overwritten(last, None, location) {
                continue;
            }
            if self.graph.put_last(last, location, &BitSet::new()) {
                for thread in owners.iter().chain(writer) {
                    self.twins.set_apart(ThreadSet::single(thread));
                }
                frame.next_option = last.next().index();
                return Some(self.graph.value_written(last, self.initial_value(location)));
            }
            self.undo(frame);
        }
        None
    }
}
