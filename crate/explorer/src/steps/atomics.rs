//! Atomic loads, stores and updates.

use std::rc::Rc;

use machine::Order;
use program::language::Update;
use program::limits::{self, Limit};
use smallvec::smallvec;

use super::{After, Choice, Choices, Effect, Reading, Then};
use crate::Operation;
use crate::buffering::{JOINING, Note};
use crate::code::Purpose;
use crate::explorer::Explorer;
use crate::log::{Event, Position};
use crate::state::{
    Cell, Clock, Message, Owner, Stamp, Standing, State, Status, ThreadIndex, Use, Watch, acquires, releases,
};
use crate::thread::{Access, Action, Interruptible, Reply};
use crate::word::{Taint, Word};

fn order_and_operation(action: Action, then: Then) -> (Order, Operation) {
    let writes = matches!(then, Then::Writes { .. });
    let (order, purpose, operation) = match action {
        Action::Load { order, operation, .. } => (order.unwrap_or(Order::Relaxed), Purpose::Atomic, operation),
        Action::Update { order, purpose, .. } => (order, purpose, Operation::Update),
        Action::CompareExchange { exchange, .. } => match then {
            Then::Writes { .. } => (exchange.order, exchange.purpose, Operation::CompareExchange),
            Then::Nothing => (exchange.failure, exchange.purpose, Operation::FailedCompareExchange),
            Then::FailsSpuriously => (exchange.failure, exchange.purpose, Operation::SpuriousFailure),
        },
        Action::Store { order, .. } => (order.unwrap_or(Order::Relaxed), Purpose::Atomic, Operation::Store),
        _ => unreachable!("only an access reads or writes"),
    };
    let operation = match purpose {
        Purpose::Atomic => operation,
        Purpose::Lock | Purpose::TryLock if writes => Operation::Lock,
        Purpose::Lock | Purpose::TryLock => Operation::FailedTryLock,
        Purpose::Unlock => Operation::Unlock,
        Purpose::Once => Operation::Once,
    };
    (order, operation)
}

/// It is one that has raced.
fn is_plain(action: Action) -> bool {
    matches!(action, Action::Load { order: None, .. } | Action::Store { order: None, .. })
}

fn access_of(action: Action) -> Access {
    action.access().expect("only an access reads or writes")
}

/// Whether `message` is a promise of this value.
fn promises(message: Option<&Message>, value: Word) -> bool {
    message.is_some_and(|message| message.promise != 0 && message.value.untainted() == value.untainted())
}

impl Explorer<'_, '_> {
    pub(super) fn atomic_choices(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        action: Action,
    ) -> Interruptible<Choices> {
        let place = access_of(action).place;
        let index = self.atomic_cell(state, thread, place, is_plain(action))?;
        let (cell, view) = (&*state.cells[index], state.view(thread));
        let (floor, count) = (cell.floor(view), cell.messages.len());
        self.meter.spend(count / 16)?;
        if !matches!(action, Action::Load { .. }) {
            for watch in cell.watches.iter().filter(|watch| !view.knows(watch.stamp)) {
                self.facts.contest(watch.turn);
            }
        }
        let may_only_read = matches!(action, Action::Load { .. } | Action::CompareExchange { .. }) && !action.is_lock();
        let mut first = (floor..count).find(|&at| may_only_read || cell.is_open_after(at)).unwrap_or(floor);
        if matches!(action, Action::CompareExchange { exchange, .. } if exchange.purpose == Purpose::TryLock)
            && !self.has_acquire_fence
        {
            // Only a fence could tell which of the earlier holders has made it fail.
            first = first.max(count.saturating_sub(2));
        }
        self.look_back(cell, first);

        let mut choices = Choices::new();
        for at in (first..count).rev() {
            let next = cell.messages.get(at + 1);
            if let Action::Store { value, .. } = action {
                let write = |fulfils| Choice::Write { cell: index, index: at + 1, fulfils };
                choices.extend(cell.is_open_after(at).then(|| write(false)));
                choices.extend(promises(next, value).then(|| write(true)));
            } else {
                let reading =
                    Reading { cell: index, index: at, promise: None, guess: Clock::default(), then: Then::Nothing };
                let message = &cell.messages[at];
                self.add_readings(&mut choices, state, thread, reading, (message.value, message.pending, next));
            }
        }
        if choices.is_empty() {
            choices.push(Choice::Blocked);
        }
        self.add_promises(&mut choices, state, thread, index, floor)?;
        Ok(choices)
    }

