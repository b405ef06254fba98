//! A finished picture: shapes with their places, ready for any output format.

use super::geometry::{Point, Rect, point};
use super::label::{self, FONT, SMALL_FONT};
use super::{EdgeKind, Mark, Node, Tone};

pub const LINE_HEIGHT: f32 = 18.0;
pub const ZIGZAG_AMPLITUDE: f32 = 2.4;
pub const CORNER_RADIUS: f32 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Heading,
    Statement,
    /// A rule's name, or an instruction.
    Remark,
    Prose,
    /// Why a cell of a table has no state.
    Failure,
}

impl Role {
    pub fn font(self) -> f32 {
        if self == Role::Remark { SMALL_FONT } else { FONT }
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    Event {
        frame: Rect,
        node: Node,
        mark: Mark,
    },
    Edge {
        points: Vec<Point>,
        kind: EdgeKind,
        /// Its location set or its name.
        tag: Option<(Rect, String)>,
        mark: Mark,
    },
    Text {
        frame: Rect,
        text: String,
        role: Role,
    },
    /// The square brackets around an assertion.
    Brackets(Rect),
    /// The tint behind a thread's column.
    Band(Rect),
    /// The double line between two threads of an outline.
    Parallel(Rect),
    /// The ground of a table's cell.
    Cell {
        frame: Rect,
        tone: Tone,
        is_framed: bool,
    },
}

impl Shape {
    pub fn text(corner: Point, text: &str, role: Role) -> Shape {
        let frame = Rect { left: 0.0, top: 0.0, right: label::width(text, role.font()), bottom: LINE_HEIGHT };
        Shape::Text { frame: frame.moved(corner), text: text.to_owned(), role }
    }

    pub fn extent(&self) -> Rect {
        match self {
            Shape::Event { frame, .. } | Shape::Text { frame, .. } | Shape::Cell { frame, .. } => *frame,
            Shape::Brackets(frame) | Shape::Band(frame) | Shape::Parallel(frame) => *frame,
            Shape::Edge { points, tag, .. } => {
                tag.iter().fold(Rect::spanning(points), |extent, (frame, _)| extent.union(*frame))
            }
        }
    }

    pub fn extent_of(shapes: &[Shape]) -> Rect {
        shapes.iter().map(Shape::extent).reduce(Rect::union).unwrap_or_default()
    }

    fn shift(&mut self, by: Point) {
        match self {
            Shape::Event { frame, .. } | Shape::Text { frame, .. } | Shape::Cell { frame, .. } => {
                *frame = frame.moved(by)
            }
            Shape::Brackets(frame) | Shape::Band(frame) | Shape::Parallel(frame) => *frame = frame.moved(by),
            Shape::Edge { points, tag, .. } => {
                points.iter_mut().for_each(|corner| *corner = corner.moved(by));
                if let Some((frame, _)) = tag {
                    *frame = frame.moved(by);
                }
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub width: f32,
    pub height: f32,
    /// From back to front.
    pub(super) shapes: Vec<Shape>,
}

impl Scene {
    /// The part of the plane inside `frame`.
    pub(super) fn framed(shapes: Vec<Shape>, frame: Rect) -> Self {
        let scene = Self { width: frame.width().ceil(), height: frame.height().ceil(), shapes };
        Self { width: scene.width, height: scene.height, shapes: scene.placed_at(point(-frame.left, -frame.top)) }
    }

    pub(super) fn placed_at(mut self, corner: Point) -> Vec<Shape> {
        self.shapes.iter_mut().for_each(|shape| shape.shift(corner));
        self.shapes
    }

    /// The room that each event, tag of an edge and line of text takes.
    pub fn labels(&self) -> impl Iterator<Item = Rect> {
        self.shapes.iter().filter_map(|shape| match shape {
            Shape::Event { frame, .. } | Shape::Text { frame, .. } => Some(*frame),
            Shape::Edge { tag, .. } => tag.as_ref().map(|(frame, _)| *frame),
            Shape::Brackets(_) | Shape::Band(_) | Shape::Parallel(_) | Shape::Cell { .. } => None,
        })
    }

    /// The corners of each edge.
    pub fn edges(&self) -> impl Iterator<Item = &[Point]> {
        self.shapes.iter().filter_map(|shape| match shape {
            Shape::Edge { points, .. } => Some(points.as_slice()),
            _ => None,
        })
    }
}

/// The left and the right bracket around `frame`.
pub fn brackets(frame: Rect) -> [[Point; 4]; 2] {
    const SERIF: f32 = 5.0;
    [(frame.left, frame.left + SERIF), (frame.right, frame.right - SERIF)].map(|(back, tip)| {
        [point(tip, frame.top), point(back, frame.top), point(back, frame.bottom), point(tip, frame.bottom)]
    })
}

/// The short line that ties a location set to its own arrow, from the arrow on.
pub fn stem(points: &[Point], set: Rect) -> [Point; 2] {
    let centre = set.centre();
    let feet = points.windows(2).map(|ends| centre.nearest_between(ends[0], ends[1]));
    let foot = feet.min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre))).unwrap_or(centre);
    [foot, set.exit(centre, foot)]
}

/// The two uprights of a [`Shape::Parallel`].
pub fn uprights(frame: Rect) -> [[Point; 2]; 2] {
    [frame.left, frame.right].map(|x| [point(x, frame.top), point(x, frame.bottom)])
}
