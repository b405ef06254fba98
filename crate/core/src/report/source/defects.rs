//! What goes wrong in a checked execution, at its lines.

use axioms::{EventId, Kind};
use explorer::{DefectKind, Ending, Fault, Operation, Value};
use machine::{Instruction, Mode};
use program::diagnostic::Span;
use program::prose::Sentence;
use program::sentence;

use crate::report::types::Mark;
use crate::report::wording::bad_ending;

use super::story::Story;

impl Story<'_> {
    /// To follow `under the C++ model, `.
    pub fn what_goes_wrong(&self) -> Sentence {
        let mut text = match *self.checked.kind() {
            DefectKind::Race(first, second) => return self.race(first, second),
            DefectKind::Fault { fault, at, cause } => {
                let (statement, thread) = (self.narrator.statement(self.span(at)), self.name_of_thread_of(at));
                sentence!("{statement} can fault in {thread}: {}.", self.fault(fault, at, cause))
            }
            DefectKind::Assertion { at } => self.failure(at),
            DefectKind::Goal { .. } => bad_ending(self.narrator.program, &self.state().unwrap_or_default()),
            DefectKind::Hang => self.hang(),
        };
        for reason in self.liberties().into_iter().chain(self.weakness()) {
            text.push(sentence!(" {reason}"));
        }
        text
    }

    /// The final state, if it is what the claim forbids.
    pub fn state(&self) -> Option<String> {
        let DefectKind::Goal { state } = self.checked.kind() else { return None };
        self.loaded.program.claimed.line(state).ok()
    }

    /// Its two accesses, with one that allocates or writes first, and one that frees last.
    pub fn in_telling_order(&self, first: EventId, second: EventId) -> [EventId; 2] {
        let mut both = [first, second];
        both.sort_by_key(|&event| {
            let rank = match self.checked.kind_of(event) {
                Kind::Allocate(_) => 0,
                Kind::Write { .. } => 1,
                Kind::Read { .. } => 2,
                _ => 3,
            };
            (rank, self.span(event).start, self.number(self.checked.thread_of(event)))
        });
        both
    }

    fn race(&self, first: EventId, second: EventId) -> Sentence {
        let [one, other] = self.in_telling_order(first, second);
        let access =
            |event| sentence!("{} on {} by {}", self.verbs(event).1, self.line(event), self.name_of_thread_of(event));
        let object = self.object(one);
        let second_subject =
            if self.object(other) == object { Sentence::default() } else { sentence!("`{}` is ", self.object(other)) };
        let accesses = sentence!("`{object}` is {} and {second_subject}{}", access(one), access(other));
        let mut text =
            sentence!("there is a data race. {accesses}, and nothing orders them{}", self.disorder(one, other));
        if matches!(self.checked.kind_of(other), Kind::Free(_)) && !matches!(self.checked.kind_of(one), Kind::Free(_)) {
            text.push(" So the memory may be gone when it is used.");
        }
        let is_volatile = |it: &_| matches!(it, Instruction::Load { access, .. } | Instruction::Store { access, .. } if access.mode == Mode::Volatile);
        if self.has_instruction(one, is_volatile) {
            text.push(" `volatile` does not make an access atomic.");
        }
        text
    }

    /// `writes` and `written`
    fn verbs(&self, access: EventId) -> (&'static str, &'static str) {
        match (self.operation(access), self.checked.kind_of(access)) {
            (Operation::EndLocal, _) => ("destroys", "destroyed"),
            (Operation::BeginLocal, _) => ("creates", "created"),
            (Operation::Lock | Operation::FailedTryLock, _) => ("locks", "locked"),
            (Operation::Unlock, _) => ("unlocks", "unlocked"),
            (Operation::Update | Operation::CompareExchange, _) => ("updates", "updated"),
            (_, Kind::Allocate(_)) => ("allocates", "allocated"),
            (_, Kind::Free(_)) => ("frees", "freed"),
            (_, Kind::Write { .. }) => ("writes", "written"),
            _ => ("reads", "read"),
        }
    }

    pub fn fault(&self, fault: Fault, at: EventId, cause: Option<EventId>) -> Sentence {
        let object = cause.map(|free| self.object(free)).into_iter().chain([self.object(at)]).find(|it| !it.is_empty());
        let named = |otherwise: &str| object.map_or(otherwise.into(), |object| sentence!("`{object}`"));
        let ended = |free: EventId| {
            let whose = if self.checked.thread_of(free) == self.checked.thread_of(at) {
                Sentence::default()
            } else {
                sentence!(" of {}", self.name_of_thread_of(free))
            };
            sentence!("{}{whose} has {}", self.line(free), self.verbs(free).1)
        };
        match (fault, cause) {
            (Fault::NullPointer, _) => "it goes through a null pointer".into(),
            (Fault::WildPointer, _) => "it goes through a pointer to no object".into(),
            (Fault::Dangling, Some(free)) => sentence!("it uses {}, which {}", named("memory"), ended(free)),
            (Fault::Dangling, None) => sentence!("it uses {}, whose life has ended", named("an object")),
            (Fault::OutOfBounds, _) => sentence!("it reaches outside {}", named("its array or object")),
            (Fault::DoubleFree, Some(free)) => sentence!("it frees {}, which {} already", named("memory"), ended(free)),
            (Fault::DoubleFree, None) => sentence!("it frees {} a second time", named("an object")),
            (Fault::BadFree, _) => sentence!("it frees {}, which no allocation has given", named("an address")),
            (Fault::DivisionByZero, _) => "it divides by zero".into(),
            (Fault::Unwritten, _) => {
                let is_unwritten = |&event: &EventId| self.checked.step(event).value == Some(Value::Unwritten);
                match self.checked.events_of(self.checked.thread_of(at)).rfind(is_unwritten) {
                    Some(read) => sentence!(
                        "it uses a value that was never written, such as `{}` on {}",
                        self.object(read),
                        self.line(read)
                    ),
                    None => "it uses a value that was never written".into(),
                }
            }
            (Fault::WriteToConstant, _) => sentence!("it writes to {}, which is a constant", named("an object")),
            (Fault::BadUnlock, _) => sentence!("it unlocks {}, which the thread does not hold", named("a mutex")),
            (Fault::BadJoin, _) => "there is no such thread, or it is joined or detached already".into(),
            (Fault::BadCall, _) => "it calls through a pointer to no function, or to one of another type".into(),
            (Fault::Unreachable, _) => {
                "no run may come here, as to the end of a function that has to return a value".into()
            }
        }
    }

    fn failure(&self, at: EventId) -> Sentence {
        let span = self.span(at);
        let (statement, thread) = (self.narrator.statement(span), self.name_of_thread_of(at));
        if self.loaded.program.assertions.iter().any(|it| it.start < span.end && span.start < it.end) {
            return sentence!("{statement} can fail in {thread}.");
        }
        let locks =
            |it: &_| matches!(it, Instruction::Lock(..) | Instruction::TryLock { .. } | Instruction::Unlock(..));
        let why = if self.has_instruction(at, locks) {
            "a `std::unique_lock` is locked or unlocked twice"
        } else {
            "a `std::thread` ends while it can still be joined"
        };
        sentence!("{statement} can terminate the program in {thread}: {why}.")
    }

    /// The places for an editor to mark. No place comes twice.
    pub fn marks(&self) -> Vec<Mark> {
        let mut marks: Vec<Mark> = Vec::new();
        let of_defect = self.marks_of_defect().into_iter().map(|mark| (mark, false));
        for ((span, label), is_cause) in of_defect.chain(self.marks_of_cause().into_iter().map(|mark| (mark, true))) {
            match marks.iter_mut().find(|mark| mark.place.span == span) {
                Some(mark) if mark.is_cause == is_cause && mark.label != label => {
                    mark.label.push(sentence!("; {label}"))
                }
                Some(_) => {}
                None => marks.push(Mark { place: self.loaded.place(span), label, is_cause }),
            }
        }
        marks
    }

    fn marks_of_defect(&self) -> Vec<(Span, Sentence)> {
        let by = |thread, what: Sentence| sentence!("P{} {what}", self.number(thread));
        let at_event = |event, what| (self.span(event), by(self.checked.thread_of(event), what));
        let access = |event| at_event(event, sentence!("{} `{}`", self.verbs(event).0, self.object(event)));
        match *self.checked.kind() {
            DefectKind::Race(first, second) => self.in_telling_order(first, second).map(access).to_vec(),
            DefectKind::Fault { fault, at, cause } => {
                let fault = at_event(at, sentence!("faults: {}", self.fault(fault, at, cause)));
                [fault].into_iter().chain(cause.map(access)).collect()
            }
            DefectKind::Assertion { at } => vec![at_event(at, "fails".into())],
            DefectKind::Goal { .. } => {
                let claim = self.narrator.program.claim.iter();
                claim.map(|claim| (claim.condition.span, "this state is reached".into())).collect()
            }
            DefectKind::Hang => {
                let mut marks = Vec::new();
                for thread in self.waiters() {
                    let (span, other) = match self.ending(thread) {
                        &Ending::Spins { from } => (self.span(from), None),
                        Ending::Locks { span, object } => (*span, self.lock_of(object).map(access)),
                        Ending::Sleeps { span, object } => {
                            let notify =
                                self.last_notify(object).map(|it| at_event(it, sentence!("notifies `{object}`")));
                            (*span, self.unseen_store(thread, object).map(|(_, store)| access(store)).or(notify))
                        }
                        Ending::Joins { span, .. } | Ending::Loops { span } => (*span, None),
                        Ending::Ended | Ending::Running => continue,
                    };
                    marks.push((span, by(thread, "waits here for ever".into())));
                    marks.extend(other);
                }
                marks
            }
        }
    }
}
