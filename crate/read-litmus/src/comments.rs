//! Assemblers' comments in a test: `//`, `#` and `/* */`. In a row, one ends with its cell.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::{is_blank, is_line_end};

use super::cursor::comment_end;
use super::words::look_up;

pub struct Comments<'t> {
    text: &'t str,
    pub spans: Vec<Span>,
    /// The comments that start a line and hide the instructions of other cells, each with where its first cell ends.
    hidden_rows: Vec<(Span, usize)>,
    /// Where the line of the latest comment ends, and its last `;`.
    line_end: usize,
    last_semicolon: usize,
}

impl<'t> Comments<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, spans: Vec::new(), hidden_rows: Vec::new(), line_end: 0, last_semicolon: 0 }
    }

    /// Returns where the initial state ends.
    pub fn find_in_init(&mut self, start: usize) -> usize {
        self.find(start, true)
    }

    pub fn find_from(&mut self, start: usize) {
        self.find(start, false);
    }

    /// An error for each row of the table that a comment hides, where it may be meant for the first cell alone.
    pub fn rows_hidden_in(&self, table: Span) -> impl Iterator<Item = Diagnostic> {
        let rows = self.hidden_rows.iter().filter(move |(row, _)| (table.start..table.end).contains(&row.start));
        rows.map(|&(row, first_cell_end)| {
            let closed = |end| format!("/* {} */", self.text[row.start..end].trim_start_matches(['/', '#']).trim());
            Diagnostic::new(
                ProblemCode::Syntax,
                row,
                "this comment would hide the whole row, with the other threads' instructions",
            )
            .with_hint("put `/* … */` round the first cell, or round the row")
            .with_fix("Hide the first cell alone", Span::new(row.start, first_cell_end), closed(first_cell_end) + " ")
            .with_fix("Hide the whole row", row, closed(row.end))
        })
    }

    fn find(&mut self, mut at: usize, stops_at_brace: bool) -> usize {
        let bytes = self.text.as_bytes();
        while let Some(skipped) = bytes[at..].iter().position(|byte| matches!(byte, b'#' | b'/' | b'\\' | b'(' | b'}'))
        {
            at += skipped;
            let end = match bytes[at..] {
                [b'}', ..] if stops_at_brace => return at + 1,
                [b'(', b'*', ..] => {
                    at = comment_end(self.text, at).unwrap_or(bytes.len());
                    continue;
                }
                [b'\\', b'/', ..] => {
                    at += 2;
                    continue;
                }
                [b'/', b'*', ..] => match self.text[at + 2..].find("*/") {
                    Some(length) => at + length + 4,
                    None => break,
                },
                [b'/', b'/', ..] => self.end_of_remark(at),
                [b'#', ..] if !self.is_immediate(at) => self.end_of_remark(at),
                _ => {
                    at += 1;
                    continue;
                }
            };
            self.spans.push(Span::new(at, end));
            at = end;
        }
        bytes.len()
    }

    fn is_immediate(&self, at: usize) -> bool {
        let (before, after) = (self.text[..at].trim_end_matches(is_blank), &self.text[at + 1..]);
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || "+-−–:".contains(c));
        if before.ends_with([',', '=']) {
            return true;
        }
        let word = before.get(before.len().saturating_sub(4)..).unwrap_or_default().trim_start_matches([',', ' ']);
        if look_up(&[("LSL LSR ASR ROR SXT* UXT*", ())], word).is_some() {
            return !after.starts_with(is_blank) || is_number(after.trim_start_matches(is_blank));
        }
        is_number(after) && !self.text[before.len()..at].contains(is_line_end)
    }

    /// Where the `//` or `#` comment at `at` ends.
    fn end_of_remark(&mut self, at: usize) -> usize {
        if self.line_end <= at {
            self.line_end = self.text[at..].find(is_line_end).map_or(self.text.len(), |length| at + length);
            self.last_semicolon = at + self.text[at..self.line_end].rfind(';').unwrap_or(0);
        }
        let (before, remark) = (self.text[..at].trim_end_matches(is_blank), &self.text[at..self.line_end]);
        let starts_line = self.text[before.len()..at].contains(is_line_end);
        let next_cells = remark.split_once('|').filter(|(own, _)| at + own.len() < self.last_semicolon);
        let ends_remark = |rest: &str| rest.is_empty() || ["//", "#", "/*", "(*"].iter().any(|it| rest.starts_with(it));
        if starts_line || before.ends_with(';') {
            let is_instruction =
                |cell: &str| cell.trim_start_matches(is_blank).starts_with(|c: char| c.is_alphanumeric() || c == '.');
            if let Some((own, cells)) = next_cells
                && starts_line
                && cells.split('|').any(is_instruction)
            {
                self.hidden_rows.push((Span::new(at, self.line_end), at + own.len()));
            }
            return self.line_end;
        }
        let ends_row = |&semicolon: &usize| ends_remark(remark[semicolon + 1..].trim_start_matches(is_blank));
        let own = next_cells.map_or(remark, |(own, _)| own);
        at + own.match_indices(';').map(|(semicolon, _)| semicolon).find(ends_row).unwrap_or(own.len())
    }
}
