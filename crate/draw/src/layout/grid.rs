//! Gives each event a row and a column: a column per thread, program order downwards, and synchronised events between.

use rustc_hash::FxHashMap;

use crate::{Diagram, EdgeKind, Node, Relation};

/// Each thread's column is followed by three for synchronised events. Empty ones are dropped.
const SLOTS_PER_THREAD: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

pub struct Grid {
    /// One for each node.
    pub cells: Vec<Cell>,
    pub rows: usize,
    pub columns: usize,
    pub thread_columns: Vec<usize>,
    taken: FxHashMap<(usize, usize), usize>,
}

impl Grid {
    pub fn new(diagram: &Diagram) -> Self {
        let threads = diagram.threads.len().max(1);
        let mut is_empty = vec![true; threads];
        for node in diagram.nodes.iter().filter(|node| node.seats.len() == 1) {
            is_empty[node.seats[0].thread] = false;
        }
        let slots: Vec<usize> = diagram.nodes.iter().map(|node| slot(node, &is_empty)).collect();
        let mut cells = rows(diagram, &slots);
        level_conflicts(diagram, &mut cells);
        spread_pairs(diagram, &mut cells);

        let mut used = vec![false; threads * SLOTS_PER_THREAD];
        let thread_slots = (0..diagram.threads.len()).map(|thread| thread * SLOTS_PER_THREAD);
        for slot in cells.iter().map(|cell| cell.column).chain(thread_slots.clone()) {
            used[slot] = true;
        }
        let column = |slot: usize| used[..slot].iter().filter(|&&used| used).count();
        for cell in &mut cells {
            cell.column = column(cell.column);
        }
        Self {
            rows: cells.iter().map(|cell| cell.row + 1).max().unwrap_or(0),
            columns: column(used.len()),
            thread_columns: thread_slots.map(column).collect(),
            taken: cells.iter().enumerate().map(|(node, cell)| ((cell.row, cell.column), node)).collect(),
            cells,
        }
    }

    pub fn is_free(&self, row: usize, column: usize) -> bool {
        !self.taken.contains_key(&(row, column))
    }

    /// Whether `row` has no event strictly between the two columns.
    pub fn is_free_between(&self, row: usize, a: usize, b: usize) -> bool {
        (a.min(b) + 1..a.max(b)).all(|column| self.is_free(row, column))
    }
}

/// A synchronised event stands beside its writer, on the side of its readers, unless the writer's own column would be
/// empty.
fn slot(node: &Node, is_empty: &[bool]) -> usize {
    let Some((writer, readers)) = node.seats.split_first() else {
        let in_the_middle = (is_empty.len() - 1) / 2 * SLOTS_PER_THREAD + SLOTS_PER_THREAD / 2;
        return if is_empty.len() == 1 { 0 } else { in_the_middle };
    };
    let own = writer.thread * SLOTS_PER_THREAD;
    if readers.is_empty() || is_empty[writer.thread] {
        return own;
    }
    let is_left = readers.iter().map(|seat| seat.thread).sum::<usize>() < writer.thread * readers.len();
    if is_left { own - SLOTS_PER_THREAD / 2 } else { own + SLOTS_PER_THREAD / 2 }
}

fn is_between_threads(slot: usize) -> bool {
    !slot.is_multiple_of(SLOTS_PER_THREAD)
}

