//! A case's events and causes, named as the program's text has them.

use crate::calculus::refutation::{Answer, Case, INI, Source};
use crate::explain::sentences::Narrator;
use crate::explain::steps::pass_of;
use crate::language::{Loc, Model};

use super::causes::{Cause, Kind, span_of};

#[derive(Clone, Copy)]
pub struct Teller<'a> {
    pub narrator: &'a Narrator<'a>,
    pub case: &'a Case<'a>,
}

impl Teller<'_> {
    pub fn thread(&self, thread: usize) -> String {
        self.narrator.thread_name(self.case.traces[thread].thread)
    }

    pub fn location(&self, location: Loc) -> String {
        self.narrator.program.names.show_location(location).to_string()
    }

    /// Which execution of its statement the step is, if there are several.
    pub fn pass(&self, thread: usize, step: usize, at: usize) -> String {
        self.pass_number(thread, step, at).map(|pass| format!(", pass {pass}")).unwrap_or_default()
    }

    /// The step may be the one that the thread is about to take.
    pub fn pass_number(&self, thread: usize, step: usize, at: usize) -> Option<usize> {
        let steps = &self.case.traces[thread].steps;
        pass_of(steps.iter().map(|it| it.at).chain((step == steps.len()).then_some(at)), step)
    }

    /// The earlier load by which the thread of `read` has seen the write. There is none if the write is its own.
    pub fn earlier_reader(&self, read: usize, write: usize) -> Option<usize> {
        let events = &self.case.sketch.events;
        let is_sibling =
            |it: usize| (events[it].thread, events[it].location) == (events[read].thread, events[read].location);
        (events[read].own + 1..read).rfind(|&it| is_sibling(it) && self.case.sources[it] == Some(Source::Write(write)))
    }

    /// `` `store x 1` (line 4) ``
    pub fn statement(&self, event: usize) -> String {
        if event == INI {
            return "the initial value".into();
        }
        let (span, thread, step) =
            (span_of(self.case, event), self.case.sketch.events[event].thread, self.case.sketch.events[event].step);
        let pass = self.pass(thread, step, self.case.traces[thread].steps[step].at);
        format!("`{}` (line {}{pass})", self.narrator.written(span), self.narrator.source.line(span))
    }

    /// The same, with its thread.
    pub fn event(&self, event: usize) -> String {
        match event {
            INI => self.statement(event),
            _ => format!("{}'s {}", self.thread(self.case.sketch.events[event].thread), self.statement(event)),
        }
    }

    /// The write that an answer names.
    pub fn write(&self, answer: Answer) -> String {
        match answer {
            Answer::Write(id) => self.event(self.case.event(id).unwrap_or(INI)),
            Answer::Later(thread) => format!("a store further on in {}", self.thread(thread)),
            _ => self.event(INI),
        }
    }

    pub fn value(&self, event: usize) -> Option<String> {
        let value = self.case.sketch.terms.values[self.case.sketch.events[event].value]?;
        Some(self.narrator.program.names.show_value(value))
    }
}

impl Narrator<'_> {
    /// `the acquire`, for a statement to follow.
    pub(super) fn kind_of_cause(&self, kind: Kind) -> &'static str {
        match (kind, self.program.model) {
            (Kind::Fence, _) => "the fence",
            (Kind::Acquire, _) => "the acquire",
            (Kind::Release, _) => "the release",
            (Kind::Address, _) => "the address dependency of",
            (Kind::Data, _) => "the data dependency of",
            (Kind::Control, _) => "the control dependency through",
            (Kind::Atomicity, _) => "the atomicity of",
            (Kind::Location, _) => "the one order that all threads agree on for each location",
            (Kind::Model, Model::Sc) => "SC's rule that every access keeps its place",
            (Kind::Model, Model::Tso) => "x86-TSO's rule that only a load may overtake, and only a store",
            (Kind::Model, Model::Paper) => "the paper's rule that a thread's loads keep their order",
            (Kind::Model, _) => "the model's own order",
        }
    }

    pub(super) fn cause(&self, Cause { kind, span }: Cause) -> String {
        match kind {
            Kind::Model | Kind::Location => self.kind_of_cause(kind).into(),
            _ => format!("{} {}", self.kind_of_cause(kind), self.statement(span)),
        }
    }
}
