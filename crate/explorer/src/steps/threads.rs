//! Starting, joining and ending threads, and their sleep.

use std::rc::Rc;

use program::limits::Limit;
use smallvec::smallvec;

use super::{After, Choice, Choices, Effect};
use crate::code::Queue;
use crate::explorer::Explorer;
use crate::log::Event;
use crate::objects::Place;
use crate::state::{Clock, Owner, Stamp, State, Status, Thread, ThreadIndex};
use crate::thread::{Action, Interruptible, NodeId, Reply};
use crate::word::Word;
use crate::{Fault, Operation};

/// In one execution.
const MOST_THREADS: usize = 256;

/// The thread that has this handle, if it can still be joined.
fn joinable(state: &State, handle: i64) -> Option<ThreadIndex> {
    let is_it = |thread: &Thread| i64::from(thread.name) + 1 == handle && thread.owner == Owner::Joinable;
    state.threads.iter().position(is_it).filter(|&thread| thread != 0)
}

impl Explorer<'_, '_> {
    /// A thread passes a join at once if it needs no result, and waits before its next step that is no such join. Threads
    /// that are all being joined are then no longer told apart by their handles.
    pub fn is_blocked(&self, state: &State, thread: ThreadIndex) -> bool {
        let own = &state.threads[thread];
        match self.action_of(state, thread) {
            Action::Join { handle, wants_result: false } if joinable(state, handle).is_some() => false,
            _ if own.awaited > 0 => true,
            Action::Join { handle, .. } => {
                joinable(state, handle).is_some_and(|it| !matches!(state.threads[it].status, Status::Ended(_)))
            }
            Action::Sleep => own.queue.is_some(),
            Action::Loop => true,
            _ => false,
        }
    }

    pub(super) fn apply_to_threads(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        action: Action,
        choice: Choice,
    ) -> Interruptible<After> {
        let mut reply = Reply::default();
        state.threads[thread].is_stuck &= !matches!(action, Action::Enqueue(..) | Action::Notify { .. });
        match action {
            Action::Spawn(child) => reply = self.spawn(state, thread, child)?.into(),
            Action::Join { handle, .. } | Action::Detach(handle) => {
                let Some(other) = joinable(state, handle) else {
                    return Ok(self.fail(state, thread, Some(Fault::BadJoin), None));
                };
                self.record(state, thread, Operation::Join, Event::Silent);
                if let Action::Join { wants_result, .. } = action {
                    state.threads[other].owner = Owner::Joiner(thread as u32, state.threads[thread].node);
                    state.threads[thread].awaited += 1;
                    let note = self.note(state, thread, action, true);
                    self.notes.reads.insert((note, false));
                    if let (Action::End(result), true) = (self.action_of(state, other), wants_result) {
                        reply = result.into();
                    }
                } else {
                    state.threads[other].owner = Owner::Detached;
                }
                self.hand_back(state, other);
            }
            Action::End(_) | Action::ExitProgram => {
                self.end(state, thread, action);
                return Ok(After::Rests);
            }
            Action::Fail { fault, object } => {
                return Ok(self.fail(state, thread, fault, object.map(|object| self.automaton.objects.whole(object))));
            }
            Action::Enqueue(place, queue) => {
                if !self.enqueue(state, thread, place, queue) {
                    return Ok(After::Impossible);
                }
            }
            Action::Sleep if state.threads[thread].queue.take().is_some() => {
                if self.record_pass(state, thread, Operation::SpuriousWakeUp, Event::Other(None)).is_none() {
                    return Ok(After::Impossible);
                }
            }
            Action::Sleep => _ = self.record(state, thread, Operation::Sleep, Event::Silent),
            Action::Notify { place, queue, is_for_all } => {
                self.notify(state, thread, (place, queue), is_for_all, choice)
            }
            _ => unreachable!("`apply` has every other action"),
        }
        self.move_on(state, thread, reply, Effect::Change)
    }

    /// Gives the handle.
    fn spawn(&mut self, state: &mut State, thread: ThreadIndex, node: NodeId) -> Interruptible<Word> {
        let index = state.threads.len() as u32;
        if state.threads.len() > MOST_THREADS {
            return Err(Limit::Events.into());
        }
        let stamp = self.record(state, thread, Operation::Spawn, Event::Spawn(index));
        Self::pass(state, stamp, None);
        if state.threads.iter().any(|other| other.first_node == node) {
            self.notes.twins.insert(node);
        }
        let own = &mut state.threads[thread];
        let name = self.names.of_child(own.name, own.children);
        own.children += 1;
        own.last_release = Some(stamp.entry);
        let clock = own.clock.with(stamp);
        Self::in_seq_cst(state, stamp, |seq_cst, _| seq_cst.start(index, &clock));
        state.threads.push(Thread::new(name, node, clock));
        Ok(Word::int(i64::from(name) + 1))
    }

