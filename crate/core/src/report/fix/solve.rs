//! Finds out what is to be forbidden, and has the solver forbid it.

use crate::calculus::refutation;
use crate::diagnostic::{Diagnostic, Span};
use crate::fix::{self, Aim, Draft, Edit, Failure, Solution, Solver, Trouble, Verdict, applied};
use crate::language::Model;
use crate::limits::{Meter, Watcher};
use crate::outline;
use crate::program::Cut;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, FixRequest, Fixing, Interleaving, Options, Problem};
use crate::syntax::ast::Language;

use super::answer::{Ending, Made};

const USUAL_OTHERS: u32 = 3;
/// The work that may go into seeing whether an outline still fits.
const OUTLINE_STEPS: u64 = 1_000_000;

/// It forbids `Options::outcome` if there is one, in place of the claim's goal. C is fixed for all three
/// machines, unless `Options::model` names one.
pub fn fix(text: &str, options: &Options, request: &FixRequest, watcher: &mut dyn Watcher) -> Result<Fixing, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    loaded.goal(options)?;
    let aim = Aim::new(options.outcome.clone(), loaded.has_written_claim());
    let models = match (loaded.file.language, options.model) {
        (Language::C, None) => vec![Model::Armv8, Model::Riscv, Model::Tso],
        _ => vec![loaded.program.model],
    };
    let mut job = Job { loaded: &loaded, options, models, aim, interleaving: None };
    let ending = match job.solve(request, meter) {
        Ok(ending) => ending,
        Err(Failure::Unfixable(model, harm)) => Ending::Unfixable(loaded.bad_outcome(model, &harm)),
        Err(Failure::Trouble(Trouble::Limit(limit))) => Ending::Undecided(limit),
        Err(Failure::Trouble(Trouble::Fault(fault))) => return Err(loaded.fault(fault)),
        Err(Failure::Trouble(Trouble::Rejected)) => return Err(loaded.rejection()),
        Err(Failure::Unreadable(cause)) => {
            let message = format!("with its changes the file cannot be read back: {cause}");
            return Err(loaded.bad_input(vec![Diagnostic::new(Span::default(), message)]));
        }
    };
    Ok(loaded.fixing_report(options, request, job.models, ending, job.interleaving))
}

struct Job<'a> {
    loaded: &'a Loaded<'a>,
    options: &'a Options,
    models: Vec<Model>,
    aim: Aim,
    interleaving: Option<Interleaving>,
}

fn load_for<'t>(text: &'t str, options: &Options, model: Model) -> Result<Loaded<'t>, String> {
    let loaded = load(text, &Options { model: Some(model), unroll: options.unroll, ..Options::default() });
    loaded.map_err(|refusal| refusal.problems.into_iter().map(|problem| problem.message).next().unwrap_or_default())
}

