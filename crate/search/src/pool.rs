//! The search by sources, divided into parts that can run at the same time.
//!
//! It goes in rounds. In each, every part takes so many steps, and knows only what was found before that round. So the
//! work done, and with it the answer, is the same on any number of cores.

use program::FinalState;
use program::language::Value;
use program::limits::Meter;
use rustc_hash::FxHashSet;

use super::executions::{Context, Search};
use super::findings::{Query, QueryResult, Wants};
use super::sweep::Sweep;
use super::symmetry::Symmetry;
use super::task::{StopReason, Then, Visitor};
use super::witness::Witness;

const STEPS_PER_ROUND: u64 = 16_000;
const MOST_PARTS: usize = 48;
const MOST_BYTES: usize = 64 << 20;

pub struct Pool<'p> {
    query: Query<'p>,
    symmetry: &'p Symmetry,
    parts: Vec<Search<'p>>,
}

enum Job<'a, 'p> {
    Sweep(&'a mut Sweep<'p>),
    Part(&'a mut Search<'p>),
}

impl<'p> Pool<'p> {
    pub fn new(query: Query<'p>, symmetry: &'p Symmetry) -> Self {
        Self { query, symmetry, parts: vec![Search::new(query.space, symmetry, query.seeks_halts)] }
    }

    pub fn is_finished(&self) -> bool {
        self.parts.is_empty()
    }

    /// The sweep takes half as many steps as the parts together.
    pub fn round(
        &mut self,
        sweep: Option<&mut Sweep<'p>>,
        findings: &mut QueryResult,
        meter: &mut Meter,
    ) -> Result<(), StopReason> {
        let (query, earlier, parts) = (self.query, &*findings, self.parts.len() as u64);
        let jobs = sweep.map(Job::Sweep).into_iter().chain(self.parts.iter_mut().map(Job::Part));
        let results = meter.share(jobs.collect(), &|job, meter| match job {
            Job::Sweep(sweep) => {
                sweep.run(meter, meter.steps() + parts * STEPS_PER_ROUND / 2);
                None
            }
            Job::Part(part) => {
                part.halts.absorb(&earlier.halts);
                let mut collector = Collector { query, earlier, states: FxHashSet::default(), reached: None };
                let steps = meter.steps() + STEPS_PER_ROUND;
                let ending = part.run(&mut Context { visitor: &mut collector, meter }, steps);
                Some((ending, collector.states, collector.reached))
            }
        })?;
        let mut ending = Ok(());
        for ((own_ending, states, reached), part) in results.into_iter().flatten().zip(&self.parts) {
            findings.halts.absorb(&part.halts);
            findings.has_ended |= part.has_ended;
            findings.reached = findings.reached.take().or(reached);
            let added =
                states.into_iter().try_for_each(|state| findings.add(state, self.symmetry, query.space.program, meter));
            ending = match own_ending {
                Err(StopReason::Fault(_)) if !matches!(ending, Err(StopReason::Fault(_))) => own_ending,
                _ => ending.and(own_ending).and(added.map_err(StopReason::Limit)),
            };
        }
        self.parts.retain(|part| !part.is_finished());
        ending
    }

    /// At most doubles the number of parts, so that a short search is hardly divided.
    pub fn divide(&mut self) {
        let mut room = MOST_BYTES.saturating_sub(self.parts.iter().map(Search::size).sum());
        for index in (0..self.parts.len()).rev() {
            let size = self.parts[index].size();
            if self.parts.len() < MOST_PARTS
                && size <= room
                && let Some(part) = self.parts[index].divide()
            {
                self.parts.insert(index + 1, part);
                room -= size;
            }
        }
    }
}

struct Collector<'a> {
    query: Query<'a>,
    earlier: &'a QueryResult,
    states: FxHashSet<FinalState>,
    reached: Option<Witness>,
}

impl Visitor for Collector<'_> {
    fn knows(&self, values: &[Value]) -> bool {
        let state = &values[..self.query.space.program.shown];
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
        self.states.insert(values[..self.query.space.program.shown].to_vec());
        Ok(if self.query.space.reductions.known_states { Then::NextState } else { Then::NextExecution })
    }
}
