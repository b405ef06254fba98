//! The ways to divide a case. Each execution of the case is in the part for one of a question's answers.

use std::rc::Rc;

use program::language::Loc;

use crate::Aim;

use super::case::{Case, Source};
use super::order::Why;
use super::sketch::INI;
use super::trace::Rest;

/// The `nth` load or store of the thread with this index, counted from 0. An atomic is both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id {
    pub thread: usize,
    pub nth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Which way does the thread go at its `nth` statement that has several?
    Way { thread: usize, nth: usize },
    /// Is the pass that the thread has just completed idle?
    Idle { thread: usize },
    /// Which write does this load read?
    Source(Id),
    /// Which write gives the location its final value?
    Last(Loc),
    /// Is the first of these writes before the second?
    Before(Id, Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Way(usize),
    Truth(bool),
    Ini,
    Write(Id),
    /// A write that the thread with this index has not got to yet.
    Later(usize),
}

impl<'p> Case<'p> {
    pub fn event(&self, Id { thread, nth }: Id) -> Option<usize> {
        (1..self.sketch.events.len()).filter(|&event| self.sketch.events[event].thread == thread).nth(nth)
    }

    pub fn id(&self, event: usize) -> Id {
        let thread = self.sketch.events[event].thread;
        Id { thread, nth: self.sketch.events[..event].iter().filter(|it| it.thread == thread).count() }
    }

    /// Each answer, with its part of the case. `None` if the question is about something that the case has not got to.
    pub fn divide(&self, question: Question) -> Option<impl Iterator<Item = (Answer, Case<'p>)>> {
        Some(self.answers(question)?.into_iter().map(move |answer| (answer, self.given(question, answer))))
    }

    pub fn part(&self, question: Question, answer: Answer) -> Option<Self> {
        self.answers(question)?.contains(&answer).then(|| self.given(question, answer))
    }

    fn answers(&self, question: Question) -> Option<Vec<Answer>> {
        Some(match question {
            Question::Way { thread, nth } => {
                match self.traces.get(thread).map(|it| (it.ways.get(nth), it.ways.len(), it.rest))? {
                    (Some(&way), ..) => vec![Answer::Way(way)],
                    (None, known, Rest::Fork(ways, _)) if known == nth => (0..ways).map(Answer::Way).collect(),
                    _ => return None,
                }
            }
            Question::Idle { thread } => matches!(self.traces.get(thread)?.rest, Rest::MayIdle(_))
                .then(|| [true, false].map(Answer::Truth).into())?,
            Question::Source(id) => {
                let read = self.event(id).filter(|&read| !self.sketch.events[read].is_write)?;
                let event = &self.sketch.events[read];
                self.writers(self.sources[read], event.location, event.own, Some(event.thread))
            }
            Question::Last(location) => self.writers(self.last_write(location), location, INI, None),
            Question::Before(first, second) => {
                (self.event(first)? != self.event(second)?).then(|| [true, false].map(Answer::Truth).into())?
            }
        })
    }

    /// Of the reader's own writes, and of `ini`, only the latest before the read can be its source.
    fn writers(&self, known: Option<Source>, location: Loc, own: usize, reader: Option<usize>) -> Vec<Answer> {
        let (writes, threads): (Vec<usize>, Vec<usize>) = match known {
            Some(Source::Write(write)) => (vec![write], Vec::new()),
            Some(Source::Later { thread, steps }) => {
                (self.later_writes(thread, steps, location).collect(), vec![thread])
            }
            None => {
                let foreign =
                    self.sketch.writes_to(location).filter(|&it| Some(self.sketch.events[it].thread) != reader);
                (
                    [own].into_iter().chain(foreign).collect(),
                    (0..self.traces.len()).filter(|&it| Some(it) != reader).collect(),
                )
            }
        };
        let writes =
            writes.into_iter().map(|write| if write == INI { Answer::Ini } else { Answer::Write(self.id(write)) });
        writes
            .chain(threads.into_iter().filter(|&thread| self.may_write(thread, location)).map(Answer::Later))
            .collect()
    }

    /// The answer has to be one of [`Self::answers`], or a write that coherence keeps from a load.
    pub fn given(&self, question: Question, answer: Answer) -> Self {
        let (mut case, mut ordered) = (self.clone(), Ok(()));
        let event = |id| self.event(id).unwrap_or(INI);
        let source = match answer {
            Answer::Write(id) => Source::Write(event(id)),
            Answer::Later(thread) => Source::Later { thread, steps: self.traces[thread].steps.len() },
            _ => Source::Write(INI),
        };
        match (question, answer) {
            (Question::Way { thread, nth }, Answer::Way(way)) if nth == self.traces[thread].ways.len() => {
                Rc::make_mut(&mut case.traces[thread]).ways.push(way);
                case.advance(thread);
            }
            (Question::Way { .. }, _) => {}
            (Question::Idle { thread }, _) => {
                Rc::make_mut(&mut case.traces[thread]).is_idle = Some(answer == Answer::Truth(true));
                case.advance(thread);
            }
            (Question::Source(id), _) => {
                let read = event(id);
                case.sources[read] = Some(source);
                if let Answer::Later(thread) = answer {
                    let earlier =
                        self.traces[thread].before_later_writes(&self.sketch, self.sketch.events[read].location);
                    ordered = earlier.iter().try_for_each(|event| case.order.require(event, read, Why::LaterSource));
                }
            }
            (Question::Last(location), _) => {
                case.last_writes.retain(|last| last.0 != location);
                case.last_writes.push((location, source));
            }
            (Question::Before(first, second), _) => {
                let (first, second) = if answer == Answer::Truth(true) { (first, second) } else { (second, first) };
                ordered = case.order.require(event(first), event(second), Why::Supposed);
            }
        }
        case.settle(ordered);
        case
    }

    /// What it costs to work out one answer's part, in steps of a meter.
    pub fn cost(&self) -> usize {
        let (events, terms) = (self.sketch.events.len(), self.sketch.terms.formulas.len());
        let goal = if let Aim::State(goal) = &self.premises.aim { goal.cost } else { 0 };
        // All terms are worked out again for each pass that may be idle.
        let rounds = 1 + 4 * self.sketch.tests.iter().filter(|test| test.is_of_pass).count();
        2 + events / 4 + events * events / 256 + rounds * terms / 16 + goal + self.premises.program.observed.len() / 16
    }
}
