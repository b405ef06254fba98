//! Which registers of a draft can still matter. One that only feeds others that do not matter does not either.

use program::bitset::BitSet;

use super::draft::{Kind, Step, Thread};

pub struct Liveness<'l> {
    at_end: &'l BitSet,
    /// Whether what is stored only for a final state to show counts.
    counts_publishing: bool,
    pub at_labels: Vec<BitSet>,
    pub at_start: BitSet,
}

impl<'l> Liveness<'l> {
    /// For a thread whose final state shows these registers.
    pub fn of(thread: &Thread, shown: &'l BitSet) -> Self {
        Self::settled(thread, shown, true)
    }

    /// For what can affect a run, whatever its final state shows. `none` is empty.
    pub fn within_runs(thread: &Thread, none: &'l BitSet) -> Self {
        Self::settled(thread, none, false)
    }

    fn settled(thread: &Thread, at_end: &'l BitSet, counts_publishing: bool) -> Self {
        let at_labels = vec![BitSet::new(); thread.labels.len()];
        let mut liveness = Self { at_end, counts_publishing, at_labels, at_start: BitSet::new() };
        let has_loop = thread.has_loop();
        while liveness.sweep(thread, |_, _| {}) && has_loop {}
        liveness
    }

    /// Visits each step that matters, last first, with its index and what is live after it. Says whether more has
    /// turned out to be live at some label.
    pub fn sweep(&mut self, thread: &Thread, mut visit: impl FnMut(usize, &BitSet)) -> bool {
        let mut live = self.at_end.clone();
        let mut has_grown = false;
        for (index, step) in thread.steps.iter().enumerate().rev() {
            if !self.matters(step, &live) {
                continue;
            }
            visit(index, &live);
            match step.kind {
                Kind::Label(label) if !live.is_subset(&self.at_labels[label]) => {
                    self.at_labels[label].add_all(&live);
                    has_grown = true;
                }
                Kind::Goto { label, .. } if step.operands.is_empty() => live = self.at_labels[label].clone(),
                Kind::Goto { label, .. } => live.add_all(&self.at_labels[label]),
                _ => {}
            }
            for &target in &step.targets {
                live.remove(target);
            }
            step.for_each_read(|register| live.insert(register));
        }
        self.at_start = live;
        has_grown
    }

    fn matters(&self, step: &Step, live_after: &BitSet) -> bool {
        match step.kind {
            Kind::Publish(_) => self.counts_publishing,
            _ => !step.is_pure() || live_after.contains(step.targets[0]),
        }
    }
}
