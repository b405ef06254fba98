//! What is left in a text of bytes that are no text. A comment may hold them. Anywhere else they are an error, as two
//! names that differ only in such bytes would be read as one.

use crate::diagnostic::{Diagnostic, ProblemCode, Span};

/// A decoder puts U+FFFD for bytes that it cannot read, and UTF-16 that is read as UTF-8 is full of zeros.
pub fn is_bad_byte(c: char) -> bool {
    matches!(c, char::REPLACEMENT_CHARACTER | '\0')
}

/// Quick enough to ask of every file.
pub fn has_bad_byte(text: &str) -> bool {
    // `is_ascii` and the search of a slice both take a word at a time.
    text.as_bytes().contains(&0) || (!text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER))
}

/// What a line may have said: each bad byte was a blank, such as a no-break space, or was a stray.
pub fn without_bad_bytes(line: &str) -> [String; 2] {
    [line.replace(is_bad_byte, " "), line.replace(is_bad_byte, "")]
}

/// Refuses the first bad byte within the span.
pub fn refuse_bad_bytes(text: &str, within: Span) -> Result<(), Diagnostic> {
    let Some((offset, found)) = text[within.start..within.end].match_indices(is_bad_byte).next() else {
        return Ok(());
    };
    let start = within.start + offset;
    let message = if found == "\0" {
        "this is a zero byte: the file is UTF-16 with no byte-order mark, or is no text"
    } else {
        "this byte is no text: the file may be in an encoding such as Windows-1252"
    };
    let error = Diagnostic::new(ProblemCode::Encoding, Span::new(start, start + found.len()), message);
    Err(error.with_hint("save the file as UTF-8"))
}
