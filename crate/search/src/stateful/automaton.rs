//! One thread as the others see it: a deterministic automaton, by the subset construction. A thread state is the set of
//! all path states that the same visible steps can lead to. So the thread never has to guess which path it is on, or
//! which of its reads were forwarded.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use program::language::{Loc, Value};
use program::limits::Meter;
use rustc_hash::FxHashMap;

use super::GiveUp;
use super::path_state::{Effect, LocationSet, Locks, PathState};
use super::paths::{Path, PathEnd};

const MOST_PATH_STATES: usize = 2_000;

/// What a thread state, a path state in it and a list of transitions take in memory, roughly.
const BYTES_OF_STATE: usize = 200;
const BYTES_OF_TRANSITIONS: usize = 128;

/// The number of a thread state in its automaton.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ThreadStateId(pub u32);

impl ThreadStateId {
    pub const START: Self = Self(0);
}

/// How a thread can stop, without the path that led there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exit {
    /// With the values of its observed registers.
    Ended(Vec<Value>),
    Failed,
    Stuck,
}

#[derive(PartialEq, Eq, Hash)]
pub struct ThreadState {
    /// Those that have something left to do.
    path_states: Vec<PathState>,
    /// Those of the others, sorted.
    pub exits: Vec<Exit>,
    /// One of the path states has only an idle pass left.
    pub may_idle: bool,
    pub locks: Locks,
    /// Those on which it has a step.
    pub next_locations: LocationSet,
}

impl ThreadState {
    pub fn may_end(&self) -> bool {
        matches!(self.exits.first(), Some(Exit::Ended(_)))
    }

    pub fn may_fail(&self) -> bool {
        self.exits.contains(&Exit::Failed)
    }

    pub fn may_stop(&self) -> bool {
        self.may_idle || !self.exits.is_empty()
    }

    pub fn is_stuck(&self) -> bool {
        self.path_states.is_empty() && self.exits.iter().all(|exit| *exit == Exit::Stuck)
    }

