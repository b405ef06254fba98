//! A compact set of rows of numbers, in the order in which they came.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

pub struct Rows {
    width: usize,
    cells: Vec<u32>,
    /// For each row, the one from which it was first reached.
    parents: Vec<u32>,
    /// With each index goes a part of its row's hash, so that the table can grow without a look at the rows.
    table: HashTable<(u32, u32)>,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, cells: Vec::new(), parents: Vec::new(), table: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> usize {
        4 * (self.cells.len() + self.parents.len()) + self.table.allocation_size()
    }

    pub fn row(&self, index: usize) -> &[u32] {
        &self.cells[index * self.width..][..self.width]
    }

    pub fn add(&mut self, row: &[u32], parent: usize) {
        let hash = (FxBuildHasher.hash_one(row) >> 16) as u32;
        let is_it = |it: &(u32, u32)| it.0 == hash && self.cells[it.1 as usize * self.width..][..self.width] == *row;
        if let Entry::Vacant(entry) = self.table.entry(spread(hash), is_it, |it| spread(it.0)) {
            entry.insert((hash, self.parents.len() as u32));
            self.cells.extend_from_slice(row);
            self.parents.push(parent as u32);
        }
    }

    /// The indices of the rows that led to this one, from the second row on and with this one last.
    pub fn lineage(&self, index: usize) -> Vec<usize> {
        let backwards = std::iter::successors(Some(index), |&it| Some(self.parents[it] as usize));
        let mut lineage: Vec<usize> = backwards.take_while(|&it| it > 0).collect();
        lineage.reverse();
        lineage
    }
}
