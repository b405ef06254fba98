//! `render` under a language's model, which has one figure: an execution.

use draw::Sheet;
use program::edition::require_full_engine;
use program::limits::{Limit, Meter};
use program::sentence;

use crate::report::load::bad_request;
use crate::report::types::{BadInput, Figure, Options, Subject};
use crate::report::wording;

use super::load::LoadedSource;
use super::run::witness;
use super::story::Story;
use super::verify::{verification, verifying};

/// With the limit that cut its search short. The execution by itself has no title and no verdict.
pub fn render(
    loaded: &LoadedSource,
    options: &Options,
    figure: &Figure,
    meter: &mut Meter,
) -> Result<(Sheet, Option<Limit>), BadInput> {
    require_full_engine();
    let is_of_calculus =
        figure.thread.is_some() || figure.step.is_some() || figure.picked.is_some() || options.way.is_some();
    if is_of_calculus || !matches!(figure.subject, None | Some(Subject::Proof | Subject::Execution)) {
        let model = loaded.model.name();
        return Err(bad_request(sentence!(
            "the model `{model}` has only an execution to draw; a machine's has the rest"
        )));
    }
    let mut sheet = Sheet::default();
    let mut notes = Vec::new();
    let mut limit = None;
    let outcome = options.outcome.as_ref().filter(|_| options.defect != Some(true));
    let witness = outcome.map(|line| witness(loaded, line, options, meter)).transpose()?.flatten();
    if let (Some(line), Some(checked)) = (outcome, &witness) {
        let story = Story::new(loaded, checked);
        sheet.composition = story.graph();
        notes.push(sentence!("Under {}, the program can end with {}.", loaded.model.title(), wording::state(line)));
        notes.extend(story.weakness());
    } else {
        let verification = verification(loaded, options, meter)?;
        let story = verification.defect.as_ref().map(|defect| Story::new(loaded, defect));
        sheet.composition = story.as_ref().and_then(Story::graph);
        notes.extend(outcome.map(|line| sentence!("No execution was found that ends with {}.", wording::state(line))));
        notes.push(verifying(loaded, options, &verification, story.as_ref(), meter).verdict);
        limit = verification.limit;
    }
    let is_stand_in = outcome.is_some() && witness.is_none();
    if figure.subject != Some(Subject::Execution) || sheet.composition.is_none() || is_stand_in {
        sheet.title = Some(loaded.name());
        sheet.notes = notes.into_iter().map(String::from).collect();
    }
    Ok((sheet, limit))
}
