//! What is known of the order in which a case's events take effect, and the reason for each part of it.

use program::bitset::BitSet;

use super::sketch::INI;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// The model's flows.
    Flow,
    /// The read has the write as its source.
    Source,
    /// The read's source is still to come, and will be after this.
    LaterSource,
    /// The thread of this read had seen the first write before it, and it reads the second.
    Coherence(usize),
    /// The edge's end is a write after `start`, and no write lies between that and the edge's beginning.
    Overwrites {
        start: usize,
    },
    /// The edge's beginning is a write before `end`, and no write lies between the edge's end and that.
    Precedes {
        end: usize,
    },
    /// The edge's end is the last write to its location.
    Last,
    Supposed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub why: Why,
}

#[derive(Clone, Debug, Default)]
pub struct Order {
    /// For each event, all that are before it.
    before: Vec<BitSet>,
    /// Those that told something new, in the order in which they did. The flows are not among them.
    pub edges: Vec<Edge>,
}

impl Order {
    pub fn size(&self) -> usize {
        self.before.len()
    }

    pub fn add_event(&mut self, after: &BitSet) {
        let ini = if self.before.is_empty() { BitSet::new() } else { BitSet::single(INI) };
        self.before.push(after.iter().fold(ini.with(after), |before, event| before.with(&self.before[event])));
    }

    pub fn is_before(&self, first: usize, second: usize) -> bool {
        self.before[second].contains(first)
    }

    /// The error is the edge, if it closes a cycle.
    pub fn require(&mut self, from: usize, to: usize, why: Why) -> Result<(), Edge> {
        if from == to || self.is_before(to, from) {
            return Err(Edge { from, to, why });
        }
        if !self.is_before(from, to) {
            let earlier = BitSet::single(from).with(&self.before[from]);
            let later =
                self.before.iter_mut().enumerate().filter(|(event, before)| *event == to || before.contains(to));
            later.for_each(|(_, before)| before.add_all(&earlier));
            self.edges.push(Edge { from, to, why });
        }
        Ok(())
    }

    /// A restriction: the write is before `start` or after `end`.
    pub fn keep_out(&mut self, write: usize, start: usize, end: usize) -> Result<(), Edge> {
        match write {
            _ if write == start || write == end => Ok(()),
            _ if self.is_before(start, write) => self.require(end, write, Why::Overwrites { start }),
            _ if self.is_before(write, end) => self.require(write, start, Why::Precedes { end }),
            _ => Ok(()),
        }
    }
}
