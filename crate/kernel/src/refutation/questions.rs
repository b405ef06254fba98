//! The ways to divide a case. Each execution of the case is in the part for one of a question's answers, so
//! [`Case::answers`] must leave none out.

use std::rc::Rc;

use program::language::Loc;

use crate::{EventId, INI, ThreadId};

use super::case::{Case, SourceWrite};
use super::order::{Edge, Why};
use super::trace::TraceStatus;

/// A thread's `nth` load or store, counted from 0. An atomic is both. Unlike an [`EventId`], it does not depend on the
/// order in which a case has come upon its events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccessId {
    pub thread: ThreadId,
    pub nth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Which way does the thread go at its `nth` statement that has several?
    Way { thread: ThreadId, nth: usize },
    /// Is the pass that the thread has just completed idle?
    Idle { thread: ThreadId },
    /// Reads-from: which write does this load read?
    Source(AccessId),
    /// Which write gives the location its final value?
    Last(Loc),
    /// Does the first of these accesses take effect before the second? For writes to one location it is coherence order.
    Before(AccessId, AccessId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// To [`Question::Way`]. At a test 0 is true, and at a `store.ex` it is success.
    Way(usize),
    /// To [`Question::Idle`] and [`Question::Before`].
    Truth(bool),
    /// This and the next two answer [`Question::Source`] and [`Question::Last`].
    Ini,
    Write(AccessId),
    /// A write that the thread has not got to yet.
    Later(ThreadId),
}

const YES_OR_NO: [Answer; 2] = [Answer::Truth(true), Answer::Truth(false)];

impl<'p> Case<'p> {
    /// `None` if the case has not got to it.
    pub fn event(&self, AccessId { thread, nth }: AccessId) -> Option<EventId> {
        self.accesses().filter(|&event| self.events()[event].thread == thread).nth(nth)
    }

    pub fn id(&self, event: EventId) -> AccessId {
        let thread = self.events()[event].thread;
        let earlier = INI.until(event).filter(|&earlier| self.events()[earlier].thread == thread);
        AccessId { thread, nth: earlier.count() }
    }

    /// Each answer, with its part of the case. `None` if the question is about something that the case has not got to.
    pub fn divide(&self, question: Question) -> Option<impl Iterator<Item = (Answer, Case<'p>)>> {
        let answers = self.answers(question)?;
        Some(answers.into_iter().map(move |answer| (answer, self.given(question, answer))))
    }

    /// One of those parts.
    pub fn part(&self, question: Question, answer: Answer) -> Option<Self> {
        let is_answer = self.answers(question)?.contains(&answer);
        is_answer.then(|| self.given(question, answer))
    }

    /// The part in which a load with no source yet reads any one write to its location, even one that [`Self::divide`]
    /// passes over for coherence. The checker has no use for it, but an explanation does.
    pub fn part_that_reads(&self, load: AccessId, write: Answer) -> Option<Self> {
        let read = self.read(load)?;
        let location = self.events()[read].location;
        let is_write = match write {
            Answer::Ini => true,
            Answer::Write(id) => self.writes_to(location).any(|write| self.id(write) == id),
            Answer::Later(thread) => self.traces.ids().contains(&thread),
            Answer::Way(_) | Answer::Truth(_) => false,
        };
        (is_write && self.source(read).is_none()).then(|| self.given(Question::Source(load), write))
    }

    fn read(&self, id: AccessId) -> Option<EventId> {
        self.event(id).filter(|&event| !self.events()[event].is_write)
    }

    /// `None` if the question is about something that the case has not got to.
    fn answers(&self, question: Question) -> Option<Vec<Answer>> {
        match question {
            Question::Way { thread, nth } => self.ways(thread, nth),
            Question::Idle { thread } => {
                let has_made_pass = matches!(self.traces.get(thread)?.status, TraceStatus::MayIdle(_));
                has_made_pass.then(|| YES_OR_NO.into())
            }
            Question::Source(load) => Some(self.possible_sources(self.read(load)?)),
            Question::Last(location) => {
                let exists = location.index() < self.program().names.locations.len();
                exists.then(|| self.possible_last_writes(location))
            }
            Question::Before(first, second) => {
                let are_two = self.event(first)? != self.event(second)?;
                are_two.then(|| YES_OR_NO.into())
            }
        }
    }

    fn ways(&self, thread: ThreadId, nth: usize) -> Option<Vec<Answer>> {
        let trace = self.traces.get(thread)?;
        if let Some(&taken) = trace.ways.get(nth) {
            return Some(vec![Answer::Way(taken)]);
        }
        match trace.status {
            TraceStatus::Fork { ways, .. } if nth == trace.ways.len() => Some((0..ways).map(Answer::Way).collect()),
            _ => None,
        }
    }

