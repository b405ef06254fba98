//! Pads the cells of a table. A column that was aligned grows as far as its longest cell needs. In a ragged one each row
//! keeps its padding.

use itertools::Itertools;

use super::row::{Cell, Row, TAB_STOP, width};

/// A row as it will be written.
pub struct Line<'r> {
    /// The row that it is, or stands beside.
    pub row: &'r Row,
    pub side: Side,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Above,
    Own,
    Below,
}

/// The text of each line, up to its `;`. `rows` are those of the table as it was.
pub fn laid_out(lines: &[Line], rows: &[Row], columns: usize) -> Vec<String> {
    let mut texts = vec![String::new(); lines.len()];
    // How far the last aligned column's end has moved to the right.
    let mut shift = 0;
    for column in 0..columns {
        let mut widest = 0;
        for (line, text) in lines.iter().zip(&mut texts) {
            let cell = &line.cells[column];
            if column > 0 {
                text.push('|');
            }
            text.push_str(&cell.content);
            let keeps_a_blank = cell.is_altered && !cell.padding.is_empty();
            widest = widest.max(width(text) + usize::from(keeps_a_blank));
        }

        let mut shared_stop = None;
        if let Ok(old_stop) = rows.iter().map(|row| row.stops[column]).all_equal_value() {
            let mut stop = widest.max(old_stop + shift);
            let has_tabs = lines.iter().any(|line| line.cells[column].padding.ends_with('\t'));
            if has_tabs && old_stop % TAB_STOP == 0 {
                stop = stop.next_multiple_of(TAB_STOP);
            }
            shift = stop - old_stop;
            shared_stop = Some(stop);
        }

        for (line, text) in lines.iter().zip(&mut texts) {
            let padding = &line.cells[column].padding;
            match shared_stop {
                Some(stop) => pad(text, padding, stop),
                None if line.side == Side::Own => text.push_str(padding),
                None => pad(text, padding, line.row.stops[column].max(width(text) + 1)),
            }
        }
    }
    texts
}

/// With `padding` itself if that comes out right, or else with blanks of its kind.
fn pad(text: &mut String, padding: &str, stop: usize) {
    let content_end = text.len();
    text.push_str(padding);
    if width(text) == stop {
        return;
    }
    text.truncate(content_end);
    let uses_tabs = padding.ends_with('\t') && stop.is_multiple_of(TAB_STOP);
    while width(text) < stop {
        text.push(if uses_tabs { '\t' } else { ' ' });
    }
}
