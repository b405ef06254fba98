//! Load buffering. A load may read a *promise*: a message that a later store of some thread has to fulfil. What is worked
//! out from a promise carries its taint, and a store cannot fulfil a promise that it is tainted by. An execution counts
//! only once it has no promise left.

use std::rc::Rc;

use machine::Order;
use program::limits::Limit;
use smallvec::{SmallVec, smallvec};

use super::{Choices, Reading, Then};
use crate::Operation;
use crate::explorer::Explorer;
use crate::log::Event;
use crate::state::{Clock, Message, Promise, Stamp, State, Status, ThreadIndex, acquires};
use crate::thread::{Action, Interruptible};
use crate::word::{Taint, Word};

impl Explorer<'_, '_> {
    pub(super) fn add_promises(
        &mut self,
        choices: &mut Choices,
        state: &State,
        thread: ThreadIndex,
        index: usize,
        floor: usize,
    ) -> Interruptible {
        let (node, cell) = (&self.automaton.nodes[state.threads[thread].node], &state.cells[index]);
        let Some(values) = self.plan.offers(node.site, cell.place.address) else { return Ok(()) };
        if matches!(node.action, Action::Store { .. }) || state.is_settling {
            return Ok(());
        }
        for &value in values {
            for at in (floor + 1..=cell.messages.len()).filter(|&at| cell.is_open_after(at - 1)) {
                if !self.may_be_kept(state, index, at, value, Some(thread)) {
                    continue;
                }
                let reading = Reading {
                    cell: index,
                    index: at,
                    promise: Some(value),
                    guess: Clock::default(),
                    then: Then::Nothing,
                };
                let bit = free_bit(state).ok_or(Limit::Events)?;
                self.add_readings(choices, state, thread, reading, (value, bit, cell.messages.get(at)));
            }
        }
        self.contest_turn(state);
        self.look_back(cell, floor);
        Ok(())
    }

    /// Whether some thread may yet put a store of the value, without its taint, at this place among the messages, and
    /// there are stores enough for the promises before it too.
    fn may_be_kept(&self, state: &State, cell: usize, index: usize, value: Word, reader: Option<ThreadIndex>) -> bool {
        let cell = &state.cells[cell];
        let (mut has_maker, mut capacity) = (false, 0);
        for thread in state.running().filter(|&thread| cell.floor(state.view(thread)) < index) {
            let (node, address) = (state.threads[thread].node, cell.place.address);
            let site = self.automaton.nodes[node].site;
            if Some(thread) != reader {
                capacity += self.plan.capacity(site, address);
                has_maker |= self.automaton.control(node) & value.taint == 0
                    && self.plan.may_make(site, address, value.untainted());
            }
        }
        has_maker && capacity > cell.messages[..index].iter().filter(|message| message.promise != 0).count() as u64
    }

    pub fn may_keep_promises(&self, state: &State) -> bool {
        state.promises.iter().all(|promise| {
            let (cell, index) = place_of(state, promise);
            self.may_be_kept(state, cell, index, state.cells[cell].messages[index].value, None)
        })
    }

    pub(super) fn promise(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        (cell, index): (usize, usize),
        value: Word,
    ) -> Interruptible {
        let bit = free_bit(state).ok_or(Limit::Events)?;
        let before = state.cells[cell].messages.get(index).and_then(|next| next.entry);
        let entry = self.record(state, thread, Operation::Store, Event::Promise { before }).entry;
        state.numbered_before_promise = state.numbered;
        for other in 0..state.threads.len() {
            // One that has read a promise may be waiting with an acquire fence.
            let may_move = state.threads[other].status == Status::Running && state.threads[other].pending == 0;
            state.threads[other].is_stuck = may_move && !self.is_blocked(state, other);
        }
        state.promises.push(Promise { bit, entry, place: state.cells[cell].place, limits: Vec::new() });
        self.insert(
            state,
            (cell, index),
            Message { promise: bit, pending: bit, ..Message::new(Some(entry), value.tainted(bit)) },
        )
    }

