//! Plans the edges that cannot be direct, before anything has a size.
//!
//! Such an edge leaves its event by a *port* in the side, runs along a *lane* in the gutter beside a column, and, if
//! events bar its way across, along a *track* in the channel between two rows. No event stands in any of those.
//! Gutters `2c` and `2c + 1` lie left and right of column `c`; level `2r` is row `r`, and `2r + 1` the channel below it.

use rustc_hash::FxHashMap;

use crate::EdgeKind;

use super::grid::{Cell, Grid, sort_by_key};
use super::wire::Wire;

/// A stretch of one line of the grid (a row, a gutter or a channel) that one or more edges run along.
#[derive(Clone, Copy)]
pub struct Run {
    pub line: usize,
    pub start: usize,
    pub end: usize,
    /// Its position among the runs that lie side by side there.
    pub position: usize,
    /// For a port, how many ports lie side by side with it.
    pub among: usize,
    /// For a port, whether its edges turn downwards.
    descends: bool,
}

/// The runs of one kind. Edges that give the same key share a run, and branch off it.
#[derive(Default)]
pub struct Runs {
    pub runs: Vec<Run>,
    shared: FxHashMap<(usize, usize), usize>,
}

impl Runs {
    fn claim(&mut self, key: Option<usize>, line: usize, a: usize, b: usize) -> usize {
        let fresh = self.runs.len();
        let index = key.map_or(fresh, |key| *self.shared.entry((key, line)).or_insert(fresh));
        if index == fresh {
            self.runs.push(Run { line, start: a, end: a, position: 0, among: 1, descends: false });
        }
        let run = &mut self.runs[index];
        (run.start, run.end) = (run.start.min(a).min(b), run.end.max(a).max(b));
        index
    }

    /// Gives each run the first position that is free all along it. Short runs choose first, so that they nest.
    fn nest(&mut self) {
        let mut order: Vec<usize> = (0..self.runs.len()).collect();
        sort_by_key(&mut order, &|run| (self.runs[run].line, self.runs[run].end - self.runs[run].start));
        let mut placed: Vec<Run> = Vec::new();
        for index in order {
            let run = &mut self.runs[index];
            if placed.last().is_some_and(|last| last.line != run.line) {
                placed.clear();
            }
            let mut is_taken = vec![false; placed.len() + 1];
            for other in placed.iter().filter(|other| other.start <= run.end && run.start <= other.end) {
                is_taken[other.position] = true;
            }
            run.position = is_taken.iter().take_while(|&&taken| taken).count();
            placed.push(*run);
        }
    }

    /// Gives ports that reach into the same gutter different heights, with those that turn upwards on top.
    fn fan_out(&mut self) {
        let mut order: Vec<usize> = (0..self.runs.len()).collect();
        sort_by_key(&mut order, &|run| (self.runs[run].line, self.runs[run].start));
        let mut rest = order.as_mut_slice();
        while let Some(&first) = rest.first() {
            let Run { line, mut end, .. } = self.runs[first];
            let touches = |&&index: &&usize| {
                let run = self.runs[index];
                let touches = run.line == line && run.start <= end;
                end = end.max(run.end);
                touches
            };
            let among = rest.iter().take_while(touches).count();
            let (group, later) = rest.split_at_mut(among);
            sort_by_key(group, &|run| (usize::from(self.runs[run].descends), 0));
            for (position, &index) in group.iter().enumerate() {
                (self.runs[index].position, self.runs[index].among) = (position, among);
            }
            rest = later;
        }
    }
}

/// The runs that an edge follows, as indices into those of the [`Plan`].
#[derive(Clone, Copy)]
pub enum Route {
    Direct,
    Level { port: usize },
    Gutter { ports: [usize; 2], lane: usize },
    Channel { ports: [usize; 2], lanes: [usize; 2], track: usize },
}

#[derive(Default)]
pub struct Plan {
    /// One for each wire.
    pub routes: Vec<Route>,
    pub ports: Runs,
    pub lanes: Runs,
    pub tracks: Runs,
    /// For each wire with a location set beside its lane, that lane and the row below which the set stands.
    pub label_places: Vec<Option<(usize, usize)>>,
}

