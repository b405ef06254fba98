//! One round of the search: depth first, with each state explored once.
//!
//! A store can go anywhere after what its thread has seen, and a load can read any store that is there. So the order of
//! two steps matters only in that a load needs its source to come first. A thread goes ahead alone unless its turn is
//! *contested*, and only when no thread can, the search forks over all of them.

use std::collections::hash_map::Entry;

use program::limits::Limit;
use rustc_hash::FxHashMap;

use crate::detours::Arrivals;
use crate::explorer::Explorer;
use crate::log::EntryId;
use crate::state::{Key, Keys, State, Status, ThreadIndex};
use crate::steps::{After, Choice};
use crate::thread::{Action, Interruptible, Interruption};
use crate::waiting::Prospect;

const MOST_STATES: usize = 25_000_000;
/// The steps after which a round with a raised loop bound is given up, if the bound has cut it too.
const RISING_STEPS: u64 = 200_000;

enum Branch {
    Thread(ThreadIndex),
    Choice(Choice),
}

struct Fork {
    /// The last branch takes it.
    state: Option<State>,
    key: Option<Key>,
    /// The next comes last.
    branches: Vec<Branch>,
    log: EntryId,
}

pub struct Round<'r, 'a, 'w> {
    explorer: &'r mut Explorer<'a, 'w>,
    keys: Keys,
    /// Each with the depth of its fork, which may still be on the stack.
    visited: FxHashMap<Key, u32>,
    stack: Vec<Fork>,
    arrivals: Arrivals,
}

impl<'r, 'a, 'w> Round<'r, 'a, 'w> {
    /// It ends early once it has learned something and then nothing more for a while, as it will be repeated anyway.
    pub fn run(explorer: &'r mut Explorer<'a, 'w>, is_bound_raised: bool) -> Interruptible {
        let shows_threads = explorer.automaton.code.observers.iter().any(Option::is_some);
        let keys = Keys::new(explorer.task.reductions.symmetry && !shows_threads, shows_threads);
        let mut round =
            Self { explorer, keys, visited: FxHashMap::default(), stack: Vec::new(), arrivals: Arrivals::default() };
        let outcome = round.search(is_bound_raised);
        round.explorer.answer.visited = round.visited.len();
        outcome
    }

    fn search(&mut self, is_bound_raised: bool) -> Interruptible {
        const AT_LEAST: u64 = 200;
        let explorer = &mut *self.explorer;
        explorer.log.go_back_to(EntryId::new(0));
        let (first_step, mut version, mut give_up_at) = (explorer.meter.steps(), explorer.facts.version, u64::MAX);
        let root = explorer.automaton.root(explorer.meter)?;
        let keeps_seq_cst = explorer.facts.keeps_seq_cst && explorer.has_seq_cst;
        self.follow(State::new(root, keeps_seq_cst), None)?;
        while let Some(fork) = self.stack.last_mut() {
            let Some(branch) = fork.branches.pop() else {
                self.stack.pop();
                continue;
            };
            let state = if fork.branches.is_empty() { fork.state.take() } else { fork.state.clone() };
            self.explorer.log.go_back_to(fork.log);
            self.follow(state.expect("a fork has its state as long as it has a branch"), Some(branch))?;
            let steps = self.explorer.meter.steps() - first_step;
            if std::mem::replace(&mut version, self.explorer.facts.version) != self.explorer.facts.version {
                give_up_at = steps + steps / 2 + AT_LEAST;
            }
            if steps > give_up_at || (is_bound_raised && self.explorer.has_met_bound && steps > RISING_STEPS) {
                return Err(Interruption::Enough);
            }
        }
        Ok(())
    }

    /// Goes on from the state as far as the next fork.
    fn follow(&mut self, mut state: State, branch: Option<Branch>) -> Interruptible {
        let mut is_at_fork = matches!(branch, Some(Branch::Thread(_)));
        let goes_on = match branch {
            Some(Branch::Thread(thread)) => {
                self.begin_turn(&mut state, thread);
                true
            }
            Some(Branch::Choice(choice)) => self.take(&mut state, choice)?,
            None => true,
        };
        if !goes_on {
            return Ok(());
        }
        loop {
            if state.turn.is_none() {
                let Some(thread) = self.lone_mover(&state)? else { return self.fork_over_threads(state) };
                self.begin_turn(&mut state, thread);
            }
            let thread = state.last_mover;
            let mut choices = self.explorer.choices(&mut state, thread)?;
            if choices.len() > 1 {
                let key = if is_at_fork { None } else { self.key_of(&state)? };
                if self.is_new(&state, key) {
                    self.push(state, key, choices.into_iter().rev().map(Branch::Choice).collect());
                }
                return Ok(());
            }
            let Some(choice) = choices.pop() else { return Ok(()) };
            if !self.take(&mut state, choice)? {
                return Ok(());
            }
            is_at_fork = false;
        }
    }

    fn begin_turn(&mut self, state: &mut State, thread: ThreadIndex) {
        self.arrivals.begin(self.explorer.log.next());
        self.explorer.begin_turn(state, thread);
    }

