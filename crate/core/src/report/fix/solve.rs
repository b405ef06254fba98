//! Finds out what is to be forbidden, and has the solver forbid it.

use program::RunFault;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::limits::{self, Meter, Watcher};
use program::syntax::ast::Language;

use crate::fix::{self, Cuts, Draft, Edit, Failure, Forbidden, Solution, Solver, Trouble, Verdict, applied, ordered};
use crate::outline;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, FixRequest, Fixing, Interleaving, Obligation, Options, Standing};
use crate::report::unclaimed::showing_its_results;
use crate::verdict::NoVerdict;

use super::answer::{Ending, Made};
use super::confirm::Confirmation;

const USUAL_OTHERS: u32 = 3;
/// The work that may go into seeing whether an outline still fits.
const OUTLINE_STEPS: u64 = 1_000_000;
/// How often it starts again under a higher loop bound, because `verify` finds a defect past the last one.
const MOST_DEEPENINGS: usize = 3;

/// It forbids `Options::outcome` if there is one, as well as the claim's goal. C is fixed for all three machines,
/// unless `Options::model` names one.
pub fn fix(text: &str, options: &Options, request: &FixRequest, watcher: &mut dyn Watcher) -> Result<Fixing, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    loaded.goal(options)?;
    let models = match (loaded.file.language, options.model) {
        (Language::C, None) => vec![Model::Armv8, Model::Riscv, Model::Tso],
        _ => vec![loaded.program.model],
    };
    let attempt = |unroll, meter: &mut Meter| {
        let forbidden = Forbidden::new(options.outcome.clone(), loaded.program.has_claim());
        let mut job = Job { loaded: &loaded, options, unroll, models: &models, forbidden, interleaving: None };
        Ok::<_, BadInput>((job.ending(request, meter)?, job.interleaving))
    };
    let (mut ending, mut interleaving) = attempt(options.unroll, meter)?;
    for _ in 0..MOST_DEEPENINGS {
        let Some(passes) = ending.passes_needed() else { break };
        let deeper = meter.within(4 * limits::RISING_STEPS, |meter| attempt(Some(passes), meter))?;
        if matches!(deeper.0, Ending::Undecided(_)) {
            break;
        }
        (ending, interleaving) = deeper;
    }
    Ok(loaded.fixing_report(options, request, models, ending, interleaving))
}

struct Job<'a> {
    loaded: &'a Loaded<'a>,
    options: &'a Options,
    /// The loop bound of its own searches.
    unroll: Option<u32>,
    models: &'a [Model],
    forbidden: Forbidden,
    /// What goes wrong under `sc` too.
    interleaving: Option<Interleaving>,
}

