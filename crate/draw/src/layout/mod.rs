//! Places a diagram so that no label overlaps another and no edge runs through one.
//!
//! Every edge first tries a direct line, straight or bowed. One that cannot miss every label is sent through the
//! gutters, where there is always room; that moves the columns, so the rest are tried again.

mod direct;
mod grid;
mod place;
mod route;
mod wire;

use rustc_hash::FxHashMap;

use self::grid::Grid;
use self::place::{Placement, Sizes, place};
use self::route::Plan;
use self::wire::Wire;
use super::geometry::{Point, Rect, point};
use super::label::{self, FONT, Label, SMALL_FONT};
use super::scene::{Role, Scene, Shape};
use super::{Diagram, EdgeKind, Mark, Node};

const EVENT_HEIGHT: f32 = 22.0;
pub(super) const CAPTION_HEIGHT: f32 = 13.0;
const EVENT_PADDING: f32 = 7.0;
const ASSERTION_ROW_GAP: f32 = 22.0;
const COMPOSITION_ROW_GAP: f32 = 30.0;
const COLUMN_GAP: f32 = 34.0;
/// Most edges of an execution graph cross between two columns, each with its name.
const EXECUTION_COLUMN_GAP: f32 = 96.0;
const EXECUTION_ROW_GAP: f32 = 26.0;
const HEADING_HEIGHT: f32 = 28.0;
const BAND_PADDING: f32 = 7.0;
/// Trying direct lines takes quadratic time, so past this many events and edges only the shortest are direct.
const MOST_FOR_DIRECT_LINES: usize = 500;
const MOST_TRIES: usize = 12;

/// A diagram with a place for everything, which stays the same at every step of an outline.
pub struct Layout {
    diagram: Diagram,
    placement: Placement,
    wire_of_edge: Vec<usize>,
    thread_columns: Vec<usize>,
}

impl Layout {
    pub fn new(diagram: Diagram) -> Self {
        let grid = Grid::new(&diagram);
        let sizes = sizes(&diagram, &grid);
        let (mut wires, wire_of_edge) = wires(&diagram, &grid);
        let mut tries = if diagram.nodes.len() + wires.len() > MOST_FOR_DIRECT_LINES { 0 } else { MOST_TRIES };
        loop {
            if tries == 0 {
                for wire in &mut wires {
                    let (from, to) = (grid.cells[wire.from], grid.cells[wire.to]);
                    wire.is_direct &= from.column == to.column && from.row.abs_diff(to.row) == 1;
                    wire.is_direct &= wire.label_width == 0.0;
                }
            }
            let mut placement = place(&grid, &sizes, &wires, &Plan::new(&grid, &wires));
            if tries == 0 || direct::settle(&mut wires, &mut placement) {
                return Self { diagram, placement, wire_of_edge, thread_columns: grid.thread_columns };
            }
            tries -= 1;
        }
    }

    pub fn diagram(&self) -> &Diagram {
        &self.diagram
    }

    /// Shows the user's own choice of events, and which events are at fault in it. Nothing moves.
    pub fn with_picks(mut self, picked: &[u32], faulty: &[u32]) -> Self {
        let Diagram { nodes, edges, .. } = &mut self.diagram;
        for node in nodes.iter_mut() {
            node.mark = match (picked.contains(&node.id), faulty.contains(&node.id)) {
                (true, false) => Mark::Picked,
                (true, true) => Mark::Faulty,
                (false, false) => Mark::Dimmed,
                (false, true) => Mark::Missing,
            };
        }
        for edge in edges {
            let joins_picks = [edge.from, edge.to].iter().all(|&end| picked.contains(&nodes[end].id));
            edge.mark = if joins_picks { Mark::Plain } else { Mark::Dimmed };
        }
        self
    }

    /// The picture of [`Diagram::at`] this step. All steps' pictures have one width, so events line up down an outline.
    pub fn scene(&self, step: Option<usize>) -> Scene {
        let moment = self.diagram.at(step);
        let mut shapes = Vec::new();
        let edges = moment.edges();
        // Bundled edges overlap, so the marked ones go on top.
        for layer in [Mark::Dimmed, Mark::Plain, Mark::Added, Mark::Faulty] {
            for &(index, edge, mark) in edges.iter().filter(|&&(_, _, mark)| mark == layer) {
                let path = &self.placement.paths[self.wire_of_edge[index]];
                let tag = path.label.zip(edge.label());
                shapes.push(Shape::Edge { points: path.points.clone(), kind: edge.kind, tag, mark });
            }
        }
        for (index, node, mark) in moment.nodes() {
            shapes.push(Shape::Event { frame: self.placement.boxes[index], node: node.clone(), mark });
        }
        let shown = Shape::extent_of(&shapes);
        if self.diagram.is_assertion() {
            let brackets = shown.grown(10.0, 5.0);
            shapes.push(Shape::Brackets(brackets));
            let Rect { left, right, .. } = self.extent().grown(10.0, 0.0);
            return Scene::framed(shapes, Rect { left, right, ..brackets }.grown(2.0, 2.0));
        }
        let mut ground = self.bands(shown);
        ground.append(&mut shapes);
        let extent = Shape::extent_of(&ground);
        Scene::framed(ground, extent.grown(6.0, 4.0))
    }

