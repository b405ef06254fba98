//! Alters the table of a `.litmus` test, and keeps its columns aligned.

use std::collections::BTreeMap;

use program::diagnostic::Span;

use super::change::Alteration;
use super::edit::{Edit, blanked, edited, is_space, line_at, line_break, margin, ordered, without_lines};

const TAB_STOP: usize = 8;

pub struct Table<'t> {
    text: &'t str,
    columns: usize,
    /// Those that have a line to themselves. Any other row is altered where it stands.
    rows: Vec<Row>,
}

struct Row {
    /// Each without the `|` or `;` after it.
    cells: Vec<Span>,
    margin: String,
    /// The column on the screen of each `|` and of the `;`.
    stops: Vec<usize>,
}

/// A row as it will be written.
struct Line {
    row: usize,
    side: Side,
    cells: Vec<Cell>,
    written: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Above,
    Own,
    Below,
}

struct Cell {
    content: String,
    padding: String,
    is_altered: bool,
}

impl Cell {
    fn new(text: &str) -> Self {
        let content = text.trim_end_matches(is_space);
        Self { content: content.into(), padding: text[content.len()..].into(), is_altered: false }
    }
}

fn width(line: &str) -> usize {
    line.chars().fold(0, |at, c| if c == '\t' { (at / TAB_STOP + 1) * TAB_STOP } else { at + 1 })
}

/// With spaces for the bytes of its comments. `None` if one goes on past the line.
fn without_comments(line: &str) -> Option<String> {
    let (mut plain, mut depth, mut at) = (line.as_bytes().to_vec(), 0, 0);
    while at < plain.len() {
        let (step, length) = match line.as_bytes()[at..] {
            [b'(' | b'/', b'*', ..] => (1, 2),
            [b'*', b')' | b'/', ..] if depth > 0 => (-1, 2),
            _ => (0, 1),
        };
        if depth > 0 || step > 0 {
            plain[at..at + length].iter_mut().filter(|byte| **byte != b'\t').for_each(|byte| *byte = b' ');
        }
        (depth, at) = (depth + step, at + length);
    }
    String::from_utf8(plain).ok().filter(|_| depth == 0)
}

/// Whether the first thread's name heads a column, and is not the label of a function.
pub fn is_heading(text: &str, name: Span) -> bool {
    let rest = text[name.end..].trim_start();
    let goes_on_as_row = match rest.strip_prefix(':') {
        Some(rest) => rest.trim_start().starts_with(['|', ';']),
        // In a listing these follow an alias.
        None => !rest.starts_with([',', '=']),
    };
    goes_on_as_row && text[name.start..name.end].eq_ignore_ascii_case("P0") && !text[..name.start].ends_with(['_', '"'])
}

impl Row {
    fn read(text: &str, line: Span, columns: usize) -> Option<Self> {
        let plain = without_comments(&text[line.start..line.end])?;
        let (cells, tail) = plain.split_once(';')?;
        let tail = tail.trim_start_matches(is_space);
        (tail.is_empty() || tail.starts_with(['/', '#'])).then_some(())?;
        let mut start = line.start;
        let cell = |cell: &str| {
            start += cell.len() + 1;
            Span::new(start - cell.len() - 1, start - 1)
        };
        let cells: Vec<Span> = cells.split('|').map(cell).collect();
        let stops = cells.iter().map(|cell| width(&text[line.start..cell.end])).collect();
        (cells.len() == columns).then(|| Self { cells, margin: margin(&plain).into(), stops })
    }

    fn span(&self) -> Span {
        self.cells[0].to(self.cells[self.cells.len() - 1])
    }

    fn is_blank(&self, cells: &[Cell]) -> bool {
        let margin = self.margin.trim_end_matches(is_space);
        cells.iter().enumerate().all(|(column, cell)| cell.content == if column == 0 { margin } else { "" })
    }
}

impl<'t> Table<'t> {
    /// `starts` has the offset of the first thread's name, and of each label and instruction.
    pub fn new(text: &'t str, columns: usize, mut starts: Vec<usize>) -> Self {
        starts.sort_unstable();
        let mut table = Self { text, columns, rows: Vec::new() };
        let mut at = starts[0];
        while at <= starts[starts.len() - 1] {
            let line = line_at(text, at);
            let has_code = starts[starts.partition_point(|&start| start < line.start)] < line.end;
            let row = Row::read(text, line, columns).filter(|row| has_code || row.is_blank(&table.cells(row)));
            table.rows.extend(row);
            at = line.end + line_break(text, line.end).len();
        }
        table
    }

    fn cells(&self, row: &Row) -> Vec<Cell> {
        row.cells.iter().map(|cell| Cell::new(&self.text[cell.start..cell.end])).collect()
    }

    /// The row and the column.
    fn place(&self, span: Span) -> Option<(usize, usize)> {
        let row = self.rows.partition_point(|row| row.span().start <= span.start).checked_sub(1)?;
        Some((row, self.rows[row].cells.iter().position(|cell| cell.start <= span.start && span.end <= cell.end)?))
    }

