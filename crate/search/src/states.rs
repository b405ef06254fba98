//! All final states, by the calculus.

use program::limits::Meter;
use program::{Outcomes, Program, RunFault};

use super::findings::{Faulted, Query, Wants};
use super::survey::run_query;
use super::task::{Reductions, Space};

pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    Ok(outcomes_or_fault(program, Reductions::ALL, meter)?)
}

pub fn outcomes_or_fault(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, Faulted> {
    let space = Space { reductions, ..Space::of(program, program.filter.as_ref()) };
    let survey = run_query(Query { space, wants: Wants::AllStates, seeks_halts: true }, meter)?;
    let (limit, stops) = (survey.limit(), survey.halts);
    let mut states = Vec::from_iter(survey.states);
    states.sort_unstable();
    Ok(Outcomes { states, limit, cut: stops.cut, hangs: stops.hang.is_some(), fails: stops.failure.is_some() })
}
