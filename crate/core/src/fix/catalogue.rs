//! A text with all the changes that could be made to it.

use rustc_hash::FxHashSet;

use super::change::{Alteration, Change, Rewrite, SiteId};
use super::edit::{Edit, ordered};
use super::table::Table;

pub struct Catalogue<'t> {
    pub text: &'t str,
    /// Those of one site are adjacent, and its strongest is the last.
    pub changes: Vec<Change>,
    /// When trimming: how to write each site that has a fence or an annotation, if no change is made there.
    pub bare: Vec<Rewrite>,
    pub outline_removal: Vec<Edit>,
    /// By the `Hash=` of its header, `judge` would match the changed test with a log of the old one.
    pub hash_removal: Vec<Edit>,
    pub table: Option<Table<'t>>,
}

impl<'t> Catalogue<'t> {
    pub fn empty(text: &'t str) -> Self {
        let (changes, bare) = (Vec::new(), Vec::new());
        Self { text, changes, bare, outline_removal: Vec::new(), hash_removal: Vec::new(), table: None }
    }

    /// Those of the changes, and the bare form of each other site.
    pub fn rewrites<'a>(&'a self, changes: &[&'a Change]) -> Vec<&'a Rewrite> {
        let mut rewrites = self.bare_apart_from(changes);
        rewrites.extend(changes.iter().map(|change| &change.rewrite));
        rewrites
    }

    pub fn bare_apart_from(&self, changes: &[&Change]) -> Vec<&Rewrite> {
        let changed: FxHashSet<SiteId> = changes.iter().map(|change| change.site()).collect();
        self.bare.iter().filter(|bare| !changed.contains(&bare.site.id)).collect()
    }

    /// They keep a table's columns aligned.
    pub fn edits(&self, rewrites: &[&Rewrite]) -> Vec<Edit> {
        let alterations = rewrites.iter().flat_map(|rewrite| &rewrite.alterations);
        ordered(match &self.table {
            Some(table) => table.edits(alterations),
            None => alterations.map(|alteration| self.edit_in_place(alteration)).collect(),
        })
    }

    pub fn edits_without_outline(&self, rewrites: &[&Rewrite]) -> Vec<Edit> {
        let mut edits = self.edits(rewrites);
        edits.extend_from_slice(&self.outline_removal);
        ordered(edits)
    }

    /// It touches nothing else, and so leaves a table's columns ragged.
    pub fn edit_in_place(&self, alteration: &Alteration) -> Edit {
        match alteration {
            Alteration::Edit(edit) => edit.clone(),
            Alteration::Row(row) => self.table.as_ref().expect("only a table has rows").split_row(row),
        }
    }
}
