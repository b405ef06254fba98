//! The changes that each kind of file offers, in its own syntax.

mod accesses;
mod assembly;
mod c;
mod litflow;
mod mnemonics;
mod sites;
mod spelling;
mod statements;

use program::Program;
use program::diagnostic::Span;
use program::language::Model;
use program::limits::{Limit, Meter};
use program::syntax::ast::{File, Language};
use program::syntax::{is_blank, is_line_end};

use super::catalogue::Catalogue;
use super::edit::Edit;
use super::lines::{line_at, line_before, margin, without_lines};
use super::models::Offer;

pub use c::order_name;

/// So many bytes of a line take about as long to look through as a step of a search.
const BYTES_PER_STEP: usize = 16;

/// Charges the meter for the work at one site.
type Pay<'m> = &'m mut dyn FnMut() -> Result<(), Limit>;

/// `program` is that of the file, under the model to fix it for. Of C, it need not have the code.
pub fn catalogue<'t>(
    text: &'t str,
    file: &File,
    program: &Program,
    trims: bool,
    meter: &mut Meter,
) -> Result<Catalogue<'t>, Limit> {
    // To lay out a change takes a look at its whole line, and one line may hold thousands of sites.
    let longest_line = text.split(is_line_end).map(str::len).max().unwrap_or(0);
    let pay: Pay = &mut || meter.spend(1 + longest_line / BYTES_PER_STEP);
    let offer = Offer::of(program.model);
    let mut catalogue = Catalogue { hash_removal: hash_removal(text, file), ..Catalogue::empty(text) };
    match file.language {
        Language::Litflow => {
            catalogue.outline_removal = litflow::outline_removal(text, program, pay)?;
            sites::list(&mut catalogue, file, &litflow::Litflow::new(text, offer), offer, trims, pay)?;
        }
        Language::Litmus => {
            catalogue.table = assembly::table(text, file);
            let architecture = file.model.unwrap_or(Model::Tso);
            let spelling = assembly::Assembly { text, architecture, is_table: catalogue.table.is_some() };
            sites::list(&mut catalogue, file, &spelling, offer, trims, pay)?;
        }
        Language::C => c::list(&mut catalogue, &file.defines, trims, pay)?,
    }
    Ok(catalogue)
}

fn hash_removal(text: &str, file: &File) -> Vec<Edit> {
    let header_end = match file.language {
        Language::Litmus => file.threads.first().map(|thread| thread.span.start),
        // Only a test has a name. Plain code has no header.
        Language::C if file.name.is_some() => text.find('{'),
        Language::C | Language::Litflow => None,
    };
    let header = &text[..header_end.unwrap_or(0)];
    let mut edits = Vec::new();
    for (start, _) in header.match_indices("Hash=") {
        let end = text[start..].find(|c| is_blank(c) || c == '{').map_or(text.len(), |length| start + length);
        let before = line_before(text, start);
        let after = &text[end..line_at(text, start).end];
        let has_line_to_itself = margin(before) == before && after.chars().all(is_blank);
        let span = Span::new(start, end);
        edits.push(if has_line_to_itself { without_lines(text, span) } else { Edit::deletion(span) });
    }
    edits
}
