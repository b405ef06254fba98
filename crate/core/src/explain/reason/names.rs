//! A case's events and causes, named as the program's text has them.

use crate::calculus::refutation::{Answer, Case, INI};
use crate::explain::sentences::Narrator;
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
        let steps = &self.case.traces[thread].steps;
        let earlier = steps.iter().take(step).filter(|it| it.at == at).count();
        let is_repeated = earlier > 0 || steps.iter().skip(step + 1).any(|it| it.at == at);
        if is_repeated { format!(", pass {}", earlier + 1) } else { String::new() }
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
