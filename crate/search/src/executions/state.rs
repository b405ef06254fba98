//! A search in progress. Its decisions lie on a stack of its own, because a browser's is too small for a long program,
//! and so that it can be paused and divided.

use program::language::{Loc, Value};
use program::limits::Meter;
use program::{Cut, Goal, Program, RunFault};

use crate::graph::{self, Graph};
use crate::runner::Runner;
use crate::symmetry::{Symmetry, Threads};
use crate::task::{Space, StopReason, Then, Visitor};
use crate::terms::Term;
use crate::witness::Witness;

/// The executions that stop short of a final state: the first of each kind.
#[derive(Clone, Default)]
pub struct Halts {
    pub cut: Option<Cut>,
    pub hang: Option<Witness>,
    pub failure: Option<Witness>,
    /// It ends the search.
    pub fault: Option<(RunFault, Witness)>,
}

impl Halts {
    pub fn absorb(&mut self, other: &Halts) {
        self.cut = self.cut.or(other.cut);
        self.hang = self.hang.take().or_else(|| other.hang.clone());
        self.failure = self.failure.take().or_else(|| other.failure.clone());
        self.fault = self.fault.take().or_else(|| other.fault.clone());
    }
}

pub struct Context<'a, 'w> {
    pub visitor: &'a mut dyn Visitor,
    pub meter: &'a mut Meter<'w>,
}

#[derive(Clone)]
pub struct Search<'p> {
    pub(super) program: &'p Program,
    pub(super) wanted: Option<&'p Goal>,
    pub(super) symmetry: &'p Symmetry,
    /// Whether it looks for hangs, for an `assert` that fails, and for faults. It never passes over a fault that it meets.
    pub(super) seeks_hang: bool,
    pub(super) seeks_failure: bool,
    pub(super) seeks_fault: bool,
    pub halts: Halts,
    /// In some execution that it has looked at, every thread has ended.
    pub has_ended: bool,
    pub(super) frames: Vec<Frame>,
    pub(super) graph: Graph,
    pub(super) runners: Vec<Runner<'p>>,
    pub(super) saved_runners: Vec<(usize, Runner<'p>)>,
    /// For each thread, those that no decision has told apart from it. It is empty if no thread has a twin.
    pub(super) twins: Vec<Threads>,
    pub(super) saved_twins: Vec<(usize, Threads)>,
    /// How many nodes there were when the first read was made final.
    pub(super) nodes_before_hang: Option<usize>,
    /// For each observed location, the value of the write that was chosen to be its last.
    pub(super) last_writes: Vec<Option<Term>>,
    pub(super) known: Vec<Option<Value>>,
    pub(super) values: Vec<Value>,
}

/// What to do once a decision is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Advance,
    /// The same, where the execution so far has been tried as one in which an `assert` fails.
    AdvancePastFailure,
    /// From this observed name on.
    Observe(usize),
    /// From this node on.
    Complete(usize, Ending),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    State,
    Hang,
    Failure,
    Fault,
}

#[derive(Clone, Copy)]
pub enum Decision {
    Start,
    /// Which of the ways from `first` up to `end` a thread and its twins go.
    Fork {
        thread: usize,
        first: usize,
        end: usize,
    },
    /// The source of a read: each write that is there, and then a write that is still to come.
    Source {
        read: usize,
        next: Phase,
    },
    /// The source of a read in a pass that is repeated for ever.
    FinalSource {
        read: usize,
    },
    /// The last write to the location that is observed at `index`.
    LastWrite {
        index: usize,
        location: Loc,
    },
    /// Whether the execution stops here, now that an `assert` has failed.
    Failure,
}

/// What a phase comes to.
pub enum Reached {
    Decision(Decision),
    End(Then),
}

pub type Searched = Result<Reached, StopReason>;

pub const GO_ON: Searched = Ok(Reached::End(Then::NextExecution));

pub fn choose_source(read: usize, next: Phase) -> Searched {
    Ok(Reached::Decision(Decision::Source { read, next }))
}

#[derive(Clone)]
pub struct Frame {
    pub decision: Decision,
    /// The options below this have been tried.
    pub tried: usize,
    /// It has no option left, or another search has those.
    pub is_spent: bool,
    graph: graph::Mark,
    runners: usize,
    twins: usize,
    nodes_before_hang: Option<usize>,
}

impl<'p> Search<'p> {
    /// With `stops`, it looks for hangs, failing assertions and faults too.
    pub fn new(space: Space<'p>, symmetry: &'p Symmetry, halts: bool) -> Self {
        let Space { program, wanted, .. } = space;
        let mut search = Self {
            program,
            wanted,
            symmetry,
            seeks_hang: halts && program.has_loop(),
            seeks_failure: halts && program.has_assert(),
            seeks_fault: halts && program.may_fault(),
            halts: Halts::default(),
            has_ended: false,
            frames: Vec::with_capacity(16),
            graph: Graph::new(program.names.locations.len()),
            runners: (0..program.threads.len()).map(|index| Runner::new(space, index)).collect(),
            saved_runners: Vec::new(),
            twins: symmetry.twins.clone(),
            saved_twins: Vec::new(),
            nodes_before_hang: None,
            last_writes: vec![None; program.observed.len()],
            known: vec![None; program.observed.len()],
            values: Vec::new(),
        };
        search.push(Decision::Start);
        search
    }

    pub fn is_finished(&self) -> bool {
        self.frames.is_empty()
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        let runners = self.runners.iter().chain(self.saved_runners.iter().map(|saved| &saved.1));
        self.graph.order.size()
            + 128 * (self.graph.terms.size() + self.frames.len())
            + runners.map(Runner::size).sum::<usize>()
    }

    #[inline]
    pub(super) fn push(&mut self, decision: Decision) {
        let (graph, runners, twins) = (self.graph.mark(), self.saved_runners.len(), self.saved_twins.len());
        let nodes_before_hang = self.nodes_before_hang;
        self.frames.push(Frame { decision, tried: 0, is_spent: false, graph, runners, twins, nodes_before_hang });
    }

    #[inline]
    pub(super) fn undo(&mut self, frame: &Frame) {
        self.graph.undo(frame.graph);
        self.nodes_before_hang = frame.nodes_before_hang;
        while self.saved_twins.len() > frame.twins
            && let Some((index, twins)) = self.saved_twins.pop()
        {
            self.twins[index] = twins;
        }
        while self.saved_runners.len() > frame.runners
            && let Some((index, runner)) = self.saved_runners.pop()
        {
            self.runners[index] = runner;
        }
    }

    /// For a runner that is about to change.
    pub(super) fn save(&mut self, thread: usize) -> &mut Runner<'p> {
        self.saved_runners.push((thread, self.runners[thread].clone()));
        &mut self.runners[thread]
    }
}
