//! What a thread has done so far, as far as the rule for idle passes needs to know. A value is a `V`, since some
//! engines run on before they know it.

use std::sync::Arc;

use crate::bitset::BitSet;
use crate::language::Loc;

use super::{Cursor, Expr, Node, Op, Thread, Variant};

/// One statement, as it was executed. What it has no use for is ignored.
#[derive(Clone, Copy, Debug)]
pub struct Executed<V> {
    pub variant: Variant,
    /// The location that it accessed.
    pub location: Option<Loc>,
    /// What its target register held before.
    pub overwritten: V,
    /// What memory held, for a load. For a choice, the value of [`Thread::way_out`].
    pub found: V,
    pub stored: V,
}

impl<V: Copy> Executed<V> {
    /// A step that has accessed nothing and set nothing. `ignored` fills the places of its values.
    pub const fn nothing(ignored: V) -> Self {
        Self { variant: Variant::Plain, location: None, overwritten: ignored, found: ignored, stored: ignored }
    }
}

#[derive(Debug)]
pub struct Entry<V> {
    /// How many steps came before it.
    pub index: usize,
    pub cursor: Cursor,
    pub executed: Executed<V>,
    /// The location that the thread had reserved before it.
    pub reserved: Option<Loc>,
    previous: Option<Arc<Entry<V>>>,
}

/// Copies share their past. It stays empty for a thread with no loop.
#[derive(Clone, Debug)]
pub struct Trail<V> {
    last: Option<Arc<Entry<V>>>,
    visited: BitSet,
    reserved: Option<Loc>,
}

impl<V> Default for Trail<V> {
    fn default() -> Self {
        Self { last: None, visited: BitSet::new(), reserved: None }
    }
}

impl<V> Drop for Entry<V> {
    /// Without recursion, for a trail can be thousands of steps long.
    fn drop(&mut self) {
        let mut previous = self.previous.take();
        while let Some(mut entry) = previous.and_then(Arc::into_inner) {
            previous = entry.previous.take();
        }
    }
}

impl<V> Trail<V> {
    /// `cursor` is at the statement.
    pub fn record(&mut self, thread: &Thread, cursor: &Cursor, executed: Executed<V>) {
        if !thread.has_loop() {
            return;
        }
        let reserved = self.reserved;
        match &thread.code[cursor.at] {
            Node::Do(Op::Load { access, .. }) if access.exclusive => self.reserved = executed.location,
            Node::Do(Op::StoreExclusive { .. }) => self.reserved = None,
            _ => {}
        }
        self.visited.insert(cursor.at);
        let (index, previous) = (self.length(), self.last.take());
        self.last = Some(Arc::new(Entry { index, cursor: cursor.clone(), executed, reserved, previous }));
    }

    pub fn length(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.index + 1)
    }

    pub fn has_visited(&self, at: usize) -> bool {
        self.visited.contains(at)
    }

    /// Latest first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry<V>> + Clone {
        std::iter::successors(self.last.as_deref(), |entry| entry.previous.as_deref())
    }
}

impl<V> Entry<V> {
    pub fn op<'t>(&self, thread: &'t Thread) -> Option<&'t Op> {
        if let Node::Do(op) = &thread.code[self.cursor.at] { Some(op) } else { None }
    }

    /// The location of an entry that loads or stores.
    pub fn accessed(&self) -> Loc {
        self.executed.location.expect("an access has a location")
    }

    pub fn loads(&self, thread: &Thread) -> bool {
        self.op(thread).is_some_and(Op::loads)
    }

    pub fn stores(&self, thread: &Thread) -> bool {
        self.executed.variant != Variant::Fails && self.op(thread).is_some_and(|op| op.data().is_some())
    }

    /// The entries before it, latest first.
    pub fn earlier(&self) -> impl Iterator<Item = &Entry<V>> + Clone {
        std::iter::successors(self.previous.as_deref(), |entry| entry.previous.as_deref())
    }
}

impl Thread {
    /// What is true if a thread that takes this alternative of a choice stays in a loop that it is free to leave.
    pub fn way_out(&self, at: usize, alternative: usize) -> &Expr {
        static TRUTHS: [Expr; 2] = [Expr::Int(0), Expr::Int(1)];
        match &self.code[at] {
            Node::Choice(alternatives) if alternative == 1 && alternatives[0] != at + 1 => {
                match self.landing(alternatives[0]).map(|exit| &self.code[exit]) {
                    Some(Node::Do(Op::Assume(test))) => test,
                    _ => &TRUTHS[1],
                }
            }
            _ => &TRUTHS[0],
        }
    }
}
