//! A text with all the changes that could be made to it.

use program::limits::Limit;

use super::change::{Alteration, Change};
use super::edit::{Edit, ordered};
use super::table::Table;

/// Charges the meter for the work at one site.
pub type Pay<'m> = &'m mut dyn FnMut() -> Result<(), Limit>;

pub struct Draft<'t> {
    pub text: &'t str,
    pub changes: Vec<Change>,
    /// When trimming: how to write each site that has a fence or an annotation, if no change is made there.
    pub bare: Vec<Change>,
    /// They take out the outline.
    pub outline: Vec<Edit>,
    /// They take out the `Hash=` of the header, by which `judge` would match the changed test with a log of the old one.
    pub hash: Vec<Edit>,
    pub table: Option<Table<'t>>,
}

impl Draft<'_> {
    /// The changes with these indices, and the bare form of each other site.
    pub fn completed(&self, chosen: &[usize]) -> Vec<&Change> {
        let chosen = chosen.iter().map(|&index| &self.changes[index]);
        let bare = self.bare.iter().filter(|bare| chosen.clone().all(|change| change.site != bare.site));
        bare.chain(chosen.clone()).collect()
    }

    pub fn edits(&self, changes: &[&Change], keeps_outline: bool) -> Vec<Edit> {
        let alterations = changes.iter().flat_map(|change| &change.alterations);
        let mut edits = match &self.table {
            Some(table) => table.edits(alterations),
            None => alterations
                .filter_map(|it| if let Alteration::Edit(it) = it { Some(it.clone()) } else { None })
                .collect(),
        };
        edits.extend(self.outline.iter().filter(|_| !keeps_outline).cloned());
        ordered(edits)
    }
}
