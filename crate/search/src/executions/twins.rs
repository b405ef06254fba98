//! The threads that no decision has told apart yet. What has been tried for one of them need not be for the others.

use program::bitset::ones;

use crate::graph::ReadState;
use crate::symmetry::Threads;

use super::state::Search;

impl Search<'_> {
    /// With the thread itself.
    #[inline]
    pub(super) fn twins_of(&self, thread: usize) -> Threads {
        self.twins.get(thread).copied().unwrap_or(1 << thread)
    }

    /// Whether an earlier twin, other than those excepted, stands for this thread.
    #[inline]
    pub(super) fn is_redundant(&self, thread: usize, except: Threads) -> bool {
        self.twins_of(thread) & !except & ((1 << thread) - 1) != 0
    }

    /// These threads are no longer twins of any others.
    #[inline]
    pub(super) fn set_apart(&mut self, threads: Threads) {
        for (index, twins) in self.twins.iter_mut().enumerate() {
            let left = *twins & if threads >> index & 1 == 1 { threads } else { !threads };
            if left != *twins {
                self.saved_twins.push((index, std::mem::replace(twins, left)));
            }
        }
    }

    /// Changes the read that each twin of its thread has in the place of this one. `change` is told whether that is of
    /// the same location.
    pub(super) fn change_twin_reads(&mut self, read: usize, change: impl Fn(&mut ReadState, bool)) {
        let (thread, location) = (self.graph.accesses[read].thread, self.graph.accesses[read].location);
        let step = self.graph.accesses[read].read.map(|state| state.step);
        for twin in ones(self.twins_of(thread) & !(1 << thread), 0) {
            let found = self.graph.reads().find(|(_, access, state)| access.thread == twin && Some(state.step) == step);
            if let Some((node, is_same)) = found.map(|(node, access, _)| (node, access.location == location)) {
                self.graph.change_read(node, |state| change(state, is_same));
            }
        }
    }
}
