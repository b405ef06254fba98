//! The flags by which compiled threads start and join each other. To the engines they are locations like any other.

use crate::language::{Address, Loc};
use crate::syntax::ast;

use super::{Names, Node, Op, Program, Thread};

/// What a flag stands for. A thread goes by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Milestone {
    Start(u32),
    End(u32),
}

pub(super) fn resolve(file: &ast::File, names: &Names) -> Vec<(Loc, Milestone)> {
    let resolved = |(name, milestone): &(String, Milestone)| Some((names.location_named(name)?, *milestone));
    file.milestones.iter().filter_map(resolved).collect()
}

impl Program {
    /// `None` unless the location is such a flag.
    pub fn milestone(&self, location: Loc) -> Option<Milestone> {
        self.milestones.iter().find(|it| it.0 == location).map(|it| it.1)
    }

    /// What the thread waits for, if the node is the test of such a flag.
    pub fn awaited_at(&self, thread: &Thread, at: usize) -> Option<Milestone> {
        let mut earlier = thread.code[..at].iter().rev();
        let latest = earlier.find(|node| !matches!(node, Node::Gap(_) | Node::Do(Op::Fence(_))))?;
        match (latest, &thread.code[at]) {
            (Node::Do(Op::Load { access, .. }), Node::Branch { .. }) => match access.address {
                Address::Direct(location) => self.milestone(location),
                Address::Computed(_) => None,
            },
            _ => None,
        }
    }
}
