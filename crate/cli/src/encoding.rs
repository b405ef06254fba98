//! Bytes to text, and changes to that text back to bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use litflow_core::report::types::TextEdit;

/// As UTF-8, unless a byte-order mark says UTF-16. Bytes that are no text become U+FFFD, which the readers judge.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = UTF_8.decode(bytes);
    text.into_owned()
}

/// Makes the edits, which are in order, in the bytes from which `text` was decoded. All other bytes stay as they are.
pub fn rewritten(bytes: &[u8], text: &str, edits: &[TextEdit]) -> Vec<u8> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (mark, rest) = bytes.split_at(mark_length);
    let mut stored = Stored { encoding, rest };
    let mut new = mark.to_vec();
    let mut done = 0;
    for TextEdit { place, replacement } in edits {
        for kept in text[done..place.span.start].chars() {
            new.extend(stored.take(kept));
        }
        done = place.span.end;

        // An edit that lines up a table's row carries its comments along, with their bad bytes.
        let mut bad_bytes = Vec::new();
        for replaced in text[place.span.start..place.span.end].chars() {
            let taken = stored.take(replaced);
            if replaced == char::REPLACEMENT_CHARACTER {
                bad_bytes.push(taken);
            }
        }
        let mut bad_bytes = bad_bytes.into_iter();
        for written in replacement.chars() {
            if written == char::REPLACEMENT_CHARACTER
                && let Some(original) = bad_bytes.next()
            {
                new.extend(original);
            } else {
                new.extend(encoded(written, encoding));
            }
        }
    }
    new.extend(stored.rest);
    new
}

/// `encoding_rs` writes no UTF-16.
fn encoded(character: char, encoding: &Encoding) -> Vec<u8> {
    let text = character.to_string();
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        text.into_bytes()
    }
}

/// A file's bytes, gone through in step with its text.
struct Stored<'b> {
    encoding: &'static Encoding,
    rest: &'b [u8],
}

impl<'b> Stored<'b> {
    /// The bytes from which the text's next character came.
    fn take(&mut self, character: char) -> &'b [u8] {
        let length = if self.encoding == UTF_8 {
            self.length_of_bad_bytes().unwrap_or(character.len_utf8())
        } else {
            2 * character.len_utf16()
        };
        // UTF-16 may end in half a unit.
        let (taken, rest) = self.rest.split_at(length.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// How many bytes one U+FFFD stands for, if what comes next is no UTF-8.
    fn length_of_bad_bytes(&self) -> Option<usize> {
        const LONGEST_CHARACTER: usize = 4;
        let next = &self.rest[..self.rest.len().min(LONGEST_CHARACTER)];
        let chunk = next.utf8_chunks().next()?;
        chunk.valid().is_empty().then_some(chunk.invalid().len())
    }
}
