//! An execution that the axioms have accepted, with the defect that it has.

use axioms::{Consistent, EventId, Kind, ThreadId};
use explorer::{Defect, DefectKind, Ending, Execution, Fault, Operation};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::sentence;
use rustc_hash::FxHashMap;

/// Only `new` makes one, so nothing that the search alone stands behind is shown.
pub struct Checked {
    kind: DefectKind,
    execution: Execution,
    consistent: Consistent,
    /// The events of each thread, in order.
    threads: FxHashMap<ThreadId, Vec<EventId>>,
    /// The writes to each byte, each with its rank, in modification order.
    writes: FxHashMap<u64, Vec<(u32, EventId)>>,
}

impl Checked {
    /// The error is a bug in litflow.
    pub fn new(Defect { kind, execution }: Defect) -> Result<Self, Diagnostic> {
        let consistent = axioms::check(&execution.graph).map_err(|violation| rejection(&violation.to_string()))?;
        let mut threads: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut writes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, event) in execution.graph.events.iter_enumerated() {
            threads.entry(event.thread).or_default().push(id);
            if let Kind::Write { bytes, rank, .. } = event.kind {
                for address in bytes.address..bytes.end() {
                    writes.entry(address).or_default().push((rank, id));
                }
            }
        }
        for ranked in writes.values_mut() {
            ranked.sort_unstable();
        }
        let checked = Self { kind, execution, consistent, threads, writes };
        checked.has_its_defect().map_err(rejection)?;
        Ok(checked)
    }

    fn has_its_defect(&self) -> Result<(), &'static str> {
        let Execution { steps, threads, .. } = &self.execution;
        let (holds, otherwise) = match self.kind {
            DefectKind::Race(first, second) => (self.consistent.is_race(first, second), "its two accesses do not race"),
            DefectKind::Fault { fault: Fault::Dangling | Fault::DoubleFree, cause: Some(free), .. } => {
                (matches!(self.kind_of(free), Kind::Free(_)), "nothing has freed the memory")
            }
            DefectKind::Fault { at, .. } | DefectKind::Assertion { at } => {
                (steps[at].operation == Operation::Defect, "no thread comes to the defect")
            }
            DefectKind::Goal { .. } => return Ok(()),
            DefectKind::Hang => {
                let has_waiter = threads.iter().any(|it| !matches!(it.ending, Ending::Ended | Ending::Running));
                let is_stuck = threads.iter_enumerated().all(|(id, thread)| self.is_stuck(id, &thread.ending));
                (has_waiter && is_stuck, "a thread can go on")
            }
        };
        if holds { Ok(()) } else { Err(otherwise) }
    }

    fn is_stuck(&self, thread: ThreadId, ending: &Ending) -> bool {
        match *ending {
            Ending::Running => false,
            Ending::Joins { thread: other, .. } => self.execution.threads[other].ending != Ending::Ended,
            Ending::Spins { from } => self.events_of(thread).filter(|&it| it >= from).all(|it| self.is_fresh(it)),
            Ending::Ended | Ending::Locks { .. } | Ending::Sleeps { .. } | Ending::Loops { .. } => true,
        }
    }

    /// A store that no other has overwritten with another value is all that it reads, if it reads.
    fn is_fresh(&self, event: EventId) -> bool {
        let &Kind::Read { bytes, value, order: Some(_), .. } = self.kind_of(event) else { return true };
        let last = self.writes_after(event).next_back().map(|write| self.kind_of(write));
        !matches!(last, Some(&Kind::Write { bytes: written, value: other, .. }) if written == bytes && other != value)
    }

    pub fn kind(&self) -> &DefectKind {
        &self.kind
    }

    pub fn execution(&self) -> &Execution {
        &self.execution
    }

    pub fn consistent(&self) -> &Consistent {
        &self.consistent
    }

    pub fn events(&self) -> impl DoubleEndedIterator<Item = EventId> + Clone + use<> {
        self.execution.graph.events.indices()
    }

    pub fn events_of(&self, thread: ThreadId) -> impl DoubleEndedIterator<Item = EventId> + Clone {
        self.threads.get(&thread).into_iter().flatten().copied()
    }

    pub fn thread_of(&self, event: EventId) -> ThreadId {
        self.execution.graph.events[event].thread
    }

    pub fn kind_of(&self, event: EventId) -> &Kind {
        self.execution.graph.kind(event)
    }

    pub fn step(&self, event: EventId) -> &explorer::Step {
        &self.execution.steps[event]
    }

    /// It happens before the other, or is the other.
    pub fn leads_to(&self, from: EventId, to: EventId) -> bool {
        from == to || self.consistent.happens_before(from, to)
    }

    /// For the write of an update, its read.
    pub fn read_of_update(&self, write: EventId) -> Option<EventId> {
        let Kind::Write { is_update: true, .. } = self.kind_of(write) else { return None };
        let own = &self.threads[&self.thread_of(write)];
        own[..own.partition_point(|&event| event < write)].last().copied()
    }

    /// The writes that overwrite the first byte of this write, or of this read's source, in modification order.
    pub fn writes_after(&self, access: EventId) -> impl DoubleEndedIterator<Item = EventId> {
        let rank = |event| if let &Kind::Write { rank, .. } = self.kind_of(event) { Some(rank) } else { None };
        let (address, own) = match *self.kind_of(access) {
            Kind::Read { bytes, source, .. } => (Some(bytes.address), source.and_then(rank)),
            Kind::Write { bytes, rank, .. } => (Some(bytes.address), Some(rank)),
            _ => (None, None),
        };
        let writes = address.and_then(|address| self.writes.get(&address)).map_or(&[][..], Vec::as_slice);
        writes[writes.partition_point(|&(rank, _)| Some(rank) <= own)..].iter().map(|&(_, write)| write)
    }

    /// The events at which the defect shows.
    pub fn at_fault(&self) -> Vec<EventId> {
        match self.kind {
            DefectKind::Race(first, second) => vec![first, second],
            DefectKind::Fault { at, cause, .. } => [at].into_iter().chain(cause).collect(),
            DefectKind::Assertion { at } => vec![at],
            DefectKind::Goal { .. } | DefectKind::Hang => Vec::new(),
        }
    }
}

fn rejection(why: &str) -> Diagnostic {
    let message = sentence!("litflow's checker has rejected an execution that its search found: {why}");
    Diagnostic::new(ProblemCode::Internal, Span::default(), message)
        .with_hint("this is a bug in litflow, and says nothing about the program; please report it with this file")
}
