//! The graph of a partial execution: its reads and writes, their order, and the values that they have so far.
//!
//! A read stands for a load's bar. Its `rd` is merged into its source from the start, and the other events are folded
//! into what they are after.

use kernel::{StepId, ThreadId};
use program::bitset::BitSet;
use program::diagnostic::Span;
use program::language::{Loc, Value};

use crate::order_solver::{self, OrderSolver, Vertex};
use crate::sets::ThreadSet;

use super::thunks::{self, Lazy, Thunks};

/// A read or a write, other than `ini`.
#[derive(Clone, Copy)]
pub struct MemoryEvent {
    pub thread: ThreadId,
    pub location: Loc,
    pub value: Lazy,
    /// `None` for a write.
    pub read: Option<ReadState>,
}

impl MemoryEvent {
    #[inline(always)]
    pub fn is_write(&self) -> bool {
        self.read.is_none()
    }
}

/// What is known of a read's source, and which sources are left to try.
#[derive(Clone, Copy)]
pub struct ReadState {
    pub source: Option<Vertex>,
    /// The thread's last write to the location before this, or `ini`.
    pub own_write: Vertex,
    /// If it waits for a write that is still to come: the first vertex that it has not tried.
    pub waits_from: Option<Vertex>,
    /// The write that must follow the source directly.
    pub atomic_write: Option<Vertex>,
    /// The threads whose writes may be the source. `ini` counts as the reader's own. Only a prefix narrows them.
    pub writers: ThreadSet,
    pub tried_by_twin: Option<TriedByTwin>,
    /// The step of its thread that made it.
    pub step: StepId,
    pub is_in_loop: bool,
    /// It got its source as the read of a pass that is repeated for ever.
    pub is_final: bool,
}

/// The sources that a twin of the thread has been through for the same read. To try them again would only give mirror
/// images.
#[derive(Clone, Copy)]
pub struct TriedByTwin {
    /// They are the own write, and the writes before this vertex.
    pub before: Vertex,
    /// The writes of these threads are not among them, as the swap of the twins moves those.
    pub except: ThreadSet,
}

/// Something that must be known about a value before the execution counts.
#[derive(Clone, Copy)]
pub struct Check {
    pub value: Lazy,
    pub expectation: Expectation,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    NoFault,
    /// The thread went on as if the value had this truth.
    Guess(bool),
    /// The value is true if a load finds what the thread's prefix says.
    AsInPrefix,
}

impl Expectation {
    pub fn is_met_by(self, value: Value) -> bool {
        match self {
            Expectation::NoFault => true,
            Expectation::Guess(truth) => value.is_true() == truth,
            Expectation::AsInPrefix => value.is_true(),
        }
    }
}

/// A point to which [`Graph::undo`] can go back.
#[derive(Clone, Copy)]
pub struct Mark {
    order: order_solver::Mark,
    thunks: thunks::Mark,
    events: usize,
    checks: usize,
    ways: usize,
    old_read_states: usize,
}

#[derive(Clone)]
pub struct Graph {
    pub order: OrderSolver,
    pub thunks: Thunks,
    /// One for each vertex of the order from [`Vertex::FIRST`] on.
    events: Vec<MemoryEvent>,
    pub checks: Vec<Check>,
    /// For each choice and each statement with variants, the thread and the way that it went.
    pub ways: Vec<(ThreadId, usize)>,
    old_read_states: Vec<(Vertex, ReadState)>,
}

/// The vertex's place in [`Graph::events`]. `ini` has none, and gets one that is out of bounds.
#[inline(always)]
fn place(vertex: Vertex) -> usize {
    vertex.index().wrapping_sub(Vertex::FIRST.index())
}

impl Graph {
    pub fn new(locations: usize) -> Self {
        Self {
            order: OrderSolver::new(locations),
            thunks: Thunks::default(),
            events: Vec::with_capacity(32),
            checks: Vec::new(),
            ways: Vec::new(),
            old_read_states: Vec::new(),
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            order: self.order.mark(),
            thunks: self.thunks.mark(),
            events: self.events.len(),
            checks: self.checks.len(),
            ways: self.ways.len(),
            old_read_states: self.old_read_states.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.order.undo(mark.order);
        self.thunks.undo(mark.thunks);
        for &(read, state) in self.old_read_states[mark.old_read_states..].iter().rev() {
            self.events[place(read)].read = Some(state);
        }
        self.old_read_states.truncate(mark.old_read_states);
        self.events.truncate(mark.events);
        self.checks.truncate(mark.checks);
        self.ways.truncate(mark.ways);
    }

    /// The vertex that will be added next.
    #[inline(always)]
    pub fn end(&self) -> Vertex {
        self.order.end()
    }

    /// How many vertices it has, with `ini`.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.end().index()
    }