    /// The messages from `first` on are about to be used.
    pub(super) fn look_back(&mut self, cell: &Cell, first: usize) {
        let needed = cell.messages.len() - first;
        if needed > cell.outlook.window as usize {
            self.facts.widen(cell.place, &self.automaton.objects, needed);
        }
    }

    /// The ways in which the thread can read a message that has this value, these pending promises and this successor.
    pub(super) fn add_readings(
        &self,
        choices: &mut Choices,
        state: &State,
        thread: ThreadIndex,
        reading: Reading,
        (value, pending, next): (Word, Taint, Option<&Message>),
    ) {
        let action = self.action_of(state, thread);
        let mut add = |then| {
            let order = order_and_operation(action, then).0;
            for guess in self.guesses_at(state, thread, order, pending, Some((reading.cell, reading.index))) {
                choices.push(Choice::Read(Reading { guess, then, ..reading.clone() }));
            }
        };
        let Some(new) = action.written_over(value) else {
            if !action.is_lock() {
                add(Then::Nothing);
            }
            return;
        };
        if next.is_none_or(|next| !next.is_update) {
            add(Then::Writes { fulfils: false });
        }
        if promises(next, new) {
            add(Then::Writes { fulfils: true });
        }
        let own = &state.threads[thread];
        if matches!(action, Action::CompareExchange { exchange, .. } if exchange.is_weak)
            && own.spurious_failure != Some(self.automaton.nodes[own.node].untainted)
        {
            add(Then::FailsSpuriously);
        }
    }

    pub(super) fn read(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        action: Action,
        reading: Reading,
    ) -> Interruptible<After> {
        let Reading { cell, index, then, .. } = reading;
        if let Some(value) = reading.promise {
            self.promise(state, thread, (cell, index), value)?;
        }
        let ((order, operation), is_plain) = (order_and_operation(action, then), is_plain(action));
        state.threads[thread].is_stuck &= !state.is_since_promise(&state.cells[cell].messages[index]);
        let message = &state.cells[cell].messages[index];
        let (value, source, released, pending) =
            (message.value_for(thread as u32), message.entry, message.released.clone(), message.pending);
        let writer = message.witnesses.first().copied();
        let is_news = writer.is_some_and(|writer| !state.view(thread).knows(writer));
        if acquires(order) {
            self.acquire(state, thread, &released, pending, &reading.guess);
        } else if self.has_acquire_fence && !is_plain {
            let own = &mut state.threads[thread];
            if !own.clock.covers(&released) {
                own.acquirable.join(&released);
            }
            own.pending |= pending;
        }
        let event = Event::Read { place: access_of(action).place, order: (!is_plain).then_some(order), value, source };
        let Some(stamp) = self.record_pass(state, thread, operation, event) else { return Ok(After::Impossible) };
        let turn = state.turn.expect("a thread moves only in its turn");
        if (is_news || !turn.is_watched) && !is_plain {
            let is_unordered = !turn.is_watched || writer.is_some_and(|writer| !state.view(thread).knows(writer));
            let note = self.note(state, thread, action, acquires(order));
            self.notes
                .reads
                .insert((note, is_unordered && operation != Operation::Lock && operation != Operation::Unlock));
        }

        if !is_plain && state.promises.is_empty() {
            let order = order_and_operation(action, Then::Writes { fulfils: false }).0;
            let note = self.note(state, thread, action, releases(order));
            self.notes.readers.insert((note, self.untainted_node(state, thread)));
            self.notes.overwritten.extend(matches!(then, Then::Writes { .. }).then_some((note.address, value)));
        }
        self.touch(state, cell, stamp, Use { writes: false, is_plain });
        let own = Rc::make_mut(&mut state.cells[cell]);
        let witnesses = &mut own.messages[index].witnesses;
        if index > 0 && witnesses.iter().all(|witness| witness.thread != stamp.thread) {
            witnesses.push(stamp);
        }
        if turn.is_watched && operation != Operation::Unlock {
            own.watches.retain(|watch| watch.stamp.thread != stamp.thread || watch.turn != turn.site);
            own.watches.push(Watch { stamp, turn: turn.site });
        }
        if !Self::keeps_seq_cst(state, stamp, order, (cell, index), false) {
            return Ok(After::Impossible);
        }
        let own = &mut state.threads[thread];
        match (then, action.written_over(value)) {
            (Then::Writes { fulfils }, Some(new)) => {
                if matches!(action, Action::CompareExchange { .. }) {
                    own.spurious_failure = None;
                }
                self.write(state, thread, action, (cell, index + 1), Writing { new, found: Some(value), fulfils })
            }
            _ => {
                if then == Then::FailsSpuriously {
                    own.spurious_failure = Some(self.automaton.nodes[own.node].untainted);
                }
                self.move_on(state, thread, value.into(), Effect::None)
            }
        }
    }

