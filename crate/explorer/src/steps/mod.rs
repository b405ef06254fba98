//! The steps of the model: the ways in which a thread's next action can go, and what each does to the state.

mod atomics;
mod cells;
mod plain;
mod promises;
mod threads;

use machine::Order;
use program::limits::Limit;
use smallvec::{SmallVec, smallvec};

use crate::explorer::Explorer;
use crate::log::{Entry, EntryId, Event};
use crate::objects::Place;
use crate::state::{Clock, SeqCst, Stamp, State, Status, ThreadIndex, Turn, acquires, releases};
use crate::thread::{Action, Interruptible, NodeId, Reply};
use crate::witness::Finding;
use crate::word::Word;
use crate::{Fault, Operation};

/// The first is the one in which the thread reads or follows the last store.
pub type Choices = SmallVec<[Choice; 2]>;

#[derive(Clone)]
pub enum Choice {
    /// The action can go only one way.
    Only,
    Blocked,
    Fail(Fault),
    Read(Reading),
    /// The store gets this place among the cell's messages.
    Write {
        cell: usize,
        index: usize,
        fulfils: bool,
    },
    /// With what the promises that it acquires are taken to release.
    Fence(Clock),
    Wake(ThreadIndex),
}

#[derive(Clone)]
pub struct Reading {
    pub cell: usize,
    pub index: usize,
    /// No such message is there yet: it is promised with this value.
    pub promise: Option<Word>,
    /// What the promises that it acquires are taken to release.
    pub guess: Clock,
    pub then: Then,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    Nothing,
    FailsSpuriously,
    Writes { fulfils: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub enum After {
    GoesOn,
    /// Its turn is over.
    Rests,
    /// The thread is back where it was, or cannot move. It might as well have waited.
    Idle,
    /// The model has no such step, or the loop bound has cut it.
    Impossible,
}

/// What others can see of a step.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    None,
    /// Others can see it, but it changes no value: an update has written what it found, or a fence has released.
    WriteBack,
    /// A plain store has changed something. Only a later release can hand that on.
    Plain,
    Change,
}

/// Entries of the log.
const LONGEST_RETRY: usize = 64;
const MOST_EVENTS: usize = 1_000_000;

impl Explorer<'_, '_> {
    pub fn begin_turn(&self, state: &mut State, thread: ThreadIndex) {
        let node = state.threads[thread].node;
        let site = self.automaton.nodes[node].site;
        state.turn = Some(Turn {
            thread,
            node,
            site,
            start: self.log.next(),
            quiet_since: self.log.next(),
            is_watched: !self.facts.is_contested(site),
        });
        state.last_mover = thread;
    }

    pub fn contest_turn(&mut self, state: &State) {
        if let Some(turn) = state.turn {
            self.facts.contest(turn.site);
        }
    }

    pub fn untainted_node(&self, state: &State, thread: ThreadIndex) -> NodeId {
        self.automaton.nodes[state.threads[thread].node].untainted
    }

    pub fn action_of(&self, state: &State, thread: ThreadIndex) -> Action {
        self.automaton.nodes[state.threads[thread].node].action
    }

    /// Those of the thread whose turn it is. It may divide or join the state's cells.
    pub fn choices(&mut self, state: &mut State, thread: ThreadIndex) -> Interruptible<Choices> {
        let action = self.action_of(state, thread);
        if self.is_blocked(state, thread) {
            return Ok(smallvec![if matches!(action, Action::Sleep) { Choice::Only } else { Choice::Blocked }]);
        }
        let objects = &self.automaton.objects;
        Ok(match action {
            _ if action.access().is_some_and(|access| !state.is_alive(access.place.object, objects)) => {
                smallvec![Choice::Fail(Fault::Dangling)]
            }
            Action::Free(object) if !state.is_alive(object, objects) => smallvec![Choice::Fail(Fault::DoubleFree)],
            Action::Load { access, order: None, .. } | Action::Store { access, order: None, .. }
                if !self.counts_as_relaxed(state, access.place) =>
            {
                smallvec![Choice::Only]
            }
            Action::Load { .. } | Action::Store { .. } | Action::Update { .. } | Action::CompareExchange { .. } => {
                self.atomic_choices(state, thread, action)?
            }
            Action::Fence(order) => self
                .guesses_at(state, thread, order, state.threads[thread].pending, None)
                .into_iter()
                .map(Choice::Fence)
                .collect(),
            Action::Notify { place, queue, is_for_all } => self.wakings(state, thread, place, queue, is_for_all),
            Action::Discard => Choices::new(),
            _ => smallvec![Choice::Only],
        })
    }

