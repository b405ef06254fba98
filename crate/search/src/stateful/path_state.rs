//! How far a run has got on one path: which events have taken effect, and which values they have left.
//!
//! An event may take effect once all that flow to it have. A read then finds what memory holds, unless its thread's own
//! earlier write to the location is still to take effect: it is then forwarded from that.

use kernel::index::IdVec;
use kernel::refutation::{Term, TermId};
use kernel::{EventId, INI};
use program::language::{Loc, Value};

use crate::sets::word_set;

use super::GiveUp;
use super::paths::{Path, PathConditions, PathEnd, PathEvents};

word_set!(LocationSet, u64, Loc, |index| Loc(index as u32));

/// It keeps only the values that are still needed, so that runs which differ in dead values are one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathState {
    /// The path's index among those of its thread.
    pub path: usize,
    done: PathEvents,
    /// The reads that have been forwarded from a write whose value is not known yet.
    forwarded: PathEvents,
    open_conditions: PathConditions,
    known: Vec<(TermId, Value)>,
}

/// What other threads can see of a step on one location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effect {
    pub stored: Option<Value>,
    /// What the thread has locked after the step.
    pub locks: Locks,
}

/// The locations that no other thread may write to for now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Locks {
    pub all: LocationSet,
    /// Those that the thread has yet to write to itself. Two threads that lock one so would wait for each other.
    pub for_writing: LocationSet,
}

/// A step that accesses memory.
pub struct PathStep {
    /// A read, a write, or an atomic's write with its fused read.
    pub events: PathEvents,
    pub effect: Effect,
    pub next: PathState,
}

type Values = IdVec<TermId, Option<Value>>;

