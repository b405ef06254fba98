//! `run`: all final states, and the claim judged.

use std::collections::BTreeSet;

use kernel::Proof;
use program::limits::{Limit, Meter, Unwatched, Watcher};
use program::syntax::ast::Quantifier;
use program::{FinalState, Outcomes, Program, RunFault};

use crate::verdict::{empty_filter, outcomes_without_joins, visit_states};

use super::compilation::compilation;
use super::load::{Loaded, load};
use super::source::{self, Unnamed, load_source};
use super::types::{BadInput, Engine, Options, Run, StateRow};

pub fn run(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Run, BadInput> {
    let meter = &mut Meter::new(watcher);
    if let Some(loaded) = load_source(text, options, Unnamed::Machine, meter)? {
        return source::run(&loaded, options, meter);
    }
    let loaded = load(text, options)?;
    let outcomes = outcomes(&loaded, options, meter)?;
    let mut run = listing(&loaded, &outcomes, usize::MAX, meter)?;
    run.hash = loaded.file.hash.clone();
    if options.hexa == Some(true) {
        run.respell_in_hexadecimal(&loaded.program);
    }
    Ok(run)
}

pub(super) fn outcomes(loaded: &Loaded, options: &Options, meter: &mut Meter) -> Result<Outcomes, BadInput> {
    let outcomes = match options.engine.unwrap_or_default() {
        Engine::Calculus => match outcomes_without_joins(&loaded.file, &loaded.program, meter) {
            Some(outcomes) => Ok(outcomes),
            None => search::outcomes(&loaded.program, meter),
        },
        Engine::Operational => {
            program::edition::require_full_engine();
            operational::outcomes(&loaded.program, meter)
        }
    };
    outcomes.map_err(|fault| loaded.refusal(fault))
}

/// `None` if a limit has left that open.
pub(super) fn may_hang(program: &Program, outcomes: &Outcomes) -> Option<bool> {
    let is_known = outcomes.hangs || outcomes.limit.is_none() || !program.has_loop();
    is_known.then_some(outcomes.hangs)
}

/// `None` if a limit has left that open.
pub(super) fn assertion_fails(program: &Program, outcomes: &Outcomes) -> Option<bool> {
    let is_known = outcomes.fails || outcomes.limit.is_none() || !program.has_assert();
    is_known.then_some(outcomes.fails)
}

/// Counts all the states, and lists the first `most_rows`.
pub(super) fn listing(
    loaded: &Loaded,
    outcomes: &Outcomes,
    most_rows: usize,
    meter: &mut Meter,
) -> Result<Run, BadInput> {
    let program = &loaded.program;
    let run = tabulated(program, &outcomes.states, outcomes.limit, most_rows, meter);
    let run = run.map_err(|fault| loaded.refusal(fault))?;
    let mut warnings = loaded.warnings();
    if outcomes.states.is_empty() && run.limit.is_none() {
        warnings.extend(program.filter.as_ref().map(empty_filter));
    }
    Ok(Run {
        may_hang: may_hang(program, outcomes),
        assertion_fails: assertion_fails(program, outcomes),
        cut_loop: loaded.cut_loop(run.limit, outcomes.cut),
        warnings: loaded.problems(warnings),
        compilation: compilation(&loaded.file, program.model),
        ..run
    })
}

/// The part of a run that its states and its claim make, under any model.
pub(super) fn tabulated(
    program: &Program,
    states: &[FinalState],
    limit: Option<Limit>,
    most_rows: usize,
    meter: &mut Meter,
) -> Result<Run, RunFault> {
    let mut rows = Vec::with_capacity(states.len().min(most_rows));
    let mut tally = Tally::default();
    let timeout = visit_states(program, states, meter, &mut |state, meets_condition| {
        tally.count(meets_condition);
        if rows.len() < most_rows {
            rows.push(row(program, state, meets_condition));
        }
    })?;
    let limit = timeout.or(limit);
    let claim = program.claim.as_ref();
    Ok(Run {
        name: program.name.clone(),
        model: program.model.into(),
        quantifier: program.quantifier(),
        claim: claim.map(|it| format!("{} ({})", it.quantifier.keyword(), program.show_condition(&it.condition))),
        names: program.observed[..program.shown].iter().map(|observed| observed.name.clone()).collect(),
        states: rows,
        claim_holds: tally.claim_holds(program.quantifier(), limit),
        observation: tally.observation().into(),
        positive: tally.positive,
        negative: tally.negative,
        hash: None,
        may_hang: None,
        assertion_fails: None,
        data_race: None,
        limit,
        cut_loop: None,
        warnings: Vec::new(),
        compilation: None,
    })
}

/// The states of these proofs that the filter keeps.
pub(super) fn kept_states(program: &Program, proofs: &[Proof]) -> BTreeSet<FinalState> {
    let filter = program.goal_any();
    let kept = proofs.iter().filter(|proof| filter.holds(proof.values()) == Ok(true));
    kept.map(|proof| proof.values()[..program.shown].to_vec()).collect()
}

/// The same, as `run` lists them.
pub(super) fn state_rows(program: &Program, proofs: &[Proof]) -> Result<Vec<StateRow>, RunFault> {
    let states = Vec::from_iter(kept_states(program, proofs));
    let mut rows = Vec::new();
    visit_states(program, &states, &mut Meter::new(&mut Unwatched), &mut |state, meets_condition| {
        rows.push(row(program, state, meets_condition));
    })?;
    Ok(rows)
}

fn row(program: &Program, state: &FinalState, meets_condition: bool) -> StateRow {
    let mut values = Vec::with_capacity(state.len());
    for (index, &value) in state.iter().enumerate() {
        let mut text = String::with_capacity(8);
        program.write_final_value(&mut text, index, value);
        values.push(text);
    }
    let line = program.state_line(values.len(), &|line, index| line.push_str(&values[index]));
    StateRow { line, values, meets_condition, sequential: None }
}

/// How many states meet the claim's condition, and how many do not.
#[derive(Default)]
struct Tally {
    positive: u32,
    negative: u32,
}

impl Tally {
    fn count(&mut self, meets_condition: bool) {
        if meets_condition {
            self.positive += 1;
        } else {
            self.negative += 1;
        }
    }

    /// One state can settle a claim. The lack of one does so only if the list is whole, up to the loop bound.
    fn claim_holds(&self, quantifier: Option<Quantifier>, limit: Option<Limit>) -> Option<bool> {
        let is_whole = matches!(limit, None | Some(Limit::Loop));
        match quantifier {
            Some(Quantifier::Exists) if self.positive > 0 => Some(true),
            Some(Quantifier::Exists) => is_whole.then_some(false),
            Some(Quantifier::NotExists) if self.positive > 0 => Some(false),
            Some(Quantifier::Forall) | None if self.negative > 0 => Some(false),
            Some(Quantifier::NotExists | Quantifier::Forall) | None => is_whole.then_some(true),
        }
    }

    fn observation(&self) -> &'static str {
        match (self.positive, self.negative) {
            (0, _) => "Never",
            (_, 0) => "Always",
            _ => "Sometimes",
        }
    }
}