    pub fn apply(&mut self, state: &mut State, thread: ThreadIndex, choice: Choice) -> Interruptible<After> {
        if self.log.entries.len() > MOST_EVENTS {
            return Err(Limit::Events.into());
        }
        let action = self.action_of(state, thread);
        match (choice, action) {
            (Choice::Blocked, _) => Ok(After::Idle),
            (Choice::Fail(fault), _) => {
                let freed =
                    if let Action::Free(object) = action { Some(self.automaton.objects.whole(object)) } else { None };
                Ok(self.fail(state, thread, Some(fault), freed.or(action.access().map(|access| access.place))))
            }
            (Choice::Read(reading), _) => self.read(state, thread, action, reading),
            (Choice::Write { cell, index, fulfils }, _) => self.store(state, thread, action, (cell, index), fulfils),
            (Choice::Fence(guess), Action::Fence(order)) => self.fence(state, thread, order, &guess),
            (_, Action::Load { access, .. }) => self.load_plain(state, thread, access.place),
            (_, Action::Store { access, value, .. }) => self.store_plain(state, thread, access, value),
            (_, Action::Allocate { class, size }) => self.allocate(state, thread, class, size),
            (_, Action::Free(object)) => self.free(state, thread, object),
            (choice, _) => self.apply_to_threads(state, thread, action, choice),
        }
    }

    fn record(&mut self, state: &State, thread: ThreadIndex, operation: Operation, event: Event) -> Stamp {
        let (node, clock) = (self.untainted_node(state, thread), state.threads[thread].clock.clone());
        let site = self.automaton.nodes[node].site;
        let entry = self.log.push(Entry {
            thread: thread as u32,
            node,
            site,
            operation,
            event,
            clock,
            tedium: 0,
            leaves_mark: false,
        });
        Stamp { thread: thread as u32, entry }
    }

    /// For an event that is neither an atomic access nor a fence.
    fn pass(state: &mut State, stamp: Stamp, address: Option<u64>) {
        Self::in_seq_cst(state, stamp, |seq_cst, clock| seq_cst.pass(stamp, clock, address));
    }

    fn in_seq_cst(state: &mut State, stamp: Stamp, change: impl FnOnce(&mut SeqCst, &Clock)) {
        if let Some(seq_cst) = &mut state.seq_cst {
            change(std::rc::Rc::make_mut(seq_cst), &state.threads[stamp.thread as usize].clock);
        }
    }

    fn move_on(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        reply: Reply,
        effect: Effect,
    ) -> Interruptible<After> {
        let node = self.untainted_node(state, thread);
        let (own, turn) = (&mut state.threads[thread], state.turn.as_mut().expect("a thread moves only in its turn"));
        own.node = self.automaton.next(own.node, reply, self.meter)?;
        let next = self.automaton.nodes[own.node].untainted;
        let may_block =
            matches!(self.automaton.nodes[own.node].action, Action::Join { .. } | Action::Sleep | Action::Loop);
        let earlier = self.log.last_at_node(thread, next);
        let entries = &self.log.entries[turn.start..];
        let finds_the_same =
            |entry: &Entry| entry.tedium > 0 && matches!(entry.event, Event::Read { order: Some(_), .. });
        let may_circle =
            earlier >= Some(turn.start) && (entries.len() > LONGEST_RETRY || entries.iter().any(finds_the_same));
        if matches!(effect, Effect::Plain | Effect::Change) {
            own.written_back.clear();
            turn.quiet_since = self.log.next();
            // So a loop that retries is one turn, even if it notes down what it has found.
            let goes_on = effect == Effect::Plain && !turn.is_watched && !may_block && !may_circle;
            return Ok(if goes_on { After::GoesOn } else { After::Rests });
        }
        if effect == Effect::WriteBack && !own.written_back.contains(&node) {
            own.written_back.push(node);
        }
        let is_idle = own.written_back.contains(&next) || earlier >= Some(turn.quiet_since);
        if let Some(earlier) = earlier.filter(|&it| it >= turn.quiet_since) {
            self.facts.be_patient((self.log.next() - earlier).raw());
        }
        Ok(match is_idle {
            // A defect that waits for a promise is no reason to stop.
            true if state.finding.is_none() || state.promises.is_empty() => After::Idle,
            false if effect == Effect::None && !may_block && !may_circle => After::GoesOn,
            _ => After::Rests,
        })
    }

