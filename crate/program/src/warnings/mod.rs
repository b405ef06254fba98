//! What is well formed but most likely a slip. A doubt is a slip that can change the answer.

mod claim;
mod exclusives;
mod linter;
mod locations;
mod registers;

use crate::diagnostic::{Diagnostic, ProblemCode};
use crate::language::Model;
use crate::syntax::ast::{File, Language};

use super::Program;
use linter::Linter;

/// In the order of the text.
pub fn warnings(text: &str, file: &File, program: &Program) -> Vec<Diagnostic> {
    let mut linter = Linter::new(text, file, program);
    file.warnings.iter().for_each(|warning| linter.add(warning.clone()));
    if file.language == Language::Litflow {
        linter.unset_registers();
    } else {
        // The statements are litflow's own translation, and the claim may name whatever it likes.
        foreign_model(file, program.model).into_iter().for_each(|warning| linter.add(warning));
        linter.idle_names_in_claim();
    }
    // Code with no header declares each variable, so a misspelt one is an error already.
    if file.language == Language::Litflow || file.init_start.is_some() {
        linter.misspelt_locations();
    }
    linter.stray_exclusives();
    linter.found.sort_by_key(|warning| warning.span.start);
    linter.found
}

fn foreign_model(file: &File, chosen: Model) -> Option<Diagnostic> {
    let (own, first) = (file.model?, file.threads.first()?);
    (own != chosen && chosen.is_architecture()).then(|| {
        let message =
            format!("this is code for {}, and {} is another architecture's model", own.title(), chosen.title());
        Diagnostic::new(ProblemCode::LikelySlip, first.span, message)
            .with_hint(format!("the test's own model is `{own}`"))
    })
}
