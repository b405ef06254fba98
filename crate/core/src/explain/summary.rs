//! What the ways to try for a goal come to, in a sentence or two.

use program::prose::listed;
use program::{Node, Op};

use super::failure::Failure;
use super::sentences::Narrator;
use super::ways::Ways;

impl Narrator<'_> {
    /// What the ways come to, as the opening of an explanation.
    pub fn summary(&self, ways: &Ways) -> String {
        let count: usize = ways.groups.iter().map(|group| group.ways).sum();
        match (count, ways.truncated, ways.hopeless) {
            (0, false, Some((_, true)) | None) if self.program.filter.is_some() => {
                "No run of the threads gives values that meet both the goal and the filter.".into()
            }
            (0, false, Some((thread, can_end))) => self.hopeless(thread, can_end),
            (0, false, None) => "No run of the threads stores these values, whichever writes the loads read.".into(),
            (1.., false, _)
                if matches!(ways.groups[0].attempt.failure, Failure::NoPartner(_) | Failure::SharedPartner(..)) =>
            {
                "The loads could get these values only from writes that are not there.".into()
            }
            (0, true, _) => "There are too many ways for the loads to get their values to go through them here.".into(),
            (1, false, _) => "There is one way for the loads to get these values, and it fails.".into(),
            (_, false, _) => format!("There are {count} ways for the loads to get these values, and each fails."),
            (_, true, _) => format!(
                "Every way for the loads to get these values fails. There are too many to go through, so this list stops after {count}."
            ),
        }
    }

    fn hopeless(&self, thread: usize, can_end: bool) -> String {
        let thread = &self.program.threads[thread];
        let places = |wanted: fn(&Op) -> bool| {
            let nodes =
                thread.code.iter().zip(&thread.spans).filter(|(node, _)| matches!(node, Node::Do(op) if wanted(op)));
            listed(&nodes.take(8).map(|(_, &span)| self.place(span)).collect::<Vec<_>>())
        };
        let (loads, tests, number) = (places(Op::loads), places(|op| matches!(op, Op::Assume(_))), thread.number);
        match can_end {
            false if tests.is_empty() => format!("Thread {number} has no run that ends."),
            false => {
                format!("Thread {number} has no run that ends: whatever it reads, one of its tests is false ({tests}).")
            }
            true if loads.is_empty() => {
                format!("Thread {number} loads nothing, and no run of it computes these values.")
            }
            true => format!(
                "Thread {number} cannot end with these values, whatever its loads ({loads}) read. A load reads the thread's last \
                 event on its location, or a later write of another thread: an older write would break a restriction, and \
                 one that the thread has yet to make would close a cycle."
            ),
        }
    }
}
