//! Edges that go directly from one event to another: straight if they can, and else bowed around what is in the way.

use crate::geometry::{Point, Rect};

use super::place::Placement;
use super::wire::{CLEARANCE, LOCATIONS_HEIGHT, Path, Wire};

/// How near a line may come to a label. A zigzag or an arrowhead is about this wide on each side.
const BERTH: f32 = 4.0;
const REMOTE: f32 = 11.0;
/// How far the middle of a line may stray from the straight one, in the order tried.
const BOWS: [f32; 13] = [0.0, 16.0, -16.0, 28.0, -28.0, 40.0, -40.0, 54.0, -54.0, 70.0, -70.0, 90.0, -90.0];

/// Finds every direct wire its line and a place for its location set. Those that have none are marked for the
/// gutters, and then the answer is `false`.
pub fn settle(wires: &mut [Wire], placement: &mut Placement) -> bool {
    let mut is_settled = true;
    for (index, wire) in wires.iter_mut().enumerate().filter(|(_, wire)| wire.is_direct) {
        match clear_line(wire, placement) {
            Some(points) => placement.paths[index].points = points,
            None => (wire.is_direct, is_settled) = (false, false),
        }
    }
    if !is_settled {
        return false;
    }
    for (index, wire) in wires.iter_mut().enumerate().filter(|(_, wire)| wire.is_direct && wire.label_width > 0.0) {
        placement.paths[index].label = place_beside(&placement.paths[index].points, wire.label_width, placement);
        wire.is_direct = placement.paths[index].label.is_some();
        is_settled &= wire.is_direct;
    }
    is_settled
}

fn clear_line(wire: &Wire, Placement { boxes, paths, .. }: &Placement) -> Option<Vec<Point>> {
    let length = boxes[wire.from].centre().distance(boxes[wire.to].centre());
    let bows = BOWS
        .iter()
        .filter(|&&bow| (bow > 0.0 || !wire.must_bow) && (bow == 0.0 || (wire.may_bow && bow.abs() < length / 4.0)));
    bows.map(|&bow| wire.line(boxes, bow)).find(|points| {
        let extent = Rect::spanning(points);
        let berth = |node| if node == wire.from || node == wire.to { wire.swing() + CLEARANCE / 2.0 } else { BERTH };
        let events = boxes.iter().enumerate().map(|(node, frame)| frame.grown(berth(node), berth(node)));
        let sets = paths.iter().filter_map(|path| Some(path.label?.grown(BERTH, BERTH)));
        !events.chain(sets).any(|label| label.overlaps(extent) && label.is_crossed_by(points))
    })
}

fn place_beside(points: &[Point], width: f32, Placement { boxes, paths, .. }: &Placement) -> Option<Rect> {
    let beside = |(part, remoteness): (f32, f32)| {
        let along = part * (points.len() - 1) as f32;
        let (start, end) = (points[along as usize], points[along as usize + 1]);
        let (length, run, rise) = (start.distance(end), (end.x - start.x).abs(), (end.y - start.y).abs());
        let aside = (width * rise + LOCATIONS_HEIGHT * run) / length / 2.0 + 2.0 * BERTH - 1.0;
        [-aside * remoteness, aside * remoteness]
            .map(|aside| Rect::around(start.towards(end, along.fract() * length, aside), width, LOCATIONS_HEIGHT))
    };
    // The last place is for a short level line, whose set has to stand clear of both its events.
    let places = [(0.5, 1.0), (0.35, 1.0), (0.65, 1.0), (0.2, 1.0), (0.8, 1.0), (0.1, 1.0), (0.9, 1.0), (0.5, 1.6)];
    // Where it can, it keeps further from every other line than from its own.
    [REMOTE, BERTH - 1.0].into_iter().find_map(|distance| {
        places.into_iter().flat_map(beside).find(|place| {
            let (room, clearing) = (place.grown(BERTH - 1.0, BERTH - 1.0), place.grown(distance, distance));
            let is_in_the_way = |path: &Path| {
                let room_for_it = if std::ptr::eq(&path.points[..], points) { room } else { clearing };
                room_for_it.is_crossed_by(&path.points) || path.label.is_some_and(|it| it.overlaps(room))
            };
            !boxes.iter().any(|frame| frame.overlaps(room)) && !paths.iter().any(is_in_the_way)
        })
    })
}
