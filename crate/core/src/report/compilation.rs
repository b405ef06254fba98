//! C is answered as it is compiled for a machine, and each answer says so.

use program::language::Model;
use program::prose::Sentence;
use program::sentence;
use program::syntax::{self, ast::File, ast::Language};

use crate::reading;

use super::types::Compilation;

/// `None` unless the file is C.
pub fn compilation(file: &File, model: Model) -> Option<Compilation> {
    if file.language != Language::C {
        return None;
    }
    let compiled = reading::compiled_for(file, model).ok()?;
    let note = caveat(&format!("the machine's verdict ({})", model.title()));
    Some(Compilation { note, code: syntax::print(&compiled) })
}

pub fn caveat(whose_verdict: &str) -> Sentence {
    sentence!("This is {whose_verdict} on the standard compilation; the language and a compiler may allow more.")
}
