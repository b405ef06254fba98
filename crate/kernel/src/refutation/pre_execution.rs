//! A pre-execution: the accesses that the threads have made so far and what they have assumed, before any load has a
//! source.
//!
//! It is the threads' assertions, merged as Parallel would merge them and with only the accesses left. A `rd` is the `ff`
//! that it will be paired with. A fence, a test or an assignment's bar is replaced by the accesses that flow to it.

use program::language::Loc;

use crate::flows::{Local, Recorder};
use crate::index::{IdRange, IdSet, IdVec, TermId};
use crate::{EventId, INI, StepId, ThreadId};

use super::terms::{Terms, ZERO};

/// A read, which is a load's bar; a write, which is an `ff`; or `ini`.
#[derive(Clone, Debug)]
pub struct Event {
    /// The thread and the step that made it.
    pub thread: ThreadId,
    pub step: StepId,
    pub location: Loc,
    /// What it reads or writes.
    pub value: TermId,
    pub is_write: bool,
    /// The accesses that flow to it, without those that only do so through these.
    pub after: IdSet<EventId>,
    /// Its thread's last write to the location before it, or `ini`.
    pub own_write: EventId,
    /// For an atomic write: the write that it must follow directly, or the read whose source that is.
    pub follows: Option<EventId>,
}

impl Event {
    /// `ini` is a write of no one thread to no one location, so it has a thread and a location that no program has.
    fn ini() -> Self {
        Self {
            thread: ThreadId(usize::MAX),
            step: StepId(0),
            location: Loc(u32::MAX),
            value: ZERO,
            is_write: true,
            after: IdSet::new(),
            own_write: INI,
            follows: None,
        }
    }

    #[inline]
    pub(super) fn is_of(&self, thread: ThreadId, location: Loc) -> bool {
        self.thread == thread && self.location == location
    }
}

/// What a thread has taken to be true in going the way it did. Together they are its path condition.
#[derive(Clone, Copy, Debug)]
pub struct Assumption {
    pub term: TermId,
    /// Whether the term is taken to be true, or false.
    pub holds: bool,
    pub thread: ThreadId,
    /// The node at which the thread was.
    pub at: usize,
    /// The term is no test of the program. It says that the pass which ends there is idle.
    pub is_of_pass: bool,
}

/// A search may run a trace on one of its own. A case never gives its own away, and takes none in.
#[derive(Clone, Debug)]
pub struct PreExecution {
    pub events: IdVec<EventId, Event>,
    pub assumptions: Vec<Assumption>,
    pub terms: Terms,
}

impl PreExecution {
    pub fn ini() -> Self {
        Self { events: vec![Event::ini()].into(), assumptions: Vec::new(), terms: Terms::new() }
    }

    /// Every event but `ini`.
    #[inline]
    pub fn accesses(&self) -> IdRange<EventId> {
        INI.next().until(self.events.next_id())
    }

    /// Without `ini`.
    pub fn writes_to(&self, location: Loc) -> impl Iterator<Item = EventId> {
        self.accesses().filter(move |&access| {
            let event = &self.events[access];
            event.is_write && event.location == location
        })
    }

    /// One that is known to hold already is not kept.
    pub(super) fn assume(&mut self, assumption: Assumption) {
        if self.terms.truth(assumption.term) != Some(assumption.holds) {
            self.terms.suppose(assumption.term, assumption.holds);
            self.assumptions.push(assumption);
        }
    }
}

/// Adds one step's accesses, where the model's flow table says.
pub(super) struct StepRecorder<'a> {
    pub pre_execution: &'a mut PreExecution,
    pub thread: ThreadId,
    pub step: StepId,
    /// The location that the step accesses.
    pub location: Option<Loc>,
}

impl StepRecorder<'_> {
    fn location(&self) -> Loc {
        self.location.expect("only an access loads or stores")
    }

    /// The thread's accesses to the location so far.
    fn own_accesses(&self) -> impl DoubleEndedIterator<Item = EventId> {
        let location = self.location();
        let events = &self.pre_execution.events;
        self.pre_execution.accesses().filter(move |&access| events[access].is_of(self.thread, location))
    }

    fn add_event(&mut self, is_write: bool, value: TermId, after: IdSet<EventId>) -> EventId {
        let own_write = self.own_accesses().rfind(|&access| self.pre_execution.events[access].is_write);
        let event = Event {
            thread: self.thread,
            step: self.step,
            location: self.location(),
            value,
            is_write,
            after,
            own_write: own_write.unwrap_or(INI),
            follows: None,
        };
        self.pre_execution.events.push(event)
    }

    /// Atomicity, as PR-Update and PR-WriteX have it: each of the thread's writes to the location since the read follows
    /// the one before it directly, and the first follows the read's source.
    fn chain_writes_since(&mut self, read: EventId) {
        let location = self.location();
        let events = &mut self.pre_execution.events;
        let mut previous = read;
        for id in read.next().until(events.next_id()) {
            let event = &mut events[id];
            if event.is_write && event.is_of(self.thread, location) {
                event.follows = Some(previous);
                previous = id;
            }
        }
    }
}

impl Recorder<IdSet<EventId>> for StepRecorder<'_> {
    fn load(&mut self, after: IdSet<EventId>) -> EventId {
        let read = self.pre_execution.events.next_id();
        let value = self.pre_execution.terms.read(read);
        self.add_event(false, value, after)
    }

    /// A read that is after nothing, so that the write's place alone says when the update takes effect.
    fn source(&mut self) -> EventId {
        self.load(IdSet::new())
    }

    /// The trace gives the write its value afterwards, as that may depend on the statement's own read.
    fn store(&mut self, mut after: IdSet<EventId>, atomic_since: Option<EventId>) -> EventId {
        // The write is after the source of each earlier read of its location. No write lies between that source and the
        // read, so it is after the read too.
        for earlier in self.own_accesses() {
            after.insert(earlier);
        }
        let write = self.add_event(true, ZERO, after);
        if let Some(read) = atomic_since {
            self.chain_writes_since(read);
        }
        write
    }

    /// It makes no event. Whatever would be after that is after its causes.
    fn local(&mut self, _event: Local, after: IdSet<EventId>) -> IdSet<EventId> {
        after
    }
}
