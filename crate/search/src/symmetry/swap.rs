//! The swap of two threads, and what it does to locations, values and final states.

use kernel::ThreadId;
use program::language::{Loc, Value};
use program::{FinalState, Goal, Holder, Program, Reg, Thread};
use rustc_hash::FxHashMap;

use crate::threads::thread_ids;

use super::Swaps;
use super::conditions::{are_same, may_see_offsets};
use super::matcher::Matcher;

/// To compare two conditions takes time as the square of their size, so a larger goal counts as changed.
const MOST_GOAL_COST: usize = 64;

pub struct Swap {
    /// Where each location that moves goes.
    locations: FxHashMap<Loc, Loc>,
    /// For each observed name, the index of the one that takes its place.
    observed: Vec<usize>,
}

impl Swap {
    /// `None` unless it maps the program to itself.
    pub fn of(program: &Program, pair: [ThreadId; 2], swaps: Swaps) -> Option<Self> {
        let [a, b] = pair.map(|thread| &program.threads[thread]);
        let mut matcher = Matcher::new(program, swaps);
        if !matcher.match_threads(a, b) {
            return None;
        }
        if matcher.moves_a_location() {
            // Whatever else names a location holds it in its place.
            for other in thread_ids(program).filter(|other| !pair.contains(other)) {
                let other = &program.threads[other];
                if !matcher.match_threads(other, other) {
                    return None;
                }
            }
        }
        let mut swap = Self { locations: matcher.into_moves(), observed: Vec::new() };
        if !swap.keeps_initial_memory(program) {
            return None;
        }
        for index in 0..program.observed.len() {
            let image = swap.observed_image(index, program, [a, b])?;
            swap.observed.push(image);
        }
        (swaps == Swaps::All || swap.is_invisible()).then_some(swap)
    }

    fn keeps_initial_memory(&self, program: &Program) -> bool {
        let mut locations = program.names.locations.iter().enumerate();
        locations.all(|(index, location)| {
            let image = program.names.location(self.location(Loc(index as u32)));
            self.value(location.initial, program) == image.initial
        })
    }

    /// The observed name that takes the place of the one with this index. `None` if that is not observed in the same way.
    fn observed_image(&self, index: usize, program: &Program, threads: [&Thread; 2]) -> Option<usize> {
        let observed = &program.observed[index];
        let holder = match observed.holder {
            Holder::Location(location) => Holder::Location(self.location(location)),
            Holder::Register(register) => Holder::Register(swapped_register(register, threads)),
        };
        if holder == observed.holder {
            return Some(index);
        }
        let image =
            program.observed.iter().position(|other| other.holder == holder && other.width == observed.width)?;
        let is_shown = |index| index < program.shown;
        (is_shown(image) == is_shown(index)).then_some(image)
    }

    /// Whether it leaves every final state as it is.
    pub fn is_invisible(&self) -> bool {
        self.locations.is_empty() && self.observed.iter().enumerate().all(|(index, &image)| index == image)
    }

    pub fn moved_locations(&self) -> impl Iterator<Item = Loc> {
        self.locations.keys().copied()
    }

    fn location(&self, location: Loc) -> Loc {
        self.locations.get(&location).copied().unwrap_or(location)
    }

    fn value(&self, value: Value, program: &Program) -> Value {
        if let Ok(cell) = program.names.cell(value) {
            return program.names.address(self.location(cell));
        }
        match value {
            Value::Address { location, offset } => Value::Address { location: self.location(location), offset },
            Value::Int(_) => value,
        }
    }

    pub fn state(&self, state: &[Value], program: &Program) -> FinalState {
        let images = &self.observed[..state.len()];
        images.iter().map(|&image| self.value(state[image], program)).collect()
    }

    /// Whether the goal is plainly the same after the swap.
    pub fn keeps(&self, goal: &Goal, program: &Program) -> bool {
        if self.is_invisible() {
            return true;
        }
        if goal.cost > MOST_GOAL_COST {
            return false;
        }
        // A cell that moves may get another offset, which `map` knows nothing of.
        let moves_cells = self.moved_locations().any(|location| program.names.location(location).array.is_some());
        if moves_cells && may_see_offsets(&goal.expr) {
            return false;
        }
        let swapped = goal.expr.map(&mut |&index| self.observed[index], &mut |&location| self.location(location));
        are_same(&goal.expr, &swapped)
    }
}

fn swapped_register(register: Reg, [a, b]: [&Thread; 2]) -> Reg {
    for (from, to) in [(a, b), (b, a)] {
        if from.registers.contains(&register.index()) {
            return Reg((to.registers.start + from.slot(register)) as u32);
        }
    }
    register
}
