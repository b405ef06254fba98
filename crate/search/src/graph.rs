//! A partial execution: its reads and writes, their order, and the values that they have so far.
//!
//! A read stands for a load's bar. Its `rd` is merged into its source from the start, and the other events are folded
//! into what they are after.

use kernel::flows::{Local, Recorder};
use program::bitset::BitSet;
use program::diagnostic::Span;
use program::language::{Loc, Value};

use super::order::{self, Order};
use super::terms::{self, Term, Terms};

pub const INI: usize = 0;

#[derive(Clone, Copy)]
pub struct Access {
    /// The index of its thread.
    pub thread: usize,
    pub location: Loc,
    pub value: Term,
    /// `None` for a write.
    pub read: Option<ReadState>,
}

#[derive(Clone, Copy, Default)]
pub struct ReadState {
    pub source: Option<usize>,
    /// The thread's last write to the location before this, or `ini`.
    pub own: usize,
    /// Nodes below this have been tried as the source: the read waits for a write that is not there yet.
    pub tried: usize,
    /// The write that must follow the source directly.
    pub atomic_with: Option<usize>,
    /// The index of the only thread whose write may be the source, where an outline says so.
    pub writer: Option<usize>,
    /// A twin's read has had the nodes below `.0` as its source, so of these only the writes of the threads `.1` are left.
    pub declined: (usize, u64),
    /// How many steps the thread had taken before it.
    pub step: usize,
    pub is_in_loop: bool,
    /// It got its source as the read of a pass that is repeated for ever.
    pub is_final: bool,
}

/// Something that must be known about a term before the execution counts.
#[derive(Clone, Copy)]
pub struct Check {
    pub term: Term,
    pub expectation: Expectation,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    NoFault,
    /// The thread went on as if the term had this truth.
    Guess(bool),
    /// The term is true if a load has the value that a script gives it.
    AsScripted,
}

impl Expectation {
    pub fn is_refuted_by(self, value: Value) -> bool {
        self == Expectation::Guess(!value.is_true()) || (self == Expectation::AsScripted && !value.is_true())
    }
}

#[derive(Clone, Copy)]
pub struct Mark {
    order: order::Mark,
    terms: terms::Mark,
    accesses: usize,
    checks: usize,
    decisions: usize,
    changes: usize,
}

#[derive(Clone)]
pub struct Graph {
    pub order: Order,
    pub terms: Terms,
    /// By node. The first stands for `ini`, and belongs to no thread and no location.
    pub accesses: Vec<Access>,
    pub checks: Vec<Check>,
    /// For each choice and each statement with variants, the thread and the way that it went.
    pub decisions: Vec<(usize, usize)>,
    changes: Vec<(usize, ReadState)>,
}

impl Graph {
    pub fn new(locations: usize) -> Self {
        let mut accesses = Vec::with_capacity(32);
        accesses.push(Access {
            thread: usize::MAX,
            location: Loc(u32::MAX),
            value: Term::Known(Value::ZERO),
            read: None,
        });
        let (checks, decisions, changes) = Default::default();
        Self { order: Order::new(locations), terms: Terms::default(), accesses, checks, decisions, changes }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            order: self.order.mark(),
            terms: self.terms.mark(),
            accesses: self.accesses.len(),
            checks: self.checks.len(),
            decisions: self.decisions.len(),
            changes: self.changes.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.order.undo(mark.order);
        self.terms.undo(mark.terms);
        while self.changes.len() > mark.changes
            && let Some((node, state)) = self.changes.pop()
        {
            self.accesses[node].read = Some(state);
        }
        self.accesses.truncate(mark.accesses);
        self.checks.truncate(mark.checks);
        self.decisions.truncate(mark.decisions);
    }

    pub fn change_read(&mut self, node: usize, change: impl FnOnce(&mut ReadState)) {
        if let Some(state) = &mut self.accesses[node].read {
            self.changes.push((node, *state));
            change(state);
        }
    }

    /// Each read's node, access and state.
    pub fn reads(&self) -> impl Iterator<Item = (usize, &Access, &ReadState)> {
        self.accesses.iter().enumerate().filter_map(|(node, access)| Some((node, access, access.read.as_ref()?)))
    }

    #[inline(always)]
    pub fn is_write_to(&self, node: usize, location: Loc) -> bool {
        self.accesses[node].read.is_none() && self.accesses[node].location == location
    }

