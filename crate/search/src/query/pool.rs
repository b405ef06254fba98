//! The stateless search, divided into parts that can run at the same time.
//!
//! It goes in rounds. In each, every part takes so many steps, and knows only what was found before that round. So the
//! work done, and with it the answer, is the same on any number of cores.

use program::FinalState;
use program::language::Value;
use program::limits::Meter;
use rustc_hash::FxHashSet;

use crate::stateful::StatefulSearch;
use crate::stateless::{Context, StatelessSearch};
use crate::symmetry::Symmetry;
use crate::visitor::{StopReason, Then, Visitor};
use crate::witness::Witness;

use super::{Query, QueryResult, Wants};

const STEPS_PER_ROUND: u64 = 16_000;
const MOST_PARTS: usize = 48;
const MOST_BYTES: usize = 64 << 20;

pub struct Pool<'p> {
    query: Query<'p>,
    symmetry: &'p Symmetry,
    parts: Vec<StatelessSearch<'p>>,
}

enum Job<'a, 'p> {
    Stateful(&'a mut StatefulSearch<'p>),
    Part(&'a mut StatelessSearch<'p>),
}

/// What one part has found in one round.
struct PartResult {
    ending: Result<(), StopReason>,
    states: FxHashSet<FinalState>,
    reached: Option<Witness>,
}

impl<'p> Pool<'p> {
    pub fn new(query: Query<'p>, symmetry: &'p Symmetry) -> Self {
        let whole = StatelessSearch::new(query.space, symmetry, query.seeks_halts);
        Self { query, symmetry, parts: vec![whole] }
    }

    pub fn is_finished(&self) -> bool {
        self.parts.is_empty()
    }

    /// The stateful search runs beside the parts, and takes half as many steps as they do together.
    pub fn run_round(
        &mut self,
        stateful: Option<&mut StatefulSearch<'p>>,
        result: &mut QueryResult,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let query = self.query;
        let stateful_steps = self.parts.len() as u64 * STEPS_PER_ROUND / 2;
        let mut jobs = Vec::from_iter(stateful.map(Job::Stateful));
        jobs.extend(self.parts.iter_mut().map(Job::Part));
        let found = meter.share(jobs, &|job, meter| match job {
            Job::Stateful(search) => {
                search.run(meter, meter.steps() + stateful_steps);
                None
            }
            Job::Part(part) => Some(run_part(part, query, result, meter)),
        })?;

        let mut ending = Ok(());
        for (part, found) in self.parts.iter().zip(found.into_iter().flatten()) {
            result.absorb(&part.halts, &found.reached, part.has_ended);
            let added = result.add_states(found.states, self.symmetry, query.space.program, meter);
            ending = weightier(ending, found.ending);
            ending = weightier(ending, added.map_err(StopReason::Limit));
        }
        self.parts.retain(|part| !part.is_finished());
        ending
    }

    /// At most doubles the number of parts, so that a short search is hardly divided.
    pub fn divide(&mut self) {
        let used: usize = self.parts.iter().map(StatelessSearch::bytes).sum();
        let mut room = MOST_BYTES.saturating_sub(used);
        for index in (0..self.parts.len()).rev() {
            let bytes = self.parts[index].bytes();
            if self.parts.len() >= MOST_PARTS || bytes > room {
                continue;
            }
            if let Some(part) = self.parts[index].divide() {
                self.parts.insert(index + 1, part);
                room -= bytes;
            }
        }
    }
}

fn run_part(part: &mut StatelessSearch, query: Query, earlier: &QueryResult, meter: &mut Meter) -> PartResult {
    part.halts.absorb(&earlier.halts);
    let mut collector = Collector { query, earlier, states: FxHashSet::default(), reached: None };
    let pause_at = meter.steps() + STEPS_PER_ROUND;
    let ending = part.run(&mut Context { visitor: &mut collector, meter }, pause_at);
    PartResult { ending, states: collector.states, reached: collector.reached }
}

/// A round ends with its first fault, or else with its first reason to stop.
fn weightier(first: Result<(), StopReason>, second: Result<(), StopReason>) -> Result<(), StopReason> {
    match (first, second) {
        (Err(StopReason::Fault(_)), _) => first,
        (Ok(()), _) | (_, Err(StopReason::Fault(_))) => second,
        (Err(_), _) => first,
    }
}

/// Collects what one part finds in one round.
struct Collector<'a> {
    query: Query<'a>,
    /// What all parts have found in the rounds before.
    earlier: &'a QueryResult,
    states: FxHashSet<FinalState>,
    reached: Option<Witness>,
}

impl Collector<'_> {
    /// Without the values that only the filter reads.
    fn state<'v>(&self, values: &'v [Value]) -> &'v [Value] {
        &values[..self.query.space.program.shown]
    }
}

impl Visitor for Collector<'_> {
    fn knows(&self, values: &[Value]) -> bool {
        let state = self.state(values);
        self.query.space.reductions.known_states && (self.states.contains(state) || self.earlier.states.contains(state))
    }

    fn knows_all(&self) -> bool {
        self.query.wants == Wants::NoState || self.reached.is_some() || self.earlier.reached.is_some()
    }

    fn found(
        &mut self,
        values: &[Value],
        witness: &mut dyn FnMut() -> Witness,
        _: &mut Meter,
    ) -> Result<Then, StopReason> {
        if self.query.wants == Wants::OneState {
            self.reached = Some(witness());
            return if self.query.seeks_halts { Ok(Then::NextState) } else { Err(StopReason::Satisfied) };
        }
        self.states.insert(self.state(values).to_vec());
        Ok(if self.query.space.reductions.known_states { Then::NextState } else { Then::NextExecution })
    }
}
