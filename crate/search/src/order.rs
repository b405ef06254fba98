//! A partial order in the making: its transitive closure in bit rows, the gaps that writes must stay out of, and undo.

use program::bitset::{BitSet, ones};
use program::language::Loc;
use program::limits::{Limit, Meter};

/// Every other write to the location comes before `start` or after `end`.
#[derive(Clone, Copy, Debug)]
struct Gap {
    start: usize,
    end: usize,
    /// The row that marks the writes to keep out.
    writes: usize,
}

#[derive(Clone, Copy)]
pub struct Mark {
    nodes: usize,
    gaps: usize,
    changes: usize,
}

#[derive(Clone, Copy)]
struct Change {
    row: u32,
    word: u32,
    old: u64,
}

/// Node 0 is `ini`, which precedes all others. After a method returns `false` the order is good only for `undo`.
#[derive(Clone)]
pub struct Order {
    /// Words in a row.
    stride: usize,
    locations: usize,
    nodes: usize,
    /// A row of writes for each location; then, for each node, all that is no later and all that is no earlier.
    rows: Vec<u64>,
    gaps: Vec<Gap>,
    changes: Vec<Change>,
}

/// Calls a method with the stride as a constant in the usual case, so that its word loops compile away.
macro_rules! with_stride {
    ($order:ident . $method:ident ( $($argument:expr),* )) => {
        if $order.stride == 1 { $order.$method(1, $($argument),*) } else { $order.$method($order.stride, $($argument),*) }
    };
}

