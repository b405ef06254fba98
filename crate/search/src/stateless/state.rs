//! A search in progress. Its decisions lie on a stack of its own, because a browser's is too small for a long program,
//! and so that it can be paused and divided.

use kernel::ThreadId;
use program::language::{Loc, Value};
use program::limits::Meter;
use program::{Goal, Program};

use crate::order_solver::Vertex;
use crate::query::Halts;
use crate::space::Space;
use crate::symmetry::Symmetry;
use crate::threads::thread_ids;
use crate::visitor::{StopReason, Then, Visitor};

use super::graph::{self, Graph};
use super::interpreter::{Interpreter, Ways};
use super::thunks::Lazy;
use super::twins::Twins;

pub struct Context<'a, 'w> {
    pub visitor: &'a mut dyn Visitor,
    pub meter: &'a mut Meter<'w>,
}

#[derive(Clone)]
pub struct StatelessSearch<'p> {
    pub halts: Halts,
    /// In some execution that it has looked at, every thread has ended.
    pub has_ended: bool,

    pub(super) program: &'p Program,
    pub(super) wanted: Option<&'p Goal>,
    pub(super) symmetry: &'p Symmetry,
    pub(super) seeks_hang: bool,
    /// Whether it looks for an `assert` that fails.
    pub(super) seeks_failure: bool,
    /// Even if it does not look for faults, it never passes over one that it meets.
    pub(super) seeks_fault: bool,

    /// The decisions that have led to the execution in hand.
    pub(super) frames: Vec<Frame>,
    pub(super) graph: Graph,
    pub(super) threads: Vec<Interpreter<'p>>,
    /// What each thread was before it changed, latest last.
    pub(super) old_threads: Vec<Interpreter<'p>>,
    pub(super) twins: Twins,
    /// Once a read has been made final: the first vertex that was added after that.
    pub(super) hang_start: Option<Vertex>,

    /// By observed name. For a location, the value of the write that was chosen to be its last.
    pub(super) last_writes: Vec<Option<Lazy>>,
    /// By observed name, as far as `observe` has got.
    pub(super) known_values: Vec<Option<Value>>,
    /// The same, once it has got them all.
    pub(super) final_values: Vec<Value>,
}

/// What to do once a decision is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Advance,
    /// The same, where the execution so far has been tried as one in which an `assert` fails.
    AdvancePastFailure,
    /// From the observed name with this index on.
    Observe(usize),
    /// From this vertex on.
    Complete(Vertex, Ending),
}

/// What the execution in hand is to be an example of.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    State,
    Hang,
    Failure,
    Fault,
}

#[derive(Clone, Copy)]
pub enum Decision {
    /// The root, which has one option.
    Start,
    /// Which way a thread and its twins go.
    Fork { thread: ThreadId, ways: Ways },
    /// The source of a read: each write that is there, and then a write that is still to come.
    Source { read: Vertex, next: Phase },
    /// The source of a read in a pass that is repeated for ever.
    FinalSource { read: Vertex },
    /// The last write to the location, which is the observed name with this index.
    LastWrite { index: usize, location: Loc },
    /// Whether the execution stops here, now that an `assert` has failed.
    Failure,
}

/// What a phase comes to.
pub enum PhaseEnd {
    Decide(Decision),
    Backtrack(Then),
}

pub type PhaseResult = Result<PhaseEnd, StopReason>;

/// The execution in hand is impossible, or of no use.
pub const DEAD_END: PhaseResult = Ok(PhaseEnd::Backtrack(Then::NextExecution));

pub fn decide(decision: Decision) -> PhaseResult {
    Ok(PhaseEnd::Decide(decision))
}

/// A decision on the stack, with what it takes to get back to where it came up.
#[derive(Clone)]
pub struct Frame {
    pub decision: Decision,
    /// The options are numbered, and those below this have been tried.
    pub next_option: usize,
    /// It has no option left, or another search has those.
    pub is_exhausted: bool,
    graph: graph::Mark,
    old_threads: usize,
    twins: usize,
    hang_start: Option<Vertex>,
}

impl<'p> StatelessSearch<'p> {
    /// With `seeks_halts`, it looks for hangs, failing assertions and faults too.
    pub fn new(space: Space<'p>, symmetry: &'p Symmetry, seeks_halts: bool) -> Self {
        let program = space.program;
        let mut search = Self {
            halts: Halts::default(),
            has_ended: false,
            program,
            wanted: space.wanted,
            symmetry,
            seeks_hang: seeks_halts && program.has_loop(),
            seeks_failure: seeks_halts && program.has_assert(),
            seeks_fault: seeks_halts && program.may_fault(),
            frames: Vec::with_capacity(16),
            graph: Graph::new(program.names.locations.len()),
            threads: thread_ids(program).map(|thread| Interpreter::new(space, thread)).collect(),
            old_threads: Vec::new(),
            twins: Twins::new(symmetry),
            hang_start: None,
            last_writes: vec![None; program.observed.len()],
            known_values: vec![None; program.observed.len()],
            final_values: Vec::new(),
        };
        search.push(Decision::Start);
        search
    }

    pub fn is_finished(&self) -> bool {
        self.frames.is_empty()
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let threads: usize = self.threads.iter().chain(&self.old_threads).map(Interpreter::bytes).sum();
        threads + self.graph.order.bytes() + 128 * (self.graph.thunks.count() + self.frames.len())
    }

    #[inline]
    pub(super) fn push(&mut self, decision: Decision) {
        self.frames.push(Frame {
            decision,
            next_option: 0,
            is_exhausted: false,
            graph: self.graph.mark(),
            old_threads: self.old_threads.len(),
            twins: self.twins.mark(),
            hang_start: self.hang_start,
        });
    }

    /// Goes back to where the frame's decision came up.
    #[inline]
    pub(super) fn undo(&mut self, frame: &Frame) {
        self.graph.undo(frame.graph);
        self.twins.undo(frame.twins);
        self.hang_start = frame.hang_start;
        while self.old_threads.len() > frame.old_threads
            && let Some(old) = self.old_threads.pop()
        {
            let thread = old.id;
            self.threads[thread] = old;
        }
    }

    /// For a thread that is about to change.
    pub(super) fn thread_mut(&mut self, thread: ThreadId) -> &mut Interpreter<'p> {
        self.old_threads.push(self.threads[thread].clone());
        &mut self.threads[thread]
    }

    pub(super) fn initial_value(&self, location: Loc) -> Value {
        self.program.names.location(location).initial
    }
}
