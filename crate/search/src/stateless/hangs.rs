//! Looks for a hang where no thread can go further.
//!
//! A pass that is repeated for ever may as well come after everything else. So the reads of such a pass wait until
//! that point, and only then are they made final: each gets the last write to its location.

use kernel::ThreadId;
use program::bitset::BitSet;

use crate::order_solver::Vertex;
use crate::threads::thread_ids;

use super::graph::{MemoryEvent, ReadState};
use super::interpreter::Status;
use super::state::{Context, DEAD_END, Decision, Ending, Frame, Phase, PhaseResult, StatelessSearch, decide};
use super::thunks::Evaluation;

impl StatelessSearch<'_> {
    /// Whether an idle pass is of no use even to a hang, or a read was made final that is in none.
    pub(super) fn has_needless_pass(&mut self) -> bool {
        let has_misplaced_read = self.graph.reads().any(|(_, event, state)| self.is_misplaced(event.thread, state));
        has_misplaced_read || self.has_way_out()
    }

    /// In a hang, the final reads are exactly those of the threads' last passes.
    fn is_misplaced(&self, reader: ThreadId, read: &ReadState) -> bool {
        match self.threads[reader].status {
            Status::Idle { pass_start } => {
                let is_in_pass = read.step >= pass_start;
                read.source.is_some() && read.is_final != is_in_pass
            }
            // The thread may yet complete the pass that the read is in.
            Status::Waiting(_) | Status::Fork(_) => false,
            _ => read.is_final,
        }
    }

    /// Whether an idle thread is free to leave its loop.
    pub(super) fn has_way_out(&mut self) -> bool {
        for thread in &self.threads {
            let Status::Idle { pass_start } = thread.status else { continue };
            let Some(wait) = thread.arrival().wait(pass_start.index()) else { return true };
            for way_out in wait.ways_out {
                let is_open = match self.graph.thunks.evaluate(way_out) {
                    Evaluation::Known(value) => value.is_true(),
                    Evaluation::Faulty(_) => true,
                    Evaluation::Needs(_) => false,
                };
                if is_open {
                    return true;
                }
            }
        }
        false
    }

    /// Makes the next read final, or completes the hang if there is none left.
    pub(super) fn close_hang(&mut self, context: &mut Context) -> PhaseResult {
        let waits_outside_loop =
            |read: &ReadState| read.source.is_none() && read.waits_from.is_some() && !read.is_in_loop;
        if self.graph.reads().any(|(_, _, state)| waits_outside_loop(state)) {
            return DEAD_END;
        }
        let mut first_read = None;
        for thread in thread_ids(self.program) {
            let Some(read) = self.next_read_of_pass(thread) else { continue };
            if self.graph.event(read).thread != thread {
                return DEAD_END;
            }
            first_read.get_or_insert(read);
        }
        let Some(read) = first_read else {
            let is_idle = self.threads.iter().any(|thread| matches!(thread.status, Status::Idle { .. }));
            return if is_idle { self.complete(Vertex::FIRST, Ending::Hang, context) } else { DEAD_END };
        };
        match self.undecided_atomic_beside(read) {
            Some(atomic) => decide(Decision::Source { read: atomic, next: Phase::Advance }),
            None => decide(Decision::FinalSource { read }),
        }
    }

    /// The read without a source that holds the thread up, or else the first such read of its idle pass.
    fn next_read_of_pass(&mut self, thread: ThreadId) -> Option<Vertex> {
        match self.threads[thread].status {
            Status::Waiting(value) => self.first_needed_read(value),
            Status::Idle { pass_start } => {
                let mut own_reads = self.graph.reads().filter(|(_, event, _)| event.thread == thread);
                let (read, ..) = own_reads.find(|(_, _, state)| state.source.is_none() && state.step >= pass_start)?;
                Some(read)
            }
            _ => None,
        }
    }

    /// The read of another atomic on the same location, if no source has been tried for it. Until then there is no
    /// telling whether its write is that of a final pass.
    fn undecided_atomic_beside(&self, read: Vertex) -> Option<Vertex> {
        let location = self.graph.event(read).location;
        for (other, event, state) in self.graph.reads() {
            let is_undecided = state.source.is_none() && state.waits_from.is_none();
            if other != read && event.location == location && is_undecided && state.atomic_write.is_some() {
                return Some(other);
            }
        }
        None
    }

    /// An option's number is the index of the write's vertex. `false` if there is no option left.
    pub(super) fn take_next_final_source(&mut self, read: Vertex, frame: &mut Frame) -> bool {
        let MemoryEvent { thread: reader, location, .. } = *self.graph.event(read);
        let own_write = self.graph.read_state(read).own_write;
        let hang_start = self.hang_start.unwrap_or(self.graph.end());
        let write_backs = self.write_backs(hang_start);
        for source in Vertex::new(frame.next_option).until(self.graph.end()) {
            let is_foreign = source != Vertex::INI
                && self.graph.is_write_to(source, location)
                && self.graph.event(source).thread != reader;
            if (source != own_write && !is_foreign)
                || write_backs.without_value.contains(source.index())
                || self.graph.order.is_overwritten(source, Some(read), location)
            {
                continue;
            }
            let initial = self.initial_value(location);
            if self.graph.put_last(source, location, &write_backs.all) && self.graph.connect(read, source, initial) {
                self.graph.read_state_mut(read).is_final = true;
                self.twins.set_all_apart();
                self.hang_start = Some(hang_start);
                frame.next_option = source.next().index();
                return true;
            }
            self.undo(frame);
        }
        false
    }

    fn write_backs(&self, hang_start: Vertex) -> WriteBacks {
        let mut all: BitSet = hang_start.until(self.graph.end()).map(Vertex::index).collect();
        let mut without_value = BitSet::new();
        for (_, _, state) in self.graph.reads() {
            let Some(write) = state.atomic_write else { continue };
            if state.is_final || state.source.is_none() {
                all.insert(write.index());
            }
            if state.source.is_none() {
                without_value.insert(write.index());
            }
        }
        WriteBacks { all, without_value }
    }
}

/// The writes by which the atomics of final passes put back what they have read, as indices of vertices. They come after
/// the last of the other writes, and may be a final read's source too.
struct WriteBacks {
    all: BitSet,
    /// Those whose reads have no source yet.
    without_value: BitSet,
}
