//! Finds out what is to be forbidden, and has the solver forbid it, under one loop bound.

use program::language::Model;
use program::limits::Meter;
use program::{Program, RunFault};

use crate::fix::{self, Candidates, Cuts, Forbidden, Machines, NoFix, Prospect, Searched, Solved, Violation};
use crate::outline;
use crate::report::fix::findings::{Confirmation, Ending, Findings, Found};
use crate::report::fix::patch::Patches;
use crate::report::fix::wording;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, Interleaving, Options};
use crate::report::unclaimed::showing_its_results;
use crate::verdict::NoVerdict;

use super::confirm::broken_property;
use super::sc_execution::ScExecution;
use super::{Task, violations};

/// The work that may go into seeing whether an outline still fits.
const OUTLINE_STEPS: u64 = 1_000_000;

/// `unroll` is the loop bound of its own searches.
pub fn attempt(task: &Task, unroll: Option<u32>, meter: &mut Meter) -> Result<Findings, BadInput> {
    let forbidden = Forbidden::new(task.options.outcome.clone(), task.given.program.has_claim());
    let mut attempt = Attempt { task, unroll, forbidden, under_sc: None };
    let ending = attempt.ending(meter)?;
    let interleaving = attempt.under_sc.map(|execution| Interleaving {
        outcome: violations::bad_outcome(task.given, Model::Sc, &execution.violation),
        steps: execution.steps,
    });
    Ok(Findings { ending, interleaving })
}

struct Attempt<'a> {
    task: &'a Task<'a>,
    unroll: Option<u32>,
    forbidden: Forbidden,
    under_sc: Option<ScExecution>,
}