impl Order {
    pub fn new(locations: usize) -> Self {
        let mut rows = Vec::with_capacity(locations + 64);
        rows.resize(locations, 0);
        rows.extend([1, 1]);
        Self { stride: 1, locations, nodes: 1, rows, gaps: Vec::with_capacity(16), changes: Vec::with_capacity(256) }
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.changes[..])
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes, gaps: self.gaps.len(), changes: self.changes.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        while self.changes.len() > mark.changes
            && let Some(change) = self.changes.pop()
        {
            self.rows[change.row as usize * self.stride + change.word as usize] = change.old;
        }
        self.nodes = mark.nodes;
        self.rows.truncate(self.before(self.nodes) * self.stride);
        self.gaps.truncate(mark.gaps);
    }

    #[inline(always)]
    fn before(&self, node: usize) -> usize {
        self.locations + 2 * node
    }

    #[inline(always)]
    fn after(&self, node: usize) -> usize {
        self.locations + 2 * node + 1
    }

    #[inline(always)]
    fn word(&self, stride: usize, row: usize, at: usize) -> u64 {
        self.rows[row * stride + at]
    }

    #[inline(always)]
    fn has(&self, stride: usize, row: usize, node: usize) -> bool {
        self.word(stride, row, node / 64) >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn absorb(&mut self, stride: usize, row: usize, word: usize, bits: u64) {
        let old = self.rows[row * stride + word];
        if bits & !old != 0 {
            self.changes.push(Change { row: row as u32, word: word as u32, old });
            self.rows[row * stride + word] = old | bits;
        }
    }

    #[inline]
    pub fn is_no_later(&self, a: usize, b: usize) -> bool {
        self.has(self.stride, self.before(b), a)
    }

    /// A new node after the given ones. With a location, it is a write to that.
    pub fn add_node(&mut self, after: &BitSet, writes: Option<Loc>) -> usize {
        let node = self.nodes;
        if node == 64 * self.stride {
            let wider = self.rows.chunks(self.stride).flat_map(|row| row.iter().copied().chain([0]));
            self.rows = wider.collect();
            self.stride += 1;
        }
        let (stride, word, bit) = (self.stride, node / 64, 1 << (node % 64));
        self.nodes += 1;
        self.rows.resize(self.before(self.nodes) * stride, 0);
        let (own_before, own_after) = (self.before(node) * stride, self.after(node) * stride);
        for earlier in after.iter().chain([0]) {
            for at in 0..stride {
                self.rows[own_before + at] |= self.rows[self.before(earlier) * stride + at];
            }
        }
        for at in 0..stride {
            for earlier in ones(self.rows[own_before + at], at) {
                self.absorb(stride, self.after(earlier), word, bit);
            }
        }
        self.rows[own_before + word] |= bit;
        self.rows[own_after + word] |= bit;
        if let Some(location) = writes {
            self.absorb(stride, location.index(), word, bit);
        }
        node
    }

    /// Puts `a` before `b`. `false` if that closes a cycle.
    pub fn require(&mut self, a: usize, b: usize) -> bool {
        with_stride!(self.join(a, b))
    }

    #[inline(always)]
    fn join(&mut self, stride: usize, a: usize, b: usize) -> bool {
        if self.has(stride, self.before(a), b) {
            return false;
        }
        if self.has(stride, self.before(b), a) {
            return true;
        }
        let (before_a, after_b) = (self.before(a) * stride, self.after(b) * stride);
        let (before_b, after_a) = (self.before(b) * stride, self.after(a) * stride);
        // What is already after `a`, or already before `b`, has nothing to learn. The first loop changes `b`'s row, so
        // the second asks each node's own.
        if stride == 1 {
            let (earlier, later) = (self.rows[before_a], self.rows[after_b]);
            let (new_earlier, new_later) = (earlier & !self.rows[before_b], later & !self.rows[after_a]);
            ones(new_later, 0).for_each(|node| self.absorb(1, self.before(node), 0, earlier));
            ones(new_earlier, 0).for_each(|node| self.absorb(1, self.after(node), 0, later));
            return true;
        }
        for at in 0..stride {
            for node in ones(self.rows[after_b + at] & !self.rows[after_a + at], at) {
                (0..stride).for_each(|word| self.absorb(stride, self.before(node), word, self.rows[before_a + word]));
            }
        }
        for at in 0..stride {
            for node in ones(self.rows[before_a + at], at) {
                if !self.has(stride, self.after(node), b) {
                    (0..stride).for_each(|word| self.absorb(stride, self.after(node), word, self.rows[after_b + word]));
                }
            }
        }
        true
    }

    /// Keeps the location's writes, later ones too, from between the two. It takes effect in [`Self::propagate`].
    pub fn keep_clear(&mut self, start: usize, end: usize, location: Loc) {
        self.gaps.push(Gap { start, end, writes: location.index() });
    }

    /// Whether a write to the location is known to lie after `write` and, if there is an `end`, before that.
    pub fn is_overwritten(&self, write: usize, end: Option<usize>, location: Loc) -> bool {
        (0..self.stride).any(|at| {
            let word = |row| self.word(self.stride, row, at);
            let later = word(location.index()) & word(self.after(write)) & !word(self.before(write));
            later & end.map_or(u64::MAX, |end| word(self.before(end))) != 0
        })
    }

    /// The writes in this word that are on neither side of the gap yet.
    #[inline(always)]
    fn undecided(&self, stride: usize, gap: Gap, at: usize) -> u64 {
        let decided = self.word(stride, self.before(gap.start), at) | self.word(stride, self.after(gap.end), at);
        self.word(stride, gap.writes, at) & !decided
    }

    /// Puts each write on the side of each gap that is forced. `false` if some write has no side left.
    pub fn propagate(&mut self) -> bool {
        with_stride!(self.propagate_rows())
    }

    #[inline(always)]
    fn propagate_rows(&mut self, stride: usize) -> bool {
        loop {
            let changes = self.changes.len();
            // Newest first: that is where a contradiction most likely is.
            for index in (0..self.gaps.len()).rev() {
                let gap = self.gaps[index];
                for at in 0..stride {
                    let open = self.undecided(stride, gap, at);
                    if open == 0 {
                        continue;
                    }
                    let early = open & self.word(stride, self.before(gap.end), at);
                    let late = open & self.word(stride, self.after(gap.start), at);
                    if early | late != 0
                        && !(ones(early, at).all(|write| self.require(write, gap.start))
                            && ones(late, at).all(|write| self.require(gap.end, write)))
                    {
                        return false;
                    }
                }
            }
            if self.changes.len() == changes {
                return true;
            }
        }
    }

    /// Decides what is still open, so that every linear extension respects the gaps. `false` if nothing does.
    pub fn decide(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        // Each guess that a write comes before a gap, while the other side is still untried.
        let mut guesses: Vec<(Mark, usize, usize)> = Vec::new();
        let (mut consistent, mut first_open) = (self.propagate(), 0);
        loop {
            meter.spend(self.stride * self.stride)?;
            if consistent {
                let Some((index, write)) = self.first_undecided(first_open) else { return Ok(true) };
                first_open = index;
                guesses.push((self.mark(), index, write));
                consistent = self.require(write, self.gaps[index].start) && self.propagate();
            } else {
                let Some((mark, index, write)) = guesses.pop() else { return Ok(false) };
                self.undo(mark);
                first_open = index;
                consistent = self.require(self.gaps[index].end, write) && self.propagate();
            }
        }
    }

    fn first_undecided(&self, first_gap: usize) -> Option<(usize, usize)> {
        (first_gap..self.gaps.len()).find_map(|index| {
            let open = |at| ones(self.undecided(self.stride, self.gaps[index], at), at).next();
            Some((index, (0..self.stride).find_map(open)?))
        })
    }

    /// The nodes in a linear order that extends this one.
    pub fn linear_extension(&self) -> Vec<usize> {
        let depth = |node| {
            self.rows[self.before(node) * self.stride..][..self.stride].iter().map(|it| it.count_ones()).sum::<u32>()
        };
        let mut ranked: Vec<u64> = (0..self.nodes).map(|node| u64::from(depth(node)) << 32 | node as u64).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|rank| rank as u32 as usize).collect()
    }
}
