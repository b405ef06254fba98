//! What is left of a path once some of its events have taken effect.

use kernel::refutation::{Term, TermId};
use kernel::{EventId, INI};
use program::Names;
use program::language::{Loc, Value};

use super::paths::{Condition, Ending, GiveUp, Path, Set, members};

/// It keeps only the values that are still needed, so that runs which differ in dead values are one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Residue {
    pub path: usize,
    done: Set,
    /// The reads that have been forwarded from a write whose value is not known yet.
    forwarded: Set,
    open_conditions: Set,
    known: Vec<(TermId, Value)>,
}

/// A set of locations, by their indices.
pub type Locations = u64;

/// What other threads can see of a step on one location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effect {
    pub stored: Option<Value>,
    pub holds: Holds,
}

/// The locations that no other thread may write to for now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Holds {
    pub all: Locations,
    /// Those that the thread has yet to write to itself. Two threads that hold one so would wait for each other.
    pub for_writing: Locations,
}

/// A step: the events that take effect in it, and what is left after it.
pub struct Step {
    pub events: Set,
    pub effect: Effect,
    pub rest: Residue,
}

#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub path: &'a Path,
    pub names: &'a Names,
}

impl Walker<'_> {
    pub fn start(self, index: usize) -> Option<Residue> {
        let open_conditions = (0..self.path.conditions.len()).map(|condition| 1 << condition).sum();
        self.settled(Residue { path: index, done: 1 << INI.index(), forwarded: 0, open_conditions, known: Vec::new() })
    }

    pub fn is_complete(self, residue: &Residue) -> bool {
        self.path.due & !residue.done == 0
    }

    /// The events that wait for nothing. A fused read goes by its write.
    fn ready(self, residue: &Residue) -> impl Iterator<Item = usize> {
        let (path, done) = (self.path, residue.done);
        members(path.due & !path.fused & !done)
            .filter(move |&event| path.before[event] & !done & !self.companion(event) == 0)
    }

    /// The read that is fused with this write, if there is one.
    fn companion(self, event: usize) -> Set {
        self.path.events[event].follows.map_or(0, |read| self.path.fused & 1 << read.index())
    }

    /// Whether the read would get its thread's own write, which other threads cannot see yet.
    fn is_forwarded(self, residue: &Residue, event: usize) -> bool {
        let event = &self.path.events[event];
        !event.is_write && residue.done >> event.own_write.index() & 1 == 0
    }

    pub fn touches(self, residue: &Residue) -> Locations {
        let visible = self.ready(residue).filter(|&event| !self.is_forwarded(residue, event));
        visible.fold(0, |all, event| all | 1 << self.path.events[event].location.0)
    }

    /// The steps that leave memory alone, each with its read.
    pub fn forwardings(self, residue: &Residue) -> impl Iterator<Item = (usize, Residue)> {
        self.ready(residue).filter(move |&event| self.is_forwarded(residue, event)).filter_map(move |read| {
            let (done, forwarded) = (residue.done | 1 << read, residue.forwarded | 1 << read);
            Some((read, self.settled(Residue { done, forwarded, ..residue.clone() })?))
        })
    }

    /// The steps on a location at which memory has this value.
    pub fn steps(self, residue: &Residue, location: Loc, found: Value) -> Result<Vec<Step>, GiveUp> {
        let (events, mut steps) = (&self.path.events, Vec::new());
        for event in self.ready(residue) {
            if events[event].location != location || self.is_forwarded(residue, event) {
                continue;
            }
            let (taken, mut rest) = (1 << event | self.companion(event), residue.clone());
            let reads = members(taken).filter(|&it| !events[it].is_write);
            rest.known.extend(reads.map(|read| (events[read].value, found)));
            let value = || self.values(&rest)[events[event].value].ok_or(GiveUp);
            let stored = events[event].is_write.then(value).transpose()?;
            rest.done |= taken;
            let step = |rest| Step { events: taken, effect: Effect { stored, holds: self.holds(&rest) }, rest };
            steps.extend(self.settled(rest).map(step));
        }
        Ok(steps)
    }

    /// An atomic holds its location from its read to its write. A read that has overtaken another of its location holds
    /// it until that one has caught up, or else the thread would go back in time.
    fn holds(self, residue: &Residue) -> Holds {
        let (events, is_done) = (&self.path.events, |event: usize| residue.done >> event & 1 == 1);
        let holds = |&event: &usize| match events[event].follows {
            Some(earlier) => is_done(earlier.index()) && is_done(events[earlier].own_write.index()),
            None if events[event].is_write || !is_done(events[event].own_write.index()) => false,
            None => members(residue.done).any(|later| {
                let [first, second] =
                    [event, later].map(|it| (events[it].location, events[it].own_write, events[it].is_write));
                later > event && first == second
            }),
        };
        let mut held = Holds::default();
        for event in members(self.path.due & !residue.done).filter(holds).map(|event| &events[event]) {
            held.all |= 1 << event.location.0;
            held.for_writing |= Locations::from(event.is_write) << event.location.0;
        }
        held
    }

    pub fn values(self, residue: &Residue) -> Vec<Option<Value>> {
        let mut values = vec![None; self.path.terms.len()];
        residue.known.iter().for_each(|&(term, value)| values[term] = Some(value));
        for (term, formula) in self.path.terms.iter().enumerate() {
            values[term] = values[term].or_else(|| match *formula {
                Term::Value(value) => Some(value),
                Term::Read(read) => values[self.forwarded_term(residue, read)?],
                Term::Apply(operation, [a, b, c]) => operation.apply([values[a]?, values[b]?, values[c]?]).ok(),
            });
        }
        values
    }

    fn forwarded_term(self, residue: &Residue, read: EventId) -> Option<TermId> {
        let events = &self.path.events;
        (residue.forwarded >> read.index() & 1 == 1).then(|| events[events[read].own_write].value)
    }

    /// Decides the conditions that it can, and forgets the dead values. `None` if the thread has gone another way.
    fn settled(self, mut residue: Residue) -> Option<Residue> {
        let (path, values) = (self.path, self.values(&residue));
        let mut is_needed = vec![false; values.len()];
        for index in members(residue.open_conditions) {
            let (term, condition) = path.conditions[index];
            match values[term] {
                Some(value) if self.meets(value, condition) => residue.open_conditions ^= 1 << index,
                Some(_) => return None,
                None => is_needed[term] = true,
            }
        }
        let writes = members(path.due & !residue.done).map(|event| &path.events[event]).filter(|event| event.is_write);
        writes.for_each(|write| is_needed[write.value] = true);
        if let Ending::Ended(terms) | Ending::Idle { ways_out: Some(terms), .. } = &path.ending {
            terms.iter().for_each(|&term| is_needed[term] = true);
        }
        let (mut known, mut forwarded) = (Vec::new(), 0);
        for term in TermId::first(values.len()).rev() {
            match (path.terms[term], values[term]) {
                _ if !is_needed[term] => {}
                (Term::Value(_), _) => {}
                (_, Some(value)) => known.push((term, value)),
                (Term::Apply(_, operands), None) => operands.iter().for_each(|&it| is_needed[it] = true),
                (Term::Read(read), None) => {
                    forwarded |= residue.forwarded & 1 << read.index();
                    self.forwarded_term(&residue, read).into_iter().for_each(|it| is_needed[it] = true);
                }
            }
        }
        Some(Residue { known, forwarded, ..residue })
    }

    fn meets(self, value: Value, condition: Condition) -> bool {
        match condition {
            Condition::Truth(truth) => value.is_true() == truth,
            Condition::Equals(expected) => value == expected,
            Condition::BadAddress => self.names.cell(value).map(|cell| self.names.address(cell)) != Ok(value),
        }
    }

    /// Whether the thread repeats an idle pass for ever, if memory stays as it is.
    pub fn waits(self, residue: &Residue, memory: &dyn Fn(Loc) -> Value) -> bool {
        let Ending::Idle { ways_out: Some(ways_out), .. } = &self.path.ending else { return false };
        if !self.is_complete(residue) {
            return false;
        }
        let (events, mut residue) = (&self.path.events, residue.clone());
        let pass = (1..events.len()).filter(|&event| self.path.due >> event & 1 == 0 && !events[event].is_write);
        residue.known.extend(pass.map(|read| (events[read].value, memory(events[read].location))));
        let values = self.values(&residue);
        let mut conditions = members(residue.open_conditions).map(|index| self.path.conditions[index]);
        conditions.all(|(term, condition)| values[term].is_some_and(|value| self.meets(value, condition)))
            && ways_out.iter().all(|&term| values[term] == Some(Value::ZERO))
    }
}
