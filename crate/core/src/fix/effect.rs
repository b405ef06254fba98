//! What a change adds to a program, as a comparison of the code with it and without it shows.

use std::mem::discriminant;

use program::language::{Fence, Strength};
use program::{Node, Op, Program, Thread};

/// What is added to a node of the unchanged program.
#[derive(Clone, Copy, PartialEq)]
pub struct Addition {
    pub thread: usize,
    pub at: usize,
    pub order: Order,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Behind the node.
    Fence(Fence),
    /// The acquire and the release of its access.
    Annotation([Strength; 2]),
}

pub type Effect = Vec<Addition>;

/// `None` if the two differ in more than fences and annotations.
pub fn between(plain: &Program, changed: &Program) -> Option<Effect> {
    let mut effect = Effect::new();
    (plain.threads.len() == changed.threads.len()).then_some(())?;
    for (thread, (plain, changed)) in plain.threads.iter().zip(&changed.threads).enumerate() {
        compare(plain, changed, &mut |at, order| effect.push(Addition { thread, at, order }))?;
    }
    Some(effect)
}

fn compare(plain: &Thread, changed: &Thread, add: &mut dyn FnMut(usize, Order)) -> Option<()> {
    let counts = |node: &Node| !matches!(node, Node::Pass(_));
    let mut old = plain.code.iter().enumerate().filter(|(_, node)| counts(node)).peekable();
    let mut new = changed.code.iter().filter(|node| counts(node)).peekable();
    let is_gap = |node: &&Node| matches!(node, Node::Gap(_));
    let mut last = 0;
    while let (Some(&(at, ours)), Some(&theirs)) = (old.peek(), new.peek()) {
        match (ours, theirs) {
            (_, &Node::Do(Op::Fence(fence))) if ours != theirs => {
                add(last, Order::Fence(fence));
                new.next();
                new.next_if(is_gap);
                continue;
            }
            (Node::Do(ours), Node::Do(theirs)) if discriminant(ours) == discriminant(theirs) => {
                let marks = |op: &Op| op.access().map(|access| [access.acquire, access.release]);
                marks(theirs)
                    .filter(|&it| Some(it) != marks(ours))
                    .into_iter()
                    .for_each(|it| add(at, Order::Annotation(it)));
                new.next();
            }
            (Node::Gap(_), Node::Gap(_)) => drop(new.next()),
            (_, Node::Gap(_)) => {
                new.next();
                continue;
            }
            (Node::Gap(_) | Node::Do(Op::Fence(_)), _) => {}
            (Node::Do(_), _) => return None,
            _ if discriminant(ours) == discriminant(theirs) => drop(new.next()),
            _ => return None,
        }
        old.next();
        last = at;
    }
    (old.peek().is_none() && new.peek().is_none()).then_some(())
}

/// How many loops hold the node.
pub fn loop_depth(thread: &Thread, at: usize) -> usize {
    thread.code[at..].iter().filter(|node| matches!(node, &&Node::Jump(target) if target <= at)).count()
}

/// Whether the node lies between a `load.ex` and its `store.ex`, where a fence may keep the pair from ever succeeding.
pub fn is_in_exclusive_pair(thread: &Thread, at: usize) -> bool {
    fn access(node: &Node) -> Option<&Op> {
        if let Node::Do(op) = node { op.access().map(|_| op) } else { None }
    }
    let (earlier, later) = thread.code.split_at(at);
    matches!(earlier.iter().rev().find_map(access), Some(Op::Load { access, .. }) if access.exclusive)
        && matches!(later.iter().find_map(access), Some(Op::StoreExclusive { .. }))
}
