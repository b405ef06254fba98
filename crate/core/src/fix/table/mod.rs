//! Alters the table of a `.litmus` test, and keeps its columns aligned.

mod layout;
mod row;

use std::collections::BTreeMap;

use program::diagnostic::Span;

use super::change::{Alteration, NewRow};
use super::edit::{Edit, edited, ordered};
use super::lines::{line_at, line_break, without_lines};

use layout::{Line, Side, laid_out};
use row::{Cell, Row};

pub struct Table<'t> {
    text: &'t str,
    columns: usize,
    /// Those that have a line to themselves. Any other row is altered where it stands.
    rows: Vec<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CellId {
    row: usize,
    column: usize,
}

/// Whether the first thread's name heads a column, and is not the label of a function.
pub fn is_heading(text: &str, name: Span) -> bool {
    let rest = text[name.end..].trim_start();
    let goes_on_as_row = match rest.strip_prefix(':') {
        Some(rest) => rest.trim_start().starts_with(['|', ';']),
        // In a listing these follow an alias.
        None => !rest.starts_with([',', '=']),
    };
    let is_part_of_symbol = text[..name.start].ends_with(['_', '"']);
    text[name.start..name.end].eq_ignore_ascii_case("P0") && goes_on_as_row && !is_part_of_symbol
}

impl<'t> Table<'t> {
    /// `starts` has the offset of the first thread's name, and of each label and instruction.
    pub fn new(text: &'t str, columns: usize, mut starts: Vec<usize>) -> Self {
        starts.sort_unstable();
        let mut rows = Vec::new();
        let mut at = starts[0];
        while at <= starts[starts.len() - 1] {
            let line = line_at(text, at);
            let next_start = starts[starts.partition_point(|&start| start < line.start)];
            let has_code = next_start < line.end;
            if let Some(row) = Row::read(text, line, columns)
                && (has_code || row.is_blank(&row.written_cells(text)))
            {
                rows.push(row);
            }
            at = line.end + line_break(text, line.end).len();
        }
        Self { text, columns, rows }
    }

    fn cell_at(&self, span: Span) -> Option<CellId> {
        let row = self.rows.partition_point(|row| row.span().start <= span.start).checked_sub(1)?;
        let column = self.rows[row].cells.iter().position(|cell| cell.start <= span.start && span.end <= cell.end)?;
        Some(CellId { row, column })
    }

    pub fn edits<'a>(&self, alterations: impl Iterator<Item = &'a Alteration>) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut edits_in_cells: BTreeMap<CellId, Vec<Edit>> = BTreeMap::new();
        let mut new_lines: BTreeMap<(usize, Side), Vec<Cell>> = BTreeMap::new();
        for alteration in alterations {
            match alteration {
                Alteration::Edit(edit) => match self.cell_at(edit.span) {
                    Some(cell) => edits_in_cells.entry(cell).or_default().push(edit.clone()),
                    None => edits.push(edit.clone()),
                },
                Alteration::Row(new) => match self.cell_at(new.beside) {
                    Some(CellId { row, column }) if column == new.column => {
                        let side = if new.is_below { Side::Below } else { Side::Above };
                        let beside = &self.rows[row];
                        let cells = new_lines.entry((row, side)).or_insert_with(|| beside.blank_cells(self.text));
                        cells[column] = beside.cell_like(self.text, column, &new.cell);
                    }
                    _ => edits.push(self.split_row(new)),
                },
            }
        }

        let mut lines = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let mut cells = row.written_cells(self.text);
            for (column, cell) in cells.iter_mut().enumerate() {
                if let Some(own) = edits_in_cells.remove(&CellId { row: index, column }) {
                    *cell = Cell::altered(&edited(self.text, row.cells[column], &ordered(own)));
                }
            }
            let is_emptied = cells.iter().any(|cell| cell.is_altered) && row.is_blank(&cells);
            let mut new_line = |side| new_lines.remove(&(index, side)).map(|cells| Line { row, side, cells });
            lines.extend(new_line(Side::Above));
            if is_emptied {
                edits.push(without_lines(self.text, row.span()));
            } else {
                lines.push(Line { row, side: Side::Own, cells });
            }
            lines.extend(new_line(Side::Below));
        }

        for (line, written) in lines.iter().zip(laid_out(&lines, &self.rows, self.columns)) {
            edits.push(self.edit_that_writes(line, &written));
        }
        edits
    }

    fn edit_that_writes(&self, line: &Line, written: &str) -> Edit {
        let span = line.row.span();
        if line.side == Side::Own {
            return Edit::between(self.text, span, written);
        }
        let beside = line_at(self.text, span.end);
        let line_break = line_break(self.text, span.end);
        if line.side == Side::Above {
            Edit::insertion(beside.start, format!("{written};{line_break}"))
        } else {
            Edit::insertion(beside.end, format!("{line_break}{written};"))
        }
    }

    /// Ends the row beside the instruction, and starts another on the same line that goes on in the same column.
    pub fn split_row(&self, new: &NewRow) -> Edit {
        let columns_after = self.columns - 1 - new.column;
        let split = format!("{} ; {}", " |".repeat(columns_after), "| ".repeat(new.column));
        if new.is_below {
            Edit::insertion(new.beside.end, format!("{split}{}", new.cell))
        } else {
            Edit::insertion(new.beside.start, format!("{}{split}", new.cell))
        }
    }
}