    /// The accesses among `nodes` of one thread to one location.
    #[inline]
    fn own(&self, nodes: impl Iterator<Item = usize>, thread: usize, location: Loc) -> impl Iterator<Item = usize> {
        nodes.filter(move |&node| self.accesses[node].thread == thread && self.accesses[node].location == location)
    }

    /// The source of the thread's nearest read of the same location, in one direction, that has one and is not beyond a write.
    fn nearest_source(&self, read: usize, direction: isize) -> Option<usize> {
        let (Access { thread, location, .. }, mut node) = (self.accesses[read], read);
        loop {
            node = node.checked_add_signed(direction)?;
            let other = self.accesses.get(node)?;
            if other.thread == thread
                && other.location == location
                && let Some(source) = other.read?.source
            {
                return Some(source);
            }
        }
    }

    /// Makes `source` the source of `read`. `false` if no linearisation can have that.
    pub fn connect(&mut self, read: usize, source: usize, initial: Value) -> bool {
        let Access { location, value, read: Some(state), .. } = self.accesses[read] else { return false };
        // The events on one location are ordered within a thread, so its loads cannot go back in time.
        let previous = self.nearest_source(read, -1).unwrap_or(state.own);
        let following = self.nearest_source(read, 1).unwrap_or(source);
        let is_ordered = (previous == source || self.order.require(previous, source))
            && (following == source || self.order.require(source, following))
            && (source == state.own || self.order.require(source, read));
        if !is_ordered {
            return false;
        }
        self.order.keep_clear(source, read, location);
        state.atomic_with.into_iter().for_each(|write| self.order.keep_clear(source, write, location));
        if !self.order.propagate() {
            return false;
        }
        self.change_read(read, |state| state.source = Some(source));
        self.terms.resolve(value, if source == INI { Term::Known(initial) } else { self.accesses[source].value });
        true
    }
}

/// Records one statement's accesses. Their values are filled in afterwards.
pub struct Accesses<'g> {
    pub graph: &'g mut Graph,
    pub thread: usize,
    pub location: Loc,
    /// If it is given, the statement's read is in the graph already.
    pub read: Option<usize>,
    pub write: Option<usize>,
}

impl Accesses<'_> {
    fn earlier(&self) -> impl Iterator<Item = usize> {
        self.graph.own((0..self.graph.accesses.len()).rev(), self.thread, self.location)
    }

    fn push(&mut self, after: &BitSet, read: Option<ReadState>) -> usize {
        let Self { thread, location, .. } = *self;
        self.graph.accesses.push(Access { thread, location, value: Term::Known(Value::ZERO), read });
        self.graph.order.add_node(after, read.is_none().then_some(location))
    }
}

impl Recorder for Accesses<'_> {
    fn load(&mut self, after: BitSet) -> usize {
        if let Some(node) = self.read {
            return node;
        }
        let own = self.earlier().find(|&node| self.graph.accesses[node].read.is_none()).unwrap_or(INI);
        let node = self.push(&after, Some(ReadState { own, ..ReadState::default() }));
        *self.read.insert(node)
    }

    fn source(&mut self) -> usize {
        self.load(BitSet::new())
    }

    fn store(&mut self, mut after: BitSet, atomic_since: Option<usize>) -> usize {
        // A write is after the sources of earlier reads of its location, so their restrictions put it after them too.
        for node in self.earlier() {
            after.insert(node);
            if self.graph.accesses[node].read.is_none() {
                break;
            }
        }
        let write = self.push(&after, None);
        if let Some(read) = atomic_since {
            let is_write = |&node: &usize| self.graph.accesses[node].read.is_none();
            let own: BitSet = self.graph.own(read..=write, self.thread, self.location).filter(is_write).collect();
            own.iter()
                .zip(own.iter().skip(1))
                .for_each(|(start, end)| self.graph.order.keep_clear(start, end, self.location));
            let first = own.iter().next().unwrap_or(write);
            if let Some(source) = self.graph.accesses[read].read.and_then(|state| state.source) {
                self.graph.order.keep_clear(source, first, self.location);
            }
            self.graph.change_read(read, |state| state.atomic_with = Some(first));
        }
        *self.write.insert(write)
    }

    fn local(&mut self, _event: Local, after: BitSet) -> BitSet {
        after
    }
}
