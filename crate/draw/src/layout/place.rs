//! Turns a grid and a plan into coordinates. Gutters, rows and channels grow to hold what runs in them.

use crate::geometry::{Point, Rect, point};

use super::grid::Grid;
use super::route::{Plan, Route};
use super::wire::{CLEARANCE, LOCATIONS_HEIGHT, Path, Wire};

/// Room for an arrowhead between an event and the nearest lane.
const APPROACH: f32 = 17.0;
const LANE: f32 = 9.0;
const PORT: f32 = 8.0;
const TRACK: f32 = 9.0;
const LABEL_GAP: f32 = 4.0;

/// The sizes that the text asks for.
pub struct Sizes {
    /// The width and height of each node.
    pub nodes: Vec<Point>,
    pub least_column_widths: Vec<f32>,
    pub row_gap: f32,
    pub column_gap: f32,
}

pub struct Placement {
    pub boxes: Vec<Rect>,
    pub paths: Vec<Path>,
    /// The left and right of each column.
    pub columns: Vec<(f32, f32)>,
}

struct Across {
    columns: Vec<(f32, f32)>,
    lanes: Vec<f32>,
}

#[derive(Clone, Default)]
struct Row {
    middle: f32,
    /// The middle of the band for location sets in the channel below.
    labels: f32,
    first_track: f32,
}

pub fn place(grid: &Grid, sizes: &Sizes, wires: &[Wire], plan: &Plan) -> Placement {
    let Across { columns, lanes } = across(grid, sizes, wires, plan);
    let (rows, port_heights) = down(grid, sizes, plan);
    let mut boxes: Vec<Rect> = (grid.cells.iter().zip(&sizes.nodes))
        .map(|(cell, size)| {
            let (left, right) = columns[cell.column];
            Rect::around(point((left + right) / 2.0, rows[cell.row].middle), size.x, size.y)
        })
        .collect();
    for (wire, route) in wires.iter().zip(&plan.routes) {
        let ports = match *route {
            Route::Direct => continue,
            Route::Level { port } => [port; 2],
            Route::Gutter { ports, .. } | Route::Channel { ports, .. } => ports,
        };
        for (node, port) in [wire.from, wire.to].into_iter().zip(ports) {
            let opening = Rect::around(point(boxes[node].centre().x, port_heights[port]), 0.0, PORT);
            boxes[node] = boxes[node].union(opening);
        }
    }

    let path = |((wire, route), label_place): ((&Wire, &Route), &Option<(usize, usize)>)| {
        let [from, to] = [wire.from, wire.to].map(|node| boxes[node].grown(CLEARANCE, CLEARANCE));
        let side = |of: Rect, x: f32, port| point(if x < of.left { of.left } else { of.right }, port_heights[port]);
        let corner = |lane: usize, port: usize| point(lanes[lane], port_heights[port]);
        let points = match *route {
            Route::Direct => wire.line(&boxes, 0.0),
            Route::Level { port } => vec![side(from, to.centre().x, port), side(to, from.centre().x, port)],
            Route::Gutter { ports: [a, b], lane } => {
                vec![side(from, lanes[lane], a), corner(lane, a), corner(lane, b), side(to, lanes[lane], b)]
            }
            Route::Channel { ports: [a, b], lanes: [near, far], track } => {
                let track = plan.tracks.runs[track];
                let y = rows[track.line].first_track + track.position as f32 * TRACK;
                let (start, end) = (side(from, lanes[near], a), side(to, lanes[far], b));
                vec![start, corner(near, a), point(lanes[near], y), point(lanes[far], y), corner(far, b), end]
            }
        };
        let label = label_place.map(|(lane, row)| {
            let x = lanes[lane] + outwards(plan.lanes.runs[lane].line) * (LABEL_GAP + wire.label_width / 2.0);
            Rect::around(point(x, rows[row].labels), wire.label_width, LOCATIONS_HEIGHT)
        });
        Path { points, label }
    };
    let paths = wires.iter().zip(&plan.routes).zip(&plan.label_places).map(path).collect();
    Placement { boxes, paths, columns }
}

fn outwards(gutter: usize) -> f32 {
    [-1.0, 1.0][gutter % 2]
}

fn across(grid: &Grid, sizes: &Sizes, wires: &[Wire], plan: &Plan) -> Across {
    let mut widths = sizes.least_column_widths.clone();
    for (cell, size) in grid.cells.iter().zip(&sizes.nodes) {
        widths[cell.column] = widths[cell.column].max(size.x);
    }
    let mut gutters: Vec<Vec<f32>> = vec![Vec::new(); 2 * grid.columns];
    for lane in &plan.lanes.runs {
        let count = gutters[lane.line].len().max(lane.position + 1);
        gutters[lane.line].resize(count, LANE);
    }
    for (wire, place) in wires.iter().zip(&plan.label_places) {
        if let Some((lane, _)) = *place {
            let lane = plan.lanes.runs[lane];
            let width = &mut gutters[lane.line][lane.position];
            *width = width.max(wire.label_width + LABEL_GAP + LANE);
        }
    }
    let span = |gutter: &[f32]| if gutter.is_empty() { 0.0 } else { APPROACH + gutter.iter().sum::<f32>() };
    let mut columns: Vec<(f32, f32)> = Vec::new();
    for (column, width) in widths.iter().enumerate() {
        let left = columns.last().map_or(0.0, |(_, right)| {
            right + (span(&gutters[2 * column - 1]) + span(&gutters[2 * column]) + APPROACH).max(sizes.column_gap)
        });
        columns.push((left, left + width));
    }
    let lanes = plan.lanes.runs.iter().map(|lane| {
        let (left, right) = columns[lane.line / 2];
        let distance = APPROACH + gutters[lane.line][..lane.position].iter().sum::<f32>();
        [left, right][lane.line % 2] + outwards(lane.line) * distance
    });
    Across { lanes: lanes.collect(), columns }
}

/// The rows, and the height of each port.
fn down(grid: &Grid, sizes: &Sizes, plan: &Plan) -> (Vec<Row>, Vec<f32>) {
    let mut heights = vec![0f32; grid.rows];
    let mut label_bands = vec![0f32; grid.rows];
    let mut track_bands = vec![0f32; grid.rows];
    for (cell, size) in grid.cells.iter().zip(&sizes.nodes) {
        heights[cell.row] = heights[cell.row].max(size.y);
    }
    for port in &plan.ports.runs {
        heights[port.line] = heights[port.line].max(port.among as f32 * PORT);
    }
    for &(_, row) in plan.label_places.iter().flatten() {
        label_bands[row] = LOCATIONS_HEIGHT + LABEL_GAP;
    }
    for track in &plan.tracks.runs {
        track_bands[track.line] = track_bands[track.line].max((track.position + 1) as f32 * TRACK);
    }
    let mut rows = Vec::new();
    let mut top = 0.0;
    for ((height, labels), tracks) in heights.into_iter().zip(label_bands).zip(track_bands) {
        let gap = sizes.row_gap.max(labels + tracks + if tracks > 0.0 { 2.0 * TRACK } else { 0.0 });
        let start = top + height + (gap - labels - tracks) / 2.0;
        let first_track = start + labels + TRACK / 2.0;
        rows.push(Row { middle: top + height / 2.0, labels: start + labels / 2.0, first_track });
        top += height + gap;
    }
    let ports = plan.ports.runs.iter();
    let ports =
        ports.map(|port| rows[port.line].middle + (port.position as f32 - (port.among - 1) as f32 / 2.0) * PORT);
    let ports = ports.collect();
    (rows, ports)
}