    /// The values that its observed registers can end with. There may be several, as a choice need not show in any access.
    pub fn final_registers(&self) -> impl Iterator<Item = &[Value]> + Clone {
        self.exits.iter().filter_map(|exit| match exit {
            Exit::Ended(values) => Some(values.as_slice()),
            Exit::Failed | Exit::Stuck => None,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Transition {
    pub effect: Effect,
    pub target: ThreadStateId,
}

/// It grows as the search asks for transitions.
#[derive(Default)]
pub struct Automaton<'p> {
    pub paths: Vec<Path<'p>>,
    states: Vec<Arc<ThreadState>>,
    ids: FxHashMap<Arc<ThreadState>, ThreadStateId>,
    pub transitions: Vec<Transition>,
    /// The results of [`Self::transitions_on`] so far.
    known_transitions: FxHashMap<(ThreadStateId, Loc, Value), Range<usize>>,
    /// Roughly.
    pub bytes: usize,
}

impl<'p> Automaton<'p> {
    pub fn new(paths: Vec<Path<'p>>, meter: &mut Meter) -> Result<Self, GiveUp> {
        let mut automaton = Self { paths, ..Self::default() };
        let start = automaton.add_state(automaton.starts().collect(), Locks::default(), meter)?;
        assert!(start == ThreadStateId::START);
        Ok(automaton)
    }

    pub fn starts(&self) -> impl Iterator<Item = PathState> {
        self.paths.iter().enumerate().filter_map(|(index, path)| path.start(index))
    }

    #[inline]
    pub fn state(&self, id: ThreadStateId) -> &ThreadState {
        &self.states[id.0 as usize]
    }

    pub fn path(&self, state: &PathState) -> &Path<'p> {
        &self.paths[state.path]
    }

    /// `None` while it has something left to do, be it only an idle pass.
    pub fn exit(&self, state: &PathState) -> Result<Option<Exit>, GiveUp> {
        let path = self.path(state);
        if !path.is_complete(state) {
            return Ok(None);
        }
        match &path.end {
            PathEnd::Ended(registers) => {
                let values = path.values(state);
                let registers: Option<Vec<Value>> = registers.iter().map(|&term| values[term]).collect();
                Ok(Some(Exit::Ended(registers.ok_or(GiveUp)?)))
            }
            PathEnd::Failed => Ok(Some(Exit::Failed)),
            PathEnd::Stuck => Ok(Some(Exit::Stuck)),
            PathEnd::Idle { .. } => Ok(None),
            PathEnd::Unsupported => Err(GiveUp),
        }
    }

    /// Whether the thread can repeat an idle pass for ever, if memory stays as it is.
    pub fn waits_for_ever(&self, id: ThreadStateId, memory: &dyn Fn(Loc) -> Value) -> bool {
        self.state(id).path_states.iter().any(|state| self.path(state).waits_for_ever(state, memory))
    }

    /// Indices into [`Self::transitions`], for a location at which memory has the value `found`.
    #[inline]
    pub fn transitions_on(
        &mut self,
        from: ThreadStateId,
        location: Loc,
        found: Value,
        meter: &mut Meter,
    ) -> Result<Range<usize>, GiveUp> {
        match self.known_transitions.get(&(from, location, found)) {
            Some(known) => Ok(known.clone()),
            None => self.add_transitions(from, location, found, meter),
        }
    }

    fn add_transitions(
        &mut self,
        from: ThreadStateId,
        location: Loc,
        found: Value,
        meter: &mut Meter,
    ) -> Result<Range<usize>, GiveUp> {
        let mut by_effect: BTreeMap<Effect, Vec<PathState>> = BTreeMap::new();
        for state in &self.state(from).path_states {
            meter.spend(self.cost(state))?;
            for step in self.path(state).steps(state, location, found)? {
                by_effect.entry(step.effect).or_default().push(step.next);
            }
        }
        let first = self.transitions.len();
        for (effect, path_states) in by_effect {
            let target = self.add_state(path_states, effect.locks, meter)?;
            self.transitions.push(Transition { effect, target });
        }
        let added = first..self.transitions.len();
        self.known_transitions.insert((from, location, found), added.clone());
        self.bytes += BYTES_OF_TRANSITIONS;
        Ok(added)
    }

    /// That of working out a path state's successors, in steps of a meter.
    fn cost(&self, state: &PathState) -> usize {
        2 + self.path(state).terms.count() / 8
    }

    /// The thread state that has these path states, and all that forwarding leads to from them.
    fn add_state(
        &mut self,
        mut unvisited: Vec<PathState>,
        locks: Locks,
        meter: &mut Meter,
    ) -> Result<ThreadStateId, GiveUp> {
        let mut path_states = BTreeSet::new();
        let mut exits = BTreeSet::new();
        let mut may_idle = false;
        let mut next_locations = LocationSet::EMPTY;
        while let Some(state) = unvisited.pop() {
            if let Some(exit) = self.exit(&state)? {
                exits.insert(exit);
                continue;
            }
            if path_states.len() > MOST_PATH_STATES {
                return Err(GiveUp);
            }
            if path_states.contains(&state) {
                continue;
            }
            meter.spend(self.cost(&state))?;
            let path = self.path(&state);
            may_idle |= path.is_complete(&state);
            next_locations.add_all(path.next_locations(&state));
            unvisited.extend(path.forwardings(&state));
            path_states.insert(state);
        }
        let path_states = Vec::from_iter(path_states);
        let exits = Vec::from_iter(exits);
        Ok(self.intern(ThreadState { path_states, exits, may_idle, locks, next_locations }))
    }

    fn intern(&mut self, state: ThreadState) -> ThreadStateId {
        let state = Arc::new(state);
        *self.ids.entry(state.clone()).or_insert_with(|| {
            let id = ThreadStateId(self.states.len() as u32);
            self.bytes += BYTES_OF_STATE * (1 + state.path_states.len());
            self.states.push(state);
            id
        })
    }
}
