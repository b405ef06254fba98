//! A thread's code as a flat list of nodes, and the cursor that walks it and counts loop passes.

use std::ops::Range;

use smallvec::SmallVec;

use crate::analysis::usage::Usage;
use crate::diagnostic::Span;
use crate::language::Loc;
use crate::syntax::ast;

use super::{Expr, Op, Reg};

/// Control goes on to the next node unless the node says otherwise.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Do(Op),
    /// `asm test` and on to `if_true`, or `asm !test` and on to `if_false`.
    Branch {
        test: Expr,
        if_true: usize,
        if_false: usize,
    },
    Choice(Vec<usize>),
    Jump(usize),
    /// Sets this loop's count of passes to zero.
    EnterLoop(usize),
    /// Counts a pass of this loop.
    Pass(usize),
    /// A place between statements where assertions may stand: an index into `Thread::gaps`.
    Gap(usize),
    End,
    /// Where a false `assert` leads.
    Fail,
}

#[derive(Clone, Debug)]
pub struct Thread {
    pub number: u32,
    pub span: Span,
    pub code: Vec<Node>,
    /// The source of each node.
    pub spans: Vec<Span>,
    /// Where [`Self::calls_to`] changes: the node, and what it is from there on.
    pub(crate) calls: Vec<(usize, Vec<Span>)>,
    /// For each node, how many more steps or events its expressions count for. It is 0 unless they are very long.
    pub bulk: Vec<usize>,
    /// The assertions written in each gap. A block has a gap at its start and one after each statement, numbered in the
    /// order of the text.
    pub gaps: Vec<Vec<ast::Assertion>>,
    /// The indices of its registers.
    pub registers: Range<usize>,
    pub loops: usize,
    /// For each location, the last node that may store to it.
    pub(super) last_store: Vec<Option<usize>>,
    /// The last node that may have no result.
    pub(super) last_fault: Option<usize>,
    /// For each node, a lower bound on the nodes that can run from there on.
    pub(super) earliest: Vec<usize>,
    pub(super) usage: Usage,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Cursor {
    /// The index of a node. To go on from a `Do` or a `Gap`, add one.
    pub at: usize,
    passes: SmallVec<[u32; 4]>,
}

impl Cursor {
    /// What its counts of passes take, in bytes.
    pub fn size(&self) -> usize {
        size_of_val(&self.passes[..])
    }

    pub(super) fn has_counted_as_many_as(&self, other: &Cursor) -> bool {
        self.passes.iter().zip(&other.passes).all(|(ours, theirs)| ours >= theirs)
    }
}

impl Clone for Cursor {
    fn clone(&self) -> Self {
        Self { at: self.at, passes: SmallVec::from_slice(&self.passes) }
    }
}

/// The node at which a cursor has come to rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Next<'p> {
    Do(&'p Op),
    Branch {
        test: &'p Expr,
        if_true: usize,
        if_false: usize,
    },
    Choice(&'p [usize]),
    /// Another pass would exceed the loop bound.
    Cut,
    End,
    /// An `assert` was false, and the thread has stopped.
    Failed,
}

impl Thread {
    /// In compiled code, the calls that led to the statement at this node, outermost first.
    pub fn calls_to(&self, at: usize) -> &[Span] {
        let begun = self.calls.partition_point(|&(start, _)| start <= at);
        self.calls[..begun].last().map_or(&[], |(_, calls)| calls)
    }

    pub fn start(&self) -> Cursor {
        Cursor { at: 0, passes: SmallVec::from_elem(0, self.loops) }
    }

    /// Moves the cursor to the next node that does something. It stays put if it is at one.
    pub fn next(&self, cursor: &mut Cursor, unroll: u32) -> Next<'_> {
        loop {
            match self.next_or_gap(cursor, unroll) {
                Ok(next) => return next,
                Err(_) => cursor.at += 1,
            }
        }
    }

    /// As [`Self::next`], but it also rests at each gap, and gives that as `Err`.
    pub fn next_or_gap(&self, cursor: &mut Cursor, unroll: u32) -> Result<Next<'_>, usize> {
        loop {
            match &self.code[cursor.at] {
                Node::Do(op) => return Ok(Next::Do(op)),
                &Node::Branch { ref test, if_true, if_false } => return Ok(Next::Branch { test, if_true, if_false }),
                Node::Choice(alternatives) => return Ok(Next::Choice(alternatives)),
                Node::End => return Ok(Next::End),
                Node::Fail => return Ok(Next::Failed),
                &Node::Gap(gap) => return Err(gap),
                &Node::Jump(target) => cursor.at = target,
                &Node::EnterLoop(id) => {
                    cursor.passes[id] = 0;
                    cursor.at += 1;
                }
                &Node::Pass(id) if cursor.passes[id] >= unroll => return Ok(Next::Cut),
                &Node::Pass(id) => {
                    cursor.passes[id] += 1;
                    cursor.at += 1;
                }
            }
        }
    }

    /// At a `Cut`, takes the pass all the same, as an outline that writes it out does.
    pub fn exceed_bound(&self, cursor: &mut Cursor) {
        if let Node::Pass(_) = self.code[cursor.at] {
            cursor.at += 1;
        }
    }

    /// The first statement from this node on, whatever the loop bound. `None` in a loop that has no statement.
    pub fn landing(&self, mut at: usize) -> Option<usize> {
        for _ in 0..self.code.len() {
            match self.code[at] {
                Node::Jump(target) => at = target,
                Node::EnterLoop(_) | Node::Pass(_) | Node::Gap(_) => at += 1,
                _ => return Some(at),
            }
        }
        None
    }

    /// The first node from `at` on that does anything, be it only to count a pass.
    pub fn forward_landing(&self, mut at: usize) -> usize {
        loop {
            match self.code[at] {
                Node::Gap(_) => at += 1,
                Node::Jump(target) if target > at => at = target,
                _ => return at,
            }
        }
    }

    pub fn successors(&self, at: usize) -> SmallVec<[usize; 2]> {
        match &self.code[at] {
            &Node::Branch { if_true, if_false, .. } => [if_true, if_false].into(),
            Node::Choice(alternatives) => SmallVec::from_slice(alternatives),
            &Node::Jump(target) => SmallVec::from_elem(target, 1),
            Node::End | Node::Fail => SmallVec::new(),
            _ => SmallVec::from_elem(at + 1, 1),
        }
    }

    /// `false` only if no run from node `at` stores to the location.
    pub fn may_store(&self, at: usize, location: Loc) -> bool {
        self.last_store[location.index()].is_some_and(|last| last >= self.earliest[at])
    }

    /// The nodes that can run from node `at` on, and maybe some more.
    pub fn ahead(&self, at: usize) -> &[Node] {
        &self.code[self.earliest[at]..]
    }

    /// The register's index among this thread's own.
    pub fn slot(&self, register: Reg) -> usize {
        register.index() - self.registers.start
    }
}