impl Job<'_> {
    fn solve(&mut self, request: &FixRequest, meter: &mut Meter) -> Result<Ending, Failure> {
        let (loaded, text, trims) = (self.loaded, self.loaded.source.text, request.trim == Some(true));
        // A program that is right needs no search under `sc`.
        if !trims
            && self.aim.goal(&loaded.program).is_some()
            && let Some(cut) = self.is_clean(text, meter)?
        {
            let made = Made { text: text.into(), cut_loop: self.open_loop(text, cut, meter), ..Made::default() };
            return Ok(Ending::Found { fixes: vec![made], least_price: 0, limit: None });
        }
        let sc = load_for(text, self.options, Model::Sc).map_err(Failure::Unreadable)?;
        let shown = &mut self.interleaving;
        let may_help = self.aim.consult(&sc.program, meter, &mut |proof| {
            if shown.is_none() || proof.halt().is_none() {
                *shown = Some(sc.interleaving(proof));
            }
        });
        if let (false, Some(interleaving)) = (may_help.map_err(Failure::Trouble)?, &self.interleaving) {
            return Ok(Ending::Unfixable(interleaving.outcome.clone()));
        }
        let draft = fix::draft(text, &loaded.file, &loaded.program, trims, meter)
            .map_err(|limit| Failure::Trouble(Trouble::Limit(limit)))?;
        let read = |text: &str, model| load_for(text, self.options, model).map(|loaded| loaded.program);
        let mut solver = Solver::new(&draft, &self.aim, &self.models, &read, meter)?;
        let (solutions, limit) = solver.solve(request.others.unwrap_or(USUAL_OTHERS) as usize, meter)?;
        let fixes = solutions.iter().map(|solution| self.made(&draft, solution, meter)).collect();
        Ok(Ending::Found { fixes, least_price: solver.least_price(), limit })
    }

    /// `None` if the text has a bad execution, and otherwise where the loop bound cut the search for one.
    fn is_clean(&self, text: &str, meter: &mut Meter) -> Result<Option<Option<(Model, Cut)>>, Failure> {
        let mut cut = None;
        for &model in &self.models {
            let program = load_for(text, self.options, model).map_err(Failure::Unreadable)?.program;
            match self.aim.examine(&program, meter, &mut |_| {}) {
                Ok(Verdict::Clean(own)) => cut = cut.or(own.map(|own| (model, own))),
                Ok(Verdict::Bad) | Err(Trouble::Fault(_)) => return Ok(None),
                Err(trouble) => return Err(Failure::Trouble(trouble)),
            }
        }
        Ok(Some(cut))
    }

    fn made(&self, draft: &Draft, solution: &Solution, meter: &mut Meter) -> Made {
        let changes = draft.completed(&Vec::from_iter(solution.changes.iter().map(|change| change.0)));
        let with_outline = draft.edits(&changes, true);
        let keeps_outline =
            draft.outline.is_empty() || with_outline.is_empty() || self.fits(draft, &with_outline, meter);
        let edits = if keeps_outline { with_outline } else { draft.edits(&changes, false) };
        let text = applied(draft.text, &edits);
        Made { cut_loop: self.open_loop(&text, solution.cut, meter), ..self.loaded.made(draft, solution, text, &edits) }
    }

    /// Whether the outline is still valid after the edits. One that proves the goal never is.
    fn fits(&self, draft: &Draft, edits: &[Edit], meter: &mut Meter) -> bool {
        let text = applied(draft.text, edits);
        let Ok(changed) = load_for(&text, self.options, self.models[0]) else { return false };
        let checked = meter.within(OUTLINE_STEPS, |meter| changed.checked(meter));
        checked.is_ok_and(|checked| matches!(checked.verdict, outline::Verdict::Valid(_)))
            && matches!(self.is_clean(&text, meter), Ok(Some(_)))
    }

    /// The loop that leaves it open whether the text is right. As in `verify`, an argument by cases may settle that.
    fn open_loop(&self, text: &str, cut: Option<(Model, Cut)>, meter: &mut Meter) -> Option<Problem> {
        let (model, cut) = cut?;
        let mut is_refuted = |&model: &Model| {
            let Ok(loaded) = load_for(text, self.options, model) else { return false };
            let Some(goal) = self.aim.goal(&loaded.program) else { return false };
            let failure = loaded.program.has_assert().then_some(refutation::Aim::Failure);
            let hang = (!self.aim.spares()[1]).then_some(refutation::Aim::Hang);
            let mut aims = [Some(refutation::Aim::State(&goal)), failure, hang].into_iter().flatten();
            aims.all(|aim| matches!(loaded.refuted(aim, false, meter), Ok(Some(_))))
        };
        if self.models.iter().all(&mut is_refuted) {
            return None;
        }
        Some(match load_for(text, self.options, model) {
            Ok(loaded) => loaded.problem(loaded.narrator().blame(cut)),
            Err(cause) => self.loaded.problem(Diagnostic::new(Span::default(), cause)),
        })
    }
}
