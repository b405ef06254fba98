//! A solution, written into the text.

use program::language::Model;

use crate::fix::{Catalogue, Change, Cuts, Edit, Excess, Site, Solution, Violation, applied, ordered};

#[derive(Default)]
pub struct Patch {
    pub text: String,
    /// They make `text` of the given text.
    pub edits: Vec<Edit>,
    /// In the order of the text, and so are the excesses.
    pub changes: Vec<MadeChange>,
    pub excesses: Vec<(Site, Excess)>,
    pub drops_outline: bool,
    pub drops_hash: bool,
    /// Where the loop bound cut the search for a bad execution of `text`.
    pub cuts: Cuts,
}

pub struct MadeChange {
    pub change: Change,
    /// They make this change alone.
    pub edits: Vec<Edit>,
    pub prevents: Option<(Model, Violation)>,
}

impl Patch {
    /// For a text that is right as it is.
    pub fn empty(text: &str, cuts: Cuts) -> Self {
        Self { text: text.into(), cuts, ..Self::default() }
    }

    /// `outline_fits` says whether a changed text's outline is still valid.
    pub fn new(catalogue: &Catalogue, solution: Solution, outline_fits: &mut dyn FnMut(&str) -> bool) -> Self {
        let chosen: Vec<&Change> = solution.changes.iter().map(|needed| needed.change).collect();
        let rewrites = catalogue.rewrites(&chosen);
        let mut edits = catalogue.edits(&rewrites);
        let has_outline = !catalogue.outline_removal.is_empty();
        let drops_outline = has_outline && !edits.is_empty() && !outline_fits(&applied(catalogue.text, &edits));
        if drops_outline {
            edits = catalogue.edits_without_outline(&rewrites);
        }
        let drops_hash = !catalogue.hash_removal.is_empty() && !edits.is_empty();
        if drops_hash {
            edits.extend_from_slice(&catalogue.hash_removal);
            edits = ordered(edits);
        }

        let mut changes = Vec::new();
        for needed in solution.changes {
            let edits = catalogue.edits(&[&needed.change.rewrite]);
            changes.push(MadeChange { change: needed.change.clone(), edits, prevents: needed.prevents });
        }
        changes.sort_by_key(|made| made.change.rewrite.site.span.start);
        let mut excesses = Vec::from_iter(rewrites.iter().filter_map(|rewrite| Some((rewrite.site, rewrite.excess?))));
        excesses.sort_by_key(|(site, _)| site.span.start);

        let text = applied(catalogue.text, &edits);
        Self { text, edits, changes, excesses, drops_outline, drops_hash, cuts: solution.cuts }
    }

    pub fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    pub fn price(&self) -> u32 {
        self.changes.iter().map(|made| made.change.price).sum()
    }
}
