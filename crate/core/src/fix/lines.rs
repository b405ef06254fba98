//! The lines of a text, and the blanks in them.

use program::diagnostic::Span;
use program::syntax::{is_blank, is_line_end};

use super::edit::Edit;

/// What mails, patches and comments put at the start of each line of a test.
const QUOTATION_MARKS: &str = ">+*#/";

/// A blank within a line.
pub fn is_space(c: char) -> bool {
    is_blank(c) && !is_line_end(c)
}

/// The longest start of the text whose characters all pass the test.
pub fn prefix(text: &str, test: impl Fn(char) -> bool) -> &str {
    &text[..text.len() - text.trim_start_matches(test).len()]
}

/// The line that holds the offset, without its end.
pub fn line_at(text: &str, at: usize) -> Span {
    let start = text[..at].trim_end_matches(|c| !is_line_end(c)).len();
    let end = text[at..].find(is_line_end).map_or(text.len(), |length| at + length);
    Span::new(start, end)
}

/// What stands on the offset's line in front of it.
pub fn line_before(text: &str, at: usize) -> &str {
    &text[line_at(text, at).start..at]
}

/// What ends the line that holds the offset. A last line without an end borrows the first line's.
pub fn line_break(text: &str, at: usize) -> &str {
    let own_end = text[at..].find(is_line_end).map(|length| at + length);
    let Some(end) = own_end.or_else(|| text.find(is_line_end)) else { return "\n" };
    let rest = &text[end..];
    let length = if rest.starts_with("\r\n") { 2 } else { rest.chars().next().map_or(0, char::len_utf8) };
    &rest[..length]
}

/// The blanks and quotation marks with which the line starts.
pub fn margin(line: &str) -> &str {
    prefix(line, |c| is_space(c) || QUOTATION_MARKS.contains(c))
}

/// Blanks that take the same room.
pub fn blanked(text: &str) -> String {
    text.chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
}

/// Takes out the lines that the span touches.
pub fn without_lines(text: &str, span: Span) -> Edit {
    let start = line_at(text, span.start).start;
    let end = line_at(text, span.end).end;
    let next_line = end + line_break(text, end).len();
    Edit::deletion(Span::new(start, next_line.min(text.len())))
}