    fn end(&mut self, state: &mut State, thread: ThreadIndex, action: Action) {
        let stamp = self.record(state, thread, Operation::Join, Event::Silent);
        Self::pass(state, stamp, None);
        let note = self.note(state, thread, action, true);
        self.notes.writes.insert(note, 1);
        let own = &mut state.threads[thread];
        (own.acquirable, own.released, own.pending, own.spurious_failure) =
            (Clock::default(), Clock::default(), 0, None);
        own.written_back.clear();
        own.status = match action {
            Action::ExitProgram => Status::Exited,
            _ if thread == 0 => Status::Gone,
            _ => Status::Ended(stamp.entry),
        };
        self.hand_back(state, thread);
    }

    /// Once a thread has ended and has been joined or detached, it is gone, and its joiner has its view.
    fn hand_back(&mut self, state: &mut State, thread: ThreadIndex) {
        let Thread { status: Status::Ended(entry), owner, ref clock, .. } = state.threads[thread] else { return };
        if let Owner::Joiner(joiner, node) = owner {
            let (view, joiner) = (clock.with(Stamp { thread: thread as u32, entry }), joiner as usize);
            let own = &mut state.threads[joiner];
            own.clock.join(&view);
            own.awaited -= 1;
            let later = std::mem::replace(&mut own.node, node);
            let stamp = self.record(state, joiner, Operation::Join, Event::Join(thread as u32));
            state.threads[joiner].node = later;
            Self::pass(state, stamp, None);
        }
        if owner != Owner::Joinable {
            state.threads[thread].status = Status::Gone;
        }
    }

    /// The cell that an atomic's queue belongs to.
    fn cell_of(&mut self, state: &State, place: Place, queue: Queue) -> Option<usize> {
        let cells = state.cells_at(place);
        let cell = cells.clone().next().filter(|_| queue == Queue::Atomic)?;
        self.revisit(&state.cells[cells], false);
        Some(cell)
    }

    fn record_queue(&mut self, state: &State, thread: ThreadIndex, operation: Operation, cell: Option<usize>) {
        let event = cell.map_or(Event::Silent, |cell| Event::Other(Some(state.cells[cell].place)));
        self.record(state, thread, operation, event);
    }

    /// Who sleeps and who notifies first is decided by the order of the steps, so neither goes ahead of other threads.
    /// `false` if a notification has seen a later store than the one that the thread has just read.
    fn enqueue(&mut self, state: &mut State, thread: ThreadIndex, place: Place, queue: Queue) -> bool {
        self.contest_turn(state);
        let cell = self.cell_of(state, place, queue);
        if cell
            .map(|cell| &state.cells[cell])
            .is_some_and(|cell| cell.messages[cell.floor(state.view(thread))].is_notified)
        {
            return false;
        }
        self.record_queue(state, thread, Operation::Sleep, cell);
        state.threads[thread].queue = Some(place.address);
        true
    }

    /// A thread that waits on an atomic has to be woken only if the notifier has seen a later store than it has.
    fn sleepers(&mut self, state: &State, thread: ThreadIndex, place: Place, queue: Queue) -> Vec<ThreadIndex> {
        let mut sleepers: Vec<ThreadIndex> =
            state.running().filter(|&other| state.threads[other].queue == Some(place.address)).collect();
        if let Some(cell) = self.cell_of(state, place, queue).map(|cell| &state.cells[cell]) {
            let floor = |thread| cell.floor(state.view(thread));
            let least = sleepers.iter().map(|&other| floor(other)).fold(floor(thread), usize::min);
            self.look_back(cell, least);
            sleepers.retain(|&other| floor(other) < floor(thread));
        }
        sleepers
    }

    pub(super) fn wakings(
        &mut self,
        state: &State,
        thread: ThreadIndex,
        place: Place,
        queue: Queue,
        is_for_all: bool,
    ) -> Choices {
        let sleepers = self.sleepers(state, thread, place, queue);
        if is_for_all || sleepers.is_empty() {
            smallvec![Choice::Only]
        } else {
            sleepers.into_iter().map(Choice::Wake).collect()
        }
    }

    fn notify(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        (place, queue): (Place, Queue),
        is_for_all: bool,
        choice: Choice,
    ) {
        self.contest_turn(state);
        for sleeper in self.sleepers(state, thread, place, queue) {
            if is_for_all || matches!(choice, Choice::Wake(chosen) if chosen == sleeper) {
                state.threads[sleeper].queue = None;
            }
        }
        let cell = self.cell_of(state, place, queue);
        self.record_queue(state, thread, Operation::Notify, cell);
        if let Some(cell) = cell {
            let floor = state.cells[cell].floor(state.view(thread));
            Rc::make_mut(&mut state.cells[cell]).messages[..floor].iter_mut().for_each(|it| it.is_notified = true);
        }
    }
}
