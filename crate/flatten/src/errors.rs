//! The errors that every part of the pass gives.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::prose::abridged;

pub type Flattened<T> = Result<T, Diagnostic>;

/// As much of a user's word as a message can bear, in backquotes.
pub fn quoted(text: &str) -> String {
    format!("`{}`", abridged(text, 60))
}

/// Refuses a construct by its name.
pub fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::new(ProblemCode::Unsupported, span, format!("{what} is not supported"))
}

pub fn too_many(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(ProblemCode::TooLarge, span, format!("too many {what}: the limit is {limit}"))
}
