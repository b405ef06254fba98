//! The options for the source of a read, and for the last write to a location.

use program::bitset::{BitSet, ones};
use program::language::Loc;

use crate::graph::{Access, INI};
use crate::runner::Status;
use crate::terms::Term;

use super::state::{Ending, Frame, Phase, Search};

impl Search<'_> {
    pub(super) fn has_untried_sources(&self, read: usize) -> bool {
        let Access { thread, location, read: state, .. } = self.graph.accesses[read];
        let tried = state.map_or(0, |state| state.tried);
        let is_foreign = |node| self.graph.is_write_to(node, location) && self.graph.accesses[node].thread != thread;
        tried == 0 || (self.nodes_before_hang.is_none() && (tried..self.graph.accesses.len()).any(is_foreign))
    }

    /// Option 0 is the thread's own last write or `ini`, the others are nodes, and the last is to wait.
    pub(super) fn next_source(&mut self, read: usize, next: Phase, frame: &mut Frame) -> bool {
        let Access { thread, location, read: Some(state), .. } = self.graph.accesses[read] else { return false };
        let (initial, nodes) = (self.program.names.location(location).initial, self.graph.accesses.len());
        // The rest of an execution that has failed is only padding, for which any source will do.
        let is_padding = matches!(next, Phase::Complete(_, Ending::Failure | Ending::Fault));
        let (tried, (declined, spared)) = if is_padding { (0, (0, 0)) } else { (state.tried, state.declined) };
        for option in frame.tried.max(tried)..nodes {
            let is_own = option == 0;
            let (source, writer) =
                if is_own { (state.own, thread) } else { (option, self.graph.accesses[option].thread) };
            let is_candidate = (is_own || (writer != thread && self.graph.is_write_to(source, location)))
                && state.writer.is_none_or(|only| only == writer)
                && (option >= declined || (!is_own && spared >> writer & 1 == 1))
                && (is_own || (!self.is_redundant(writer, 1 << thread) && !self.graph.order.is_no_later(read, source)))
                && !self.graph.order.is_overwritten(source, Some(read), location);
            if !is_candidate {
                continue;
            }
            if self.graph.connect(read, source, initial) {
                if !self.twins.is_empty() {
                    let declined = (option, self.twins_of(thread));
                    self.change_twin_reads(read, |state, is_same| {
                        state.declined = if is_same { declined } else { state.declined }
                    });
                    self.set_apart(1 << thread);
                    self.set_apart(1 << writer);
                }
                frame.tried = option + 1;
                return true;
            }
            self.undo(frame);
        }
        // In a hang or after a failure, the read of a loop may wait for a write that never comes.
        let may_stop_here = state.is_in_loop && (self.seeks_hang || self.seeks_failure || self.seeks_fault);
        frame.is_spent = true;
        let waits = next == Phase::Advance && (may_stop_here || self.may_be_written_later(thread, location));
        if waits {
            self.graph.change_read(read, |state| state.tried = nodes);
            self.change_twin_reads(read, |state, _| state.tried = nodes);
        }
        waits
    }

    #[inline]
    fn may_be_written_later(&self, reader: usize, location: Loc) -> bool {
        let mut others = self.runners.iter().zip(&self.program.threads).enumerate().filter(|other| other.0 != reader);
        others
            .any(|(_, (runner, thread))| runner.status != Status::Ended && thread.may_store(runner.cursor.at, location))
    }

    /// Its value.
    pub(super) fn next_last_write(&mut self, location: Loc, frame: &mut Frame) -> Option<Term> {
        let owners = self.symmetry.owners.iter().filter(|it| it.0 == location).fold(0, |all, it| all | it.1);
        for last in frame.tried..self.graph.accesses.len() {
            let writer = self.graph.accesses[last].thread;
            let is_candidate = (last == INI || self.graph.is_write_to(last, location))
                && !self.graph.order.is_overwritten(last, None, location)
                && (last == INI || owners != 0 || !self.is_redundant(writer, 0));
            if !is_candidate {
                continue;
            }
            if self.put_last(last, location, &BitSet::new()) {
                frame.tried = last + 1;
                ones(owners, 0).for_each(|owner| self.set_apart(1 << owner));
                if last == INI {
                    return Some(Term::Known(self.program.names.location(location).initial));
                }
                self.set_apart(1 << writer);
                return Some(self.graph.accesses[last].value);
            }
            self.undo(frame);
        }
        None
    }

    /// Puts the location's other writes before this one. `false` if no linearisation can have that.
    pub(super) fn put_last(&mut self, last: usize, location: Loc, except: &BitSet) -> bool {
        let graph = &mut self.graph;
        (1..graph.accesses.len()).all(|node| {
            node == last
                || !graph.is_write_to(node, location)
                || except.contains(node)
                || graph.order.require(node, last)
        }) && graph.order.propagate()
    }
}
