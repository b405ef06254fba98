//! Replacements in a text.

use program::diagnostic::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insertion(at: usize, text: impl Into<String>) -> Self {
        Self::new(Span::new(at, at), text)
    }

    pub fn deletion(span: Span) -> Self {
        Self::new(span, "")
    }

    /// The least edit that makes `new` of the span.
    pub fn between(text: &str, span: Span, new: &str) -> Self {
        let old = &text[span.start..span.end];
        let front = shared_bytes(old.chars(), new.chars());
        let back = shared_bytes(old[front..].chars().rev(), new[front..].chars().rev());
        Self::new(Span::new(span.start + front, span.end - back), &new[front..new.len() - back])
    }
}

pub fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The length of what both start with.
fn shared_bytes(first: impl Iterator<Item = char>, second: impl Iterator<Item = char>) -> usize {
    first.zip(second).take_while(|(ours, theirs)| ours == theirs).map(|(shared, _)| shared.len_utf8()).sum()
}

/// In the order of the text, and with no overlap. Two removals may well both take the blanks between them.
pub fn ordered(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let mut done = 0;
    for edit in &mut edits {
        edit.span = Span::new(edit.span.start.max(done), edit.span.end.max(done));
        done = edit.span.end;
    }
    edits.retain(|edit| edit.span.start < edit.span.end || !edit.text.is_empty());
    edits
}

/// The span's text after the edits, which are [`ordered`] and lie within it.
pub fn edited(text: &str, span: Span, edits: &[Edit]) -> String {
    let mut new = String::new();
    let mut done = span.start;
    for edit in edits {
        new.push_str(&text[done..edit.span.start]);
        new.push_str(&edit.text);
        done = edit.span.end;
    }
    new + &text[done..span.end]
}

pub fn applied(text: &str, edits: &[Edit]) -> String {
    edited(text, Span::new(0, text.len()), edits)
}

/// Where a span of the edited text was before.
pub fn origin(edits: &[Edit], span: Span) -> Span {
    let start = offset_before(edits, span.start, Edge::Start);
    let end = offset_before(edits, span.end, Edge::End);
    Span::new(start, end.max(start))
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Start,
    End,
}

/// An edge that lies within an edit's new text goes to the same edge of what that replaced.
fn offset_before(edits: &[Edit], offset: usize, edge: Edge) -> usize {
    // Where the last edit ended, in each of the two texts.
    let mut old_end = 0;
    let mut new_end = 0;
    for edit in edits {
        let new_start = new_end + edit.span.start - old_end;
        if offset < new_start || (offset == new_start && edge == Edge::End) {
            break;
        }
        old_end = edit.span.end;
        new_end = new_start + edit.text.len();
        if offset < new_end {
            return if edge == Edge::End { edit.span.end } else { edit.span.start };
        }
    }
    old_end + offset - new_end
}
