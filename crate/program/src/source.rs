//! Lines, columns and UTF-16 offsets in a source text.

use std::cell::OnceCell;

use crate::diagnostic::Span;

/// The bytes from one landmark to the next. They keep a look-up quick, however long its line is.
const STRIDE: usize = 64;

pub struct Source<'t> {
    pub text: &'t str,
    /// The first position at or after each multiple of [`STRIDE`]. Most runs never need them.
    landmarks: OnceCell<Vec<Position>>,
}

/// All counted from 0.
#[derive(Clone, Copy, Default)]
struct Position {
    byte: usize,
    utf16: usize,
    line: usize,
    column: usize,
}

impl<'t> Source<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, landmarks: OnceCell::new() }
    }

    fn walk(&self, mut at: Position, offset: usize) -> Position {
        let mut rest = self.text[at.byte..].chars();
        while at.byte < offset
            && let Some(c) = rest.next()
        {
            at.byte += c.len_utf8();
            at.utf16 += c.len_utf16();
            if c == '\n' || (c == '\r' && !rest.as_str().starts_with('\n')) {
                (at.line, at.column) = (at.line + 1, 0);
            } else if c != '\u{feff}' || at.column > 0 {
                at.column += 1;
            }
        }
        at
    }

    fn locate(&self, offset: usize) -> Position {
        let landmarks = self.landmarks.get_or_init(|| {
            let mut landmarks = vec![Position::default()];
            for index in 1..=self.text.len() / STRIDE {
                landmarks.push(self.walk(landmarks[index - 1], index * STRIDE));
            }
            landmarks
        });
        self.walk(landmarks[offset.min(self.text.len()) / STRIDE], offset)
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        1 + self.locate(span.start).line
    }

    /// In characters, counted from 1. A byte-order mark takes no column.
    pub fn column(&self, span: Span) -> usize {
        1 + self.locate(span.start).column
    }

    pub fn utf16_offset(&self, offset: usize) -> usize {
        self.locate(offset).utf16
    }

    pub fn byte_offset(&self, utf16_offset: usize) -> usize {
        let mut units = 0;
        let is_past = |&(_, c): &(usize, char)| {
            units += c.len_utf16();
            units > utf16_offset
        };
        self.text.char_indices().find(is_past).map_or(self.text.len(), |(at, _)| at)
    }

    /// The span's text on one line.
    pub fn excerpt(&self, span: Span) -> String {
        self.text.get(span.start..span.end).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_has_its_line_column_and_utf16_offset() {
        let text = format!("\u{feff}{}\r\n", "a↠😀 é\r\nbc\rd\n".repeat(STRIDE) + &"𝔁y".repeat(STRIDE));
        let source = Source::new(&text);
        for at in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let (before, span) = (&text[..at], Span::new(at, at));
            assert_eq!(source.utf16_offset(at), before.encode_utf16().count());
            assert_eq!(source.byte_offset(source.utf16_offset(at)), at);
            if !(before.ends_with('\r') && text[at..].starts_with('\n')) {
                let plain = before.replace('\u{feff}', "").replace("\r\n", "\n");
                let lines: Vec<&str> = plain.split(['\r', '\n']).collect();
                assert_eq!(source.line(span), lines.len());
                assert_eq!(source.column(span), 1 + lines[lines.len() - 1].chars().count());
            }
        }
        assert_eq!(source.utf16_offset(usize::MAX), text.encode_utf16().count());
    }
}