/// Puts each event below the one before it in its thread's column, and below those that flow to it unless a cycle
/// forbids that. The cells' columns are still slots, and two synchronised events may share one.
fn rows(diagram: &Diagram, slots: &[usize]) -> Vec<Cell> {
    let nodes = &diagram.nodes;
    let first_rank = |node: usize| nodes[node].seats.iter().map(|seat| seat.rank + 1).min().unwrap_or(0);
    let first_read = |node: usize| nodes[node].seats.iter().skip(1).map(|seat| seat.rank).min();
    let mut pending: Vec<usize> = (0..nodes.len()).collect();
    sort_by_key(&mut pending, &|node| (first_rank(node), 0));

    let mut above = vec![Vec::new(); nodes.len()];
    let points_down = |kind: EdgeKind| kind.orders() || kind == EdgeKind::Relation(Relation::Synchronises);
    for edge in diagram.edges.iter().filter(|edge| points_down(edge.kind)) {
        above[edge.to].push(edge.from);
    }
    let mut last_in_slot = vec![None; slots.iter().max().map_or(0, |last| last + 1)];
    for &node in pending.iter().filter(|&&node| nodes[node].seats.len() == 1) {
        above[node].extend(last_in_slot[slots[node]].replace(node));
    }

    let mut rows: Vec<Option<usize>> = vec![None; nodes.len()];
    let mut occupants: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    while let Some(&first) = pending.first() {
        let is_ready = |node: &&usize| above[**node].iter().all(|&other| rows[other].is_some());
        let next: Vec<usize> = match pending.iter().find(is_ready) {
            Some(&ready) => vec![ready],
            // A cycle is cut at all the events that are read first, so that like threads look alike.
            None => match pending.iter().filter_map(|&node| first_read(node)).min() {
                None => vec![first],
                earliest => pending.iter().copied().filter(|&node| first_read(node) == earliest).collect(),
            },
        };
        let highest_row = |&node: &usize| {
            let below_ini = usize::from(!nodes[node].seats.is_empty());
            (node, above[node].iter().filter_map(|&other| Some(rows[other]? + 1)).fold(below_ini, usize::max))
        };
        for (node, mut row) in next.iter().map(highest_row).collect::<Vec<_>>() {
            let room = if is_between_threads(slots[node]) { 2 } else { 1 };
            while occupants.get(&(row, slots[node])).is_some_and(|&count| count >= room) {
                row += 1;
            }
            *occupants.entry((row, slots[node])).or_default() += 1;
            rows[node] = Some(row);
        }
        pending.retain(|&node| rows[node].is_none());
    }
    rows.iter().zip(slots).map(|(row, &column)| Cell { row: row.unwrap_or(0), column }).collect()
}

/// Lowers a thread's event to the row of one that it conflicts with, where nothing is in the way.
fn level_conflicts(diagram: &Diagram, cells: &mut [Cell]) {
    for conflict in diagram.edges.iter().filter(|edge| edge.kind == EdgeKind::Conflict) {
        for (node, rival) in [(conflict.from, conflict.to), (conflict.to, conflict.from)] {
            let (Cell { row, column }, goal) = (cells[node], cells[rival].row);
            let is_passed = |cell: Cell| row < cell.row && cell.row <= goal;
            if diagram.nodes[node].seats.len() == 1
                && row < goal
                && !cells.iter().any(|&cell| cell.column == column && is_passed(cell))
                && !diagram
                    .edges
                    .iter()
                    .any(|edge| edge.from == node && edge.kind.orders() && is_passed(cells[edge.to]))
            {
                cells[node].row = goal;
            }
        }
    }
}

/// Where two synchronised events share a cell, splits that whole slot in two. Each event goes to the side that its
/// flows lead to.
fn spread_pairs(diagram: &Diagram, cells: &mut [Cell]) {
    let mut pull = vec![0isize; cells.len()];
    for edge in diagram.edges.iter().filter(|edge| edge.kind.orders()) {
        let rightwards = (cells[edge.to].column as isize - cells[edge.from].column as isize).signum();
        pull[edge.from] += 2 * rightwards;
        pull[edge.to] -= rightwards;
    }
    let mut is_split = vec![false; cells.iter().map(|cell| cell.column + 1).max().unwrap_or(0)];
    let mut goes_right: Vec<bool> = pull.iter().map(|&pull| pull > 0).collect();
    let mut occupants = FxHashMap::default();
    for (node, cell) in cells.iter().enumerate() {
        if let Some(other) = occupants.insert((cell.row, cell.column), node) {
            is_split[cell.column] = true;
            goes_right[node] = pull[node] >= pull[other];
            goes_right[other] = !goes_right[node];
        }
    }
    for (node, cell) in cells.iter_mut().enumerate() {
        if is_split[cell.column] && diagram.nodes[node].seats.len() > 1 {
            cell.column = if goes_right[node] { cell.column + 1 } else { cell.column - 1 };
        }
    }
}

/// Sorts indices, breaking ties by index. All of the layout shares this one instance, which keeps the download small.
pub fn sort_by_key(indices: &mut [usize], key: &dyn Fn(usize) -> (usize, usize)) {
    indices.sort_unstable_by_key(|&index| (key(index), index));
}
