//! The threads that no decision has told apart yet. What has been tried for one of them need not be for the others.

use kernel::ThreadId;

use crate::order_solver::Vertex;
use crate::sets::ThreadSet;
use crate::symmetry::Symmetry;

use super::graph::Graph;

#[derive(Clone)]
pub struct Twins {
    /// For each thread, itself and its twins. It is empty if the program has no symmetry.
    classes: Vec<ThreadSet>,
    /// What each class was before it changed, latest last.
    old_classes: Vec<(ThreadId, ThreadSet)>,
}

impl Twins {
    pub fn new(symmetry: &Symmetry) -> Self {
        Self { classes: symmetry.twins.clone(), old_classes: Vec::new() }
    }

    /// Whether any threads were twins at the start.
    #[inline]
    pub fn exist(&self) -> bool {
        !self.classes.is_empty()
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.old_classes.len()
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        while self.old_classes.len() > mark
            && let Some((thread, class)) = self.old_classes.pop()
        {
            self.classes[thread] = class;
        }
    }

    /// The thread and its twins.
    #[inline]
    pub fn class_of(&self, thread: ThreadId) -> ThreadSet {
        self.classes.get(thread.index()).copied().unwrap_or(ThreadSet::single(thread))
    }

    /// Whether an earlier twin, other than those excepted, stands for this thread.
    #[inline]
    pub fn is_redundant(&self, thread: ThreadId, except: ThreadSet) -> bool {
        let earlier_twins = self.class_of(thread).intersection(ThreadSet::below(thread));
        !earlier_twins.is_subset(except)
    }

    /// These threads are no longer twins of any others.
    #[inline]
    pub fn set_apart(&mut self, threads: ThreadSet) {
        for (thread, class) in ThreadId::enumerate(&mut self.classes) {
            let left = if threads.contains(thread) { class.intersection(threads) } else { class.without(threads) };
            if left != *class {
                self.old_classes.push((thread, *class));
                *class = left;
            }
        }
    }

    /// No thread has a twin any more.
    pub fn set_all_apart(&mut self) {
        for thread in ThreadId::first(self.classes.len()) {
            self.set_apart(ThreadSet::single(thread));
        }
    }

    /// Calls `visit` with the read that each twin of its thread has in the place of this one.
    #[inline]
    pub fn for_each_counterpart(&self, read: Vertex, graph: &mut Graph, visit: impl Fn(&mut Graph, Vertex)) {
        let thread = graph.event(read).thread;
        let step = graph.read_state(read).step;
        for twin in self.class_of(thread).without(ThreadSet::single(thread)).iter() {
            let counterpart = graph.reads().find(|(_, event, state)| event.thread == twin && state.step == step);
            if let Some((counterpart, ..)) = counterpart {
                visit(graph, counterpart);
            }
        }
    }
}
