//! The control flow of a thread.

use rustc_hash::FxHashMap;

use crate::syntax::litmus::code::{Action, Step};

/// For each step, those that may come next. The end of the thread is one past its last step.
pub fn successors(steps: &[Step]) -> Vec<[Option<usize>; 2]> {
    let mut labels = FxHashMap::default();
    for (at, step) in steps.iter().enumerate() {
        if let Action::Label(label) = step.action {
            labels.insert(label, at);
        }
    }
    (steps.iter().zip(1..))
        .map(|(step, next)| match &step.action {
            Action::Goto(test, label) => [labels.get(label).copied(), test.as_ref().map(|_| next)],
            _ => [Some(next), None],
        })
        .collect()
}
