//! `analyse`: everything that the page shows for one text.

use crate::language::Model;
use crate::limits::{Limit, Meter, Watcher};
use crate::program::{Outcomes, Program};
use crate::search;

use super::load::{Loaded, load};
use super::types::{Analysis, Anchor, BadInput, Options, Run};
use super::view::{Shown, keys};

const MOST_ROWS: usize = 500;
/// A table of very many names has fewer rows.
const MOST_VALUES: usize = 50_000;

pub fn analyse(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Analysis, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    // The proof comes first: if time runs out, it is the list of all states that has taken it.
    let checked = loaded.program.has_outline().then(|| loaded.checked(meter)).transpose()?;
    let answer = loaded.answer(options, meter)?;
    let outcomes = loaded.outcomes(options, meter)?;
    let mut run = loaded.run_report(&outcomes, MOST_ROWS.min(MOST_VALUES / loaded.program.state_size()), meter)?;
    if matches!(run.limit, None | Some(Limit::Loop)) {
        mark_sequential(&loaded, &outcomes, &mut run, meter);
    }

    let shown = match &checked {
        Some(checked) if loaded.shows_written(options) => Some(Shown::written(&loaded, checked)),
        _ => Shown::found(&loaded, options, &answer),
    };
    let anchors = keys::anchors(&loaded.program, shown.as_ref().map_or(&[], Shown::threads));
    Ok(Analysis {
        language: loaded.file.language,
        run,
        proving: loaded.proving_report(options, &answer),
        checking: checked.as_ref().map(|checked| loaded.checking_report(checked)),
        shown: shown.as_ref().map(Shown::view),
        anchors: anchors.into_iter().map(|(span, keys)| Anchor { place: loaded.place(span), keys }).collect(),
    })
}

/// Says of each row whether `sc` reaches it within the same loop bound, unless a limit leaves that open.
fn mark_sequential(loaded: &Loaded, outcomes: &Outcomes, run: &mut Run, meter: &mut Meter) {
    let sequential = match loaded.program.model {
        Model::Sc => Some(outcomes.clone()),
        _ => Program::new(&loaded.file, Some(Model::Sc), Some(loaded.program.unroll))
            .ok()
            .and_then(|program| search::outcomes(&program, meter).ok()),
    };
    let Some(Outcomes { states, limit }) = sequential else { return };
    for (row, state) in run.states.iter_mut().zip(&outcomes.states) {
        let is_reached = states.binary_search(state).is_ok();
        row.sequential = (is_reached || matches!(limit, None | Some(Limit::Loop))).then_some(is_reached);
    }
}
