//! The changes that each kind of file offers, in its own syntax.

mod assembly;
mod c;
mod litflow;
mod mnemonics;
mod sites;
mod spelling;
mod statements;

use crate::language::Model;
use crate::program::Program;
use crate::syntax::ast::{File, Language};

use super::draft::Draft;

/// `program` is that of the file, under the model to fix it for.
pub fn draft<'t>(text: &'t str, file: &File, program: &Program, trims: bool) -> Draft<'t> {
    let mut draft = Draft { text, changes: Vec::new(), bare: Vec::new(), outline: Vec::new(), table: None };
    match file.language {
        Language::Litflow => {
            draft.outline = litflow::without_outline(text, program);
            sites::offer(&mut draft, file, &litflow::Litflow::new(text, program.model), program.model, trims);
        }
        Language::C => c::offer(&mut draft, trims),
        Language::Litmus => {
            draft.table = assembly::table(text, file);
            let architecture = file.model.unwrap_or(Model::Tso);
            let spelling = assembly::Assembly { text, architecture, is_table: draft.table.is_some() };
            sites::offer(&mut draft, file, &spelling, program.model, trims);
        }
    }
    draft
}