    /// What an acquire may take the pending promises to release. Happens-before has no cycle, so that has happened by now:
    /// it is the release fence of the thread that will fulfil one, or what an update will carry on from the store before.
    pub(super) fn guesses_at(
        &self,
        state: &State,
        thread: ThreadIndex,
        order: Order,
        pending: Taint,
        new: Option<(usize, usize)>,
    ) -> SmallVec<[Clock; 1]> {
        let mut guesses = smallvec![Clock::default()];
        if pending == 0 || !acquires(order) {
            return guesses;
        }
        let mut parts: Vec<&Clock> =
            state.running().filter(|&other| other != thread).map(|other| &state.threads[other].released).collect();
        let promises = state.promises.iter().filter(|promise| promise.bit & pending != 0);
        for (cell, index) in promises.map(|promise| place_of(state, promise)).chain(new) {
            let earlier = &state.cells[cell].messages[..index];
            parts.extend(earlier.iter().rfind(|message| message.promise == 0).map(|message| &message.released));
        }
        for part in parts.into_iter().filter(|part| !state.threads[thread].clock.covers(part)) {
            for at in 0..guesses.len() {
                let mut guess = guesses[at].clone();
                guess.join(part);
                if !guesses.contains(&guess) {
                    guesses.push(guess);
                }
            }
        }
        guesses
    }

    pub(super) fn acquire(
        &self,
        state: &mut State,
        thread: ThreadIndex,
        released: &Clock,
        pending: Taint,
        guess: &Clock,
    ) {
        let clock = &mut state.threads[thread].clock;
        clock.join(released);
        clock.join(guess);
        for promise in state.promises.iter_mut().filter(|promise| promise.bit & pending != 0) {
            promise.limits.push(clock.with(Stamp { thread: thread as u32, entry: self.log.next() }));
        }
    }

    /// `false` if the store releases more than an acquire has taken it to.
    pub(super) fn fulfil(state: &mut State, (cell, index): (usize, usize), mut message: Message) -> bool {
        let old = &state.cells[cell].messages[index];
        let (bit, released, pending) = (old.promise, message.released.clone(), message.pending);
        message.witnesses.extend(old.witnesses.iter().copied());
        (message.number, message.is_notified) = (old.number, old.is_notified);
        let Some(at) = state.promises.iter().position(|promise| promise.bit == bit) else { return false };
        let Promise { limits, .. } = state.promises.remove(at);
        if !limits.iter().all(|limit| limit.covers(&released)) {
            return false;
        }
        for other in state.promises.iter_mut().filter(|other| other.bit & pending != 0) {
            other.limits.extend(limits.iter().cloned());
        }
        let messages = &mut Rc::make_mut(&mut state.cells[cell]).messages;
        messages[index] = message;
        let of_messages = messages.iter_mut().map(|it| (&mut it.released, &mut it.pending));
        let of_threads = state.threads.iter_mut().map(|it| (&mut it.acquirable, &mut it.pending));
        for (clock, awaited) in of_messages.chain(of_threads).filter(|it| *it.1 & bit != 0) {
            clock.join(&released);
            *awaited = *awaited & !bit | pending;
        }
        true
    }

    /// What depended on a promise now depends on what its store does.
    pub(super) fn pass_on_taint(&mut self, state: &mut State, bit: Taint, taint: Taint) -> Interruptible {
        let change = |old: Taint| if old & bit == 0 { old } else { old & !bit | taint };
        for cell in state.cells.iter_mut().filter(|cell| cell.messages.iter().any(|it| it.value.taint & bit != 0)) {
            for message in &mut Rc::make_mut(cell).messages {
                message.value.taint = change(message.value.taint);
                message.forwarding = message.forwarding.map(|(writer, taint)| (writer, change(taint)));
            }
        }
        for thread in &mut state.threads {
            thread.is_stuck &= !state.promises.is_empty();
            thread.node = self.automaton.retainted(thread.node, change, self.meter)?;
        }
        if state.promises.is_empty() {
            for entry in &self.log.entries {
                if let Event::Write { place, order: Some(_), value, .. } = entry.event
                    && value.taint != 0
                {
                    self.notes.values.insert((entry.site, place.address, value.untainted()));
                }
            }
        }
        Ok(())
    }
}

fn free_bit(state: &State) -> Option<Taint> {
    let used = state.promises.iter().fold(0, |used, promise| used | promise.bit);
    Taint::checked_shl(1, Taint::trailing_ones(used))
}

/// Its cell, and its index among the messages.
fn place_of(state: &State, promise: &Promise) -> (usize, usize) {
    let cell = state.cells_at(promise.place).start;
    let index = state.cells[cell].messages.iter().position(|message| message.promise == promise.bit);
    (cell, index.expect("a promise stays in its cell until it is fulfilled"))
}
