//! The parts into which a question divides a case, with those that the kernel passes over.

use kernel::INI;
use kernel::refutation::{Answer, Case, Contradiction, Edge, Question, Why};

pub struct Part<'p> {
    pub answer: Answer,
    pub case: Case<'p>,
}

impl Part<'_> {
    pub fn has_cycle(&self) -> bool {
        matches!(self.case.contradiction(), Some(Contradiction::Cycle(_)))
    }

    /// Whether the answer is a write whose value is known.
    pub fn gives_known_value(&self) -> bool {
        match self.answer {
            Answer::Write(id) => self
                .case
                .event(id)
                .is_some_and(|write| self.case.terms().value(self.case.events()[write].value).is_some()),
            answer => answer == Answer::Ini,
        }
    }

    pub fn misses_goal(&self) -> bool {
        matches!(self.case.contradiction(), Some(Contradiction::Goal))
    }

    /// A location that is written does not keep its initial value, and a thread's last write to it is no earlier one.
    pub fn goes_without_saying(&self) -> bool {
        let Some(Contradiction::Cycle(Edge { from, to, why: Why::LastWrite })) = self.case.contradiction() else {
            return false;
        };
        let events = self.case.events();
        to == INI || events[from].thread == events[to].thread
    }
}

pub struct Division<'p> {
    pub open: Vec<Part<'p>>,
    pub empty: Vec<Part<'p>>,
}

/// The parts of a question whose answers all fail by their values.
pub struct Exhausted<'p> {
    pub parts: Vec<Part<'p>>,
    /// Without coherence there would be more.
    pub needs_coherence: bool,
}

/// `None` if the question is about something that the case has not got to.
pub fn divide<'p>(case: &Case<'p>, question: Question) -> Option<Division<'p>> {
    let parts = case.divide(question)?.map(|(answer, case)| Part { answer, case });
    let (open, empty) = parts.partition(|part| part.case.contradiction().is_none());
    Some(Division { open, empty })
}

/// The kernel never offers a load a write that its thread has overwritten, or has yet to make. That is coherence, which
/// a reason has to own up to. So here are those parts: each has a cycle, unless its values rule it out anyway.
pub fn against_coherence<'p>(case: &Case<'p>, question: Question) -> impl Iterator<Item = Part<'p>> {
    let answers = unoffered_sources(case, question);
    answers.into_iter().filter_map(move |answer| {
        let Question::Source(load) = question else { return None };
        Some(Part { answer, case: case.part_that_reads(load, answer)? })
    })
}

fn unoffered_sources(case: &Case, question: Question) -> Vec<Answer> {
    let Question::Source(id) = question else { return Vec::new() };
    let Some(read) = case.event(id).filter(|&read| case.source(read).is_none()) else { return Vec::new() };
    let event = &case.events()[read];
    let mut answers = Vec::new();
    if event.own_write != INI {
        answers.push(Answer::Ini);
    }
    for write in case.writes_to(event.location) {
        if case.events()[write].thread == event.thread && write != event.own_write {
            answers.push(Answer::Write(case.id(write)));
        }
    }
    if case.may_write(event.thread, event.location) {
        answers.push(Answer::Later(event.thread));
    }
    answers
}
