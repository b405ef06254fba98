//! `cases`: the pictures of the cases in the reasons that `overview` gives.

use program::limits::{Meter, Watcher};

use crate::explain::Graph;

use super::evidence::Examined;
use super::load::Loaded;
use super::study::Study;
use super::types::{BadInput, Options, Picture, Property};
use super::view::{case, load_as_written, picture};

/// Of a longer argument, only this many are drawn unasked.
const MOST_DRAWN: usize = 32;

/// One for each group of `Proving::why_not`, and then for each of `Verifying::why_no_failure`. It is absent if the case
/// has no access to draw, or if it is past the first few dozen and `Options::way` does not ask for it.
pub fn cases(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Vec<Option<Picture>>, BadInput> {
    let (loaded, options) = &load_as_written(text, options)?;
    let graphs = loaded.case_graphs(&loaded.study(options, &mut Meter::new(watcher))?);
    let drawn = |(index, graph): (usize, &Graph)| {
        let is_wanted = index < MOST_DRAWN || options.way == Some(index as u32);
        Some(picture(&is_wanted.then(|| case(&loaded.narrator(), graph))??, None))
    };
    Ok(graphs.iter().enumerate().map(drawn).collect())
}

impl Loaded<'_> {
    /// In the order of [`cases`].
    pub(super) fn case_graphs(&self, study: &Study) -> Vec<Graph> {
        let arguments = [
            study.answer.ways().and_then(|ways| ways.refuted.as_ref()),
            study.verification.of(Property::Assertions).and_then(Examined::refuted),
        ];
        let reasons = arguments.into_iter().flatten().map(|refuted| self.reason(refuted));
        reasons.flat_map(|reason| reason.cases).filter_map(|case| case.graph).collect()
    }
}
