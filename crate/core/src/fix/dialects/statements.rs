//! The layout of languages with `;`, braces and `//`.

use program::diagnostic::Span;
use program::syntax::is_line_end;

use crate::fix::edit::{Edit, is_space, line_at, line_break, without_lines};

/// The line without its comment.
pub fn code(line: &str) -> &str {
    line.split_once("//").map_or(line, |parts| parts.0).trim_matches(is_space)
}

pub fn indent(text: &str, at: usize) -> &str {
    let line = &text[line_at(text, at).start..];
    &line[..line.len() - line.trim_start_matches(is_space).len()]
}

fn starts_line(text: &str, at: usize) -> bool {
    text[..at].trim_end_matches(is_space).chars().next_back().is_none_or(is_line_end)
}

/// Puts a fence at the offset. On a line of its own it goes above the comments on what follows, and is indented like the line of `like`.
pub fn before(text: &str, at: usize, like: usize, fence: &str, terminator: &str) -> Edit {
    if !starts_line(text, at) {
        return Edit::insertion(at, format!("{fence}; "));
    }
    let (mut start, line_break) = (line_at(text, at).start, line_break(text, at));
    while let Some(above) = text[..start].strip_suffix(line_break).map(|above| line_at(text, above.len()))
        && text[above.start..above.end].trim_start_matches(is_space).starts_with("//")
    {
        start = above.start;
    }
    Edit::insertion(start, format!("{}{fence}{terminator}{line_break}", indent(text, like)))
}

/// Takes out a statement or an assertion with its `;`, and its line if that holds nothing else.
pub fn removal(text: &str, span: Span) -> Edit {
    let (start, end) = (line_at(text, span.start).start, line_at(text, span.end).end);
    let (before, after) =
        (text[start..span.start].trim_end_matches(is_space), text[span.end..end].trim_start_matches(is_space));
    let rest = after.strip_prefix(';').unwrap_or(after).trim_start_matches(is_space);
    let is_parted = before.ends_with([';', '{', '}', '*', ':']);
    let from = start + before.len();
    match (before.is_empty(), rest.is_empty()) {
        (true, true) => without_lines(text, span),
        (false, true) if is_parted => Edit::new(Span::new(from, end), ""),
        (is_first, _) if is_first || is_parted => Edit::new(Span::new(span.start, end - rest.len()), ""),
        // It may be all that parts two statements.
        _ => Edit::new(
            Span::new(from, span.end),
            if code(after).is_empty() || after.starts_with([';', '}']) { "" } else { ";" },
        ),
    }
}

/// Takes out a statement whose span has its `;`, and its line if that holds nothing else.
pub fn terminated_removal(text: &str, span: Span) -> Edit {
    let rest = text[span.end..line_at(text, span.end).end].trim_start_matches(is_space);
    match starts_line(text, span.start) && rest.is_empty() {
        true => without_lines(text, span),
        false => Edit::new(Span::new(span.start, line_at(text, span.end).end - rest.len()), ""),
    }
}
