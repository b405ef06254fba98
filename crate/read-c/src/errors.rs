//! The errors that every part of the reader gives.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::prose::{Phrase, Sentence, abridged};
use program::sentence;

pub type Parsed<T> = Result<T, Diagnostic>;

/// As much of a user's word as a message can bear, in backquotes.
pub fn quoted(text: &str) -> String {
    format!("`{}`", abridged(text, 60))
}

/// Refuses a construct by its name.
pub fn unsupported(span: Span, what: impl Phrase) -> Diagnostic {
    Diagnostic::new(ProblemCode::Unsupported, span, sentence!("{what} is not supported"))
}

/// For what is well formed, but has no meaning.
pub fn invalid(span: Span, message: impl Into<Sentence>) -> Diagnostic {
    Diagnostic::new(ProblemCode::Invalid, span, message)
}

pub fn too_many(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(ProblemCode::TooLarge, span, format!("too many {what}: the limit is {limit}"))
}

/// Whether a list of words with spaces between them has this one.
pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// The least span that holds both. After a macro's expansion they may come in any order.
pub fn hull(a: Span, b: Span) -> Span {
    Span::new(a.start.min(b.start), a.end.max(b.end))
}