impl Path<'_> {
    /// `index` is the path's own. `None` if its conditions fail at once.
    pub fn start(&self, index: usize) -> Option<PathState> {
        self.simplified(PathState {
            path: index,
            done: PathEvents::single(INI),
            forwarded: PathEvents::EMPTY,
            open_conditions: self.all_conditions(),
            known: Vec::new(),
        })
    }

    pub fn is_complete(&self, state: &PathState) -> bool {
        self.pending(state).is_empty()
    }

    fn pending(&self, state: &PathState) -> PathEvents {
        self.required.without(state.done)
    }

    /// The events that wait for nothing. A fused read goes by its write.
    fn ready(&self, state: &PathState) -> impl Iterator<Item = EventId> {
        let candidates = self.pending(state).without(self.fused_reads);
        candidates.iter().filter(|&event| self.before[event].is_subset(state.done.union(self.with_fused_read(event))))
    }

    /// The event, and the read that is fused with it if there is one.
    fn with_fused_read(&self, event: EventId) -> PathEvents {
        let mut events = PathEvents::single(event);
        if let Some(read) = self.events[event].follows
            && self.fused_reads.contains(read)
        {
            events.insert(read);
        }
        events
    }

    /// Whether the event is a read that would get its thread's own write, which other threads cannot see yet.
    fn would_be_forwarded(&self, state: &PathState, event: EventId) -> bool {
        let event = &self.events[event];
        !event.is_write && !state.done.contains(event.own_write)
    }

    /// Those on which it has a step.
    pub fn next_locations(&self, state: &PathState) -> LocationSet {
        let visible = self.ready(state).filter(|&event| !self.would_be_forwarded(state, event));
        visible.map(|event| self.events[event].location).collect()
    }

    /// The states that forwarding one read leads to. That leaves memory alone.
    pub fn forwardings(&self, state: &PathState) -> impl Iterator<Item = PathState> {
        let reads = self.ready(state).filter(|&event| self.would_be_forwarded(state, event));
        reads.filter_map(|read| {
            let mut next = state.clone();
            next.done.insert(read);
            next.forwarded.insert(read);
            self.simplified(next)
        })
    }

    /// The steps on a location at which memory has the value `found`.
    pub fn steps(&self, state: &PathState, location: Loc, found: Value) -> Result<Vec<PathStep>, GiveUp> {
        let mut steps = Vec::new();
        for id in self.ready(state) {
            let event = &self.events[id];
            if event.location != location || self.would_be_forwarded(state, id) {
                continue;
            }
            let events = self.with_fused_read(id);
            let mut next = state.clone();
            next.done.add_all(events);
            for read in events.iter().filter(|&event| !self.events[event].is_write) {
                next.known.push((self.events[read].value, found));
            }
            let mut stored = None;
            if event.is_write {
                stored = Some(self.values(&next)[event.value].ok_or(GiveUp)?);
            }
            if let Some(next) = self.simplified(next) {
                steps.push(PathStep { events, effect: Effect { stored, locks: self.locks(&next) }, next });
            }
        }
        Ok(steps)
    }

    fn locks(&self, state: &PathState) -> Locks {
        let mut locks = Locks::default();
        for id in self.pending(state).iter().filter(|&event| self.locks_location(state, event)) {
            let event = &self.events[id];
            locks.all.insert(event.location);
            if event.is_write {
                locks.for_writing.insert(event.location);
            }
        }
        locks
    }

    /// Whether no other thread may write to this pending event's location until it has taken effect.
    fn locks_location(&self, state: &PathState, id: EventId) -> bool {
        let event = &self.events[id];
        // An atomic locks its location from its read to its write.
        if let Some(earlier) = event.follows {
            return state.done.contains(earlier) && state.done.contains(self.events[earlier].own_write);
        }
        if event.is_write || !state.done.contains(event.own_write) {
            return false;
        }
        // So does a read that a later one of its location has overtaken, or else the thread would go back in time.
        state.done.iter().filter(|&other| other > id).any(|other| {
            let later = &self.events[other];
            !later.is_write && later.location == event.location && later.own_write == event.own_write
        })
    }

    /// Those of all terms, as far as they follow from the state.
    pub fn values(&self, state: &PathState) -> Values {
        let mut values: Values = vec![None; self.terms.count()].into();
        for &(term, value) in &state.known {
            values[term] = Some(value);
        }
        for (id, &term) in TermId::enumerate(self.terms.all().iter()) {
            if values[id].is_none() {
                values[id] = self.compute(term, state, &values);
            }
        }
        values
    }

    #[inline]
    fn compute(&self, term: Term, state: &PathState, values: &Values) -> Option<Value> {
        match term {
            Term::Value(value) => Some(value),
            Term::Read(read) => values[self.forwarded_term(state, read)?],
            Term::Apply(operation, [a, b, c]) => operation.apply([values[a]?, values[b]?, values[c]?]).ok(),
        }
    }

    /// That of the write from which the read has been forwarded, if it has.
    fn forwarded_term(&self, state: &PathState, read: EventId) -> Option<TermId> {
        if !state.forwarded.contains(read) {
            return None;
        }
        let write = self.events[read].own_write;
        Some(self.events[write].value)
    }

    /// Decides the conditions that it can, and forgets the dead values. `None` if the thread has gone another way.
    fn simplified(&self, mut state: PathState) -> Option<PathState> {
        let values = self.values(&state);
        for id in state.open_conditions.iter() {
            let condition = self.condition(id);
            let Some(value) = values[condition.term] else { continue };
            if !self.meets(condition, value) {
                return None;
            }
            state.open_conditions.remove(id);
        }
        self.keep_live_values(&mut state, &values);
        Some(state)
    }

    /// Keeps the value of each live term that has one, and for each that has none, what it takes to get one.
    fn keep_live_values(&self, state: &mut PathState, values: &Values) {
        let mut is_live = self.directly_needed_terms(state);
        let mut forwarded = PathEvents::EMPTY;
        state.known.clear();
        // A term comes after its operands.
        for id in values.ids().rev() {
            if !is_live[id] {
                continue;
            }
            match (self.terms.all()[id], values[id]) {
                (Term::Value(_), _) => {}
                (_, Some(value)) => state.known.push((id, value)),
                (Term::Apply(_, operands), None) => {
                    for operand in operands {
                        is_live[operand] = true;
                    }
                }
                (Term::Read(read), None) => {
                    if let Some(written) = self.forwarded_term(state, read) {
                        forwarded.insert(read);
                        is_live[written] = true;
                    }
                }
            }
        }
        state.forwarded = forwarded;
    }

    /// Marks the terms of the open conditions, of the pending writes and of the path's end.
    fn directly_needed_terms(&self, state: &PathState) -> IdVec<TermId, bool> {
        let mut is_needed: IdVec<TermId, bool> = vec![false; self.terms.count()].into();
        for id in state.open_conditions.iter() {
            is_needed[self.condition(id).term] = true;
        }
        for id in self.pending(state).iter() {
            let event = &self.events[id];
            if event.is_write {
                is_needed[event.value] = true;
            }
        }
        if let PathEnd::Ended(terms) | PathEnd::Idle { ways_out: Some(terms), .. } = &self.end {
            for &term in terms {
                is_needed[term] = true;
            }
        }
        is_needed
    }

    /// The events of its closing idle pass, if it has one.
    pub fn idle_pass(&self) -> PathEvents {
        self.accesses().filter(|&event| !self.required.contains(event)).collect()
    }

    /// Whether the thread repeats an idle pass for ever, if memory stays as it is.
    pub fn waits_for_ever(&self, state: &PathState, memory: &dyn Fn(Loc) -> Value) -> bool {
        let PathEnd::Idle { ways_out: Some(ways_out), .. } = &self.end else { return false };
        if !self.is_complete(state) {
            return false;
        }
        let mut after_pass = state.clone();
        for id in self.idle_pass().iter() {
            let event = &self.events[id];
            if !event.is_write {
                after_pass.known.push((event.value, memory(event.location)));
            }
        }
        let values = self.values(&after_pass);
        let mut conditions = state.open_conditions.iter().map(|id| self.condition(id));
        conditions.all(|condition| values[condition.term].is_some_and(|value| self.meets(condition, value)))
            && ways_out.iter().all(|&way_out| values[way_out] == Some(Value::ZERO))
    }
}
