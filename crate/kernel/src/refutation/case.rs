//! A set of executions, given by what they have in common.

use std::rc::Rc;

use program::language::{Loc, Value};
use program::{Constants, Holder, Node, Program};

use crate::Aim;

use super::order::{Edge, Order};
use super::sketch::{INI, Sketch, Test};
use super::terms::Term;
use super::trace::{Rest, Trace};

/// What all the cases of one argument share. The cases hold only executions with no idle pass, other than as a thread's
/// last steps. After a failure or a fault, the other threads run on as far as they can.
pub struct Premises<'p> {
    pub program: &'p Program,
    pub aim: Aim,
    pub(super) constants: Option<Constants>,
}

impl<'p> Premises<'p> {
    pub fn new(program: &'p Program, aim: Aim) -> Self {
        Self { program, aim, constants: program.has_loop().then(|| Constants::of(program)) }
    }
}

/// The write that gives a read its value, or a location its final one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Write(usize),
    /// One that the thread makes after so many steps.
    Later {
        thread: usize,
        steps: usize,
    },
}

/// Why a case is empty.
#[derive(Clone, Copy, Debug)]
pub enum Conflict {
    /// The edge closes one.
    Cycle(Edge),
    Test(Test),
    /// The thread with this index stops in a way that the aim does not allow.
    Stop(usize),
    /// The values miss the goal, or no thread is left that could fail, fault or wait.
    Goal,
    /// This read is in a pass that is repeated for ever, and does not find the final value.
    Stale(usize),
    /// The thread with this index does not make the later write that was supposed.
    NoWrite(usize),
}

#[derive(Clone)]
pub struct Case<'p> {
    pub premises: &'p Premises<'p>,
    pub sketch: Sketch,
    pub traces: Vec<Rc<Trace<'p>>>,
    /// By event.
    pub sources: Vec<Option<Source>>,
    pub last_writes: Vec<(Loc, Source)>,
    pub order: Order,
    pub conflict: Option<Conflict>,
}

impl<'p> Case<'p> {
    pub fn last_write(&self, location: Loc) -> Option<Source> {
        self.last_writes.iter().rfind(|last| last.0 == location).map(|last| last.1)
    }

    /// What the source has written to the location, if that is known.
    pub fn value_from(&self, source: Option<Source>, location: Loc) -> Option<Value> {
        match source? {
            Source::Write(INI) => Some(self.premises.program.names.location(location).initial),
            Source::Write(write) => self.sketch.terms.values[self.sketch.events[write].value],
            Source::Later { .. } => None,
        }
    }

    /// Whether the thread may yet make a write to the location that is not in the sketch.
    pub fn may_write(&self, thread: usize, location: Loc) -> bool {
        let trace = &self.traces[thread];
        !trace.has_stopped() && trace.thread.may_store(trace.cursor.at, location)
    }

    /// The writes in the sketch that a later one may turn out to be.
    pub fn later_writes(&self, thread: usize, steps: usize, location: Loc) -> impl Iterator<Item = usize> {
        let events = &self.sketch.events;
        self.sketch
            .writes_to(location)
            .filter(move |&write| events[write].thread == thread && events[write].step >= steps)
    }

    /// The reads of the passes that are repeated for ever.
    pub fn waiting_reads(&self) -> impl Iterator<Item = usize> {
        (1..self.sketch.events.len()).filter(|&read| {
            let event = &self.sketch.events[read];
            let is_in_pass = matches!(self.traces[event.thread].rest, Rest::Idle(start) if event.step >= start);
            matches!(self.premises.aim, Aim::Hang) && !event.is_write && is_in_pass
        })
    }

    /// The terms that may turn out to have no result.
    pub fn partial_terms(&self) -> Vec<Term> {
        let holders = &self.premises.program.address_holders;
        self.sketch.terms.partial(&|read| holders.contains(self.sketch.events[read].location.index()))
    }

    /// What a register holds at its thread's end, once nothing can set it any more.
    pub fn final_term(&self, holder: Holder) -> Option<Term> {
        let Holder::Register(register) = holder else { return None };
        let trace = self.traces.iter().find(|trace| trace.thread.registers.contains(&register.index()))?;
        let sets = |node: &Node| matches!(node, Node::Do(op) if op.target() == Some(&register));
        let is_final = trace.rest == Rest::Ended || !trace.thread.ahead(trace.cursor.at).iter().any(sets);
        is_final.then(|| trace.registers[trace.thread.slot(register)])
    }

    /// The final values of the observed names, as far as they are known.
    pub fn observed_values(&self) -> Vec<Option<Value>> {
        let value = |holder| match holder {
            Holder::Location(location) => self.value_from(self.last_write(location), location),
            register => self.sketch.terms.values[self.final_term(register)?],
        };
        self.premises.program.observed.iter().map(|it| value(it.holder).map(|value| it.width.cast(value))).collect()
    }
}