    pub(super) fn store(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        action: Action,
        at: (usize, usize),
        fulfils: bool,
    ) -> Interruptible<After> {
        let Action::Store { value, .. } = action else { unreachable!("only a store has such a choice") };
        self.write(state, thread, action, at, Writing { new: value, found: None, fulfils })
    }

    fn write(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        action: Action,
        (cell, index): (usize, usize),
        writing: Writing,
    ) -> Interruptible<After> {
        let Writing { new, found, fulfils } = writing;
        if state.threads[thread].is_stuck && !is_plain(action) {
            return Ok(After::Impossible);
        }
        let Access { place, taint } = access_of(action);
        let ((order, operation), is_plain) = (order_and_operation(action, Then::Writes { fulfils }), is_plain(action));
        let forwarded = new.tainted(taint | self.automaton.control(state.threads[thread].node));
        let value = forwarded.tainted(found.map_or(0, |found| found.taint));
        let next = state.cells[cell].messages.get(index);
        let (next_entry, bit) =
            (next.and_then(|next| next.entry), next.filter(|_| fulfils).map_or(0, |next| next.promise));
        if value.taint & bit != 0 {
            return Ok(After::Impossible);
        }
        let position = next_entry.filter(|_| fulfils).map_or(Position::Before(next_entry), Position::Fulfils);
        let depends_on = state.promises_in(forwarded.taint);
        let event = Event::Write {
            place,
            order: (!is_plain).then_some(order),
            value,
            position,
            is_update: found.is_some(),
            depends_on,
        };
        let stamp = self.record(state, thread, operation, event);

        self.rewrite(state, thread, place);
        let own = &mut state.threads[thread];
        if releases(order) {
            own.last_release = Some(stamp.entry);
        }
        let mut message = Message::new(Some(stamp.entry), value);
        if !is_plain {
            message.released = if releases(order) { own.clock.with(stamp) } else { own.released.clone() };
        }
        message.forwarding = Some((stamp.thread, forwarded.taint));
        message.witnesses = smallvec![stamp];
        if found.is_some() {
            let before = &state.cells[cell].messages[index - 1];
            message.released.join(&before.released);
            (message.pending, message.is_update) = (before.pending, true);
        }
        if !fulfils {
            self.insert(state, (cell, index), message)?;
        } else if !Self::fulfil(state, (cell, index), message) {
            return Ok(After::Impossible);
        }
        self.touch(state, cell, stamp, Use { writes: true, is_plain });
        if !Self::keeps_seq_cst(state, stamp, order, (cell, index), true) {
            return Ok(After::Impossible);
        }
        self.note_write(state, thread, action, releases(order), value);

        let before = is_plain.then(|| state.cells[cell].messages[index - 1].value);
        let is_write_back = found.or(before).is_some_and(|found| found.untainted() == new.untainted());
        Self::trim(state, cell);
        let reply = Reply { word: found.unwrap_or_default(), succeeded: found.is_some() };
        let after =
            self.move_on(state, thread, reply, if is_write_back { Effect::WriteBack } else { Effect::Change })?;
        if fulfils {
            self.pass_on_taint(state, bit, value.taint)?;
        }
        Ok(after)
    }