impl Attempt<'_> {
    fn ending(&mut self, meter: &mut Meter) -> Result<Ending, BadInput> {
        let given = self.task.given;
        let patches = self.patches(meter);
        let impossible = |model, violation: &Violation| {
            Ending::Impossible(broken_property(violation), violations::impossible(given, model, violation))
        };
        let beyond_fences = self.under_sc.as_ref().map(|it| impossible(Model::Sc, &it.violation));
        match patches {
            Ok((patches, cuts)) => match beyond_fences {
                Some(impossible) if patches.first.is_empty() => Ok(impossible),
                _ => {
                    let confirmation = self.confirmation(&patches.first.text, &cuts, meter)?;
                    Ok(Ending::Found(Box::new(Found { patches, confirmation })))
                }
            },
            Err(NoFix::Limit(limit)) => Ok(beyond_fences.unwrap_or(Ending::Undecided(limit))),
            Err(NoFix::Impossible(model, violation)) => {
                self.under_sc.take_if(|_| model != Model::Sc);
                Ok(impossible(model, &violation))
            }
            Err(NoFix::Fault(faulted)) => Err(given.refusal(RunFault::from(faulted))),
            Err(NoFix::Rejected) => Err(given.refusal(NoVerdict::Disagreement)),
            Err(NoFix::Unreadable(cause)) => Err(given.bad_input(vec![wording::unreadable(&cause)])),
            Err(NoFix::Refused(error)) => Err(given.bad_input(vec![error])),
        }
    }

    /// With where the loop bound has cut the search of the first.
    fn patches(&mut self, meter: &mut Meter) -> Result<(Patches, Cuts), NoFix> {
        let Task { given, wishes, .. } = *self.task;
        let text = given.source.text;
        // A program that is right needs no search under `sc`.
        if !wishes.trims
            && self.forbidden.has_goal()
            && let Some(cuts) = self.passes(text, meter)?
        {
            return Ok((Patches::none(text), cuts));
        }
        self.allow_what_sc_does(meter)?;

        let catalogue = fix::catalogue(text, &given.file, &given.program, wishes.trims, meter)?;
        let compile = |text: &str, model| self.compile(text, model);
        let candidates = Candidates::new(&catalogue, &self.task.models, &compile, meter)?;
        let judge = Machines { candidates: &candidates, forbidden: &self.forbidden, compile: &compile };
        let solutions = match fix::solve(&candidates, &judge, wishes.most_others, meter)? {
            Solved::Fixed(solutions) => solutions,
            Solved::Impossible(counterexample) => return Err(counterexample.as_no_fix()),
        };
        let cuts = solutions.first.cuts.clone();
        let patches = Patches::new(
            &catalogue,
            solutions,
            &|it| violations::bad_outcome(given, it.model(), &it.violation),
            &mut |text| self.outline_fits(text, meter),
        );
        Ok((patches, cuts))
    }

    fn allow_what_sc_does(&mut self, meter: &mut Meter) -> Result<(), NoFix> {
        let sc = self.load(self.task.given.source.text, Model::Sc)?;
        let prospect = self.forbidden.allow_what_sc_does(&sc.program, self.task.wishes.trims, meter, &mut |proof| {
            // A final state says more than a halt.
            if self.under_sc.is_none() || proof.halt().is_none() {
                self.under_sc = Some(ScExecution::new(&sc, proof));
            }
        })?;
        if prospect == Prospect::Hopeless {
            let shown = self.under_sc.as_ref().expect("it is an execution that makes it hopeless");
            return Err(NoFix::Impossible(Model::Sc, shown.violation.clone()));
        }
        Ok(())
    }

    fn load<'t>(&self, text: &'t str, model: Model) -> Result<Loaded<'t>, NoFix> {
        let defines = self.task.options.defines.clone();
        let options = Options { model: Some(model.into()), unroll: self.unroll, defines, ..Options::default() };
        match load(text, &options) {
            Ok(loaded) if self.forbidden.has_goal() => Ok(loaded),
            Ok(loaded) => Ok(showing_its_results(&loaded).unwrap_or(loaded)),
            Err(bad_input) => {
                let first = bad_input.problems.into_iter().next();
                Err(NoFix::Unreadable(first.map(|problem| problem.message).unwrap_or_default()))
            }
        }
    }

    fn compile(&self, text: &str, model: Model) -> Result<Program, NoFix> {
        let Task { given, options, .. } = *self.task;
        if self.task.is_given(text, model) && self.unroll == options.unroll && self.forbidden.has_goal() {
            return Ok(given.program.clone());
        }
        Ok(self.load(text, model)?.program)
    }

    /// Where the searches were cut, if the text does nothing forbidden under any of the models. Otherwise `None`.
    fn passes(&self, text: &str, meter: &mut Meter) -> Result<Option<Cuts>, NoFix> {
        let mut cuts = Cuts::new();
        for &model in &self.task.models {
            match self.forbidden.search(&self.compile(text, model)?, meter, &mut |_| {}) {
                Ok(Searched::Clean(None)) => {}
                Ok(Searched::Clean(Some(cut))) => cuts.push((model, cut)),
                Ok(Searched::Violated) | Err(NoFix::Fault(_)) => return Ok(None),
                Err(no_fix) => return Err(no_fix),
            }
        }
        Ok(Some(cuts))
    }

    /// Whether the changed text's outline is still valid. One that proves the goal never is.
    fn outline_fits(&self, text: &str, meter: &mut Meter) -> bool {
        let Ok(program) = self.compile(text, self.task.models[0]) else { return false };
        let checked = meter.within(OUTLINE_STEPS, |meter| outline::check(&program, meter));
        let is_valid = checked.is_ok_and(|checked| matches!(checked.verdict, outline::Verdict::Valid(_)));
        is_valid && matches!(self.passes(text, meter), Ok(Some(_)))
    }

    fn confirmation(&self, text: &str, cuts: &Cuts, meter: &mut Meter) -> Result<Confirmation, BadInput> {
        let Some(under_sc) = &self.under_sc else { return Confirmation::of(text, cuts, self.task, meter) };
        let mut confirmation = Confirmation::broken_by(&under_sc.violation);
        if let Some(&(model, cut)) = cuts.first()
            && let Ok(loaded) = self.load(text, model)
        {
            confirmation.note_cut(&loaded, cut);
        }
        Ok(confirmation)
    }
}
