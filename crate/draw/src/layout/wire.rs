//! A wire, and the line that it takes from one event to another when nothing sends it through the gutters.

use crate::EdgeKind;
use crate::geometry::{Point, Rect, point};
use crate::scene::ZIGZAG_AMPLITUDE;

pub const LOCATIONS_HEIGHT: f32 = 13.0;
/// Between an event's box and the end of an edge.
pub const CLEARANCE: f32 = 1.5;
/// A bow is made of straight pieces about this long.
const PIECE: f32 = 14.0;
const MOST_PIECES: usize = 32;

/// The line that the edges with the same ends run along.
pub struct Wire {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    /// Zero if it has no location set or name.
    pub label_width: f32,
    /// It takes no gutter.
    pub is_direct: bool,
    pub may_bow: bool,
    /// Another wire joins the same two events.
    pub must_bow: bool,
}

pub struct Path {
    pub points: Vec<Point>,
    pub label: Option<Rect>,
}

impl Wire {
    /// The wire's line, with its middle `bow` to the right of the straight one.
    pub fn line(&self, boxes: &[Rect], bow: f32) -> Vec<Point> {
        // Aiming at the near part of a box keeps a slanted flow steep, and apart from an upright one and from conflicts.
        let aim = |own: Rect, other: Rect| {
            let spare = if self.kind == EdgeKind::Conflict { 0.0 } else { (own.width() - own.height()).max(0.0) / 2.0 };
            let centre = own.centre();
            point(centre.x + ((other.centre().x - centre.x) / 6.0).max(-spare).min(spare), centre.y)
        };
        let clearance = CLEARANCE + self.swing();
        let [from, to] = [self.from, self.to].map(|node| boxes[node].grown(clearance, clearance));
        // A relation between two columns joins the sides that face each other, and keeps off their middle, where
        // the edges from the gutters meet them.
        let side = |own: Rect, other: Rect, offset: f32| {
            let x = if own.left < other.left { own.right - 1.0 } else { own.left + 1.0 };
            point(x, own.centre().y + if other.top > own.bottom { offset } else { -offset })
        };
        let (start, end) = if self.kind.is_relation() && (from.right < to.left || to.right < from.left) {
            let is_level = from.top < to.bottom && to.top < from.bottom;
            (side(from, to, if is_level { 9.0 } else { 15.0 }), side(to, from, 9.0))
        } else {
            (aim(from, to), aim(to, from))
        };
        let control = start.towards(end, start.distance(end) / 2.0, 2.0 * bow);
        let (start, end) = (from.exit(start, control), to.exit(end, control));
        let pieces = if bow == 0.0 { 1 } else { ((start.distance(end) / PIECE) as usize).clamp(2, MOST_PIECES) };
        let corner = |index: usize| {
            let part = index as f32 / pieces as f32;
            start.part_way(control, part).part_way(control.part_way(end, part), part)
        };
        (0..=pieces).map(corner).collect()
    }

    /// How far the drawn line strays from its course.
    pub fn swing(&self) -> f32 {
        if self.kind == EdgeKind::Conflict { ZIGZAG_AMPLITUDE } else { 0.0 }
    }
}
