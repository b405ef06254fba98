//! What a thread has done so far, as far as the rule for idle passes needs to know. A value is a `V`, since some
//! engines run on before they know it.

use std::sync::Arc;

use crate::bitset::BitSet;
use crate::language::Loc;
use crate::{Cursor, Expr, Node, Op, Thread, Variant};

/// One step, as it was executed. The values that it has no use for are ignored.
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
pub(super) struct Entry<V> {
    /// How many steps came before it.
    pub index: usize,
    /// At its node.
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
    /// The nodes of its entries.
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
    /// `cursor` is at the step's node.
    pub fn record(&mut self, thread: &Thread, cursor: &Cursor, executed: Executed<V>) {
        if !thread.has_loop() {
            return;
        }
        let reserved_before = self.reserved;
        match &thread.code[cursor.at] {
            Node::Do(Op::Load { access, .. }) if access.exclusive => self.reserved = executed.location,
            Node::Do(Op::StoreExclusive { .. }) => self.reserved = None,
            _ => {}
        }
        self.visited.insert(cursor.at);
        let index = self.length();
        let previous = self.last.take();
        self.last =
            Some(Arc::new(Entry { index, cursor: cursor.clone(), executed, reserved: reserved_before, previous }));
    }

    pub(super) fn length(&self) -> usize {
        self.last.as_ref().map_or(0, |last| last.index + 1)
    }

    pub(super) fn has_visited(&self, at: usize) -> bool {
        self.visited.contains(at)
    }

    /// Latest first.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry<V>> {
        std::iter::successors(self.last.as_deref(), |entry| entry.previous.as_deref())
    }
}

impl<V> Entry<V> {
    pub fn node<'t>(&self, thread: &'t Thread) -> &'t Node {
        &thread.code[self.cursor.at]
    }

    pub fn op<'t>(&self, thread: &'t Thread) -> Option<&'t Op> {
        match self.node(thread) {
            Node::Do(op) => Some(op),
            _ => None,
        }
    }

    pub fn loads(&self, thread: &Thread) -> bool {
        self.op(thread).is_some_and(Op::loads)
    }

    pub fn stores(&self, thread: &Thread) -> bool {
        self.executed.variant != Variant::Fails && self.op(thread).is_some_and(|op| op.data().is_some())
    }

    /// Whether it is a `load.ex` or a `store.ex`.
    pub fn is_exclusive(&self, thread: &Thread) -> bool {
        self.op(thread).and_then(Op::access).is_some_and(|access| access.exclusive)
    }

    /// The location of an entry that loads or stores.
    pub fn accessed(&self) -> Loc {
        self.executed.location.expect("an access has a location")
    }

    pub fn stores_to(&self, thread: &Thread, location: Loc) -> bool {
        self.stores(thread) && self.accessed() == location
    }

    /// For an entry that stores: the load that it is atomic with, which for an update or a `cas` is itself.
    pub fn paired_load(&self, thread: &Thread) -> Option<&Self> {
        match self.op(thread)? {
            Op::Update { .. } | Op::CompareAndSwap { .. } => Some(self),
            Op::StoreExclusive { .. } => self.reserving_load(thread),
            _ => None,
        }
    }

    /// The last `load.ex` before a `store.ex`, unless the thread has stored to the location in between.
    fn reserving_load(&self, thread: &Thread) -> Option<&Self> {
        for entry in self.earlier() {
            if matches!(entry.op(thread), Some(Op::Load { access, .. }) if access.exclusive) {
                return Some(entry);
            }
            if entry.stores_to(thread, self.accessed()) {
                return None;
            }
        }
        None
    }

    /// The entries before it, latest first.
    pub fn earlier(&self) -> impl Iterator<Item = &Entry<V>> {
        std::iter::successors(self.previous.as_deref(), |entry| entry.previous.as_deref())
    }
}

static NEVER: Expr = Expr::Int(0);
static ALWAYS: Expr = Expr::Int(1);

impl Thread {
    /// What is true if a thread that takes this alternative of a choice stays in a loop that it is free to leave.
    pub fn way_out(&self, at: usize, alternative: usize) -> &Expr {
        let Node::Choice(alternatives) = &self.code[at] else { return &NEVER };
        // The first alternative of `{ S }*` jumps past the loop, and the second makes a pass.
        let exit = alternatives[0];
        let makes_pass = exit != at + 1 && alternative == 1;
        if !makes_pass {
            return &NEVER;
        }
        // A thread cannot leave `{ S }*; asm b` unless b holds.
        match self.landing(exit).map(|first| &self.code[first]) {
            Some(Node::Do(Op::Assume(test))) => test,
            _ => &ALWAYS,
        }
    }
}
