//! What follows in a case without a split, up to a contradiction.

use std::rc::Rc;

use program::Node;
use program::language::Value;
use program::limits;

use crate::Aim;

use super::case::{Case, Conflict, Premises, Source};
use super::order::{Edge, Why};
use super::sketch::{Sketch, Test};
use super::terms::Terms;
use super::trace::{Rest, Trace};

impl<'p> Case<'p> {
    /// All the executions that the premises are about.
    pub fn new(premises: &'p Premises<'p>) -> Self {
        let mut sketch = Sketch::default();
        let traces =
            (0..premises.program.threads.len()).map(|index| Rc::new(Trace::new(premises.program, index, &mut sketch)));
        let (traces, (sources, last_writes, order)) = (traces.collect(), Default::default());
        let mut case = Self { premises, sketch, traces, sources, last_writes, order, conflict: None };
        (0..case.traces.len()).for_each(|thread| case.advance(thread));
        case.settle(Ok(()));
        case
    }

    pub(super) fn advance(&mut self, thread: usize) {
        let trace = Rc::make_mut(&mut self.traces[thread]);
        trace.advance(&mut self.sketch, limits::UNROLL);
        while let (Rest::MayIdle(_), Aim::State(_)) = (trace.rest, &self.premises.aim) {
            trace.is_idle = Some(false);
            trace.advance(&mut self.sketch, limits::UNROLL);
        }
        self.sources.resize(self.sketch.events.len(), None);
        self.sketch.events[self.order.size()..].iter().for_each(|event| self.order.add_event(&event.after));
    }

    /// Of two conflicts, one of values is the easier to see. `ordered` is how the answer's own edges have fared.
    pub(super) fn settle(&mut self, ordered: Result<(), Edge>) {
        self.spread_values();
        self.conflict =
            self.wrong_value().or_else(|| ordered.and_then(|()| self.spread_order()).err().map(Conflict::Cycle));
    }

    fn spread_values(&mut self) {
        loop {
            let sourced = (1..self.sources.len()).map(|read| (read, self.sources[read]));
            let waiting = self.waiting_reads().map(|read| (read, self.last_write(self.sketch.events[read].location)));
            let unknown = sourced.chain(waiting).map(|(read, source)| (&self.sketch.events[read], source));
            let unknown = unknown.filter(|(read, _)| self.sketch.terms.values[read.value].is_none());
            let found =
                { unknown }.find_map(|(read, source)| Some((read.value, self.value_from(source, read.location)?)));
            let is_released = |trace: &Rc<Trace>| match trace.rest {
                Rest::Fork(_, Some(term)) | Rest::MayIdle(term) | Rest::Address(term) => {
                    self.sketch.terms.values[term].is_some()
                }
                _ => false,
            };
            match (found, self.traces.iter().position(is_released)) {
                (Some((term, value)), _) => {
                    self.sketch.terms.values[term] = Some(value);
                    self.sketch.terms.refresh();
                }
                (None, Some(thread)) if self.failed_test(&self.sketch.terms).is_none() => self.advance(thread),
                _ => return,
            }
        }
    }

    fn failed_test(&self, terms: &Terms) -> Option<Test> {
        self.sketch
            .tests
            .iter()
            .copied()
            .find(|test| terms.values[test.term].is_some_and(|it| it.is_true() != test.holds))
    }

