//! All final states, by the calculus.

use program::limits::Meter;
use program::{Outcomes, Program, RunFault};

use super::findings::{Faulted, Quest, Wants};
use super::survey::survey;
use super::task::{Reductions, Space};

pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    outcomes_with(program, Reductions::ALL, meter)
}

pub fn outcomes_with(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    Ok(outcomes_or_fault(program, reductions, meter)?)
}

pub fn outcomes_or_fault(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, Faulted> {
    let space = Space { reductions, ..Space::of(program, program.filter.as_ref()) };
    let survey = survey(Quest { space, wants: Wants::AllStates, seeks_stops: true }, meter)?;
    let (limit, stops) = (survey.limit(), survey.stops);
    let mut states = Vec::from_iter(survey.states);
    states.sort_unstable();
    Ok(Outcomes { states, limit, cut: stops.cut, hangs: stops.hang.is_some(), fails: stops.failure.is_some() })
}
