//! Finds what each change adds to the code, and compiles the text only a few times for it.
//!
//! A text has changes in proportion to its length, so to compile it once for each would take the square of that. A batch
//! has a change of every site, all written into one text. Each addition belongs to the change that stands at its span.
//! Where that does not single one out, the changes in question are compiled again in smaller batches.

use itertools::Itertools;
use program::Program;
use program::diagnostic::Span;
use program::limits::{Limit, Meter};

use crate::fix::additions::{self, Addition};
use crate::fix::catalogue::Catalogue;
use crate::fix::change::Change;
use crate::fix::edit::Edit;

use super::Compile;

/// An index into the catalogue's changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ChangeId(usize);

/// For each change of the catalogue, its additions. `None` if it makes the text unreadable, or alters more than its order.
pub type AdditionsByChange = Vec<Option<Vec<Addition>>>;

pub fn additions(
    catalogue: &Catalogue,
    unchanged: &Program,
    compile: Compile,
    meter: &mut Meter,
) -> Result<AdditionsByChange, Limit> {
    let mut batches = largest_batches(&catalogue.changes);
    let mut by_change = vec![None; catalogue.changes.len()];
    while let Some(batch) = batches.pop() {
        let written = Written::new(catalogue, &batch);
        meter.spend(written.text.len() / 8)?;
        let changed = compile(&written.text, unchanged.model).ok();
        let found = changed.and_then(|changed| additions::between(unchanged, &changed));
        if let [only] = batch[..] {
            by_change[only.0] = found.map(|found| found.into_iter().map(|(addition, _)| addition).collect());
            continue;
        }
        let unclear = match found {
            Some(found) => share_out(&found, &batch, &written, &mut by_change),
            None => batch,
        };
        // Changes that get in each other's way are mostly neighbours, so the halves take turns.
        for start in 0..unclear.len().min(2) {
            batches.push(unclear[start..].iter().step_by(2).copied().collect());
        }
    }
    Ok(by_change)
}

/// The first change of each site, the second, and so on. A call in C may hold new fences, so those go apart. So does
/// each change whose additions stand elsewhere than it does.
fn largest_batches(changes: &[Change]) -> Vec<Vec<ChangeId>> {
    let sites = changes.chunk_by(|first, second| first.site() == second.site());
    let keys = sites.flat_map(|site| site.iter().map(Change::adds_fence).enumerate());
    let keyed = keys.zip((0..).map(ChangeId)).sorted();
    let (indirect, direct): (Vec<_>, Vec<_>) = keyed.partition(|(_, change)| changes[change.0].rewrite.is_indirect());
    let batches = direct.chunk_by(|first, second| first.0 == second.0).chain(indirect.chunks(1));
    batches.map(|batch| batch.iter().map(|&(_, change)| change).collect()).collect()
}

/// Gives each addition to its change. Returns the changes whose additions are unclear.
fn share_out(
    found: &[(Addition, Span)],
    batch: &[ChangeId],
    written: &Written,
    by_change: &mut AdditionsByChange,
) -> Vec<ChangeId> {
    for change in batch {
        by_change[change.0] = Some(Vec::new());
    }
    let mut unclear = Vec::new();
    for &(addition, span) in found {
        match written.changes_at(span)[..] {
            [] => return batch.to_vec(),
            [only] => by_change[only.0].get_or_insert_default().push(addition),
            ref several => unclear.extend(several),
        }
    }
    unclear.sort_unstable();
    unclear.dedup();
    unclear
}

/// The text with the changes of a batch.
struct Written {
    text: String,
    /// In the order of the text: each new fence, and the first byte of each other changed site.
    footprints: Vec<(Span, ChangeId)>,
}

/// What an edit shows of a change.
enum Footprint {
    None,
    NewText(ChangeId),
    NextByte(ChangeId),
}

impl Written {
    fn new(catalogue: &Catalogue, batch: &[ChangeId]) -> Self {
        let mut written = Self { text: String::new(), footprints: Vec::new() };
        let mut done = 0;
        for (edit, footprint) in edits(catalogue, batch) {
            // Two removals may overlap.
            written.text += &catalogue.text[done..edit.span.start.max(done)];
            done = edit.span.end.max(done);
            let start = written.text.len();
            written.text += &edit.text;
            match footprint {
                Footprint::None => {}
                Footprint::NewText(change) => written.footprints.push((Span::new(start, written.text.len()), change)),
                Footprint::NextByte(change) => written.footprints.push((Span::new(start, start + 1), change)),
            }
        }
        written.text += &catalogue.text[done..];
        written
    }

    fn changes_at(&self, span: Span) -> Vec<ChangeId> {
        let first = self.footprints.partition_point(|(footprint, _)| footprint.end <= span.start);
        let overlapping = self.footprints[first..].iter().take_while(|(footprint, _)| footprint.start < span.end);
        overlapping.map(|&(_, change)| change).dedup().collect()
    }
}

/// In the order of the text.
fn edits(catalogue: &Catalogue, batch: &[ChangeId]) -> Vec<(Edit, Footprint)> {
    let changes: Vec<&Change> = batch.iter().map(|change| &catalogue.changes[change.0]).collect();
    let mut edits = Vec::new();
    for bare in catalogue.bare_apart_from(&changes) {
        for alteration in &bare.alterations {
            edits.push((catalogue.edit_in_place(alteration), Footprint::None));
        }
    }
    for (&id, change) in batch.iter().zip(changes) {
        if !change.adds_fence() {
            edits.push((Edit::insertion(change.rewrite.site.span.start, ""), Footprint::NextByte(id)));
        }
        for alteration in &change.rewrite.alterations {
            let edit = catalogue.edit_in_place(alteration);
            let is_new_fence = change.adds_fence() && !edit.text.is_empty();
            edits.push((edit, if is_new_fence { Footprint::NewText(id) } else { Footprint::None }));
        }
    }
    for removal in &catalogue.outline_removal {
        edits.push((removal.clone(), Footprint::None));
    }
    edits.sort_by_key(|(edit, _)| (edit.span.start, edit.span.end));
    edits
}