impl Job<'_> {
    fn load<'t>(&self, text: &'t str, model: Model) -> Result<Loaded<'t>, String> {
        match load(text, &Options { model: Some(model), unroll: self.unroll, ..Options::default() }) {
            Ok(loaded) if self.options.outcome.is_some() => Ok(loaded),
            Ok(loaded) => Ok(showing_its_results(&loaded).unwrap_or(loaded)),
            Err(refusal) => {
                Err(refusal.problems.into_iter().map(|problem| problem.message.into()).next().unwrap_or_default())
            }
        }
    }

    fn ending(&mut self, request: &FixRequest, meter: &mut Meter) -> Result<Ending, BadInput> {
        let loaded = self.loaded;
        let ending = match self.solve(request, meter) {
            Ok(ending) => ending,
            Err(Failure::Unfixable(model, harm)) => return Ok(Ending::Unfixable(loaded.bad_outcome(model, &harm))),
            Err(Failure::Trouble(Trouble::Limit(limit))) => Ending::Undecided(limit),
            Err(Failure::Trouble(Trouble::Fault(faulted))) => return Err(loaded.refusal(RunFault::from(faulted))),
            Err(Failure::Trouble(Trouble::Rejected)) => return Err(loaded.refusal(NoVerdict::Disagreement)),
            Err(Failure::Unreadable(cause)) => {
                let message = format!("with its changes the file cannot be read back: {cause}");
                return Err(loaded.bad_input(vec![Diagnostic::new(ProblemCode::Internal, Span::default(), message)]));
            }
        };
        let changes_something = matches!(&ending, Ending::Found { fixes, .. } if !fixes[0].edits.is_empty());
        match (ending, &self.interleaving) {
            (_, Some(interleaving)) if !changes_something => Ok(Ending::Unfixable(interleaving.outcome.clone())),
            (Ending::Found { mut fixes, least_price, limit }, _) => {
                fixes[0].confirmation = self.confirmation(&fixes[0], meter)?;
                Ok(Ending::Found { fixes, least_price, limit })
            }
            (other, _) => Ok(other),
        }
    }

    fn solve(&mut self, request: &FixRequest, meter: &mut Meter) -> Result<Ending, Failure> {
        let (loaded, text, trims) = (self.loaded, self.loaded.source.text, request.trim == Some(true));
        // A program that is right needs no search under `sc`.
        if !trims
            && self.forbidden.goal(&loaded.program).is_some()
            && let Verdict::Clean(cuts) = self.examine(text, meter)?
        {
            let made = Made { text: text.into(), cuts, ..Made::default() };
            return Ok(Ending::Found { fixes: vec![made], least_price: 0, limit: None });
        }
        let sc = self.load(text, Model::Sc).map_err(Failure::Unreadable)?;
        let shown = &mut self.interleaving;
        let may_help = self.forbidden.consult(&sc.program, trims, meter, &mut |proof| {
            if shown.is_none() || proof.halt().is_none() {
                *shown = Some(sc.interleaving(proof));
            }
        });
        if let (false, Some(interleaving)) = (may_help.map_err(Failure::Trouble)?, &self.interleaving) {
            return Ok(Ending::Unfixable(interleaving.outcome.clone()));
        }
        let draft = fix::draft(text, &loaded.file, &loaded.program, trims, meter)?;
        let read = |text: &str, model| self.load(text, model).map(|loaded| loaded.program);
        let mut solver = Solver::new(&draft, &self.forbidden, self.models, &read, meter)?;
        let (solutions, limit) = solver.solve(request.others.unwrap_or(USUAL_OTHERS) as usize, meter)?;
        let fixes = solutions.iter().map(|solution| self.made(&draft, solution, meter)).collect();
        Ok(Ending::Found { fixes, least_price: solver.least_price(), limit })
    }

    fn examine(&self, text: &str, meter: &mut Meter) -> Result<Verdict<Cuts>, Failure> {
        let mut cuts = Cuts::new();
        for &model in self.models {
            let program = self.load(text, model).map_err(Failure::Unreadable)?.program;
            match self.forbidden.examine(&program, meter, &mut |_| {}) {
                Ok(Verdict::Clean(own)) => cuts.extend(own.map(|own| (model, own))),
                Ok(Verdict::Bad) | Err(Trouble::Fault(_)) => return Ok(Verdict::Bad),
                Err(trouble) => return Err(Failure::Trouble(trouble)),
            }
        }
        Ok(Verdict::Clean(cuts))
    }

    fn made(&self, draft: &Draft, solution: &Solution, meter: &mut Meter) -> Made {
        let changes = draft.completed(&Vec::from_iter(solution.changes.iter().map(|change| change.0)));
        let with_outline = draft.edits(&changes, true);
        let drops_outline =
            !draft.outline.is_empty() && !with_outline.is_empty() && !self.fits(draft, &with_outline, meter);
        let mut edits = if drops_outline { draft.edits(&changes, false) } else { with_outline };
        let drops_hash = !draft.hash.is_empty() && !edits.is_empty();
        if drops_hash {
            edits = ordered([edits, draft.hash.clone()].concat());
        }
        let text = applied(draft.text, &edits);
        Made {
            cuts: solution.cuts.clone(),
            drops_outline,
            drops_hash,
            ..self.loaded.made(draft, solution, text, &edits)
        }
    }

    /// Whether the outline is still valid after the edits. One that proves the goal never is.
    fn fits(&self, draft: &Draft, edits: &[Edit], meter: &mut Meter) -> bool {
        let text = applied(draft.text, edits);
        let Ok(changed) = self.load(&text, self.models[0]) else { return false };
        let checked = meter.within(OUTLINE_STEPS, |meter| crate::outline::check(&changed.program, meter));
        checked.is_ok_and(|checked| matches!(checked.verdict, outline::Verdict::Valid(_)))
            && matches!(self.examine(&text, meter), Ok(Verdict::Clean(_)))
    }

    fn confirmation(&self, made: &Made, meter: &mut Meter) -> Result<Confirmation, BadInput> {
        let Some(interleaving) = &self.interleaving else {
            return Confirmation::of(&made.text, self.options, self.models, &made.cuts, meter);
        };
        let mut confirmation = Confirmation::default();
        confirmation.add(Obligation { property: interleaving.outcome.kind.breaks(), standing: Standing::Broken });
        if let Some(&(model, cut)) = made.cuts.first()
            && let Ok(loaded) = self.load(&made.text, model)
        {
            confirmation.note_cut(&loaded, cut);
        }
        Ok(confirmation)
    }
}
