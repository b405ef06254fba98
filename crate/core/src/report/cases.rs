//! `cases`: the pictures of the cases in the reasons that `overview` gives.

use crate::calculus::refutation::Aim;
use crate::explain::Graph;
use crate::limits::{Meter, Watcher};

use super::load::Loaded;
use super::study::Study;
use super::types::{BadInput, Options, Picture};
use super::view::{case, load_as_written, picture};

/// Of a longer argument, only this many are drawn unasked.
const MOST_DRAWN: usize = 32;

/// One for each group of `Proving::why_not`, and then for each of `Verifying::why_no_failure`. It is absent if the case
/// has no access to draw, or if it is past the first few dozen and `Options::way` does not ask for it.
pub fn cases(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Vec<Option<Picture>>, BadInput> {
    let (loaded, options) = &load_as_written(text, options)?;
    let graphs = loaded.case_graphs(options, &loaded.study(options, &mut Meter::new(watcher))?)?;
    let drawn = |(index, graph): (usize, &Graph)| {
        let is_wanted = index < MOST_DRAWN || options.way == Some(index as u32);
        Some(picture(&is_wanted.then(|| case(&loaded.narrator(), graph))??, None))
    };
    Ok(graphs.iter().enumerate().map(drawn).collect())
}

impl Loaded<'_> {
    /// In the order of [`cases`].
    pub(super) fn case_graphs(&self, options: &Options, study: &Study) -> Result<Vec<Graph>, BadInput> {
        let goal = self.goal(options)?;
        let arguments = [
            (Aim::State(&goal), study.answer.ways().and_then(|ways| ways.refuted.as_ref())),
            (Aim::Failure, study.verification.no_failure.as_ref()),
        ];
        let reasons = arguments.into_iter().filter_map(|(aim, refuted)| Some(self.reason(aim, refuted?)));
        Ok(reasons.flat_map(|reason| reason.cases).filter_map(|case| case.graph).collect())
    }
}
