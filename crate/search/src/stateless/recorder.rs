//! Adds one statement's read and write to the graph, where the kernel's flow table puts them.

use kernel::flows::{Local, Recorder};
use kernel::{StepId, ThreadId};
use program::bitset::BitSet;
use program::language::Loc;

use crate::order_solver::Vertex;
use crate::sets::ThreadSet;

use super::graph::{Graph, MemoryEvent, ReadState};
use super::thunks::Lazy;

/// The events' values are left for the caller to fill in.
pub struct GraphRecorder<'g> {
    pub graph: &'g mut Graph,
    pub thread: ThreadId,
    /// The location that the statement accesses.
    pub location: Option<Loc>,
    pub step: StepId,
    pub is_in_loop: bool,
    /// If it is given from the start, the statement's read is in the graph already.
    pub read: Option<Vertex>,
    pub write: Option<Vertex>,
}

impl GraphRecorder<'_> {
    fn location(&self) -> Loc {
        self.location.expect("only an access loads or stores")
    }

    /// The thread's events on the location, from this vertex on.
    #[inline]
    fn own_events(&self, first: Vertex) -> impl DoubleEndedIterator<Item = (Vertex, &MemoryEvent)> {
        let location = self.location();
        let events = self.graph.events_from(first);
        events.filter(move |(_, event)| event.thread == self.thread && event.location == location)
    }

    fn add_event(&mut self, after: &BitSet, read: Option<ReadState>) -> Vertex {
        let event = MemoryEvent { thread: self.thread, location: self.location(), value: Lazy::ZERO, read };
        self.graph.add_event(event, after)
    }

    /// No write lies between the read's source and `write`, but for the thread's own stores on the way.
    fn make_atomic(&mut self, read: Vertex, write: Vertex) {
        let location = self.location();
        let mut first = write;
        let mut previous = None;
        for vertex in read.until(write.next()) {
            if !self.graph.is_write_to(vertex, location) || self.graph.event(vertex).thread != self.thread {
                continue;
            }
            match previous {
                Some(previous) => self.graph.order.restrict(previous, vertex, location),
                None => first = vertex,
            }
            previous = Some(vertex);
        }
        if let Some(source) = self.graph.read_state(read).source {
            self.graph.order.restrict(source, first, location);
        }
        self.graph.read_state_mut(read).atomic_write = Some(first);
    }
}

/// The flow table knows a vertex by its index.
impl Recorder for GraphRecorder<'_> {
    fn load(&mut self, after: BitSet) -> usize {
        if let Some(read) = self.read {
            return read.index();
        }
        let last_write = self.own_events(Vertex::FIRST).rfind(|(_, event)| event.is_write());
        let state = ReadState {
            source: None,
            own_write: last_write.map_or(Vertex::INI, |(write, _)| write),
            waits_from: None,
            atomic_write: None,
            writers: ThreadSet::ALL,
            tried_by_twin: None,
            step: self.step,
            is_in_loop: self.is_in_loop,
            is_final: false,
        };
        let read = self.add_event(&after, Some(state));
        self.read = Some(read);
        read.index()
    }

    fn source(&mut self) -> usize {
        self.load(BitSet::new())
    }

    fn store(&mut self, mut after: BitSet, atomic_since: Option<usize>) -> usize {
        // A write is after the sources of earlier reads of its location, so their restrictions put it after them too.
        for (vertex, event) in self.own_events(Vertex::FIRST).rev() {
            after.insert(vertex.index());
            if event.is_write() {
                break;
            }
        }
        let write = self.add_event(&after, None);
        if let Some(read) = atomic_since {
            self.make_atomic(Vertex::new(read), write);
        }
        self.write = Some(write);
        write.index()
    }

    fn local(&mut self, _event: Local, after: BitSet) -> BitSet {
        after
    }
}
