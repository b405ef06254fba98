//! What the page shows for one text: `overview`, and the slower `states`.

use program::Program;
use program::limits::{Limit, Meter, Watcher};

use crate::verdict::{Effort, Property};

use super::check::{check_outline, checking};
use super::run::{listing, outcomes};
use super::source::{self, Unnamed, load_source};
use super::study::{Study, shows_written};
use super::types::{Anchor, BadInput, Options, Overview, Proving, Run, Stage, Verifying};
use super::unclaimed::are_sequential;
use super::view::{Shown, compiled, keys, load_as_written};

const MOST_ROWS: usize = 500;
/// A table of very many names has fewer rows.
const MOST_VALUES: usize = 50_000;

/// The verdicts and their picture, with registers as the text spells them. It has no outline to write into a file, and
/// its execution is that of `Overview::shown`.
pub fn overview(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Overview, BadInput> {
    let meter = &mut Meter::new(watcher);
    if let Some(loaded) = load_source(text, options, Unnamed::Language, meter)? {
        return source::overview(&loaded, options, meter);
    }
    let (loaded, options) = &load_as_written(text, options)?;
    let program = &loaded.program;
    let checked = program.has_outline().then(|| check_outline(loaded, meter)).transpose();
    let study = Study::new(loaded, options, meter)?;
    // `check` refuses a program that faults, where the verdict can show how it does.
    let faults = study.verification.defect().is_some_and(|it| it.obligation().property == Property::NoFault);
    let checked = if faults { checked.unwrap_or_default() } else { checked? };
    let shown = match &checked {
        Some(checked) if shows_written(program, options) => Some(Shown::written(loaded, checked)),
        _ => study.shown(options),
    };

    let verifying = Verifying { execution: None, ..study.verifying(meter) };
    let puts_off_arguments = loaded.effort == Effort::Quick && lacks_argument(&study, &verifying);
    let checking = checked.as_ref().map(|checked| checking(loaded, checked, meter));
    let lacks_blame =
        checking.as_ref().is_some_and(|it| it.failed_at == Some(Stage::Parallel) && it.incomplete.is_some());
    let puts_off_blame = loaded.effort == Effort::Quick && lacks_blame;
    let anchors = keys::anchors(program, shown.as_ref().map_or(&[], Shown::threads));
    let claim = program.claim.as_ref().filter(|_| program.has_claim());
    Ok(Overview {
        provisional: puts_off_arguments || puts_off_blame || shown.as_ref().is_some_and(Shown::puts_off_pictures),
        compiled: verifying.compilation.as_ref().map_or_else(Vec::new, |it| compiled::lines(loaded, &it.code)),
        language: loaded.file.language,
        quantifier: claim.map(|claim| claim.quantifier),
        condition: claim.map(|claim| program.show_condition(&claim.condition)),
        has_assert: program.has_assert(),
        has_loop: program.has_loop(),
        has_ordering: program.has_ordering(),
        verifying,
        proving: Some(Proving { outline: None, ..study.proving(options) }),
        checking,
        shown: shown.as_ref().map(Shown::view),
        witness: None,
        anchors: anchors.into_iter().map(|(span, keys)| Anchor { place: loaded.place(span), keys }).collect(),
    })
}

/// Whether more work on arguments by cases could add to the answer.
fn lacks_argument(study: &Study, verifying: &Verifying) -> bool {
    let is_unchecked = !verifying.checked && matches!(verifying.limit, None | Some(Limit::Loop));
    let lacks_weak_states = verifying.weak_states.as_ref().is_some_and(|weak| !weak.complete);
    let lacks_reason = study.answer.misses_within_bound() && study.answer.refuted().is_none();
    is_unchecked || lacks_weak_states || lacks_reason
}

pub(super) fn most_rows(program: &Program) -> usize {
    MOST_ROWS.min(MOST_VALUES / program.state_size())
}

/// As `run`, but it lists only the first few hundred states, and says of each whether `sc` reaches it.
pub fn states(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Run, BadInput> {
    let meter = &mut Meter::new(watcher);
    if let Some(loaded) = load_source(text, options, Unnamed::Language, meter)? {
        return source::states(&loaded, options, meter);
    }
    let (loaded, options) = &load_as_written(text, options)?;
    let outcomes = outcomes(loaded, options, meter)?;
    let mut run = listing(loaded, &outcomes, most_rows(&loaded.program), meter)?;
    if matches!(run.limit, None | Some(Limit::Loop)) {
        for (row, is_sequential) in run.states.iter_mut().zip(are_sequential(loaded, &outcomes, meter)) {
            row.sequential = is_sequential;
        }
    }
    Ok(run)
}
