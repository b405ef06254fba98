//! The comment in which a test or C names its model.

use program::diagnostic::{Diagnostic, ProblemCode, Span};

use super::AnyModel;

pub(super) const COMMENT_START: &str = "* litflow: model ";

/// The model that the comment of a test or of C names.
pub(crate) fn in_comment(text: &str) -> Result<Option<AnyModel>, Diagnostic> {
    let Some(span) = name_in_comment(text) else { return Ok(None) };
    let unknown = || {
        Diagnostic::new(ProblemCode::UnknownName, span, "this comment names no model")
            .with_hint("the models are paper, sc, tso, armv8, riscv and c++")
    };
    AnyModel::named(&text[span.start..span.end]).map(Some).ok_or_else(unknown)
}

pub(super) fn name_in_comment(text: &str) -> Option<Span> {
    text.match_indices(COMMENT_START).find_map(|(at, _)| {
        let start = at + COMMENT_START.len();
        let length = text[start..].bytes().take_while(|&it| it.is_ascii_alphanumeric() || it == b'+').count();
        let is_whole = text[..at].ends_with(['(', '/']) && text[start + length..].starts_with(" *");
        is_whole.then(|| Span::new(start, start + length))
    })
}
