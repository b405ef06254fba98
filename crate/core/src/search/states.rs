//! All final states, by the calculus.

use rustc_hash::FxHashSet;

use crate::language::Value;
use crate::limits::{Limit, Meter};
use crate::program::{FinalState, Outcomes, Program, RunFault};

use super::executions::explore;
use super::task::{Reductions, Space, Stop, Then, Visitor};
use super::witness::Witness;

pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    outcomes_with(program, Reductions::ALL, meter)
}

pub fn outcomes_with(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    let (skips_known, most) = (reductions.known_states, program.most_states());
    let mut collector = Collector { shown: program.shown, skips_known, most, states: FxHashSet::default() };
    let limit =
        match explore(Space { reductions, ..Space::of(program, program.filter.as_ref()) }, &mut collector, meter) {
            Ok(was_cut) => was_cut.then_some(Limit::Loop),
            Err(Stop::Limit(limit)) => Some(limit),
            Err(Stop::Fault(fault)) => return Err(fault),
            Err(Stop::Satisfied) => None,
        };
    let mut states: Vec<FinalState> = collector.states.into_iter().collect();
    states.sort_unstable();
    Ok(Outcomes { states, limit })
}

struct Collector {
    shown: usize,
    skips_known: bool,
    most: usize,
    states: FxHashSet<FinalState>,
}

impl Visitor for Collector {
    fn knows(&self, values: &[Value]) -> bool {
        self.skips_known && self.states.contains(&values[..self.shown])
    }

    fn found(&mut self, values: &[Value], _: &mut dyn FnMut() -> Witness, _: &mut Meter) -> Result<Then, Stop> {
        if self.states.len() >= self.most {
            return Err(Limit::States.into());
        }
        self.states.insert(values[..self.shown].to_vec());
        Ok(if self.skips_known { Then::NextState } else { Then::NextExecution })
    }
}
