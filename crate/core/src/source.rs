//! Lines, columns and UTF-16 offsets in a source text.

use std::cell::OnceCell;

use crate::diagnostic::Span;

pub struct Source<'t> {
    pub text: &'t str,
    /// The start of each line, in bytes and in UTF-16 code units. Most runs never need it.
    lines: OnceCell<Vec<(usize, usize)>>,
}

impl<'t> Source<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, lines: OnceCell::new() }
    }

    fn lines(&self) -> &[(usize, usize)] {
        self.lines.get_or_init(|| {
            let (mut lines, mut units) = (vec![(0, 0)], 0);
            for (at, c) in self.text.char_indices() {
                units += c.len_utf16();
                if c == '\n' || (c == '\r' && !self.text[at + 1..].starts_with('\n')) {
                    lines.push((at + 1, units));
                }
            }
            lines
        })
    }

    /// The offset's line, counted from 1, and the text before it on that line.
    fn locate(&self, offset: usize) -> (usize, &'t str) {
        let line = self.lines().partition_point(|start| start.0 <= offset);
        (line, self.text.get(self.lines()[line - 1].0..offset.min(self.text.len())).unwrap_or_default())
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.locate(span.start).0
    }

    /// In characters, counted from 1. A byte-order mark takes no column.
    pub fn column(&self, span: Span) -> usize {
        1 + self.locate(span.start).1.trim_start_matches('\u{feff}').chars().count()
    }

    pub fn utf16_offset(&self, offset: usize) -> usize {
        let (line, before) = self.locate(offset);
        self.lines()[line - 1].1 + if before.is_ascii() { before.len() } else { before.encode_utf16().count() }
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
