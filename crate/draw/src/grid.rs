//! A table of cells, with a heading for each row and each column.

use super::geometry::{Rect, point};
use super::label;
use super::scene::{LINE_HEIGHT, Role, Scene, Shape};

const GAP: f32 = 6.0;
const PADDING_X: f32 = 10.0;
const PADDING_Y: f32 = 7.0;
const LINE_COLUMNS: usize = 32;
const REMARK_COLUMNS: usize = 40;

pub struct Grid {
    /// What all the rows are of. It is empty where there is only one, and so is that row's own heading.
    pub row_heading: String,
    pub rows: Vec<String>,
    pub column_heading: String,
    pub columns: Vec<String>,
    /// Row by row. The last may be missing.
    pub cells: Vec<GridCell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Reached,
    Forbidden,
    /// It is not reached, for a reason that tells little.
    Pale,
}

pub struct GridCell {
    pub tone: Tone,
    pub is_framed: bool,
    pub lines: Vec<String>,
    /// In small type, below them. It may have line breaks.
    pub remark: String,
}

/// Lines of text, one below the other.
struct Block(Vec<(String, Role)>);

impl Block {
    fn new(text: &str, role: Role) -> Self {
        let columns = if role == Role::Remark { REMARK_COLUMNS } else { LINE_COLUMNS };
        Self(text.lines().flat_map(|line| label::wrapped(line, columns)).map(|line| (line, role)).collect())
    }

    fn width(&self) -> f32 {
        self.0.iter().map(|(line, role)| label::width(line, role.font())).fold(0.0, f32::max) + 2.0 * PADDING_X
    }

    fn height(&self) -> f32 {
        self.0.len() as f32 * LINE_HEIGHT + 2.0 * PADDING_Y
    }

    /// At the left of the frame, half way up.
    fn shapes(&self, frame: Rect) -> impl Iterator<Item = Shape> {
        let top = frame.top + (frame.height() - self.height()) / 2.0 + PADDING_Y;
        let corner = move |index: usize| point(frame.left + PADDING_X, top + index as f32 * LINE_HEIGHT);
        self.0.iter().enumerate().map(move |(index, (line, role))| Shape::text(corner(index), line, *role))
    }
}

impl GridCell {
    fn block(&self) -> Block {
        let role = match self.tone {
            Tone::Reached => Role::Heading,
            Tone::Forbidden => Role::Failure,
            Tone::Pale => Role::Remark,
        };
        let lines = self.lines.iter().flat_map(|line| Block::new(line, role).0);
        Block(lines.chain(Block::new(&self.remark, Role::Remark).0).collect())
    }
}

impl Grid {
    pub(super) fn scene(&self) -> Scene {
        program::edition::require_full_engine();
        let blocks = Vec::from_iter(self.cells.iter().map(GridCell::block));
        let corner = Block::new(&self.row_heading, Role::Remark);
        let rows = Vec::from_iter(self.rows.iter().map(|text| Block::new(text, Role::Statement)));
        let columns = Vec::from_iter(self.columns.iter().map(|text| Block::new(text, Role::Statement)));
        let width = blocks.iter().chain(&columns).map(Block::width).fold(0.0, f32::max).ceil();
        let heading_width = rows.iter().chain([&corner]).map(Block::width).fold(0.0, f32::max).ceil();
        let frame = |left: f32, top: f32, width: f32, height: f32| Rect {
            left,
            top,
            right: left + width,
            bottom: top + height,
        };
        let left_of = |column: usize| heading_width + column as f32 * (width + GAP);

        let mut top = columns.iter().chain([&corner]).map(Block::height).fold(0.0, f32::max);
        let mut shapes = Vec::from_iter(corner.shapes(frame(0.0, 0.0, heading_width, top)));
        if !self.column_heading.is_empty() {
            let above = point(left_of(0) + PADDING_X, PADDING_Y - LINE_HEIGHT);
            shapes.push(Shape::text(above, &label::shortened(&self.column_heading), Role::Remark));
        }
        for (column, heading) in columns.iter().enumerate() {
            shapes.extend(heading.shapes(frame(left_of(column), 0.0, width, top)));
        }
        let cells = Vec::from_iter(self.cells.iter().zip(&blocks));
        for (heading, cells) in rows.iter().zip(cells.chunks(columns.len())) {
            let height = cells.iter().map(|(_, block)| block.height()).fold(heading.height(), f32::max);
            shapes.extend(heading.shapes(frame(0.0, top, heading_width, height)));
            for (column, (cell, block)) in cells.iter().enumerate() {
                let frame = frame(left_of(column), top, width, height);
                shapes.push(Shape::Cell { frame, tone: cell.tone, is_framed: cell.is_framed });
                shapes.extend(block.shapes(frame));
            }
            top += height + GAP;
        }
        let extent = Shape::extent_of(&shapes);
        Scene::framed(shapes, extent)
    }

    /// The same content in words.
    pub(super) fn description(&self) -> String {
        let mut sentences = Vec::new();
        for (row, cells) in self.rows.iter().zip(self.cells.chunks(self.columns.len())) {
            for (column, cell) in self.columns.iter().zip(cells) {
                let place = format!("{} {row} {} {column}", self.row_heading, self.column_heading);
                let content = format!("{} {}", cell.lines.join("; "), cell.remark);
                sentences.push(format!("{}: {}.", place.trim(), content.trim()));
            }
        }
        sentences.join(" ")
    }
}
