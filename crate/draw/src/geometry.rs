//! Points and rectangles, in pixels, with y growing downwards.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

pub fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

impl Point {
    pub fn distance(self, other: Point) -> f32 {
        let (dx, dy) = (other.x - self.x, other.y - self.y);
        (dx * dx + dy * dy).sqrt()
    }

    /// The point `ahead` of this one on the way to `goal`, and `aside` to the right of that way.
    pub fn towards(self, goal: Point, ahead: f32, aside: f32) -> Point {
        let length = self.distance(goal).max(f32::EPSILON);
        let (dx, dy) = ((goal.x - self.x) / length, (goal.y - self.y) / length);
        point(self.x + dx * ahead - dy * aside, self.y + dy * ahead + dx * aside)
    }

    pub fn part_way(self, goal: Point, part: f32) -> Point {
        point(self.x + (goal.x - self.x) * part, self.y + (goal.y - self.y) * part)
    }

    pub(super) fn nearest_between(self, start: Point, end: Point) -> Point {
        let (dx, dy) = (end.x - start.x, end.y - start.y);
        let part = ((self.x - start.x) * dx + (self.y - start.y) * dy) / (dx * dx + dy * dy).max(f32::EPSILON);
        start.part_way(end, part.clamp(0.0, 1.0))
    }

    pub fn moved(self, by: Point) -> Point {
        point(self.x + by.x, self.y + by.y)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Rect {
    pub fn around(centre: Point, width: f32, height: f32) -> Rect {
        let (left, top) = (centre.x - width / 2.0, centre.y - height / 2.0);
        Rect { left, top, right: left + width, bottom: top + height }
    }

    pub fn spanning(points: &[Point]) -> Rect {
        points.iter().map(|&corner| Rect::around(corner, 0.0, 0.0)).reduce(Rect::union).unwrap_or_default()
    }

    pub fn width(self) -> f32 {
        self.right - self.left
    }

    pub fn height(self) -> f32 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        point((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn grown(self, x: f32, y: f32) -> Rect {
        Rect { left: self.left - x, top: self.top - y, right: self.right + x, bottom: self.bottom + y }
    }

    pub fn moved(self, by: Point) -> Rect {
        Rect { left: self.left + by.x, top: self.top + by.y, right: self.right + by.x, bottom: self.bottom + by.y }
    }

    pub fn union(self, other: Rect) -> Rect {
        Rect {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn overlaps(self, other: Rect) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    /// Whether the line through `points` enters the rectangle.
    pub fn is_crossed_by(self, points: &[Point]) -> bool {
        points.windows(2).any(|ends| {
            let (a, b) = (ends[0], ends[1]);
            let side = |x: f32, y: f32| (b.x - a.x) * (y - a.y) > (b.y - a.y) * (x - a.x);
            let is_between = |a: f32, b: f32, low: f32, high: f32| (a > low || b > low) && (a < high || b < high);
            is_between(a.x, b.x, self.left, self.right)
                && is_between(a.y, b.y, self.top, self.bottom)
                && [(self.right, self.top), (self.left, self.bottom), (self.right, self.bottom)]
                    .iter()
                    .any(|&(x, y)| side(x, y) != side(self.left, self.top))
        })
    }

    /// Where the line from `inside` to `outside` leaves the rectangle.
    pub fn exit(self, inside: Point, outside: Point) -> Point {
        let (dx, dy) = (outside.x - inside.x, outside.y - inside.y);
        let room_x = if dx > 0.0 { self.right - inside.x } else { inside.x - self.left };
        let room_y = if dy > 0.0 { self.bottom - inside.y } else { inside.y - self.top };
        let part = (room_x / dx.abs()).min(room_y / dy.abs());
        point(inside.x + dx * part, inside.y + dy * part)
    }
}

/// A number to so many decimal places. It spares the download Rust's float formatting.
pub struct Decimal(pub f32, pub u32);

impl Display for Decimal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let unit = 10u64.pow(self.1);
        let scaled = (self.0.abs() * unit as f32 + 0.5) as u64;
        // A picture has thousands of these, and `write!` would take most of its time.
        let (mut digits, mut start, mut rest) = ([0; 24], 24, scaled);
        let places = if scaled.is_multiple_of(unit) { 0 } else { self.1 };
        rest /= if places == 0 { unit } else { 1 };
        let mut prepend = |byte| {
            start -= 1;
            digits[start] = byte;
        };
        for place in 1.. {
            prepend(b'0' + (rest % 10) as u8);
            rest /= 10;
            if place == places {
                prepend(b'.');
            } else if place > places && rest == 0 {
                break;
            }
        }
        if self.0 < 0.0 && scaled > 0 {
            prepend(b'-');
        }
        f.write_str(str::from_utf8(&digits[start..]).map_err(|_| fmt::Error)?)
    }
}