    /// Whether the loop bound stops the thread, which is about to find `source` once more, or to wake for no reason.
    fn is_tedious(&mut self, state: &State, stamp: Stamp, earlier: Option<EntryId>, weight: u32) -> bool {
        let Some(earlier) = earlier else { return false };
        let (before, entry) = (&self.log.entries[earlier], &self.log.entries[stamp.entry]);
        let is_same = match (&before.event, &entry.event) {
            (Event::Read { source: first, place: here, .. }, Event::Read { source: second, place: there, .. }) => {
                first == second && here == there
            }
            _ => before.operation == entry.operation,
        };
        if !is_same {
            return false;
        }
        let (tedium, site) = (before.tedium + weight, entry.site);
        self.log.entries[stamp.entry].tedium = tedium;
        if tedium > self.bound {
            // A weak compare-exchange does not fail for ever, so to cut such a retry short leaves nothing out.
            let is_spurious =
                |entry: &Entry| entry.thread == stamp.thread && entry.operation == Operation::SpuriousFailure;
            if !self.log.entries[earlier..].iter().any(is_spurious) {
                self.cut = Some(site);
            }
            self.has_met_bound = true;
            self.contest_turn(state);
        }
        tedium > self.bound
    }

    /// Records a read or a wake-up. `None` if the loop bound cuts it.
    fn record_pass(&mut self, state: &State, thread: ThreadIndex, operation: Operation, event: Event) -> Option<Stamp> {
        let node = self.untainted_node(state, thread);
        let earlier = self.log.last_at_site(thread, self.automaton.nodes[node].site);
        // A thread that is back in an earlier state, or that gets things done, may well have finitely many.
        let is_spinning = state.turn.is_some_and(|turn| earlier >= Some(turn.quiet_since));
        let weight = match event {
            _ if operation == Operation::SpuriousFailure => Self::TEDIUM_OF_A_SPIN,
            _ if earlier.is_none() || self.log.last_at_node(thread, node).is_some() => 1,
            Event::Read { order: None, .. } => 1,
            Event::Read { .. } if !is_spinning => 1,
            _ => Self::TEDIUM_OF_A_SPIN,
        };
        let stamp = self.record(state, thread, operation, event);
        (!self.is_tedious(state, stamp, earlier, weight)).then_some(stamp)
    }

    fn fail(&mut self, state: &mut State, thread: ThreadIndex, fault: Option<Fault>, place: Option<Place>) -> After {
        let at = self.record(state, thread, Operation::Defect, Event::Other(place)).entry;
        state.finding.get_or_insert(Finding::Failure { at, fault });
        state.threads[thread].status = Status::Failed;
        After::Rests
    }

    fn fence(&mut self, state: &mut State, thread: ThreadIndex, order: Order, guess: &Clock) -> Interruptible<After> {
        if acquires(order) {
            let own = &mut state.threads[thread];
            let (acquirable, pending) = (std::mem::take(&mut own.acquirable), std::mem::take(&mut own.pending));
            self.acquire(state, thread, &acquirable, pending, guess);
        }
        let stamp = self.record(state, thread, Operation::Fence, Event::Fence(order));
        if releases(order) {
            state.threads[thread].last_release = Some(stamp.entry);
            state.threads[thread].released = state.threads[thread].clock.with(stamp);
        }
        if order != Order::Relaxed {
            Self::in_seq_cst(state, stamp, |seq_cst, clock| seq_cst.fence(stamp, clock, order));
        }
        // An acquire that reads a promise may synchronise with it before the thread goes on.
        let is_seen = releases(order) && !self.plan.is_empty();
        self.move_on(state, thread, Reply::default(), if is_seen { Effect::WriteBack } else { Effect::None })
    }
}
