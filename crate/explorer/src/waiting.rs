//! What a thread would do if no other moved and it read the last stores. If every thread would wait, the program hangs.

use rustc_hash::FxHashMap;

use crate::Operation;
use crate::explorer::Explorer;
use crate::log::{EntryId, Event};
use crate::objects::Place;
use crate::state::{Owner, State, Status, ThreadIndex};
use crate::steps::{After, Choice};
use crate::thread::{Action, Interruptible, NodeId, Reply};
use crate::word::Word;

#[derive(Clone, Copy, PartialEq)]
pub enum Prospect {
    /// It changes something, or ends.
    Progress,
    /// It takes a mutex, which it may only give back again.
    Locks,
    Waits,
    Unknown,
}

#[derive(Clone, Copy)]
pub enum Wait {
    /// It repeats the entries from this one on.
    Spins(EntryId),
    /// At its next action.
    Blocked,
}

/// A state in which all threads wait, with a pass of each that spins. The log has those passes.
pub struct Standstill {
    pub state: State,
    pub waits: Vec<(ThreadIndex, Wait)>,
}

/// What a waiting thread does to memory, and what could end its wait.
#[derive(Default)]
struct Footprint {
    changed: Vec<Place>,
    watched: Vec<Place>,
}

impl Explorer<'_, '_> {
    /// It looks no further than the thread's first change, and does not touch the state.
    pub fn prospect(&mut self, state: &State, thread: ThreadIndex) -> Interruptible<Prospect> {
        if self.is_blocked(state, thread) {
            return Ok(Prospect::Waits);
        }
        let own = &state.threads[thread];
        let (mut node, mut put_aside) = (own.node, own.node);
        for count in 1..self.facts.patience {
            let (action, objects) = (self.automaton.nodes[node].action, &self.automaton.objects);
            let reply = match (action, action.access()) {
                (Action::Fence(_), _) if own.pending == 0 => Reply::default(),
                (Action::Fence(_) | Action::Enqueue(..) | Action::Notify { .. } | Action::Discard, _) => {
                    return Ok(Prospect::Unknown);
                }
                (Action::Store { order: Some(_), .. }, _) | (_, None) => return Ok(Prospect::Progress),
                (_, Some(access)) if !state.is_alive(access.place.object, objects) => return Ok(Prospect::Progress),
                (Action::Store { value, .. }, Some(access)) => {
                    match state.last_value(access.place, thread, objects) == value {
                        true => Reply::default(),
                        false => return Ok(Prospect::Progress),
                    }
                }
                (_, Some(_)) if !state.promises.is_empty() => return Ok(Prospect::Unknown),
                (_, Some(access)) => {
                    let found = state.last_value(access.place, thread, objects);
                    match action.written_over(found) {
                        Some(_) if action.is_lock() => return Ok(Prospect::Locks),
                        None if action.is_lock() => return Ok(Prospect::Waits),
                        Some(new) if new != found => return Ok(Prospect::Progress),
                        new => Reply { word: found, succeeded: new.is_some() },
                    }
                }
            };
            node = self.automaton.next(node, reply, self.meter)?;
            if own.written_back.contains(&self.automaton.nodes[node].untainted) {
                return Ok(Prospect::Unknown);
            } else if node == put_aside {
                return Ok(Prospect::Waits);
            } else if count.is_power_of_two() {
                put_aside = node;
            }
        }
        Ok(Prospect::Unknown)
    }

    pub fn has_been_here(&self, state: &State, thread: ThreadIndex) -> Option<EntryId> {
        self.log.last_at_node(thread, self.untainted_node(state, thread))
    }

    /// The error is a thread that does not wait. The caller has to take the log back.
    pub fn standstill(&mut self, state: &State) -> Interruptible<Result<Standstill, ThreadIndex>> {
        for thread in state.running() {
            let may_wait = match self.prospect(state, thread)? {
                Prospect::Waits | Prospect::Locks => true,
                Prospect::Progress | Prospect::Unknown => self.has_been_here(state, thread).is_some(),
            };
            if !may_wait {
                return Ok(Err(thread));
            }
        }
        let bound = std::mem::replace(&mut self.bound, u32::MAX);
        let standstill = self.run_each(state);
        self.bound = bound;
        standstill
    }

    fn run_each(&mut self, start: &State) -> Interruptible<Result<Standstill, ThreadIndex>> {
        let mut state = start.clone();
        let mut waits = Vec::new();
        let mut footprints: Vec<Footprint> = Vec::new();
        let meet =
            |a: &[Place], b: &[Place]| a.iter().any(|a| b.iter().any(|b| a.address < b.end() && b.address < a.end()));
        for thread in start.running() {
            let mut own = Footprint::default();
            let wait = self.run_alone(&mut state, thread, &mut own)?;
            let disturbs = |other: &Footprint| meet(&own.changed, &other.watched) || meet(&other.changed, &own.watched);
            let Some(wait) = wait.filter(|_| !footprints.iter().any(disturbs)) else { return Ok(Err(thread)) };
            waits.push((thread, wait));
            footprints.push(own);
        }
        Ok(Ok(Standstill { state, waits }))
    }

    /// `None` if the thread does not wait. Only one that has been round its loop before is followed past a change that is
    /// not to a mutex.
    fn run_alone(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        footprint: &mut Footprint,
    ) -> Interruptible<Option<Wait>> {
        let may_change = self.has_been_here(state, thread).is_some();
        let start = state.clone();
        let mut seen: FxHashMap<(NodeId, Vec<(u64, Word)>), EntryId> = FxHashMap::default();
        for _ in 0..self.facts.patience {
            self.meter.tick()?;
            let (action, first) = (self.action_of(state, thread), self.log.next());
            let value_in = |state: &State, place| state.last_value(place, thread, &self.automaton.objects);
            let values = footprint
                .changed
                .iter()
                .filter(|&&place| value_in(state, place) != value_in(&start, place))
                .map(|&place| (place.address, value_in(state, place)));
            if let Some(earlier) = seen.insert((state.threads[thread].node, values.collect()), first) {
                return Ok(Some(Wait::Spins(earlier)));
            } else if self.is_blocked(state, thread) {
                return Ok(Some(Wait::Blocked));
            } else if action.access().is_none() && !matches!(action, Action::Fence(_)) {
                return Ok(None);
            }
            self.begin_turn(state, thread);
            let Some(choice) = self.choices(state, thread)?.into_iter().next() else { return Ok(None) };
            if let (Choice::Blocked, Some(access)) = (&choice, action.access()) {
                footprint.watched.push(access.place);
                return Ok(Some(Wait::Blocked));
            } else if self.apply(state, thread, choice)? == After::Impossible || state.finding.is_some() {
                return Ok(None);
            }
            for entry in &self.log.entries[first..] {
                let is_of_mutex = matches!(entry.operation, Operation::Lock | Operation::Unlock);
                match entry.event {
                    Event::Read { place, .. } if !is_of_mutex && !footprint.watched.contains(&place) => {
                        footprint.watched.push(place)
                    }
                    Event::Write { place, value, .. }
                        if value != start.last_value(place, thread, &self.automaton.objects) =>
                    {
                        if !is_of_mutex && !may_change {
                            return Ok(None);
                        } else if !footprint.changed.contains(&place) {
                            footprint.changed.push(place);
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }
}

impl Standstill {
    /// It is none if the program has ended all the same.
    pub fn is_hang(&self) -> bool {
        let threads = &self.state.threads;
        let has_exited = threads.iter().any(|thread| thread.status == Status::Exited);
        !has_exited && self.waits.iter().any(|&(thread, _)| threads[thread].owner != Owner::Detached)
    }
}