    pub fn edits<'a>(&self, alterations: impl Iterator<Item = &'a Alteration>) -> Vec<Edit> {
        let mut lines: BTreeMap<(usize, Side), Vec<Cell>> =
            self.rows.iter().enumerate().map(|(index, row)| ((index, Side::Own), self.cells(row))).collect();
        let (mut edits, mut in_cells) = (Vec::new(), BTreeMap::<_, Vec<Edit>>::new());
        for alteration in alterations {
            match alteration {
                Alteration::Edit(edit) => match self.place(edit.span) {
                    Some(place) => in_cells.entry(place).or_default().push(edit.clone()),
                    None => edits.push(edit.clone()),
                },
                &Alteration::Row { beside, column, is_below, ref cell } => match self.place(beside) {
                    Some((row, own)) if own == column => {
                        let side = if is_below { Side::Below } else { Side::Above };
                        let cells = lines.entry((row, side)).or_insert_with(|| self.empty_row(row));
                        cells[column] = self.new_cell(row, column, cell);
                    }
                    _ => edits.push(self.split_row(beside, column, is_below, cell)),
                },
            }
        }
        for ((row, column), own) in in_cells {
            let Some(cells) = lines.get_mut(&(row, Side::Own)) else { continue };
            cells[column] = Cell::new(&edited(self.text, self.rows[row].cells[column], &ordered(own)));
            cells[column].is_altered = true;
        }
        lines.retain(|&(row, _), cells| {
            let is_emptied = cells.iter().any(|cell| cell.is_altered) && self.rows[row].is_blank(cells);
            edits.extend(is_emptied.then(|| without_lines(self.text, self.rows[row].span())));
            !is_emptied
        });
        let line = |((row, side), cells)| Line { row, side, cells, written: String::new() };
        let mut lines: Vec<Line> = lines.into_iter().map(line).collect();
        self.lay_out(&mut lines);
        for Line { row, side, written, .. } in lines {
            let span = self.rows[row].span();
            let (line, line_break) = (line_at(self.text, span.end), line_break(self.text, span.end));
            edits.push(match side {
                Side::Above => Edit::insertion(line.start, format!("{written};{line_break}")),
                Side::Own => Edit::between(self.text, span, &written),
                Side::Below => Edit::insertion(line.end, format!("{line_break}{written};")),
            });
        }
        edits
    }

    fn empty_row(&self, row: usize) -> Vec<Cell> {
        let Row { cells, margin, .. } = &self.rows[row];
        let cell = |(column, cell): (usize, &Span)| {
            let kept = if column == 0 { margin.trim_end_matches(is_space) } else { "" };
            let rest = self.text.get(cell.start + kept.len()..cell.end).unwrap_or_default();
            Cell::new(&format!("{kept}{}", if rest.ends_with('\t') { "\t".into() } else { blanked(rest) }))
        };
        cells.iter().enumerate().map(cell).collect()
    }

    fn new_cell(&self, row: usize, column: usize, instruction: &str) -> Cell {
        let span = self.rows[row].cells[column];
        let Cell { content, padding, .. } = Cell::new(&self.text[span.start..span.end]);
        let indent = &content[..content.len() - content.trim_start_matches(is_space).len()];
        let indent = if column == 0 { &self.rows[row].margin } else { indent };
        Cell { content: format!("{indent}{instruction}"), padding, is_altered: true }
    }

    /// Ends the row beside the instruction, and starts another that goes on in the same column.
    fn split_row(&self, beside: Span, column: usize, is_below: bool, cell: &str) -> Edit {
        let split = format!("{} ; {}", " |".repeat(self.columns - 1 - column), "| ".repeat(column));
        match is_below {
            true => Edit::insertion(beside.end, split + cell),
            false => Edit::insertion(beside.start, format!("{cell}{split}")),
        }
    }

    /// A column that was aligned grows as far as its longest cell needs. In a ragged one each row keeps its padding.
    fn lay_out(&self, lines: &mut [Line]) {
        let mut shift = 0;
        for column in 0..self.columns {
            let mut least = 0;
            for line in lines.iter_mut() {
                let cell = &line.cells[column];
                line.written.extend([if column == 0 { "" } else { "|" }, &cell.content]);
                least = least.max(width(&line.written) + usize::from(cell.is_altered && !cell.padding.is_empty()));
            }
            let stop = self.rows.first().map(|row| row.stops[column]);
            let stop = stop.filter(|&stop| self.rows.iter().all(|row| row.stops[column] == stop));
            let has_tabs = lines.iter().any(|line| line.cells[column].padding.ends_with('\t'));
            let aligned = stop.map(|stop| {
                let wide = least.max(stop + shift).next_multiple_of(if has_tabs && stop % TAB_STOP == 0 {
                    TAB_STOP
                } else {
                    1
                });
                shift = wide - stop;
                wide
            });
            for Line { row, side, cells, written } in lines.iter_mut() {
                let padded = format!("{written}{}", cells[column].padding);
                let beside = (*side != Side::Own).then(|| self.rows[*row].stops[column].max(width(written) + 1));
                match aligned.or(beside).filter(|&stop| stop != width(&padded)) {
                    None => *written = padded,
                    Some(stop) => {
                        let blank =
                            if cells[column].padding.ends_with('\t') && stop % TAB_STOP == 0 { '\t' } else { ' ' };
                        while width(written) < stop {
                            written.push(blank);
                        }
                    }
                }
            }
        }
    }
}
