//! A checked execution, statement by statement.

use axioms::{EventId, Kind, ThreadId};
use explorer::{DefectKind, Ending, Operation};
use itertools::Itertools;
use program::diagnostic::Span;
use program::prose::{Sentence, joined};
use program::sentence;

use crate::report::types::{Anchor, ExecutedCall, ExecutedStep, ExecutedThread};

use super::story::Story;

/// A statement that copies a structure has an effect for each member.
const MOST_EFFECTS: usize = 5;
/// Of a longer thread, so many rows are kept at each end, and between them those that the verdict speaks of.
const ROWS_AT_AN_END: usize = 40;

impl Story<'_> {
    /// A thread that only starts and joins others is left out.
    pub fn listing(&self) -> Vec<ExecutedThread> {
        let mut threads = Vec::new();
        for thread in self.threads() {
            let mut steps = self.rows(thread);
            if let Some((span, effect)) = self.stop(thread) {
                let is_there = |&event: &EventId| self.span(event) == span;
                let calls =
                    self.checked.events_of(thread).rfind(is_there).map_or_else(Vec::new, |it| self.calls_in_words(it));
                steps.push(ExecutedStep {
                    effect: effect.into(),
                    calls,
                    keys: vec![self.statement_key(thread, span)],
                    ..self.blank_row(span)
                });
            }
            let is_routine =
                |event| !self.is_told(event) || matches!(self.checked.kind_of(event), Kind::Spawn(_) | Kind::Join(_));
            if self.checked.events_of(thread).all(is_routine) && !self.waiters().contains(&thread) {
                continue;
            }
            let ending = self.ending_in_words(thread).map(String::from);
            threads.push(ExecutedThread {
                thread: self.number(thread),
                function: self.function(thread),
                steps,
                ending,
            });
        }
        threads
    }

    fn rows(&self, thread: ThreadId) -> Vec<ExecutedStep> {
        let statements = self.statements(thread);
        let spoken_of = [self.cause.events(), self.at_fault.clone()].concat();
        let is_kept = |&(index, events): &(usize, &Vec<EventId>)| {
            let is_at_an_end = index < ROWS_AT_AN_END || statements.len() - index <= ROWS_AT_AN_END;
            is_at_an_end || events.iter().any(|event| spoken_of.contains(event))
        };
        let mut rows = Vec::new();
        for (are_kept, run) in &statements.iter().enumerate().chunk_by(is_kept) {
            let run = Vec::from_iter(run.map(|(_, events)| events));
            if are_kept || run.len() == 1 {
                rows.extend(run.iter().map(|events| self.row(events)));
            } else {
                let effect = sentence!("{} steps are left out", run.len());
                rows.push(ExecutedStep { statement: "…".into(), effect, ..self.blank_row(self.span(run[0][0])) });
            }
        }
        rows
    }

    /// The events of one run of a statement stay together.
    pub fn statements(&self, thread: ThreadId) -> Vec<Vec<EventId>> {
        let mut statements: Vec<Vec<EventId>> = Vec::new();
        for event in self.checked.events_of(thread).filter(|&event| self.is_told(event)) {
            let step = self.checked.step(event);
            let is_again = |&earlier: &EventId| {
                let is_same = self.operation(earlier) == step.operation && self.object(earlier) == step.object;
                is_same && self.is_write(earlier) == self.is_write(event)
            };
            let continues = |events: &Vec<EventId>| {
                let first = self.checked.step(events[0]);
                let is_same_pass = self.repeats(events[0]) == self.repeats(event) && !events.iter().any(is_again);
                first.span == step.span && first.calls == step.calls && is_same_pass
            };
            match statements.last_mut() {
                Some(events) if continues(events) => events.push(event),
                _ => statements.push(vec![event]),
            }
        }
        statements
    }

    fn blank_row(&self, span: Span) -> ExecutedStep {
        ExecutedStep {
            line: self.loaded.source.line(span) as u32,
            statement: self.narrator.written(span),
            calls: Vec::new(),
            effect: Sentence::default(),
            repeats: false,
            out_of_order: false,
            at_fault: false,
            keys: Vec::new(),
        }
    }

    pub fn row(&self, events: &[EventId]) -> ExecutedStep {
        let first = self.checked.step(events[0]);
        let is_at_fault = |event: &EventId| self.at_fault.contains(event);
        let mut effects = Vec::new();
        let mut left_out = 0;
        for event in events {
            match self.effect(*event) {
                Some(effect) if effects.len() < MOST_EFFECTS || is_at_fault(event) => effects.push(effect),
                Some(_) => left_out += 1,
                None => {}
            }
        }
        if left_out > 0 {
            effects.push(sentence!("and {left_out} more"));
        }
        ExecutedStep {
            calls: self.calls_in_words(events[0]),
            effect: joined(&effects, "; "),
            repeats: self.repeats(events[0]),
            at_fault: events.iter().any(is_at_fault),
            keys: events.iter().flat_map(|&event| self.keys(event).into_iter().rev()).unique().collect(),
            ..self.blank_row(first.span)
        }
    }

    fn calls_in_words(&self, event: EventId) -> Vec<ExecutedCall> {
        let call = |&span: &Span| ExecutedCall {
            line: self.loaded.source.line(span) as u32,
            call: self.narrator.written(span),
        };
        self.calls(event).iter().map(call).collect()
    }

    fn effect(&self, event: EventId) -> Option<Sentence> {
        let object = self.object(event);
        let reading = || sentence!("reads {}{}", self.content(event), self.source_of(event));
        Some(match (self.operation(event), self.checked.kind_of(event)) {
            (Operation::Lock | Operation::Unlock, Kind::Read { .. }) | (Operation::Fence, _) => return None,
            (Operation::Lock, _) => sentence!("locks {object}"),
            (Operation::FailedTryLock, _) => sentence!("finds {object} locked"),
            (Operation::Unlock, _) => sentence!("unlocks {object}"),
            (Operation::Sleep, _) => sentence!("sleeps on {object}"),
            (Operation::SpuriousWakeUp, _) => "wakes for no reason".into(),
            (Operation::Notify, _) => sentence!("notifies {object}"),
            (Operation::FailedCompareExchange, Kind::Read { .. }) => sentence!("{}, and fails", reading()),
            (Operation::SpuriousFailure, Kind::Read { .. }) => sentence!("{}, and fails for no reason", reading()),
            (Operation::BeginLocal, _) => sentence!("creates {object}"),
            (Operation::EndLocal, _) => sentence!("destroys {object}"),
            (Operation::Defect, _) => match *self.checked.kind() {
                DefectKind::Fault { fault, at, cause } => sentence!("faults: {}", self.fault(fault, at, cause)),
                _ => "fails".into(),
            },
            (_, Kind::Read { .. }) => reading(),
            (_, Kind::Write { .. }) => sentence!("writes {}", self.content(event)),
            (_, &Kind::Spawn(thread)) => sentence!("starts {}", self.thread_name(thread)),
            (_, &Kind::Join(thread)) => sentence!("joins {}", self.thread_name(thread)),
            (_, Kind::Allocate(_)) => sentence!("allocates {object}"),
            (_, Kind::Free(_)) => sentence!("frees {object}"),
            (_, Kind::Fence(_) | Kind::Other) => return None,
        })
    }

    fn ending_in_words(&self, thread: ThreadId) -> Option<&'static str> {
        let last = self.checked.events_of(thread).next_back();
        match self.ending(thread) {
            _ if last.is_some_and(|last| self.operation(last) == Operation::Defect) => Some("stops here"),
            Ending::Ended => None,
            Ending::Running => Some("has got this far"),
            Ending::Spins { .. } => Some("repeats the marked steps for ever"),
            _ => Some("waits here for ever"),
        }
    }

    /// Each statement that the execution has.
    pub fn anchors(&self) -> Vec<Anchor> {
        let told = self.checked.events().filter(|&event| self.is_told(event));
        let statements = told.map(|event| (self.checked.thread_of(event), self.span(event)));
        let stops = self.threads().into_iter().filter_map(|thread| Some((thread, self.stop(thread)?.0)));
        let mut anchors: Vec<Anchor> = Vec::new();
        for (thread, span) in statements.chain(stops).unique() {
            let key = self.statement_key(thread, span);
            match anchors.iter_mut().find(|anchor| anchor.place.span == span) {
                Some(anchor) => anchor.keys.push(key),
                None => anchors.push(Anchor { place: self.loaded.place(span), keys: vec![key] }),
            }
        }
        anchors
    }
}
