//! Changes to a text, and the lines around them.

use program::diagnostic::Span;
use program::syntax::{is_blank, is_line_end};

/// What mails, patches and comments put at the start of each line of a test.
const MARKS: &str = ">+*#/";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insertion(at: usize, text: String) -> Self {
        Self { span: Span::new(at, at), text }
    }

    /// The least edit that makes `new` of the span.
    pub fn between(text: &str, span: Span, new: &str) -> Self {
        let shared = |pair: (char, char)| (pair.0 == pair.1).then_some(pair.0.len_utf8());
        let old = &text[span.start..span.end];
        let front: usize = old.chars().zip(new.chars()).map_while(shared).sum();
        let back: usize = old[front..].chars().rev().zip(new[front..].chars().rev()).map_while(shared).sum();
        Self::new(Span::new(span.start + front, span.end - back), &new[front..new.len() - back])
    }
}

/// In the order of the text, and with no overlap. Two removals may well both take the blanks between them.
pub fn ordered(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let mut done = 0;
    edits.retain_mut(|edit| {
        edit.span = Span::new(edit.span.start.max(done), edit.span.end.max(done));
        done = edit.span.end;
        edit.span.start < edit.span.end || !edit.text.is_empty()
    });
    edits
}

/// The span's text after the edits, which are [`ordered`] and lie within it.
pub fn edited(text: &str, span: Span, edits: &[Edit]) -> String {
    let (mut new, mut done) = (String::new(), span.start);
    for edit in edits {
        new.extend([&text[done..edit.span.start], &edit.text]);
        done = edit.span.end;
    }
    new + &text[done..span.end]
}

pub fn applied(text: &str, edits: &[Edit]) -> String {
    edited(text, Span::new(0, text.len()), edits)
}

/// Where a span of the edited text was before.
pub fn origin(edits: &[Edit], span: Span) -> Span {
    let before = |offset: usize, is_end: bool| {
        let (mut old, mut new) = (0, 0);
        for edit in edits {
            let start = new + edit.span.start - old;
            if offset < start + usize::from(is_end) {
                break;
            } else if offset < start + edit.text.len() {
                return if is_end { edit.span.end } else { edit.span.start };
            }
            (old, new) = (edit.span.end, start + edit.text.len());
        }
        old + offset - new
    };
    let start = before(span.start, false);
    Span::new(start, before(span.end, true).max(start))
}

/// A blank within a line.
pub fn is_space(c: char) -> bool {
    is_blank(c) && !is_line_end(c)
}

/// The line that holds the offset, without its end.
pub fn line_at(text: &str, at: usize) -> Span {
    let start = text[..at].trim_end_matches(|c| !is_line_end(c)).len();
    Span::new(start, text[at..].find(is_line_end).map_or(text.len(), |length| at + length))
}

/// What ends the line that holds the offset. A last line without an end borrows the first line's.
pub fn line_break(text: &str, at: usize) -> &str {
    let end = text[at..].find(is_line_end).map(|length| at + length).or_else(|| text.find(is_line_end));
    let rest = end.map_or("\n", |end| &text[end..]);
    &rest[..if rest.starts_with("\r\n") { 2 } else { rest.chars().next().map_or(0, char::len_utf8) }]
}

/// The blanks and quotation marks with which the line starts.
pub fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(|c| is_space(c) || MARKS.contains(c)).len()]
}

/// Blanks that take the same room.
pub fn blanked(text: &str) -> String {
    text.chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
}

/// Takes out the lines that the span touches.
pub fn without_lines(text: &str, span: Span) -> Edit {
    let (start, end) = (line_at(text, span.start).start, line_at(text, span.end).end);
    Edit::new(Span::new(start, text.len().min(end + line_break(text, end).len())), "")
}

/// The span's text, as it stands in a sentence.
pub fn quoted(text: &str) -> String {
    format!("`{}`", program::prose::abridged(&text.split_whitespace().collect::<Vec<_>>().join(" "), 80))
}