    fn bands(&self, content: Rect) -> Vec<Shape> {
        let top = content.top - HEADING_HEIGHT;
        let mut shapes = Vec::new();
        for (heading, &column) in self.diagram.threads.iter().zip(&self.thread_columns) {
            let (left, right) = self.placement.columns[column];
            shapes
                .push(Shape::Band(Rect { left, top, right, bottom: content.bottom }.grown(BAND_PADDING, BAND_PADDING)));
            let start = (left + right - label::width(heading, FONT)) / 2.0;
            shapes.push(Shape::text(point(start, top), heading, Role::Heading));
        }
        shapes
    }

    fn extent(&self) -> Rect {
        let Placement { boxes, paths, .. } = &self.placement;
        let lines = paths.iter().map(|path| Rect::spanning(&path.points));
        let labels = paths.iter().filter_map(|path| path.label);
        boxes.iter().copied().chain(lines).chain(labels).reduce(Rect::union).unwrap_or_default()
    }
}

fn sizes(diagram: &Diagram, grid: &Grid) -> Sizes {
    let size = |node: &Node| {
        let caption = node.caption.as_deref().map(|caption| label::width(&label::shortened(caption), SMALL_FONT));
        let width = Label::new(&node.label).width().max(caption.unwrap_or(0.0)) + 2.0 * EVENT_PADDING;
        point(width.ceil(), EVENT_HEIGHT + caption.map_or(0.0, |_| CAPTION_HEIGHT))
    };
    let mut least_column_widths = vec![0.0; grid.columns];
    for (heading, &column) in diagram.threads.iter().zip(&grid.thread_columns) {
        least_column_widths[column] = label::width(heading, FONT);
    }
    let mut nodes: Vec<Point> = diagram.nodes.iter().map(size).collect();
    if diagram.is_execution() {
        // Where a column's boxes are equally wide, a line from the side of one clears the others.
        for (size, cell) in nodes.iter().zip(&grid.cells) {
            least_column_widths[cell.column] = least_column_widths[cell.column].max(size.x);
        }
        nodes.iter_mut().zip(&grid.cells).for_each(|(size, cell)| size.x = least_column_widths[cell.column]);
        return Sizes { nodes, least_column_widths, row_gap: EXECUTION_ROW_GAP, column_gap: EXECUTION_COLUMN_GAP };
    }
    // The more edges each event has, the more room they need between the rows.
    let crowding = (diagram.edges.len() as f32 / diagram.nodes.len().max(1) as f32 - 1.25).clamp(0.0, 1.0);
    let row_gap =
        if diagram.is_assertion() { ASSERTION_ROW_GAP } else { (COMPOSITION_ROW_GAP * (1.0 + crowding)).floor() };
    Sizes { nodes, least_column_widths, row_gap, column_gap: COLUMN_GAP }
}

/// The wires, and which one each edge runs along.
fn wires(diagram: &Diagram, grid: &Grid) -> (Vec<Wire>, Vec<usize>) {
    let mut wires: Vec<Wire> = Vec::new();
    let mut by_ends = FxHashMap::default();
    let mut first_between = FxHashMap::default();
    let mut wire_of_edge = Vec::new();
    for edge in &diagram.edges {
        let (from, to) = (edge.from, edge.to);
        let index = *by_ends.entry(edge.ends()).or_insert(wires.len());
        if index == wires.len() {
            let is_first = *first_between.entry((from.min(to), from.max(to))).or_insert(index) == index;
            let may_bow = grid.cells[from].column != grid.cells[to].column;
            let is_direct = is_first || may_bow;
            // Of two opposed flows, each bows to its own side.
            let is_opposed = !is_first && by_ends.contains_key(&(to, from, false)) && edge.kind != EdgeKind::Conflict;
            if is_opposed && may_bow {
                wires[first_between[&(from.min(to), from.max(to))]].must_bow = true;
            }
            wires.push(Wire { from, to, kind: edge.kind, label_width: 0.0, is_direct, may_bow, must_bow: !is_first });
        }
        let width = edge.label().map_or(0.0, |text| label::width(&text, SMALL_FONT));
        wires[index].kind = edge.kind;
        wires[index].label_width = wires[index].label_width.max(width);
        wire_of_edge.push(index);
    }
    // A level conflict takes a port, which keeps it apart from the flows in its row.
    for wire in wires.iter_mut().filter(|wire| wire.kind == EdgeKind::Conflict || wire.from == wire.to) {
        let (from, to) = (grid.cells[wire.from], grid.cells[wire.to]);
        wire.is_direct &= from.row != to.row || !grid.is_free_between(from.row, from.column, to.column);
    }
    (wires, wire_of_edge)
}