    fn wrong_value(&self) -> Option<Conflict> {
        let (aim, values) = (&self.premises.aim, &self.sketch.terms.values);
        let may_stop_so = |trace: &Rc<Trace>| match (trace.rest, aim) {
            (Rest::Idle(start), Aim::Hang) => trace
                .arrival()
                .wait(start)
                .is_some_and(|wait| !wait.ways_out.iter().any(|&it| values[it].is_some_and(Value::is_true))),
            (rest, _) => !trace.has_stopped() || rest == Rest::Ended || matches!(aim, Aim::Failure | Aim::Fault),
        };
        let may_be_the_one = |trace: &Rc<Trace>| match (aim, trace.rest) {
            (Aim::Hang, Rest::Idle(_)) | (Aim::Failure, Rest::Failed) | (Aim::Fault, Rest::BadAddress) => true,
            (Aim::Fault, _) => !trace.has_stopped() && trace.thread.may_fault(trace.cursor.at),
            (Aim::Hang, _) => !trace.has_stopped() && trace.thread.has_loop(),
            _ => !trace.has_stopped() && trace.thread.ahead(trace.cursor.at).contains(&Node::Fail),
        };
        let misses_aim = || match aim {
            Aim::State(goal) => !goal.may_hold(&self.observed_values()),
            Aim::Fault => !self.traces.iter().any(may_be_the_one) && self.partial_terms().is_empty(),
            Aim::Failure | Aim::Hang => !self.traces.iter().any(may_be_the_one),
        };
        let is_stale = |&read: &usize| {
            let (event, last) = (&self.sketch.events[read], self.last_write(self.sketch.events[read].location));
            self.value_from(self.sources[read], event.location)
                .zip(self.value_from(last, event.location))
                .is_some_and(|(a, b)| a != b)
        };
        let sources =
            self.sketch.events.iter().zip(&self.sources).filter_map(|(read, source)| Some((read.location, (*source)?)));
        let is_never_made = |(location, source)| match source {
            Source::Later { thread, steps } if !self.may_write(thread, location) => {
                self.later_writes(thread, steps, location).next().is_none().then_some(thread)
            }
            _ => None,
        };
        (self.failed_test(&self.sketch.terms).map(Conflict::Test))
            .or_else(|| self.traces.iter().position(|trace| !may_stop_so(trace)).map(Conflict::Stop))
            .or_else(|| misses_aim().then_some(Conflict::Goal))
            .or_else(|| self.waiting_reads().find(is_stale).map(Conflict::Stale))
            .or_else(|| sources.chain(self.last_writes.iter().copied()).find_map(is_never_made).map(Conflict::NoWrite))
            .or_else(|| self.sketch.tests.iter().copied().find(|test| self.is_idle_anyway(test)).map(Conflict::Test))
    }

    /// Whether a pass that was taken not to be idle is so, or breaks a test, for each value that its load could find.
    fn is_idle_anyway(&self, test: &Test) -> bool {
        let needs = if test.is_of_pass && !test.holds { self.sketch.terms.needs(test.term) } else { Vec::new() };
        needs.into_iter().map(|read| &self.sketch.events[read]).any(|read| {
            let fails = |&value: &Value| {
                let mut terms = self.sketch.terms.clone();
                terms.values[read.value] = Some(value);
                terms.refresh();
                self.failed_test(&terms).is_some()
            };
            self.premises
                .constants
                .as_ref()
                .and_then(|it| it.values(read.location))
                .is_some_and(|all| all.iter().all(fails))
        })
    }

    fn spread_order(&mut self) -> Result<(), Edge> {
        let (events, Self { sketch, sources, last_writes, order, .. }) = (1..self.sources.len(), self);
        let source_of = |read: usize| if let Some(Source::Write(write)) = sources[read] { Some(write) } else { None };
        for (read, source) in events.clone().filter_map(|read| Some((read, source_of(read)?))) {
            let event = &sketch.events[read];
            // A thread's events on one location are ordered, so its loads cannot go back in time.
            let is_sibling =
                |&it: &usize| (sketch.events[it].thread, sketch.events[it].location) == (event.thread, event.location);
            let seen = (event.own + 1..read).rev().filter(is_sibling).find_map(source_of).unwrap_or(event.own);
            if source != event.own {
                order.require(source, read, Why::Source)?;
            }
            if seen != source {
                order.require(seen, source, Why::Coherence(read))?;
            }
        }
        for &(location, last) in last_writes.iter() {
            let Source::Write(last) = last else { continue };
            sketch
                .writes_to(location)
                .filter(|&write| write != last)
                .try_for_each(|write| order.require(write, last, Why::Last))?;
        }
        loop {
            let known = order.edges.len();
            for end in events.clone() {
                let event = &sketch.events[end];
                let start = match event.follows {
                    Some(write) if sketch.events[write].is_write => Some(write),
                    read => source_of(read.unwrap_or(end)),
                };
                let Some(start) = start else { continue };
                sketch.writes_to(event.location).try_for_each(|write| order.keep_out(write, start, end))?;
            }
            if order.edges.len() == known {
                return Ok(());
            }
        }
    }
}
