//! What changes add to a program, as a comparison of the code with them and without them shows.

use std::mem::discriminant;

use kernel::ThreadId;
use program::diagnostic::Span;
use program::language::{Fence, Strength};
use program::{Node, Op, Program, Thread};

use super::change::Annotations;

/// What is added to a node of the unchanged program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Addition {
    pub thread: ThreadId,
    pub node: usize,
    pub ordering: Ordering,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ordering {
    /// It stands behind the node.
    Fence(Fence),
    /// All those that the node's access now has.
    Annotations(Annotations<Strength>),
}

/// Each with its place in the changed text. `None` if the two differ in more than fences and annotations.
pub fn between(unchanged: &Program, changed: &Program) -> Option<Vec<(Addition, Span)>> {
    if unchanged.threads.len() != changed.threads.len() {
        return None;
    }
    let mut additions = Vec::new();
    for (thread, old_thread) in ThreadId::enumerate(&unchanged.threads) {
        let new_thread = &changed.threads[thread];
        let old_slots = slots(old_thread);
        let new_slots = slots(new_thread);
        for (old, new) in aligned(&old_slots, &new_slots)? {
            let addition = |ordering| Addition { thread, node: old.index, ordering };
            if let Some(written) = annotations(new.node)
                && Some(written) != annotations(old.node)
            {
                additions.push((addition(Ordering::Annotations(written)), new_thread.spans[new.index]));
            }
            for &(fence, span) in &new.fences {
                if old.fences.iter().all(|&(old_fence, _)| old_fence != fence) {
                    additions.push((addition(Ordering::Fence(fence)), span));
                }
            }
        }
    }
    Some(additions)
}

/// A node that no change adds or takes out, with the fences that stand behind it.
struct Slot<'p> {
    index: usize,
    node: &'p Node,
    fences: Vec<(Fence, Span)>,
}

fn slots(thread: &Thread) -> Vec<Slot<'_>> {
    let mut slots: Vec<Slot> = Vec::with_capacity(thread.code.len());
    let mut follows_fence = false;
    for (index, node) in thread.code.iter().enumerate() {
        match *node {
            Node::Do(Op::Fence(fence)) => {
                let slot = slots.last_mut().expect("a thread starts with a gap");
                slot.fences.push((fence, thread.spans[index]));
            }
            // This gap comes and goes with its fence.
            Node::Gap(_) if follows_fence => {}
            // A pass is counted at a block's first statement, which a new fence may become.
            Node::Pass(_) => {}
            _ => slots.push(Slot { index, node, fences: Vec::new() }),
        }
        follows_fence = matches!(node, Node::Do(Op::Fence(_)));
    }
    slots
}

/// Pairs each new slot with its old one. Either side may have gaps of its own, and such a new gap goes with the old slot
/// before it. `None` if they differ in more than that.
fn aligned<'a, 'p>(old: &'a [Slot<'p>], new: &'a [Slot<'p>]) -> Option<Vec<(&'a Slot<'p>, &'a Slot<'p>)>> {
    let is_gap = |slot: &Slot| matches!(slot.node, Node::Gap(_));
    let mut pairs = Vec::with_capacity(new.len());
    let mut next = 0;
    for slot in new {
        while !is_gap(slot) && is_gap(old.get(next)?) {
            next += 1;
        }
        if is_same_kind(old.get(next)?.node, slot.node) {
            next += 1;
        } else if !is_gap(slot) {
            return None;
        }
        pairs.push((&old[next.checked_sub(1)?], slot));
    }
    (next == old.len()).then_some(pairs)
}

fn is_same_kind(old: &Node, new: &Node) -> bool {
    match (old, new) {
        (Node::Do(old), Node::Do(new)) => discriminant(old) == discriminant(new),
        _ => discriminant(old) == discriminant(new),
    }
}

fn annotations(node: &Node) -> Option<Annotations<Strength>> {
    let Node::Do(op) = node else { return None };
    let access = op.access()?;
    Some(Annotations { acquire: access.acquire, release: access.release })
}
