//! `cases`: the pictures of the cases in the reasons that `overview` gives.

use program::limits::{Meter, Watcher};

use super::study::Study;
use super::types::{BadInput, Options, Picture};
use super::view::{case, load_as_written, picture};

/// Of a longer argument, only this many are drawn unasked.
const MOST_DRAWN: usize = 32;

/// One for each group of `Proving::why_not`, and then for each of `Verifying::why_no_failure`. It is absent if the case
/// has no access to draw, or if it is past the first few dozen and `Options::way` does not ask for it.
pub fn cases(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<Vec<Option<Picture>>, BadInput> {
    let (loaded, options) = load_as_written(text, options)?;
    let study = Study::new(&loaded, &options, &mut Meter::new(watcher))?;
    let mut pictures = Vec::new();
    for (index, graph) in study.case_graphs().iter().enumerate() {
        let is_wanted = index < MOST_DRAWN || options.way == Some(index as u32);
        let layout = if is_wanted { case(&loaded.narrator(), graph) } else { None };
        pictures.push(layout.map(|layout| picture(&layout, None)));
    }
    Ok(pictures)
}
