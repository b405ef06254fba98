//! Threads by their descent, which is the same in every execution.

use rustc_hash::FxHashMap;

use crate::state::State;

/// The first thread has the name 0.
#[derive(Default)]
pub struct Names {
    children: FxHashMap<(u32, u32), u32>,
    /// For each name but 0: how many children each of its ancestors had started before.
    descents: Vec<Vec<u32>>,
}

impl Names {
    pub fn of_child(&mut self, parent: u32, earlier: u32) -> u32 {
        *self.children.entry((parent, earlier)).or_insert_with(|| {
            let mut descent = parent.checked_sub(1).map_or(Vec::new(), |it| self.descents[it as usize].clone());
            descent.push(earlier);
            self.descents.push(descent);
            self.descents.len() as u32
        })
    }

    /// For each thread of the state, its `ExecutedThread::number`.
    pub fn numbers(&self, state: &State) -> Vec<u32> {
        let mut order: Vec<usize> = (1..state.threads.len()).collect();
        order.sort_by_key(|&thread| &self.descents[state.threads[thread].name as usize - 1]);
        let mut numbers = vec![order.len() as u32; state.threads.len()];
        for (number, thread) in (0..).zip(order) {
            numbers[thread] = number;
        }
        numbers
    }
}