    /// Any write of another thread. Of the reader's own writes and `ini`, coherence leaves only the last before the read.
    fn possible_sources(&self, read: EventId) -> Vec<Answer> {
        let reader = &self.events()[read];
        if let Some(source) = self.source(read) {
            return self.narrowed(source, reader.location);
        }
        let foreign = self.writes_to(reader.location).filter(|&write| self.events()[write].thread != reader.thread);
        let other_threads = self.traces.ids().filter(|&thread| thread != reader.thread);
        self.as_answers(reader.location, [reader.own_write].into_iter().chain(foreign), other_threads)
    }

    fn possible_last_writes(&self, location: Loc) -> Vec<Answer> {
        if let Some(last) = self.last_write(location) {
            return self.narrowed(last, location);
        }
        self.as_answers(location, [INI].into_iter().chain(self.writes_to(location)), self.traces.ids())
    }

    /// For a question that is asked again. A later write is one that its thread has made since, or is still to come.
    fn narrowed(&self, known: SourceWrite, location: Loc) -> Vec<Answer> {
        match known {
            SourceWrite::Known(write) => self.as_answers(location, [write], []),
            SourceWrite::Later { thread, since } => {
                self.as_answers(location, self.writes_since(thread, since, location), [thread])
            }
        }
    }

    /// Each of the writes, and then a later write of each of the threads that may still make one.
    fn as_answers(
        &self,
        location: Loc,
        writes: impl IntoIterator<Item = EventId>,
        threads: impl IntoIterator<Item = ThreadId>,
    ) -> Vec<Answer> {
        let mut answers = Vec::new();
        for write in writes {
            answers.push(if write == INI { Answer::Ini } else { Answer::Write(self.id(write)) });
        }
        for thread in threads {
            if self.may_write(thread, location) {
                answers.push(Answer::Later(thread));
            }
        }
        answers
    }

    /// The part for an answer that is known to fit the question and the case.
    fn given(&self, question: Question, answer: Answer) -> Self {
        let mut part = self.clone();
        let answer_edges = part.suppose(question, answer);
        part.propagate(answer_edges);
        part
    }

    /// The error is an edge of the answer that closes a cycle.
    fn suppose(&mut self, question: Question, answer: Answer) -> Result<(), Edge> {
        match (question, answer) {
            (Question::Way { thread, nth }, Answer::Way(way)) => {
                let is_new = nth == self.traces[thread].ways.len();
                if is_new {
                    Rc::make_mut(&mut self.traces[thread]).suppose_way(way);
                    self.advance(thread);
                }
                Ok(())
            }
            (Question::Idle { thread }, Answer::Truth(is_idle)) => {
                Rc::make_mut(&mut self.traces[thread]).suppose_idle(is_idle);
                self.advance(thread);
                Ok(())
            }
            (Question::Source(load), _) => self.suppose_source(self.reached(load), self.write_named(answer)),
            (Question::Last(location), _) => {
                let last = self.write_named(answer);
                self.last_writes.retain(|&(written, _)| written != location);
                self.last_writes.push((location, last));
                Ok(())
            }
            (Question::Before(first, second), Answer::Truth(true))
            | (Question::Before(second, first), Answer::Truth(false)) => {
                self.order.require(self.reached(first), self.reached(second), Why::Supposed)
            }
            _ => unreachable!("{answer:?} is no answer to {question:?}"),
        }
    }

    /// A write that is still to come has no event to order, but what it will be after is before the read too.
    fn suppose_source(&mut self, read: EventId, source: SourceWrite) -> Result<(), Edge> {
        self.sources[read] = Some(source);
        if let SourceWrite::Later { thread, .. } = source {
            let location = self.events()[read].location;
            for event in self.traces[thread].before_later_writes(&self.pre_execution, location).iter() {
                self.order.require(event, read, Why::ReadsFromLater)?;
            }
        }
        Ok(())
    }

    fn write_named(&self, answer: Answer) -> SourceWrite {
        match answer {
            Answer::Ini => SourceWrite::Known(INI),
            Answer::Write(id) => SourceWrite::Known(self.reached(id)),
            Answer::Later(thread) => SourceWrite::Later { thread, since: self.traces[thread].steps.next_id() },
            Answer::Way(_) | Answer::Truth(_) => unreachable!("{answer:?} names no write"),
        }
    }

    fn reached(&self, id: AccessId) -> EventId {
        self.event(id).expect("only an access that the case has got to has answers, or is one")
    }
}
