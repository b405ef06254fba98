//! The layout of languages with `;`, braces and `//`.

use program::diagnostic::Span;

use crate::fix::edit::Edit;
use crate::fix::lines::{is_space, line_at, line_before, line_break, prefix, without_lines};

/// The line without its comment.
pub fn code(line: &str) -> &str {
    line.split_once("//").map_or(line, |(code, _)| code).trim_matches(is_space)
}

/// That of the line which holds the offset.
pub fn indent(text: &str, at: usize) -> &str {
    prefix(&text[line_at(text, at).start..], is_space)
}

fn starts_line(text: &str, at: usize) -> bool {
    line_before(text, at).chars().all(is_space)
}

/// Puts a fence at the offset. On a line of its own it goes above the comments on what follows, and is indented like the
/// line of `like`.
pub fn insertion(text: &str, at: usize, like: usize, fence: &str, terminator: &str) -> Edit {
    if !starts_line(text, at) {
        return Edit::insertion(at, format!("{fence}; "));
    }
    let line_break = line_break(text, at);
    let mut start = line_at(text, at).start;
    while let Some(earlier) = text[..start].strip_suffix(line_break) {
        let above = line_at(text, earlier.len());
        if !text[above.start..above.end].trim_start_matches(is_space).starts_with("//") {
            break;
        }
        start = above.start;
    }
    Edit::insertion(start, format!("{}{fence}{terminator}{line_break}", indent(text, like)))
}

/// Takes out a statement or an assertion with its `;`, and its line if that holds nothing else.
pub fn removal(text: &str, span: Span) -> Edit {
    let line_start = line_at(text, span.start).start;
    let line_end = line_at(text, span.end).end;
    let before = text[line_start..span.start].trim_end_matches(is_space);
    let after = text[span.end..line_end].trim_start_matches(is_space);
    let rest = after.strip_prefix(';').unwrap_or(after).trim_start_matches(is_space);
    let previous_end = line_start + before.len();
    let follows_separator = before.ends_with([';', '{', '}', '*', ':']);

    if before.is_empty() && rest.is_empty() {
        without_lines(text, span)
    } else if follows_separator && rest.is_empty() {
        Edit::deletion(Span::new(previous_end, line_end))
    } else if follows_separator || before.is_empty() {
        Edit::deletion(Span::new(span.start, line_end - rest.len()))
    } else {
        // It may be all that parts two statements.
        let precedes_separator = code(after).is_empty() || after.starts_with([';', '}']);
        Edit::new(Span::new(previous_end, span.end), if precedes_separator { "" } else { ";" })
    }
}

/// Takes out a statement whose span has its `;`, and its line if that holds nothing else.
pub fn terminated_removal(text: &str, span: Span) -> Edit {
    let line_end = line_at(text, span.end).end;
    let rest = text[span.end..line_end].trim_start_matches(is_space);
    if starts_line(text, span.start) && rest.is_empty() {
        without_lines(text, span)
    } else {
        Edit::deletion(Span::new(span.start, line_end - rest.len()))
    }
}
