//! All final states, by the calculus.

use rustc_hash::FxHashSet;

use crate::language::Value;
use crate::limits::{self, Limit, Meter};
use crate::program::{FinalState, Outcomes, Program, RunFault};

use super::executions::explore;
use super::task::{Reductions, Space, Stop, Then, Visitor};
use super::witness::Witness;

pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    outcomes_with(program, Reductions::ALL, meter)
}

pub fn outcomes_with(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    let mut collector = Collector { program, skips_known: reductions.known_states, states: FxHashSet::default() };
    let limit = match explore(Space { reductions, ..Space::of(program) }, &mut collector, meter) {
        Ok(was_cut) => was_cut.then_some(Limit::Loop),
        Err(Stop::Limit(limit)) => Some(limit),
        Err(Stop::Fault(fault)) => return Err(fault),
        Err(Stop::Satisfied) => None,
    };
    let mut states: Vec<FinalState> = collector.states.into_iter().collect();
    states.sort_unstable();
    Ok(Outcomes { states, limit })
}

struct Collector<'p> {
    program: &'p Program,
    skips_known: bool,
    states: FxHashSet<FinalState>,
}

impl Visitor for Collector<'_> {
    fn may_want(&mut self, values: &[Option<Value>]) -> bool {
        self.program.filter.as_ref().is_none_or(|filter| filter.may_hold(values))
    }

    fn wants(&mut self, values: &[Value]) -> bool {
        let is_known = self.skips_known && self.states.contains(&values[..self.program.shown]);
        !is_known && self.program.filter.as_ref().is_none_or(|filter| filter.holds(values) != Ok(false))
    }

    fn found(&mut self, values: &[Value], _: &mut dyn FnMut() -> Witness, _: &mut Meter) -> Result<Then, Stop> {
        if let Some(filter) = &self.program.filter {
            filter.holds(values)?;
        }
        // A state costs about as much as six values before it holds any.
        if self.states.len() * (self.program.shown + 6) >= limits::STATE_VALUES {
            return Err(Limit::States.into());
        }
        self.states.insert(values[..self.program.shown].to_vec());
        Ok(if self.skips_known { Then::NextState } else { Then::NextExecution })
    }
}
