//! `run` and the page's `states`, under a language's model.

use explorer::DefectKind;
use program::Goal;
use program::diagnostic::{Diagnostic, ProblemCode};
use program::edition::require_full_engine;
use program::limits::Meter;
use program::sentence;

use crate::language::{self, Checked, Observation, States};
use crate::reading;
use crate::report::load::{bad_request, goal_of};
use crate::report::overview::most_rows;
use crate::report::run::tabulated;
use crate::report::types::{BadInput, Engine, Options, Run};
use crate::verdict::{Property, empty_filter};

use super::counts::cut_loop;
use super::load::LoadedSource;
use super::story::Story;

pub fn run(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<Run, BadInput> {
    require_full_engine();
    if options.engine == Some(Engine::Operational) {
        return Err(bad_request(sentence!("the model `{}` has no operational engine", loaded.model.name())));
    }
    let found = final_states(loaded, options, meter)?;
    let mut run = listing(loaded, &found, usize::MAX, meter)?;
    run.hash = loaded.program.frame.hash.clone();
    if options.hexa == Some(true) {
        run.respell_in_hexadecimal(&found.observation.program);
    }
    Ok(run)
}

pub fn states(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<Run, BadInput> {
    require_full_engine();
    let found = final_states(loaded, options, meter)?;
    let mut run = listing(loaded, &found, most_rows(&found.observation.program), meter)?;
    if run.limit.is_none() {
        let sequential = language::sequential_states(&loaded.program, &found, options.unroll, meter);
        for (row, is_sequential) in run.states.iter_mut().zip(sequential) {
            row.sequential = is_sequential;
        }
    }
    Ok(run)
}

fn all_states(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<States, BadInput> {
    let shown = loaded.program.shown(meter).map_err(|errors| loaded.bad_input(errors))?;
    language::states(&loaded.program.module, &shown, options.unroll, meter).map_err(|error| loaded.refusal(error))
}

/// As on a machine, a program that can fault is bad input. But after a race, a fault is only one of the things that may come.
pub(super) fn final_states(loaded: &LoadedSource, options: &Options, meter: &mut Meter) -> Result<States, BadInput> {
    let found = all_states(loaded, options, meter)?;
    if let Some(checked) = found.defect(Property::NoFault)
        && found.defect(Property::NoRace).is_none()
        && let DefectKind::Fault { fault, at, cause } = *checked.kind()
    {
        let story = Story::new(loaded, checked);
        let message = sentence!("this can fault: {}", story.fault(fault, at, cause));
        let error = Diagnostic::new(ProblemCode::Fault, story.span(at), message);
        return Err(loaded.refusal(error.with_hint("`verify` shows an execution that goes wrong")));
    }
    Ok(found)
}

pub(super) fn listing(
    loaded: &LoadedSource,
    found: &States,
    most_rows: usize,
    meter: &mut Meter,
) -> Result<Run, BadInput> {
    let program = &found.observation.program;
    let run =
        tabulated(program, &found.states, found.limit, most_rows, meter).map_err(|fault| loaded.refusal(fault))?;
    let mut warnings = loaded.program.warnings();
    if found.states.is_empty() && run.limit.is_none() {
        warnings.extend(program.filter.as_ref().map(empty_filter));
    }
    Ok(Run {
        model: loaded.model,
        may_hang: found.breaks(Property::NoHang),
        assertion_fails: found.breaks(Property::Assertions),
        data_race: found.breaks(Property::NoRace),
        cut_loop: cut_loop(loaded, run.limit, &found.counts),
        warnings: loaded.problems(warnings),
        ..run
    })
}

/// An execution that ends in the state which the line spells. `None` too if the search comes to a defect first.
pub(super) fn witness(
    loaded: &LoadedSource,
    line: &str,
    options: &Options,
    meter: &mut Meter,
) -> Result<Option<Checked>, BadInput> {
    let (shown, goal) = goal_of_outcome(loaded, line, options, meter)?;
    language::witness(&loaded.program.module, &shown, &goal, options.unroll, meter)
        .map_err(|error| loaded.refusal(error))
}

/// The goal of reaching the state that the line spells, and what has the names for it.
pub fn goal_of_outcome(
    loaded: &LoadedSource,
    line: &str,
    options: &Options,
    meter: &mut Meter,
) -> Result<(Observation, Goal), BadInput> {
    let mut shown = loaded.program.shown(meter).map_err(|errors| loaded.bad_input(errors))?;
    // Only a search can tell the names of what is allocated.
    if reading::parse_state(&shown.program, line).is_none() {
        shown = all_states(loaded, options, meter)?.observation;
    }
    let goal = goal_of(&shown.program, line).map_err(|error| loaded.refusal(error))?;
    Ok((shown, goal))
}
