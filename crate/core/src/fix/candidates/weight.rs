//! What the solver keeps as low as it can: the price first, and then what breaks a tie.

use std::ops::{Add, AddAssign, SubAssign};

use itertools::Itertools;
use program::{Node, Op, Program, Thread};

use crate::fix::additions::{Addition, Ordering};
use crate::fix::change::Change;

/// From what counts most to what counts least. Each loop round a change adds 1.
const PER_PRICE: u64 = 1 << 40;
const NOT_KEPT: u64 = 1 << 26;
const IN_EXCLUSIVE_PAIR: u64 = 1 << 14;
const PER_STRENGTH: u64 = 8;
const MOST_LOOPS_COUNTED: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight(u64);

impl Weight {
    pub const ZERO: Weight = Weight(0);
    pub const MAX: Weight = Weight(u64::MAX);

    /// `penalty` is for where it stands.
    pub(super) fn of(change: &Change, penalty: Weight, is_trimming: bool) -> Self {
        let novelty = if is_trimming && !change.is_kept() { NOT_KEPT } else { 0 };
        let strength = PER_STRENGTH * u64::from(change.strength);
        Self::of_price(change.price) + Weight(novelty + strength) + penalty
    }

    /// The penalty for a place within so many loops.
    pub(super) fn of_loops(loops: u64) -> Self {
        Weight(loops.min(MOST_LOOPS_COUNTED))
    }

    /// The least that has this price.
    pub fn of_price(price: u32) -> Self {
        Weight(PER_PRICE * u64::from(price))
    }

    pub fn price(self) -> u32 {
        (self.0 / PER_PRICE) as u32
    }
}

impl Add for Weight {
    type Output = Weight;

    fn add(self, other: Weight) -> Weight {
        Weight(self.0 + other.0)
    }
}

impl AddAssign for Weight {
    fn add_assign(&mut self, other: Weight) {
        self.0 += other.0;
    }
}

impl SubAssign for Weight {
    fn sub_assign(&mut self, other: Weight) {
        self.0 -= other.0;
    }
}

/// For each node of each thread, what makes it a worse place for a change.
pub struct Surroundings {
    loop_depths: Vec<Vec<u64>>,
    in_exclusive_pair: Vec<Vec<bool>>,
}

impl Surroundings {
    pub fn of(program: &Program) -> Self {
        Self {
            loop_depths: program.threads.iter().map(loop_depths).collect(),
            in_exclusive_pair: program.threads.iter().map(in_exclusive_pair).collect(),
        }
    }

    /// That of the worst place. `None` if nothing is added.
    pub fn penalty(&self, additions: &[Addition]) -> Option<Weight> {
        let penalty = |&Addition { thread, node, ordering }: &Addition| {
            let parts_pair = matches!(ordering, Ordering::Fence(_)) && self.in_exclusive_pair[thread][node];
            Weight::of_loops(self.loop_depths[thread][node]) + Weight(if parts_pair { IN_EXCLUSIVE_PAIR } else { 0 })
        };
        additions.iter().map(penalty).max()
    }
}

/// A loop reaches from the target of a backward jump to the jump.
fn loop_depths(thread: &Thread) -> Vec<u64> {
    let mut loops_starting = vec![0; thread.code.len()];
    let mut depths = vec![0; thread.code.len()];
    let mut depth = 0;
    for (index, node) in thread.code.iter().enumerate().rev() {
        if let Node::Jump(target) = *node
            && target <= index
        {
            loops_starting[target] += 1;
            depth += 1;
        }
        depths[index] = depth;
        depth -= loops_starting[index];
    }
    depths
}

/// Between a `load.ex` and its `store.ex`, a fence may keep the pair from ever succeeding.
fn in_exclusive_pair(thread: &Thread) -> Vec<bool> {
    let accesses = thread.code.iter().enumerate().filter_map(|(index, node)| match node {
        Node::Do(op) if op.access().is_some() => Some((index, op)),
        _ => None,
    });
    let mut is_inside = vec![false; thread.code.len()];
    for ((first_index, first), (second_index, second)) in accesses.tuple_windows() {
        let reserves = matches!(first, Op::Load { access, .. } if access.exclusive);
        if reserves && matches!(second, Op::StoreExclusive { .. }) {
            is_inside[first_index + 1..second_index].fill(true);
        }
    }
    is_inside
}
