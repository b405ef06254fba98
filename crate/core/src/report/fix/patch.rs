//! A solution, written into the text.

use program::limits::Limit;

use crate::fix::{Catalogue, Change, Edit, Excess, Judge, Site, Solution, Solutions, applied, ordered};
use crate::report::types::BadOutcome;

pub struct Patches {
    pub first: Patch,
    /// They have the same price.
    pub others: Vec<Patch>,
    /// No fix costs less.
    pub least_price: u32,
    /// With a limit, `first` may not be the cheapest.
    pub limit: Option<Limit>,
}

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
}

pub struct MadeChange {
    pub change: Change,
    /// They make this change alone.
    pub edits: Vec<Edit>,
    pub prevents: Option<BadOutcome>,
}

impl Patches {
    /// For a text that is right as it is.
    pub fn none(text: &str) -> Self {
        Self { first: Patch { text: text.into(), ..Patch::default() }, others: Vec::new(), least_price: 0, limit: None }
    }

    /// `outline_fits` says whether a changed text's outline is still valid.
    pub fn new<J: Judge>(
        catalogue: &Catalogue,
        solutions: Solutions<J>,
        described: &dyn Fn(&J::Counterexample) -> BadOutcome,
        outline_fits: &mut dyn FnMut(&str) -> bool,
    ) -> Self {
        let Solutions { first, others, least_price, limit } = solutions;
        let mut patch = |solution| Patch::new(catalogue, solution, described, outline_fits);
        Self { first: patch(first), others: others.into_iter().map(patch).collect(), least_price, limit }
    }
}

impl Patch {
    fn new<J: Judge>(
        catalogue: &Catalogue,
        solution: Solution<J>,
        described: &dyn Fn(&J::Counterexample) -> BadOutcome,
        outline_fits: &mut dyn FnMut(&str) -> bool,
    ) -> Self {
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
            changes.push(MadeChange {
                change: needed.change.clone(),
                edits,
                prevents: needed.prevents.as_deref().map(described),
            });
        }
        changes.sort_by_key(|made| made.change.rewrite.site.span.start);
        let mut excesses = Vec::from_iter(rewrites.iter().filter_map(|rewrite| Some((rewrite.site, rewrite.excess?))));
        excesses.sort_by_key(|(site, _)| site.span.start);

        let text = applied(catalogue.text, &edits);
        Self { text, edits, changes, excesses, drops_outline, drops_hash }
    }

    pub fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    pub fn price(&self) -> u32 {
        self.changes.iter().map(|made| made.change.price).sum()
    }
}
