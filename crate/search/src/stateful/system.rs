//! All the threads' automata, together with memory.

use kernel::ThreadId;
use kernel::index::IdVec;
use kernel::refutation::Term;
use program::Program;
use program::language::{Loc, Value};
use program::limits::Meter;
use rustc_hash::FxHashMap;

use crate::space::Space;
use crate::symmetry::{Swaps, Symmetry};
use crate::threads::thread_ids;

use super::GiveUp;
use super::automaton::{Automaton, ThreadState, ThreadStateId, Transition};
use super::path_state::LocationSet;
use super::paths::{Path, paths};

/// A state of the system: the number of each thread's state, and then the number of each location's value.
pub type State = [u32];

/// One thread's transition, in a state of the system.
#[derive(Clone, Copy)]
pub struct Action {
    pub thread: ThreadId,
    pub location: Loc,
    /// What memory holds there before it.
    pub found: Value,
    pub transition: Transition,
}

/// Twins share one automaton.
struct Class<'p> {
    automaton: Automaton<'p>,
    threads: Vec<ThreadId>,
}

pub struct System<'p> {
    pub program: &'p Program,
    classes: Vec<Class<'p>>,
    /// For each thread, the index of its class.
    class_of: IdVec<ThreadId, usize>,
    /// The values that memory has held, by their numbers.
    values: Vec<Value>,
    value_numbers: FxHashMap<Value, u32>,
    /// A thread that is stuck matters only where another may fail.
    keeps_stuck: bool,
}

/// What the threads have locked in one state.
#[derive(Default)]
struct AllLocks {
    by_one_or_more: LocationSet,
    by_two_or_more: LocationSet,
    for_writing: LocationSet,
}

impl<'p> System<'p> {
    pub fn new(space: Space<'p>, seeks_failure: bool, meter: &mut Meter) -> Result<Self, GiveUp> {
        let program = space.program;
        if program.names.locations.len() > LocationSet::CAPACITY {
            return Err(GiveUp);
        }
        let symmetry = Symmetry::of(space, Swaps::Invisible);
        let mut classes: Vec<Class> = Vec::new();
        let mut class_of = IdVec::new();
        for thread in thread_ids(program) {
            let representative = symmetry.representative(thread);
            if representative == thread {
                let automaton = Automaton::new(paths(program, thread, space.unroll, meter)?, meter)?;
                class_of.push(classes.len());
                classes.push(Class { automaton, threads: vec![thread] });
            } else {
                let class = class_of[representative];
                class_of.push(class);
                classes[class].threads.push(thread);
            }
        }
        let value_numbers = FxHashMap::default();
        Ok(Self { program, classes, class_of, values: Vec::new(), value_numbers, keeps_stuck: seeks_failure })
    }

    /// Whether some write is atomic, or of a value that is computed.
    pub fn has_dependent_write(&self) -> bool {
        let has_one = |path: &Path| {
            let mut writes = path.events.iter().filter(|event| event.is_write);
            writes.any(|write| write.follows.is_some() || !matches!(path.terms.all()[write.value], Term::Value(_)))
        };
        self.classes.iter().flat_map(|class| &class.automaton.paths).any(has_one)
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let automata: usize = self.classes.iter().map(|class| class.automaton.bytes).sum();
        automata + 64 * self.values.len()
    }

    pub fn start(&mut self) -> Vec<u32> {
        let mut state = vec![ThreadStateId::START.0; self.class_of.len()];
        for location in &self.program.names.locations {
            state.push(self.number(location.initial));
        }
        state
    }

    fn number(&mut self, value: Value) -> u32 {
        *self.value_numbers.entry(value).or_insert_with(|| {
            let number = self.values.len() as u32;
            self.values.push(value);
            number
        })
    }

    #[inline]
    pub fn automaton(&self, thread: ThreadId) -> &Automaton<'p> {
        &self.classes[self.class_of[thread]].automaton
    }

    pub fn are_twins(&self, a: ThreadId, b: ThreadId) -> bool {
        self.class_of[a] == self.class_of[b]
    }

    #[inline]
    pub fn thread_states<'a>(&'a self, state: &'a State) -> impl Iterator<Item = &'a ThreadState> {
        let classes = self.class_of.iter().zip(state);
        classes.map(|(&class, &number)| self.classes[class].automaton.state(ThreadStateId(number)))
    }

    #[inline]
    pub fn memory(&self, state: &State, location: Loc) -> Value {
        self.values[state[self.place_of(location)] as usize]
    }

    #[inline]
    fn place_of(&self, location: Loc) -> usize {
        self.class_of.len() + location.index()
    }

    /// Pushes all that can happen next to `actions`.
    pub fn list_actions(&mut self, state: &State, actions: &mut Vec<Action>, meter: &mut Meter) -> Result<(), GiveUp> {
        let locks = self.locks(state);
        let mut previous = None;
        for thread in self.class_of.ids() {
            // A twin in the same state would do just the same.
            let class_and_state = Some((self.class_of[thread], state[thread]));
            if class_and_state != previous {
                self.list_actions_of(thread, state, &locks, actions, meter)?;
            }
            previous = class_and_state;
        }
        Ok(())
    }

    fn locks(&self, state: &State) -> AllLocks {
        let mut all = AllLocks::default();
        for ThreadState { locks, .. } in self.thread_states(state) {
            all.by_two_or_more.add_all(all.by_one_or_more.intersection(locks.all));
            all.by_one_or_more.add_all(locks.all);
            all.for_writing.add_all(locks.for_writing);
        }
        all
    }

    #[inline]
    fn list_actions_of(
        &mut self,
        thread: ThreadId,
        state: &State,
        locks: &AllLocks,
        actions: &mut Vec<Action>,
        meter: &mut Meter,
    ) -> Result<(), GiveUp> {
        let from = ThreadStateId(state[thread]);
        let ThreadState { locks: own_locks, next_locations, .. } = *self.automaton(thread).state(from);
        let locked_by_others = locks.by_two_or_more.union(locks.by_one_or_more.without(own_locks.all));
        let to_be_written_by_others = locks.for_writing.without(own_locks.for_writing);
        for location in next_locations.iter() {
            let found = self.memory(state, location);
            let automaton = &mut self.classes[self.class_of[thread]].automaton;
            for index in automaton.transitions_on(from, location, found, meter)? {
                let transition = automaton.transitions[index];
                let would_deadlock =
                    !transition.effect.locks.for_writing.intersection(to_be_written_by_others).is_empty();
                if would_deadlock {
                    continue;
                }
                let is_of_use = match transition.effect.stored {
                    Some(_) => !locked_by_others.contains(location),
                    None => self.keeps_stuck || !automaton.state(transition.target).is_stuck(),
                };
                if is_of_use {
                    actions.push(Action { thread, location, found, transition });
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn apply(&mut self, state: &mut State, action: &Action) {
        state[action.thread] = action.transition.target.0;
        if let Some(value) = action.transition.effect.stored {
            state[self.place_of(action.location)] = self.number(value);
        }
    }

    /// Among twins it does not matter which is in which state, so this sorts their states. It does so by insertion, as
    /// an action puts at most one out of place.
    #[inline]
    pub fn normalise(&self, state: &mut State) {
        for Class { threads, .. } in &self.classes {
            for end in 1..threads.len() {
                for pair in threads[..=end].windows(2).rev() {
                    if state[pair[0]] <= state[pair[1]] {
                        break;
                    }
                    state.swap(pair[0].index(), pair[1].index());
                }
            }
        }
    }
}
