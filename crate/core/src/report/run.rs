//! `run`: all final states, and the claim judged.

use program::diagnostic::Diagnostic;
use program::limits::{Limit, Meter, Watcher};
use program::syntax::ast::Quantifier;
use program::{Cut, FinalState, Outcomes};

use super::load::{Loaded, load};
use super::types::{BadInput, Engine, Options, Problem, Run, StateRow};

/// The steps that go into listing states after the time is up, so that a search cut short still shows what it found.
const MOST_OVERTIME: usize = 50_000;

pub fn run(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Run, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let mut run = loaded.run_report(&loaded.outcomes(options, meter)?, usize::MAX, meter)?;
    run.hash = loaded.file.hash.clone();
    if options.hexa == Some(true) {
        run.respell_in_hexadecimal(&loaded.program);
    }
    Ok(run)
}

impl Loaded<'_> {
    pub fn outcomes(&self, options: &Options, meter: &mut Meter) -> Result<Outcomes, BadInput> {
        let outcomes = match options.engine.unwrap_or_default() {
            Engine::Calculus => search::outcomes(&self.program, meter),
            Engine::Operational => operational::outcomes(&self.program, meter),
        };
        outcomes.map_err(|fault| self.fault(fault))
    }

    /// A proof follows one run, but a division by zero in any run makes the program bad input. This comes after the
    /// verdict, which stands if a limit ends the search for such a run.
    pub(super) fn rule_out_division_by_zero(&self, meter: &mut Meter) -> Result<(), BadInput> {
        if self.program.may_divide_by_zero() {
            self.judge(&self.outcomes(&Options::default(), meter)?.states, meter, &mut |_, _| {})?;
        }
        Ok(())
    }

    /// Calls `visit` with each state and whether it meets the claim's condition. It gives up soon after the meter stops.
    pub fn judge(
        &self,
        states: &[FinalState],
        meter: &mut Meter,
        visit: &mut dyn FnMut(&FinalState, bool),
    ) -> Result<Option<Limit>, BadInput> {
        let condition = self.program.claim.as_ref().map(|claim| &claim.condition);
        let (cost, mut overtime) = (self.program.state_size() / 4 + condition.map_or(0, |it| it.cost), 0);
        for state in states {
            overtime += if meter.spend(cost).is_err() { cost } else { 0 };
            if overtime > MOST_OVERTIME {
                return Ok(Some(Limit::Time));
            }
            visit(state, condition.map_or(Ok(true), |it| it.holds(state)).map_err(|fault| self.fault(fault))?);
        }
        Ok(None)
    }

    pub(super) fn may_hang(&self, is_found: bool, is_exhaustive: bool) -> Option<bool> {
        (is_found || is_exhaustive || !self.program.has_loop()).then_some(is_found)
    }

    pub(super) fn assertion_fails(&self, is_found: bool, is_exhaustive: bool) -> Option<bool> {
        (is_found || is_exhaustive || !self.program.has_assert()).then_some(is_found)
    }

    pub(super) fn cut_loop(&self, limit: Option<Limit>, cut: Option<Cut>) -> Option<Problem> {
        cut.filter(|_| limit == Some(Limit::Loop)).map(|cut| self.problem(self.narrator().blame(cut)))
    }

    /// The doubt about a filter that is known to leave no final state.
    pub(super) fn empty_filter(&self) -> Option<Problem> {
        let span = self.program.filter.as_ref()?.span;
        let doubt = Diagnostic::new(span, "this filter leaves no final state, so the verdict says nothing");
        Some(self.problem(doubt.with_hint("take it out, or ask for a state that the program has").doubt()))
    }

    /// Counts all the states, and lists the first `most_rows`.
    pub fn run_report(&self, outcomes: &Outcomes, most_rows: usize, meter: &mut Meter) -> Result<Run, BadInput> {
        let (program, claim) = (&self.program, self.program.claim.as_ref());
        let (mut rows, mut positive, mut negative) = (Vec::with_capacity(outcomes.states.len().min(most_rows)), 0, 0);
        let timed_out = self.judge(&outcomes.states, meter, &mut |state, meets_condition| {
            *if meets_condition { &mut positive } else { &mut negative } += 1;
            if rows.len() < most_rows {
                let shown = |(index, &value)| {
                    let mut text = String::with_capacity(8);
                    program.write_final_value(&mut text, index, value);
                    text
                };
                let values: Vec<String> = state.iter().enumerate().map(shown).collect();
                let line = program.state_line(values.len(), &|line, index| line.push_str(&values[index]));
                rows.push(StateRow { line, values, meets_condition, sequential: None });
            }
        })?;
        let limit = timed_out.or(outcomes.limit);
        let quantifier = claim.map(|claim| claim.quantifier);
        let (has_witness, witness_confirms) = match quantifier {
            Some(Quantifier::Exists) => (positive > 0, true),
            Some(Quantifier::NotExists) => (positive > 0, false),
            Some(Quantifier::Forall) | None => (negative > 0, false),
        };
        let is_settled = has_witness || matches!(limit, None | Some(Limit::Loop));
        let is_empty = outcomes.states.is_empty() && limit.is_none();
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
            hash: None,
            may_hang: self.may_hang(outcomes.hangs, outcomes.limit.is_none()),
            assertion_fails: self.assertion_fails(outcomes.fails, outcomes.limit.is_none()),
            limit,
            cut_loop: self.cut_loop(limit, outcomes.cut),
            warnings: self.warnings().into_iter().chain(self.empty_filter().filter(|_| is_empty)).collect(),
            compilation: self.compilation(),
        })
    }
}
