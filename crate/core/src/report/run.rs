//! `run`: all final states, the claim judged, and herd7's log.

use std::fmt::Write;

use crate::limits::{Limit, Meter, Watcher};
use crate::program::{Outcomes, RunFault};
use crate::syntax::ast::Quantifier;
use crate::{operational, search};

use super::load::{Loaded, load};
use super::types::{BadInput, Engine, Options, Run, StateRow};

pub fn run(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Run, BadInput> {
    let loaded = load(text, options)?;
    let outcomes = loaded.outcomes(options, &mut Meter::new(watcher))?;
    loaded.run_report(&outcomes, usize::MAX)
}

impl Loaded<'_> {
    pub fn outcomes(&self, options: &Options, meter: &mut Meter) -> Result<Outcomes, BadInput> {
        let outcomes = match options.engine.unwrap_or_default() {
            Engine::Calculus => search::outcomes(&self.program, meter),
            Engine::Operational => operational::outcomes(&self.program, meter),
        };
        outcomes.map_err(|fault| self.fault(fault))
    }

    pub fn fault(&self, fault: RunFault) -> BadInput {
        self.bad_input(vec![fault.into()])
    }

    /// Counts all the states, and lists the first `most_rows`.
    pub fn run_report(&self, Outcomes { states, limit }: &Outcomes, most_rows: usize) -> Result<Run, BadInput> {
        let (program, claim) = (&self.program, self.program.claim.as_ref());
        let (mut rows, mut positive) = (Vec::with_capacity(states.len().min(most_rows)), 0);
        for state in states {
            let meets_condition =
                claim.map_or(Ok(true), |claim| claim.condition.holds(state)).map_err(|fault| self.fault(fault))?;
            positive += u32::from(meets_condition);
            if rows.len() < most_rows {
                let shown = |(index, &value)| {
                    let mut text = String::new();
                    program.write_final_value(&mut text, index, value);
                    text
                };
                let values = state.iter().enumerate().map(shown).collect();
                rows.push(StateRow { line: program.show_state(state), values, meets_condition, sequential: None });
            }
        }
        let negative = states.len() as u32 - positive;
        let quantifier = claim.map(|claim| claim.quantifier);
        let (has_witness, witness_confirms) = match quantifier {
            Some(Quantifier::Exists) => (positive > 0, true),
            Some(Quantifier::NotExists) => (positive > 0, false),
            Some(Quantifier::Forall) | None => (negative > 0, false),
        };
        let is_settled = has_witness || matches!(limit, None | Some(Limit::Loop));
        Ok(Run {
            name: program.name.clone(),
            model: program.model,
            quantifier,
            claim: claim.map(|it| format!("{} ({})", it.quantifier.keyword(), program.show_condition(&it.condition))),
            names: program.observed[..program.shown].iter().map(|observed| observed.name.clone()).collect(),
            states: rows,
            claim_holds: is_settled.then_some(has_witness == witness_confirms),
            observation: match (positive, negative) {
                (0, _) => "Never",
                (_, 0) => "Always",
                _ => "Sometimes",
            }
            .into(),
            positive,
            negative,
            limit: *limit,
        })
    }
}

impl Run {
    /// herd7's log for this test, with the blank line that ends it. If a limit other than the loop bound cut the search
    /// short, it says so in place of the verdict and the observation.
    pub fn log(&self) -> String {
        let Run { name, positive, negative, observation, .. } = self;
        let kind = match self.quantifier {
            Some(Quantifier::Exists) => "Allowed",
            Some(Quantifier::NotExists) => "Forbidden",
            Some(Quantifier::Forall) | None => "Required",
        };
        let mut log = format!("Test {name} {kind}\n");
        let cut_short = self.limit.filter(|&limit| limit != Limit::Loop);
        let _ = writeln!(
            log,
            "{} {}",
            if cut_short.is_some() { "Partial list of states" } else { "States" },
            positive + negative
        );
        self.states.iter().for_each(|state| log.extend([state.line.as_str(), "\n"]));
        if let Some(limit) = cut_short {
            return format!("{log}Incomplete: {limit}\n\n");
        }
        let prefix = if self.limit.is_some() { "Loop " } else { "" };
        let verdict = if self.claim_holds == Some(true) { "Ok" } else { "No" };
        // For `~exists`, herd7 counts as positive what agrees with the claim.
        let (agreeing, opposing) = if kind == "Forbidden" { (negative, positive) } else { (positive, negative) };
        let claim = self.claim.as_deref().unwrap_or("forall (true)");
        let _ = write!(
            log,
            "{prefix}{verdict}\nWitnesses\nPositive: {agreeing} Negative: {opposing}\nCondition {claim}\n\
             Observation {name} {observation} {positive} {negative}\n\n"
        );
        log
    }
}
