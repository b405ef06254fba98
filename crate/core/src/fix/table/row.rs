//! A row of a table that has a line to itself, and its cells.

use program::diagnostic::Span;

use crate::fix::lines::{blanked, is_space, margin, prefix};

pub const TAB_STOP: usize = 8;

pub struct Row {
    /// Each without the `|` or `;` after it.
    pub cells: Vec<Span>,
    /// The column on the screen of each `|` and of the `;`.
    pub stops: Vec<usize>,
    margin: String,
}

pub struct Cell {
    pub content: String,
    /// The blanks after it.
    pub padding: String,
    pub is_altered: bool,
}

impl Cell {
    fn new(text: &str) -> Self {
        let content = text.trim_end_matches(is_space);
        Self { content: content.into(), padding: text[content.len()..].into(), is_altered: false }
    }

    pub fn altered(text: &str) -> Self {
        Self { is_altered: true, ..Self::new(text) }
    }
}

/// In columns on the screen.
pub fn width(line: &str) -> usize {
    let mut width = 0;
    for c in line.chars() {
        width = if c == '\t' { (width / TAB_STOP + 1) * TAB_STOP } else { width + 1 };
    }
    width
}

/// With spaces for the bytes of its comments. `None` if one goes on past the line.
fn without_comments(line: &str) -> Option<String> {
    let mut plain = line.as_bytes().to_vec();
    let mut depth = 0;
    let mut at = 0;
    while at < plain.len() {
        let (length, depth_after) = match line.as_bytes()[at..] {
            [b'(' | b'/', b'*', ..] => (2, depth + 1),
            [b'*', b')' | b'/', ..] if depth > 0 => (2, depth - 1),
            _ => (1, depth),
        };
        let is_comment = depth > 0 || depth_after > 0;
        for byte in &mut plain[at..at + length] {
            if is_comment && *byte != b'\t' {
                *byte = b' ';
            }
        }
        depth = depth_after;
        at += length;
    }
    if depth > 0 {
        return None;
    }
    String::from_utf8(plain).ok()
}

impl Row {
    /// `None` unless the line is one whole row, with nothing but a comment after it.
    pub fn read(text: &str, line: Span, columns: usize) -> Option<Self> {
        let plain = without_comments(&text[line.start..line.end])?;
        let (body, tail) = plain.split_once(';')?;
        let tail = tail.trim_start_matches(is_space);
        if !tail.is_empty() && !tail.starts_with(['/', '#']) {
            return None;
        }
        let mut cells = Vec::new();
        let mut start = line.start;
        for cell in body.split('|') {
            cells.push(Span::new(start, start + cell.len()));
            start += cell.len() + 1;
        }
        if cells.len() != columns {
            return None;
        }
        let stops = cells.iter().map(|cell| width(&text[line.start..cell.end])).collect();
        Some(Self { cells, stops, margin: margin(&plain).into() })
    }

    pub fn span(&self) -> Span {
        self.cells[0].to(self.cells[self.cells.len() - 1])
    }

    /// What a cell has even if it has no code: in the first column, any quotation marks.
    fn blank_content(&self, column: usize) -> &str {
        if column == 0 { self.margin.trim_end_matches(is_space) } else { "" }
    }

    pub fn is_blank(&self, cells: &[Cell]) -> bool {
        cells.iter().enumerate().all(|(column, cell)| cell.content == self.blank_content(column))
    }

    pub fn written_cells(&self, text: &str) -> Vec<Cell> {
        self.cells.iter().map(|cell| Cell::new(&text[cell.start..cell.end])).collect()
    }

    /// For a new row beside this one.
    pub fn blank_cells(&self, text: &str) -> Vec<Cell> {
        let mut cells = Vec::new();
        for (column, span) in self.cells.iter().enumerate() {
            let content = self.blank_content(column);
            let rest = text.get(span.start + content.len()..span.end).unwrap_or_default();
            let padding = if rest.ends_with('\t') { "\t".into() } else { blanked(rest) };
            cells.push(Cell { content: content.into(), padding, is_altered: false });
        }
        cells
    }

    /// The instruction, indented and padded like this row's cell.
    pub fn cell_like(&self, text: &str, column: usize, instruction: &str) -> Cell {
        let span = self.cells[column];
        let own = Cell::new(&text[span.start..span.end]);
        let indent = if column == 0 { &self.margin } else { prefix(&own.content, is_space) };
        Cell { content: format!("{indent}{instruction}"), padding: own.padding, is_altered: true }
    }
}