    /// Whether the execution goes on.
    fn take(&mut self, state: &mut State, choice: Choice) -> Interruptible<bool> {
        let (explorer, thread) = (&mut *self.explorer, state.last_mover);
        explorer.meter.tick()?;
        let after = explorer.apply(state, thread, choice)?;
        if after != After::Impossible
            && state.promises.is_empty()
            && let Some(finding) = state.finding.take()
        {
            explorer.report(state, finding)?;
        }
        match after {
            After::GoesOn => {
                return Ok(!explorer.task.reductions.forgetting || !self.arrivals.is_detour(explorer, state));
            }
            After::Rests if !state.is_settling && !state.threads[thread].is_stuck => {}
            // The loads that have brought the thread into its wait may be its last, and it may be in a hang.
            After::Idle
                if state
                    .turn
                    .is_some_and(|turn| turn.node != state.threads[thread].node || turn.quiet_since != turn.start)
                    && state.promises.is_empty()
                    && explorer.prospect(state, thread)? == Prospect::Waits =>
            {
                explorer.contest_turn(state);
                state.is_settling = true;
            }
            After::Rests | After::Idle | After::Impossible => return Ok(false),
        }
        state.turn = None;
        Ok(true)
    }

    fn lone_mover(&mut self, state: &State) -> Interruptible<Option<ThreadIndex>> {
        if state.is_settling {
            return Ok(None);
        }
        let explorer = &mut *self.explorer;
        let count = state.threads.len();
        for thread in (state.last_mover..count).chain(0..state.last_mover) {
            let own = &state.threads[thread];
            // One that goes round in a circle would keep all others waiting.
            let may_go = own.status == Status::Running
                && !own.is_stuck
                && !explorer.facts.is_contested(explorer.automaton.nodes[own.node].site)
                && explorer.has_been_here(state, thread) < Some(state.last_fork);
            if may_go && matches!(explorer.prospect(state, thread)?, Prospect::Progress | Prospect::Locks) {
                return Ok(Some(thread));
            }
        }
        Ok(None)
    }

    fn fork_over_threads(&mut self, mut state: State) -> Interruptible {
        if !self.explorer.may_keep_promises(&state) {
            return Ok(());
        }
        let key = self.key_of(&state)?;
        let is_new = key.is_none_or(|key| self.insert(key).is_none());
        let explorer = &mut *self.explorer;
        let has_failed = state.threads.iter().any(|thread| thread.status == Status::Failed);
        let mut restless = None;
        if state.promises.is_empty()
            && !has_failed
            && (is_new || explorer.has_been_here(&state, state.last_mover).is_some())
        {
            let log = explorer.log.next();
            match explorer.standstill(&state)? {
                Ok(standstill) if standstill.is_hang() => explorer.report_hang(&standstill)?,
                Ok(standstill) => explorer.report_end(&standstill.state)?,
                Err(thread) => restless = Some(thread),
            }
            explorer.log.go_back_to(log);
        }
        if !is_new {
            return Ok(());
        }
        let may_move = |&thread: &ThreadIndex| match state.is_settling {
            true => Some(thread) == restless,
            false => {
                !explorer.is_blocked(&state, thread) || matches!(explorer.action_of(&state, thread), Action::Sleep)
            }
        };
        // Threads that sleep come last, so that the first executions have no wake-up for no reason.
        let mut threads: Vec<ThreadIndex> = state.running().filter(may_move).collect();
        threads.sort_by_key(|&thread| state.threads[thread].queue.is_some());
        state.last_fork = explorer.log.next();
        self.push(state, key, threads.into_iter().rev().map(Branch::Thread).collect());
        Ok(())
    }

    fn key_of(&mut self, state: &State) -> Interruptible<Option<Key>> {
        self.explorer.meter.spend(2 + (state.cells.len() + state.threads.len()) / 4)?;
        if self.visited.len() > MOST_STATES {
            return Err(Limit::States.into());
        }
        Ok(self.explorer.task.reductions.merging.then(|| self.keys.of(state)))
    }

    /// If the key is known, it gives the depth of its fork.
    fn insert(&mut self, key: Key) -> Option<usize> {
        match self.visited.entry(key) {
            Entry::Occupied(known) => Some(*known.get() as usize),
            Entry::Vacant(new) => {
                new.insert(self.stack.len() as u32);
                None
            }
        }
    }

    /// For a fork within a turn. If it closes a circle with no fork over all threads, the turn has to become one.
    fn is_new(&mut self, state: &State, key: Option<Key>) -> bool {
        let Some(depth) = key.and_then(|key| self.insert(key)) else { return true };
        let start = state.turn.map(|turn| turn.start);
        if self
            .stack
            .get(depth)
            .is_some_and(|fork| fork.key == key && state.last_fork <= fork.log && Some(fork.log) < start)
        {
            self.explorer.contest_turn(state);
        }
        false
    }

    fn push(&mut self, state: State, key: Option<Key>, branches: Vec<Branch>) {
        self.stack.push(Fork { state: Some(state), key, branches, log: self.explorer.log.next() });
    }
}