    pub(super) fn insert(
        &mut self,
        state: &mut State,
        (cell, index): (usize, usize),
        message: Message,
    ) -> Interruptible {
        let messages = &mut Rc::make_mut(&mut state.cells[cell]).messages;
        state.numbered += 1;
        messages
            .insert(index, Message { number: state.numbered, is_notified: messages[index - 1].is_notified, ..message });
        if messages.len() > limits::EVENTS { Err(Limit::Events.into()) } else { Ok(()) }
    }

    /// Drops the messages that no thread can read any more. Where they cost little, it does so only now and then.
    fn trim(state: &mut State, written: usize) {
        const EVERY: usize = 8;
        let is_due = state.seq_cst.is_some() || state.cells[written].messages.len().is_multiple_of(EVERY);
        if !is_due || !state.promises.is_empty() {
            return;
        }
        for cell in if state.seq_cst.is_some() { 0..state.cells.len() } else { written..written + 1 } {
            let least = state.least_views().map(|view| state.cells[cell].floor(view)).min().unwrap_or(0);
            if least == 0 {
                continue;
            }
            let messages = &mut Rc::make_mut(&mut state.cells[cell]).messages;
            if let Some(seq_cst) = &mut state.seq_cst {
                Rc::make_mut(seq_cst).forget(&messages[..=least]);
            }
            messages.drain(..least);
        }
    }

    fn keeps_seq_cst(
        state: &mut State,
        stamp: Stamp,
        order: Order,
        (cell, index): (usize, usize),
        writes: bool,
    ) -> bool {
        let Some(seq_cst) = &mut state.seq_cst else { return true };
        let Cell { place, messages, .. } = &*state.cells[cell];
        let standing = Standing { address: place.address, messages, index, writes };
        Rc::make_mut(seq_cst).access(stamp, &state.threads[stamp.thread as usize].clock, order, standing)
    }

    pub(super) fn note(&self, state: &State, thread: ThreadIndex, action: Action, synchronises: bool) -> Note {
        let own = &state.threads[thread];
        let address = action.access().map_or(JOINING, |access| access.place.address);
        let is_try = matches!(action, Action::CompareExchange { exchange, .. } if exchange.purpose == Purpose::TryLock);
        let is_tally =
            matches!(action, Action::Update { update: Update::Add, order: Order::Relaxed, is_result_used: false, .. });
        Note {
            site: self.automaton.nodes[own.node].site,
            address,
            thread: own.first_node,
            synchronises,
            is_tally,
            is_try,
        }
    }

    fn note_write(&mut self, state: &State, thread: ThreadIndex, action: Action, is_release: bool, value: Word) {
        // The first thread's stores before it starts others, and after it has joined them, race with nothing.
        if thread == 0
            && state.threads[1..].iter().all(|other| other.status == Status::Gone && other.owner != Owner::Detached)
        {
            return;
        }
        let note = self.note(state, thread, action, is_release);
        let times = self.notes.writes.entry(note).or_default();
        *times = self.log.writes_at_site(thread, note.site).max(*times);
        if value.taint == 0 {
            self.notes.values.insert((note.site, note.address, value));
        }
    }
}

struct Writing {
    new: Word,
    /// What an update has read.
    found: Option<Word>,
    fulfils: bool,
}
