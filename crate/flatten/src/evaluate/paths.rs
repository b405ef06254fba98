//! What is known on one way through a thread, and how ways part and meet.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::code::{Expr, Label};
use crate::draft::Kind;
use crate::expression::{constant, truth_of};
use crate::objects::{Content, Contents, Slot};

use super::Evaluator;

/// By object. One that is missing is as the thread found it.
pub type State = FxHashMap<usize, Contents>;

/// A place that ways have led to, and from which the evaluator has yet to go on.
pub struct Junction {
    label: Label,
    /// What all of them agree on.
    pub state: State,
    /// Whether the draft has a jump to it.
    has_jump: bool,
}

fn meet(ours: Content, theirs: Content) -> Content {
    match (ours, theirs) {
        _ if ours == theirs => ours,
        (Content::Foreign, _) | (_, Content::Foreign) => Content::Foreign,
        _ => Content::InRegister,
    }
}

impl Evaluator<'_, '_> {
    /// Whether every run of the thread that goes on at all comes here, and comes only once.
    pub(super) fn is_certain(&self) -> bool {
        self.thread.junctions == 0 && self.thread.real_loops == 0
    }

    /// The object must have been laid out.
    pub(super) fn contents_in<'s>(&'s self, state: &'s State, object: usize) -> &'s Contents {
        let changed = state.get(&object).or_else(|| self.thread.inherited.get(&object));
        changed.or(self.objects[object].start.as_ref()).expect("an object is laid out before it is used")
    }

    /// The cells that the state at hand and `other` disagree on, with what both know of each.
    pub(super) fn differences(&mut self, other: &State) -> Vec<(Slot, Content)> {
        let state = &self.thread.state;
        let mut differences = Vec::new();
        let mut work = state.len() + other.len();
        for &object in state.keys().chain(other.keys().filter(|object| !state.contains_key(object))) {
            let (ours, theirs) = (self.contents_in(state, object), self.contents_in(other, object));
            if Rc::ptr_eq(ours, theirs) {
                continue;
            }
            work += ours.len() / 4;
            for (index, (&ours, &theirs)) in ours.iter().zip(theirs.iter()).enumerate() {
                if ours != theirs {
                    differences.push((Slot { object, index }, meet(ours, theirs)));
                }
            }
        }
        self.spend(work / 8);
        differences
    }

    pub(super) fn write_constants(&mut self) {
        self.end_set_up();
        for (slot, (value, span)) in std::mem::take(&mut self.thread.unwritten) {
            let register = self.register_of(slot);
            self.push_step(Kind::Assign, vec![register], vec![constant(value)], span);
        }
    }

    fn arrive(&mut self, junction: Option<Junction>, word: &str) -> Junction {
        let Some(mut junction) = junction else {
            self.thread.junctions += 1;
            let label = self.thread.draft.new_label(word.into());
            return Junction { label, state: std::mem::take(&mut self.thread.state), has_jump: false };
        };
        for (slot, content) in self.differences(&junction.state) {
            self.set_content(slot, content);
        }
        junction.state = std::mem::take(&mut self.thread.state);
        junction
    }

    /// Ends the way at hand at the junction, which is made if it is the first to come there.
    pub(super) fn go_to(&mut self, junction: &mut Option<Junction>, word: &str) {
        if !self.thread.is_reached {
            return;
        }
        let is_first = junction.is_none();
        let mut arrived = self.arrive(junction.take(), word);
        arrived.has_jump = !is_first;
        self.thread.open_jump = Some((arrived.label, self.span));
        self.thread.is_reached = false;
        *junction = Some(arrived);
    }

    /// Sends the runs in which the test holds to the junction, and goes on with the others.
    pub(super) fn go_to_if(&mut self, test: Expr, junction: &mut Option<Junction>, word: &str, leaves_loop: bool) {
        match truth_of(&test) {
            Some(true) => self.go_to(junction, word),
            None if self.thread.is_reached => {
                self.write_constants();
                let state = self.thread.state.clone();
                self.spend(state.len() / 8);
                let arrived = Junction { has_jump: true, ..self.arrive(junction.take(), word) };
                self.thread.state = state;
                self.emit(Kind::Goto { label: arrived.label, leaves_loop }, Vec::new(), vec![test]);
                *junction = Some(arrived);
            }
            _ => {}
        }
    }

    /// Goes on from the junction. The way at hand, if there is one, runs into it. Says whether any way has come.
    pub(super) fn resume(&mut self, mut junction: Option<Junction>) -> bool {
        if junction.is_some() {
            self.go_to(&mut junction, "");
        }
        let Some(Junction { label, state, has_jump }) = junction.filter(|_| !self.is_exhausted) else {
            return self.thread.is_reached;
        };
        self.thread.junctions -= 1;
        self.thread.is_reached = true;
        let open_jump = self.thread.open_jump.take();
        let falls_in = open_jump.is_some_and(|(target, _)| target == label);
        if falls_in && !has_jump {
            if label + 1 == self.thread.draft.labels.len() {
                self.thread.draft.labels.pop();
            }
        } else {
            self.thread.open_jump = open_jump.filter(|_| !falls_in);
            self.close_way(open_jump.is_some());
            self.emit(Kind::Label(label), Vec::new(), Vec::new());
        }
        self.thread.state = state;
        self.thread.is_reached
    }

    /// Writes what the latest way has left open, if it goes on anywhere.
    fn close_way(&mut self, goes_on: bool) {
        if !goes_on {
            self.thread.unwritten.clear();
        }
        self.write_constants();
        if let Some((label, span)) = self.thread.open_jump.take() {
            self.push_step(Kind::Goto { label, leaves_loop: false }, Vec::new(), Vec::new(), span);
        }
    }

    /// Runs `body` where the test holds.
    pub(super) fn only_if(&mut self, test: Expr, body: impl FnOnce(&mut Self)) {
        let mut past = None;
        self.go_to_if(crate::expression::opposite(test), &mut past, "past", false);
        if self.thread.is_reached {
            body(self);
        }
        self.resume(past);
    }
}
