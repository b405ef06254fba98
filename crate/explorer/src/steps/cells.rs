//! Finding the cells of an access, and what every access does to them: it may race, and it may break a guess.

use std::ops::Range;
use std::rc::Rc;

use program::diagnostic::{Diagnostic, ProblemCode};
use program::sentence;

use crate::Operation;
use crate::explorer::Explorer;
use crate::log::{Event, Position};
use crate::objects::Place;
use crate::state::{Cell, Mark, Outlook, Stamp, State, ThreadIndex, Use};
use crate::thread::{Interruptible, Interruption};
use crate::witness::Finding;

impl Explorer<'_, '_> {
    fn new_cell(&self, state: &State, place: Place) -> Cell {
        let objects = &self.automaton.objects;
        Cell::new(place, objects.initial_at(place), state.birth_of(place.object), self.facts.outlook(place, objects))
    }

    /// The cells are about to be used.
    pub fn revisit(&mut self, cells: &[Rc<Cell>], is_plain: bool) {
        for cell in cells {
            if let Some(site) = cell.outlook.spent_by {
                self.facts.revisit(site);
            }
            if is_plain && cell.is_atomic && !cell.outlook.turns_plain {
                self.facts.turn_plain(cell.place, &self.automaton.objects);
            }
        }
    }

    /// The place is about to be written or freed. Other threads may have read it, unless this one has it to itself.
    pub(super) fn rewrite(&mut self, state: &State, thread: ThreadIndex, place: Place) {
        for cell in state.cells[state.cells_at(place)].iter().filter(|cell| !cell.outlook.is_rewritten) {
            if state.holder_of(cell) != Some(thread) {
                self.facts.rewrite(cell.place, &self.automaton.objects);
            }
        }
    }

    /// Makes cells that cover the place. None reaches out of it, except an atomic one that is only to be read.
    pub(super) fn carve(&self, state: &mut State, place: Place, is_to_write: bool) -> Range<usize> {
        let range = state.cells_at(place);
        if range.len() == 1 && state.cells[range.start].place == place {
            return range;
        }
        let between = |start: u64, end: u64| Place { address: start, size: (end - start) as u32, ..place };
        let mut cells = Vec::new();
        let mut covered = place.address;
        for cell in &state.cells[range.clone()] {
            let (start, end) = (cell.place.address, cell.place.end());
            if covered < start {
                cells.push(Rc::new(self.new_cell(state, between(covered, start))));
            }
            covered = end;
            if (place.address <= start && end <= place.end()) || (cell.is_atomic && !is_to_write) {
                cells.push(cell.clone());
                continue;
            }
            let cuts = [start, start.max(place.address), end.min(place.end()), end];
            for cut in cuts.windows(2).filter(|cut| cut[0] < cut[1]) {
                let mut piece = cell.piece(between(cut[0], cut[1]));
                piece.outlook = Outlook {
                    spent_by: piece.outlook.spent_by,
                    ..self.facts.outlook(piece.place, &self.automaton.objects)
                };
                cells.push(Rc::new(piece));
            }
        }
        if covered < place.end() {
            cells.push(Rc::new(self.new_cell(state, between(covered, place.end()))));
        }
        state.cells.splice(range, cells);
        state.cells_at(place)
    }

    /// The one cell of an atomic access.
    pub(super) fn atomic_cell(
        &mut self,
        state: &mut State,
        thread: ThreadIndex,
        place: Place,
        is_plain: bool,
    ) -> Interruptible<usize> {
        let range = state.cells_at(place);
        self.revisit(&state.cells[range.clone()], is_plain);
        if state.cells[range].iter().any(|cell| cell.is_atomic && cell.place != place) {
            let span = self.automaton.span_of(self.automaton.nodes[state.threads[thread].node].site);
            let name = self.automaton.objects.name_of(place);
            let message = sentence!("atomic accesses of two sizes to one byte of `{name}` are not supported");
            return Err(Interruption::Refusal(Diagnostic::new(ProblemCode::Unsupported, span, message)));
        }
        let range = self.carve(state, place, true);
        if range.len() > 1 {
            self.join_cells(state, thread, place, range.clone());
        }
        if state.cells[range.start].messages[0].number == 0 {
            state.numbered += 1;
            Rc::make_mut(&mut state.cells[range.start]).messages[0].number = state.numbered;
        }
        Ok(range.start)
    }

    /// A read has one source. So if several plain writes make up the value, the thread writes it again as a whole.
    fn join_cells(&mut self, state: &mut State, thread: ThreadIndex, place: Place, range: Range<usize>) {
        let value = state.last_value(place, thread, &self.automaton.objects);
        let mut joined = self.new_cell(state, place);
        joined.marks = state.cells[range.clone()].iter().flat_map(|cell| cell.marks.iter().copied()).collect();
        joined.messages[0].value = value;
        if state.cells[range.clone()].iter().any(|cell| cell.last().entry.is_some()) {
            let position = Position::Before(None);
            let event = Event::Write { place, order: None, value, position, is_update: false, depends_on: Vec::new() };
            joined.messages[0].entry = Some(self.record(state, thread, Operation::Store, event).entry);
        }
        state.cells.splice(range, [Rc::new(joined)]);
    }

    /// Holds the access against the earlier ones that conflict with it.
    pub(super) fn check_marks(&mut self, state: &State, marks: &[Mark], stamp: Stamp, kind: Use) -> Option<Finding> {
        let view = state.view(stamp.thread as usize);
        for mark in marks.iter().filter(|mark| mark.stamp.thread != stamp.thread && mark.kind.conflicts_with(kind)) {
            if !view.knows(mark.stamp) {
                if let Event::Read { place, .. } | Event::Write { place, .. } = self.log.entries[stamp.entry].event {
                    self.facts.race(place, &self.automaton.objects);
                }
                return Some(Finding::Race(mark.stamp.entry, stamp.entry));
            }
            self.note_handover(mark.stamp, stamp);
        }
        None
    }

    /// What any access does to a cell.
    pub(super) fn touch(&mut self, state: &mut State, cell: usize, stamp: Stamp, kind: Use) {
        if let Some(race) = self.check_marks(state, &state.cells[cell].marks, stamp, kind) {
            state.finding = Some(race);
        }
        // A pass that leaves a new mark is not idle. An access of which the key has no mark leaves one only in being the first.
        let (own, last_release) = (&state.cells[cell], state.threads[stamp.thread as usize].last_release);
        let has_mark = own.marks.iter().any(|mark| {
            (mark.stamp.thread, mark.kind) == (stamp.thread, kind) && Some(mark.stamp.entry) > last_release
        });
        let is_first = if kind.is_plain {
            own.last().entry.is_none() && own.marks.iter().all(|mark| mark.kind != kind)
        } else {
            !own.is_atomic
        };
        if is_first || (own.outlook.keeps(kind) && !has_mark) {
            self.log.entries[stamp.entry].leaves_mark = true;
            if let Some(turn) = &mut state.turn {
                turn.quiet_since = self.log.next();
            }
        }
        let cell = Rc::make_mut(&mut state.cells[cell]);
        cell.outlook.spent_by = self.facts.spender(self.log.entries[stamp.entry].site);
        cell.mark(stamp, kind);
    }
}
