//! What may still come from a node on. Control goes back only by a jump, so all that can run from a node lies at or after
//! one earliest node. Something may still come if the last node that has it is not before that.

use crate::{Node, Thread};

use super::pointers::ThreadPointers;

/// For each node, a lower bound on the nodes that can run from there on.
pub(super) fn earliest_reachable(thread: &Thread) -> Vec<usize> {
    // First by going forward and then taking at most one jump.
    let mut earliest = vec![0; thread.code.len()];
    let mut lowest = thread.code.len();
    for (at, node) in thread.code.iter().enumerate().rev() {
        lowest = lowest.min(at);
        if let Node::Jump(target) = *node {
            lowest = lowest.min(target);
        } else {
            debug_assert!(thread.successors(at).iter().all(|&next| next > at), "only a jump goes back");
        }
        earliest[at] = lowest;
    }
    // Then by any number. The bound of an earlier node is final by the time that it is used.
    for at in 0..thread.code.len() {
        earliest[at] = earliest[earliest[at]];
    }
    earliest
}

/// For each location, the last node that may store to it.
pub(super) fn last_stores(thread: &Thread, pointers: &ThreadPointers, locations: usize) -> Vec<Option<usize>> {
    let mut last = vec![None; locations];
    for (at, node) in thread.code.iter().enumerate() {
        if matches!(node, Node::Do(op) if op.data().is_some()) {
            for location in pointers.touched[at].iter() {
                last[location] = Some(at);
            }
        }
    }
    last
}
