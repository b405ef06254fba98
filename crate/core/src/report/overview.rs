//! What the page shows for one text: `overview`, and the slower `states`.

use program::limits::{Limit, Meter, Watcher};

use super::load::Loaded;
use super::types::{Anchor, BadInput, Options, Overview, Property, Run};
use super::view::{Shown, compiled, keys, load_as_written};

const MOST_ROWS: usize = 500;
/// A table of very many names has fewer rows.
const MOST_VALUES: usize = 50_000;

/// The verdicts and their picture, with registers as the text spells them. It has no outline to write into a file, and
/// its execution is that of `Overview::shown`.
pub fn overview(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Overview, BadInput> {
    let (loaded, options) = load_as_written(text, options)?;
    let mut overview = loaded.overview(&options, &mut Meter::new(watcher))?;
    (overview.proving.outline, overview.verifying.execution) = (None, None);
    Ok(overview)
}

/// As `run`, but it lists only the first few hundred states, and says of each whether `sc` reaches it.
pub fn states(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Run, BadInput> {
    let (loaded, options) = load_as_written(text, options)?;
    loaded.states(&options, &mut Meter::new(watcher))
}

impl Loaded<'_> {
    fn overview(&self, options: &Options, meter: &mut Meter) -> Result<Overview, BadInput> {
        let checked = self.program.has_outline().then(|| self.checked(meter)).transpose();
        let study = self.study(options, meter)?;
        // `check` refuses a program that faults, where the verdict can show how it does.
        let faults = study.verification.defect().is_some_and(|it| it.obligation().property == Property::NoFault);
        let checked = if faults { checked.unwrap_or_default() } else { checked? };
        let shown = match &checked {
            Some(checked) if self.shows_written(options) => Some(Shown::written(self, checked)),
            _ => study.shown(self, options),
        };
        let anchors = keys::anchors(&self.program, shown.as_ref().map_or(&[], Shown::threads));
        let claim = self.program.claim.as_ref().filter(|_| self.program.has_claim());
        let verifying = self.verifying_report(&study.verification, &study.defect_weakness, meter);
        let lacks_argument = (!verifying.checked && matches!(verifying.limit, None | Some(Limit::Loop)))
            || verifying.weak_states.as_ref().is_some_and(|weak| !weak.complete)
            || study.answer.ways().is_some_and(|ways| ways.refuted.is_none());
        Ok(Overview {
            provisional: (self.is_quick && lacks_argument) || shown.as_ref().is_some_and(Shown::puts_off_pictures),
            compiled: verifying.compilation.as_ref().map_or_else(Vec::new, |it| compiled::lines(self, &it.code)),
            language: self.file.language,
            quantifier: claim.map(|claim| claim.quantifier),
            condition: claim.map(|claim| self.program.show_condition(&claim.condition)),
            has_assert: self.program.has_assert(),
            has_loop: self.program.has_loop(),
            has_ordering: self.program.has_ordering(),
            verifying,
            proving: self.proving_report(options, &study.answer, &study.weakness),
            checking: checked.as_ref().map(|checked| self.checking_report(checked)),
            shown: shown.as_ref().map(Shown::view),
            anchors: anchors.into_iter().map(|(span, keys)| Anchor { place: self.place(span), keys }).collect(),
        })
    }

    fn states(&self, options: &Options, meter: &mut Meter) -> Result<Run, BadInput> {
        let outcomes = self.outcomes(options, meter)?;
        let mut run = self.run_report(&outcomes, MOST_ROWS.min(MOST_VALUES / self.program.state_size()), meter)?;
        if matches!(run.limit, None | Some(Limit::Loop)) {
            for (row, is_sequential) in run.states.iter_mut().zip(self.are_sequential(&outcomes, meter)) {
                row.sequential = is_sequential;
            }
        }
        Ok(run)
    }
}
