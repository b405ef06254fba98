//! The nodes of an unchanged thread that an execution of the changed one passes.

use kernel::{Derivation, ThreadId};
use program::language::Loc;
use program::{Next, Node, Op, Thread, Variant};

/// One pass through a node, with what was decided there.
#[derive(Clone, Copy)]
pub struct Visit {
    pub node: usize,
    pub variant: Variant,
    /// That of an access.
    pub location: Option<Loc>,
    /// The side that a `pick` takes.
    pub side: usize,
}

impl Visit {
    fn plain(node: usize) -> Self {
        Self { node, variant: Variant::Plain, location: None, side: 0 }
    }
}

pub struct Path {
    visits: Vec<Visit>,
    /// For each node, an index into `visits`.
    first_visits: Vec<Option<usize>>,
}

impl Path {
    /// `thread` has other fences than that of the derivation, and is otherwise the same. `None` if it is not.
    pub fn retraced(thread: &Thread, id: ThreadId, derivation: &Derivation) -> Option<Self> {
        let mut path = Self { visits: Vec::new(), first_visits: vec![None; thread.code.len()] };
        // It knows the registers' values at each step.
        let mut replay = Derivation::new(derivation.program(), id);
        let mut node = 0;
        for step in derivation.steps() {
            while replay.upcoming() == Next::Cut {
                replay.exceed_bound();
            }
            let changed_node = &derivation.thread().code[step.at];
            if !matches!(changed_node, Node::Do(Op::Fence(_))) {
                node = path.pass_gaps_and_fences(thread, node);
                let mut visit = Visit { variant: step.taken.variant, ..Visit::plain(node) };
                node = match (&thread.code[node], changed_node) {
                    (Node::Do(_), Node::Do(op)) => {
                        visit.location = replay.location_of(op).ok().flatten();
                        if let Op::Pick { condition, .. } = op {
                            visit.side = usize::from(!replay.evaluate(condition).ok()?.is_true());
                        }
                        node + 1
                    }
                    (&Node::Branch { if_true, if_false, .. }, &Node::Branch { if_true: changed_if_true, .. }) => {
                        if step.successor == changed_if_true { if_true } else { if_false }
                    }
                    (Node::Choice(alternatives), Node::Choice(_)) => *alternatives.get(step.taken.alternative)?,
                    _ => return None,
                };
                path.push(visit);
            }
            replay.apply(step.taken.clone()).ok()?;
        }
        Some(path)
    }

    /// Returns the next node that the changed thread has a step for too.
    fn pass_gaps_and_fences(&mut self, thread: &Thread, mut node: usize) -> usize {
        // A loop may hold nothing else.
        for _ in 0..thread.code.len() {
            match thread.code[node] {
                Node::Jump(target) => node = target,
                Node::EnterLoop(_) | Node::Pass(_) | Node::Gap(_) | Node::Do(Op::Fence(_)) => {
                    self.push(Visit::plain(node));
                    node += 1;
                }
                _ => break,
            }
        }
        node
    }

    fn push(&mut self, visit: Visit) {
        self.first_visits[visit.node].get_or_insert(self.visits.len());
        self.visits.push(visit);
    }

    pub fn visits(&self) -> &[Visit] {
        &self.visits
    }

    pub fn first_visit(&self, node: usize) -> Option<&Visit> {
        Some(&self.visits[self.first_visits[node]?])
    }
}