impl Plan {
    pub fn new(grid: &Grid, wires: &[Wire]) -> Self {
        let mut degrees = vec![[0usize; 2]; grid.cells.len()];
        for wire in wires.iter().filter(|wire| !wire.is_direct) {
            degrees[wire.from][0] += 1;
            degrees[wire.to][1] += 1;
        }
        let mut plan = Plan::default();
        for wire in wires {
            // Plain flows from one event, or else to one event, are bundled.
            let end = if degrees[wire.from][0] >= degrees[wire.to][1] { 2 * wire.from } else { 2 * wire.to + 1 };
            let route = plan.route(grid, wire, (wire.kind == EdgeKind::Flow).then_some(end));
            let (from, to) = (grid.cells[wire.from], grid.cells[wire.to]);
            plan.label_places.push(match route {
                _ if wire.label_width == 0.0 => None,
                Route::Gutter { lane, .. } => Some((lane, (from.row + to.row - 1) / 2)),
                Route::Channel { lanes, track, .. } => Some((lanes[0], plan.tracks.runs[track].line)),
                Route::Direct | Route::Level { .. } => None,
            });
            plan.routes.push(route);
        }
        plan.ports.fan_out();
        plan.lanes.nest();
        plan.tracks.nest();
        plan
    }

    fn route(&mut self, grid: &Grid, wire: &Wire, bundle: Option<usize>) -> Route {
        if wire.is_direct {
            return Route::Direct;
        }
        let (from, to) = (grid.cells[wire.from], grid.cells[wire.to]);
        let [near, far] = gutters(grid, wire, from, to);
        let is_open = |row| grid.is_free_between(row, from.column, to.column);
        if from.row == to.row && from != to && wire.label_width == 0.0 && is_open(from.row) {
            return Route::Level { port: self.ports.claim(None, from.row, near, far) };
        }
        if from.row != to.row && (is_open(from.row) || is_open(to.row)) {
            let gutter = if is_open(from.row) { far } else { near };
            let ports = [
                self.port(wire, 0, from.row, [near, gutter], from.row < to.row),
                self.port(wire, 1, to.row, [far, gutter], to.row < from.row),
            ];
            return Route::Gutter { ports, lane: self.lanes.claim(bundle, gutter, 2 * from.row, 2 * to.row) };
        }
        let channel = if from.row < to.row { to.row - 1 } else { to.row };
        let level = 2 * channel + 1;
        Route::Channel {
            ports: [
                self.port(wire, 0, from.row, [near, near], from.row <= channel),
                self.port(wire, 1, to.row, [far, far], to.row <= channel),
            ],
            lanes: [self.lanes.claim(None, near, 2 * from.row, level), self.lanes.claim(None, far, 2 * to.row, level)],
            track: self.tracks.claim(None, channel, near, far),
        }
    }

    /// Edges of one kind that leave by one side of an event share a port, and so do those that arrive.
    fn port(&mut self, wire: &Wire, end: usize, row: usize, [own, reach]: [usize; 2], descends: bool) -> usize {
        let node = [wire.from, wire.to][end];
        let key = ((node * 2 + own % 2) * 2 + end) * EdgeKind::COUNT + wire.kind.index();
        let port = self.ports.claim(Some(key), row, own, reach);
        self.ports.runs[port].descends = descends;
        port
    }
}

/// The gutters by which a wire leaves and arrives.
fn gutters(grid: &Grid, wire: &Wire, from: Cell, to: Cell) -> [usize; 2] {
    let (own, other) = (2 * from.column, 2 * to.column);
    if from.column < to.column || from == to {
        [own + 1, other]
    } else if from.column > to.column {
        [own, other + 1]
    } else if grid.columns == 1 {
        [own + usize::from(wire.kind != EdgeKind::Flow); 2]
    } else {
        [own + usize::from(own >= grid.columns); 2]
    }
}
