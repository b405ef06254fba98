//! The changes that each kind of file offers, in its own syntax.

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

use super::draft::{Draft, Pay};
use super::edit::{Edit, line_at, margin, without_lines};

/// `program` is that of the file, under the model to fix it for.
pub fn draft<'t>(
    text: &'t str,
    file: &File,
    program: &Program,
    trims: bool,
    meter: &mut Meter,
) -> Result<Draft<'t>, Limit> {
    // To lay out a change takes a look at its whole line, and one line may hold thousands of sites.
    let cost = 1 + text.split(is_line_end).map(str::len).max().unwrap_or(0) / 16;
    let pay: Pay = &mut || meter.spend(cost);
    let hash = without_hash(text, file);
    let mut draft = Draft { text, changes: Vec::new(), bare: Vec::new(), outline: Vec::new(), hash, table: None };
    match file.language {
        Language::Litflow => {
            draft.outline = litflow::without_outline(text, program, pay)?;
            sites::offer(&mut draft, file, &litflow::Litflow::new(text, program.model), program.model, trims, pay)?;
        }
        Language::C => c::offer(&mut draft, trims, pay)?,
        Language::Litmus => {
            draft.table = assembly::table(text, file);
            let architecture = file.model.unwrap_or(Model::Tso);
            let spelling = assembly::Assembly { text, architecture, is_table: draft.table.is_some() };
            sites::offer(&mut draft, file, &spelling, program.model, trims, pay)?;
        }
    }
    Ok(draft)
}

fn without_hash(text: &str, file: &File) -> Vec<Edit> {
    let header_end = match file.language {
        Language::Litflow => None,
        Language::Litmus => file.threads.first().map(|thread| thread.span.start),
        // Only a test has a name. Plain code has no header.
        Language::C => text.find('{').filter(|_| file.name.is_some()),
    };
    let mut edits = Vec::new();
    for (start, _) in text[..header_end.unwrap_or(0)].match_indices("Hash=") {
        let line = line_at(text, start);
        let end = text[start..].find(|c| is_blank(c) || c == '{').map_or(text.len(), |length| start + length);
        let before = &text[line.start..start];
        let has_line_to_itself = margin(before) == before && text[end..line.end].chars().all(is_blank);
        let span = Span::new(start, end);
        edits.push(if has_line_to_itself { without_lines(text, span) } else { Edit::new(span, "") });
    }
    edits
}