    #[inline(always)]
    pub fn event(&self, vertex: Vertex) -> &MemoryEvent {
        &self.events[place(vertex)]
    }

    #[inline(always)]
    pub fn read_state(&self, read: Vertex) -> &ReadState {
        self.event(read).read.as_ref().expect("the vertex is a read")
    }

    /// The events from this vertex on.
    #[inline(always)]
    pub fn events_from(&self, first: Vertex) -> impl DoubleEndedIterator<Item = (Vertex, &MemoryEvent)> {
        first.until(self.end()).zip(&self.events[place(first)..])
    }

    #[inline(always)]
    pub fn events(&self) -> impl DoubleEndedIterator<Item = (Vertex, &MemoryEvent)> {
        self.events_from(Vertex::FIRST)
    }

    pub fn reads(&self) -> impl Iterator<Item = (Vertex, &MemoryEvent, &ReadState)> {
        self.events().filter_map(|(vertex, event)| Some((vertex, event, event.read.as_ref()?)))
    }

    /// Whether the vertex, which is not `ini`, is a write to the location.
    #[inline(always)]
    pub fn is_write_to(&self, vertex: Vertex, location: Loc) -> bool {
        let event = self.event(vertex);
        event.location == location && event.is_write()
    }

    /// What the write stores. `initial` is the value of the location in question.
    #[inline]
    pub fn value_written(&self, write: Vertex, initial: Value) -> Lazy {
        if write == Vertex::INI { Lazy::Known(initial) } else { self.event(write).value }
    }

    /// `predecessors` are the indices of vertices.
    pub fn add_event(&mut self, event: MemoryEvent, predecessors: &BitSet) -> Vertex {
        self.events.push(event);
        let written = event.is_write().then_some(event.location);
        let vertex = self.order.add_vertex(predecessors, written);
        debug_assert_eq!(place(vertex) + 1, self.events.len());
        vertex
    }

    /// Only for an event that has been added since the last mark, as this is not undone.
    pub fn new_event_mut(&mut self, vertex: Vertex) -> &mut MemoryEvent {
        &mut self.events[place(vertex)]
    }

    /// For a read whose state is about to change.
    #[inline]
    pub fn read_state_mut(&mut self, read: Vertex) -> &mut ReadState {
        let state = self.events[place(read)].read.as_mut().expect("the vertex is a read");
        self.old_read_states.push((read, *state));
        state
    }

    /// Makes `read` read from `source`. If no linearisation can have that, it returns `false`, and the graph is good
    /// only for [`Self::undo`].
    #[must_use]
    pub fn connect(&mut self, read: Vertex, source: Vertex, initial: Value) -> bool {
        let MemoryEvent { location, value: found, .. } = *self.event(read);
        let ReadState { own_write, atomic_write, .. } = *self.read_state(read);
        // The events on one location are ordered within a thread, so its loads cannot go back in time.
        let earlier_source = self.nearest_source(read, self.events[..place(read)].iter().rev()).unwrap_or(own_write);
        let later_source = self.nearest_source(read, self.events[place(read.next())..].iter()).unwrap_or(source);
        if earlier_source != source && !self.order.require(earlier_source, source) {
            return false;
        }
        if later_source != source && !self.order.require(source, later_source) {
            return false;
        }
        // A thread may read its own write before the others can see it.
        if source != own_write && !self.order.require(source, read) {
            return false;
        }
        self.order.restrict(source, read, location);
        if let Some(write) = atomic_write {
            self.order.restrict(source, write, location);
        }
        if !self.order.propagate() {
            return false;
        }
        self.read_state_mut(read).source = Some(source);
        self.thunks.resolve(found, self.value_written(source, initial));
        true
    }

    /// The source of the first of the `others` that has one and is a read of the same thread and location as `read`,
    /// unless the thread writes to the location first.
    #[inline(always)]
    fn nearest_source<'g>(&self, read: Vertex, others: impl Iterator<Item = &'g MemoryEvent>) -> Option<Vertex> {
        let MemoryEvent { thread, location, .. } = *self.event(read);
        for other in others {
            if other.thread != thread || other.location != location {
                continue;
            }
            let Some(state) = &other.read else { return None };
            if state.source.is_some() {
                return state.source;
            }
        }
        None
    }

    /// Puts the location's other writes, but for those with the indices `except`, before this one. It fails as
    /// [`Self::connect`] does.
    #[must_use]
    pub fn put_last(&mut self, last: Vertex, location: Loc, except: &BitSet) -> bool {
        for other in Vertex::FIRST.until(self.end()) {
            let is_earlier = other != last && self.is_write_to(other, location) && !except.contains(other.index());
            if is_earlier && !self.order.require(other, last) {
                return false;
            }
        }
        self.order.propagate()
    }
}
