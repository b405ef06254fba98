//! Plain accesses, allocating and freeing. None is a choice: it has one source and one place, or else it races.

use std::rc::Rc;

use super::{After, Effect};
use crate::Operation;
use crate::explorer::Explorer;
use crate::log::{Event, Position};
use crate::objects::{ClassId, ClassKind, ObjectId, Place};
use crate::state::{Cell, Mark, State, ThreadIndex, Use};
use crate::thread::{Access, Interruptible, Reply};
use crate::word::Word;

impl Explorer<'_, '_> {
    /// An execution goes on after a race, in a list of states or until its promises are fulfilled. So plain accesses that
    /// have raced may read and write where relaxed ones could.
    pub(super) fn counts_as_relaxed(&self, state: &State, place: Place) -> bool {
        self.facts.is_racy(place, &self.automaton.objects)
            && state.cells[state.cells_at(place)].iter().all(|cell| cell.place == place)
    }

    pub(super) fn load_plain(&mut self, state: &mut State, thread: ThreadIndex, place: Place) -> Interruptible<After> {
        let range = self.carve(state, place, false);
        self.revisit(&state.cells[range.clone()], true);
        let mut whole = Word::ZERO;
        for cell in range {
            let Cell { place: own, .. } = *state.cells[cell];
            let address = own.address.max(place.address);
            let part = Place { address, size: (own.end().min(place.end()) - address) as u32, ..place };
            let message = state.cells[cell].source_of_plain_read(state.view(thread));
            let value = message.value_for(thread as u32).part((address - own.address) as u32, part.size);
            whole = whole.followed_by((address - place.address) as u32, value);
            let event = Event::Read { place: part, order: None, value, source: message.entry };
            let Some(stamp) = self.record_pass(state, thread, Operation::Load, event) else {
                return Ok(After::Impossible);
            };
            self.touch(state, cell, stamp, Use { writes: false, is_plain: true });
            Self::pass(state, stamp, Some(address));
        }
        self.move_on(state, thread, whole.into(), Effect::None)
    }

    pub(super) fn store_plain(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        access: Access,
        value: Word,
    ) -> Interruptible<After> {
        let place = access.place;
        if !self.may_overwrite(state, thread, place) {
            return Ok(After::Impossible);
        }
        let value = value.tainted(access.taint | self.automaton.control(state.threads[thread].node));
        let is_held = matches!(&state.cells[state.cells_at(place)], [cell] if cell.place == place && state.holder_of(cell) == Some(thread));
        let is_same =
            is_held && state.last_value(place, thread, &self.automaton.objects).untainted() == value.untainted();
        let (position, depends_on) = (Position::Before(None), state.promises_in(value.taint));
        let event = Event::Write { place, order: None, value, position, is_update: false, depends_on };
        let stamp = self.record(state, thread, Operation::Store, event);
        let range = self.carve(state, place, true);
        for cell in range.clone() {
            if let Some(race) = self.check_marks(state, &state.cells[cell].marks, stamp, Use::PLAIN_WRITE) {
                state.finding = Some(race);
            }
        }
        let mut cell = Cell::new(place, value, Some(stamp), self.facts.outlook(place, &self.automaton.objects));
        cell.messages[0].entry = Some(stamp.entry);
        cell.outlook.spent_by = self.facts.spender(self.log.entries[stamp.entry].site);
        state.cells.splice(range, [Rc::new(cell)]);
        Self::pass(state, stamp, Some(place.address));
        self.move_on(state, thread, Reply::default(), if is_same { Effect::None } else { Effect::Plain })
    }

    /// The store that fulfils a promise would race with a plain one, and does so without the promise too.
    fn may_overwrite(&mut self, state: &State, thread: ThreadIndex, place: Place) -> bool {
        self.rewrite(state, thread, place);
        let cells = &state.cells[state.cells_at(place)];
        self.revisit(cells, true);
        state.promises.is_empty() || cells.iter().flat_map(|cell| &cell.messages).all(|message| message.promise == 0)
    }

    fn is_local(&self, object: ObjectId) -> bool {
        self.automaton.objects.class_of(object).kind == ClassKind::Local
    }

    pub(super) fn allocate(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        class: ClassId,
        size: u32,
    ) -> Interruptible<After> {
        let own = &mut state.threads[thread];
        let object = self.automaton.objects.allocation(own.name, own.allocations, class, size);
        own.allocations += 1;
        let operation = if self.is_local(object) { Operation::BeginLocal } else { Operation::Allocate };
        let stamp = self.record(state, thread, operation, Event::Allocate(object));
        let live = Rc::make_mut(&mut state.live);
        live.insert(live.partition_point(|it| it.0 < object), (object, stamp));
        Self::pass(state, stamp, None);
        self.move_on(state, thread, self.automaton.objects.pointer_to(object).into(), Effect::Change)
    }

    pub(super) fn free(&mut self, state: &mut State, thread: ThreadIndex, object: ObjectId) -> Interruptible<After> {
        let place = self.automaton.objects.whole(object);
        if !self.may_overwrite(state, thread, place) {
            return Ok(After::Impossible);
        }
        let operation = if self.is_local(object) { Operation::EndLocal } else { Operation::Free };
        let stamp = self.record(state, thread, operation, Event::Free(object));
        let range = state.cells_at(place);
        let mut marks: Vec<Mark> = state.cells.drain(range).flat_map(|cell| cell.marks.clone()).collect();
        marks.extend(state.birth_of(object).map(|stamp| Mark { stamp, kind: Use::PLAIN_WRITE }));
        if let Some(race) = self.check_marks(state, &marks, stamp, Use::PLAIN_WRITE) {
            state.finding = Some(race);
        }
        Rc::make_mut(&mut state.live).retain(|it| it.0 != object);
        Self::pass(state, stamp, None);
        self.move_on(state, thread, Reply::default(), Effect::Change)
    }
}
