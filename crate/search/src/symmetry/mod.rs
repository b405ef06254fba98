//! Symmetry reduction. Two threads are twins if swapping them, with the locations that each has to itself, maps the
//! program and what is wanted of it to themselves. A search then has to try only one of them in each role.

mod conditions;
mod matcher;
mod swap;
#[cfg(test)]
mod tests;

use kernel::ThreadId;
use program::language::{Loc, Value};
use program::{FinalState, Program};

use crate::sets::ThreadSet;
use crate::space::Space;
use crate::threads::thread_ids;

pub use matcher::direct_location;
use swap::Swap;

/// A thread with no more nodes than this is as short as those of a litmus test.
const SHORT_THREAD: usize = 24;

/// Which swaps count.
#[derive(Clone, Copy, PartialEq)]
pub enum Swaps {
    /// Only those that leave every final state as it is.
    Invisible,
    /// The caller has to add the [mirror images](Symmetry::mirror_images) of the states that it finds.
    All,
}

#[derive(Default)]
pub struct Symmetry {
    /// For each thread, itself and its twins. It is empty if no thread has any.
    pub twins: Vec<ThreadSet>,
    /// For each location that a swap moves, the two threads that the swap is of.
    owners: Vec<(Loc, ThreadSet)>,
    /// The swaps that change a final state. They generate all the others.
    visible_swaps: Vec<Swap>,
}

/// Threads that are all twins of one another.
struct Class {
    first: ThreadId,
    members: ThreadSet,
}

impl Symmetry {
    /// There is none if the space does without this reduction, or has prefixes, which tell the threads apart.
    pub fn of(space: Space, mut swaps: Swaps) -> Self {
        let program = space.program;
        let mut symmetry = Self::default();
        if !space.reductions.symmetry || !space.prefixes.is_empty() {
            return symmetry;
        }
        // In a litmus test of two threads, to look for a mirror image costs more than it saves.
        if program.threads.len() <= 2 && program.threads[0].code.len() <= SHORT_THREAD {
            swaps = Swaps::Invisible;
        }
        let mut classes: Vec<Class> = Vec::new();
        for thread in thread_ids(program) {
            let joined = classes.iter_mut().find_map(|class| {
                let swap = Swap::of(program, [class.first, thread], swaps)?;
                let keeps_goal = space.wanted.is_none_or(|goal| swap.keeps(goal, program));
                keeps_goal.then_some((class, swap))
            });
            match joined {
                Some((class, swap)) => {
                    class.members.insert(thread);
                    symmetry.add_swap(swap, ThreadSet::from_iter([class.first, thread]));
                }
                None => classes.push(Class { first: thread, members: ThreadSet::single(thread) }),
            }
        }
        if classes.len() < program.threads.len() {
            symmetry.twins = vec![ThreadSet::EMPTY; program.threads.len()];
            for class in classes {
                for thread in class.members.iter() {
                    symmetry.twins[thread] = class.members;
                }
            }
        }
        symmetry
    }

    fn add_swap(&mut self, swap: Swap, pair: ThreadSet) {
        for location in swap.moved_locations() {
            self.owners.push((location, pair));
        }
        if !swap.is_invisible() {
            self.visible_swaps.push(swap);
        }
    }

    /// The first of the thread and its twins.
    pub fn representative(&self, thread: ThreadId) -> ThreadId {
        let twins = self.twins.get(thread.index());
        twins.and_then(|twins| twins.iter().next()).unwrap_or(thread)
    }

    /// The threads whose swaps move the location.
    pub fn owners_of(&self, location: Loc) -> ThreadSet {
        let mut owners = ThreadSet::EMPTY;
        for &(moved, pair) in &self.owners {
            if moved == location {
                owners.add_all(pair);
            }
        }
        owners
    }

    /// The states that one swap makes of this one.
    pub fn mirror_images(&self, state: &[Value], program: &Program) -> impl Iterator<Item = FinalState> {
        self.visible_swaps.iter().map(|swap| swap.state(state, program))
    }
}
