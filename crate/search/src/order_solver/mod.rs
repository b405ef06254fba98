//! Finds a linear order of memory events that extends the flows and respects the restrictions (Definition 4 of the
//! paper).
//!
//! The solver keeps a partial order transitively closed, in rows of bits, and logs each change so that a search can
//! take it back. A restriction and another write to its location mean "before its start or after its end". Whichever
//! side is forced is added at once, and only what is still open in the end is guessed.
//!
//! The kernel's checker of arguments has an order too. That one is copied for each case and keeps a reason for each
//! edge, and it has neither undo nor guesses, which the kernel would have to be trusted with. So the two stay apart.

#[cfg(test)]
mod tests;

use program::bitset::{BitSet, ones};
use program::language::Loc;
use program::limits::{Limit, Meter};

const WORD_BITS: usize = u64::BITS as usize;

/// An element of the order. They are numbered as they are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vertex(u32);

impl Vertex {
    /// The initial write to every location, which precedes all others.
    pub const INI: Self = Self(0);
    /// The first after `ini`.
    pub const FIRST: Self = Self(1);

    #[inline(always)]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// Those from this one up to `end`, without that.
    #[inline(always)]
    pub fn until(self, end: Self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        (self.0..end.0).map(Self)
    }
}

/// The vertices that `bits` stands for, as the word with this index in its row.
#[inline(always)]
fn vertices_in(bits: u64, word: usize) -> impl Iterator<Item = Vertex> {
    ones(bits, word).map(Vertex::new)
}

/// A set of vertices, by its place in [`OrderSolver::words`].
#[derive(Clone, Copy)]
struct Row(u32);

impl Row {
    #[inline(always)]
    fn writes_to(location: Loc) -> Self {
        Self(location.0)
    }

    /// The index of its first word.
    #[inline(always)]
    fn start(self, stride: usize) -> usize {
        self.0 as usize * stride
    }
}

/// Every other write to the location comes before `start` or after `end`.
#[derive(Clone, Copy)]
struct Restriction {
    start: Vertex,
    end: Vertex,
    location: Loc,
}

/// A write that is on neither side of a restriction yet.
#[derive(Clone, Copy)]
struct OpenChoice {
    restriction: usize,
    write: Vertex,
}

/// A point to which [`OrderSolver::undo`] can go back.
#[derive(Clone, Copy)]
pub struct Mark {
    end: Vertex,
    restrictions: usize,
    changes: usize,
}

#[derive(Clone, Copy)]
struct Change {
    row: Row,
    word: u32,
    old_bits: u64,
}

/// A private method that is hot takes the stride as an argument. Its caller passes the constant 1 in the usual case of
/// at most 64 vertices, so that its loops over words compile away.
#[derive(Clone)]
pub struct OrderSolver {
    /// Words in a row.
    stride: usize,
    locations: u32,
    /// The vertex that will be added next.
    end: Vertex,
    /// A row of writes for each location; then, for each vertex, all that are no later and all that are no earlier.
    words: Vec<u64>,
    restrictions: Vec<Restriction>,
    changes: Vec<Change>,
}

impl OrderSolver {
    pub fn new(locations: usize) -> Self {
        let only_ini = 1;
        let mut words = Vec::with_capacity(locations + 64);
        words.resize(locations, 0);
        words.extend([only_ini, only_ini]);
        Self {
            stride: 1,
            locations: locations as u32,
            end: Vertex::FIRST,
            words,
            restrictions: Vec::with_capacity(16),
            changes: Vec::with_capacity(256),
        }
    }

    /// The vertex that will be added next.
    #[inline(always)]
    pub fn end(&self) -> Vertex {
        self.end
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.changes[..])
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { end: self.end, restrictions: self.restrictions.len(), changes: self.changes.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for change in self.changes[mark.changes..].iter().rev() {
            self.words[change.row.start(self.stride) + change.word as usize] = change.old_bits;
        }
        self.changes.truncate(mark.changes);
        self.end = mark.end;
        self.words.truncate(self.before(self.end).start(self.stride));
        self.restrictions.truncate(mark.restrictions);
    }

    /// The vertex and all that precede it.
    #[inline(always)]
    fn before(&self, vertex: Vertex) -> Row {
        Row(self.locations + 2 * vertex.0)
    }

    /// The vertex and all that follow it.
    #[inline(always)]
    fn after(&self, vertex: Vertex) -> Row {
        Row(self.locations + 2 * vertex.0 + 1)
    }

    #[inline(always)]
    fn bits(&self, stride: usize, row: Row, word: usize) -> u64 {
        self.words[row.start(stride) + word]
    }

    #[inline(always)]
    fn contains(&self, stride: usize, row: Row, vertex: Vertex) -> bool {
        let bit = 1 << (vertex.index() % WORD_BITS);
        self.bits(stride, row, vertex.index() / WORD_BITS) & bit != 0
    }

    #[inline(always)]
    fn add_bits(&mut self, stride: usize, row: Row, word: usize, bits: u64) {
        let place = &mut self.words[row.start(stride) + word];
        let old_bits = *place;
        if bits & !old_bits != 0 {
            *place = old_bits | bits;
            self.changes.push(Change { row, word: word as u32, old_bits });
        }
    }

    #[inline(always)]
    fn add_row(&mut self, stride: usize, row: Row, other: Row) {
        for word in 0..stride {
            self.add_bits(stride, row, word, self.bits(stride, other, word));
        }
    }

    #[inline]
    pub fn is_no_later(&self, a: Vertex, b: Vertex) -> bool {
        self.contains(self.stride, self.before(b), a)
    }

    /// A new vertex after those with the given indices. With a location, it is a write to that.
    pub fn add_vertex(&mut self, predecessors: &BitSet, written: Option<Loc>) -> Vertex {
        let vertex = self.end;
        if vertex.index() == WORD_BITS * self.stride {
            self.widen_rows();
        }
        let stride = self.stride;
        self.end = vertex.next();
        self.words.resize(self.before(self.end).start(stride), 0);

        // The vertex's own rows need no log, as undo drops them whole.
        let own_before = self.before(vertex).start(stride);
        let own_after = self.after(vertex).start(stride);
        self.words[own_before] |= 1 << Vertex::INI.index();
        for predecessor in predecessors.iter().map(Vertex::new) {
            for word in 0..stride {
                self.words[own_before + word] |= self.bits(stride, self.before(predecessor), word);
            }
        }
        let own_word = vertex.index() / WORD_BITS;
        let own_bit = 1 << (vertex.index() % WORD_BITS);
        for word in 0..stride {
            for earlier in vertices_in(self.words[own_before + word], word) {
                self.add_bits(stride, self.after(earlier), own_word, own_bit);
            }
        }
        self.words[own_before + own_word] |= own_bit;
        self.words[own_after + own_word] |= own_bit;
        if let Some(location) = written {
            self.add_bits(stride, Row::writes_to(location), own_word, own_bit);
        }
        vertex
    }

    /// Makes room for another 64 vertices.
    fn widen_rows(&mut self) {
        let mut wider = Vec::with_capacity(2 * self.words.len());
        for row in self.words.chunks(self.stride) {
            wider.extend_from_slice(row);
            wider.push(0);
        }
        self.words = wider;
        self.stride += 1;
    }

    /// Puts `a` before `b`. If that would close a cycle, it changes nothing and returns `false`.
    #[must_use]
    pub fn require(&mut self, a: Vertex, b: Vertex) -> bool {
        if self.stride == 1 { self.require_in_one_word(a, b) } else { self.require_in_many_words(a, b) }
    }

    #[inline(always)]
    fn require_in_one_word(&mut self, a: Vertex, b: Vertex) -> bool {
        if self.contains(1, self.before(a), b) {
            return false;
        }
        if self.contains(1, self.before(b), a) {
            return true;
        }
        let earlier = self.bits(1, self.before(a), 0);
        let later = self.bits(1, self.after(b), 0);
        // What is already before `b`, or already after `a`, has nothing to learn.
        let newly_earlier = earlier & !self.bits(1, self.before(b), 0);
        let newly_later = later & !self.bits(1, self.after(a), 0);
        for vertex in vertices_in(newly_later, 0) {
            self.add_bits(1, self.before(vertex), 0, earlier);
        }
        for vertex in vertices_in(newly_earlier, 0) {
            self.add_bits(1, self.after(vertex), 0, later);
        }
        true
    }

    fn require_in_many_words(&mut self, a: Vertex, b: Vertex) -> bool {
        let stride = self.stride;
        let before_a = self.before(a);
        let after_b = self.after(b);
        if self.contains(stride, before_a, b) {
            return false;
        }
        if self.contains(stride, self.before(b), a) {
            return true;
        }
        for word in 0..stride {
            let newly_later = self.bits(stride, after_b, word) & !self.bits(stride, self.after(a), word);
            for vertex in vertices_in(newly_later, word) {
                self.add_row(stride, self.before(vertex), before_a);
            }
        }
        // That has changed the row of what is before `b`, so each vertex's own row has to tell whether it was.
        for word in 0..stride {
            for vertex in vertices_in(self.bits(stride, before_a, word), word) {
                if !self.contains(stride, self.after(vertex), b) {
                    self.add_row(stride, self.after(vertex), after_b);
                }
            }
        }
        true
    }

    /// Keeps the location's writes, later ones too, from between the two. It takes effect in [`Self::propagate`].
    pub fn restrict(&mut self, start: Vertex, end: Vertex, location: Loc) {
        self.restrictions.push(Restriction { start, end, location });
    }

    /// Whether a write to the location is known to lie after `write` and, if there is an `end`, before that.
    pub fn is_overwritten(&self, write: Vertex, end: Option<Vertex>, location: Loc) -> bool {
        (0..self.stride).any(|word| {
            let bits = |row| self.bits(self.stride, row, word);
            let strictly_later = bits(self.after(write)) & !bits(self.before(write));
            let before_end = end.map_or(u64::MAX, |end| bits(self.before(end)));
            bits(Row::writes_to(location)) & strictly_later & before_end != 0
        })
    }

    /// The writes in this word that are on neither side of the restriction yet.
    #[inline(always)]
    fn undecided_writes(&self, stride: usize, restriction: Restriction, word: usize) -> u64 {
        let before_start = self.bits(stride, self.before(restriction.start), word);
        let after_end = self.bits(stride, self.after(restriction.end), word);
        self.bits(stride, Row::writes_to(restriction.location), word) & !(before_start | after_end)
    }

    /// Puts each write on the side of each restriction that is forced. If some write has no side left, it returns
    /// `false`, and the solver is good only for [`Self::undo`].
    #[must_use]
    pub fn propagate(&mut self) -> bool {
        if self.stride == 1 { self.propagate_with_stride(1) } else { self.propagate_with_stride(self.stride) }
    }

    #[inline(always)]
    fn propagate_with_stride(&mut self, stride: usize) -> bool {
        loop {
            let changes_before = self.changes.len();
            // Newest first: that is where a contradiction most likely is.
            for index in (0..self.restrictions.len()).rev() {
                if !self.enforce(stride, self.restrictions[index]) {
                    return false;
                }
            }
            if self.changes.len() == changes_before {
                return true;
            }
        }
    }

    /// A write that is before the restriction's end has to be before its start too, and one that is after its start has
    /// to be after its end.
    #[inline(always)]
    fn enforce(&mut self, stride: usize, restriction: Restriction) -> bool {
        for word in 0..stride {
            let undecided = self.undecided_writes(stride, restriction, word);
            if undecided == 0 {
                continue;
            }
            let before_end = undecided & self.bits(stride, self.before(restriction.end), word);
            let after_start = undecided & self.bits(stride, self.after(restriction.start), word);
            for write in vertices_in(before_end, word) {
                if !self.require(write, restriction.start) {
                    return false;
                }
            }
            for write in vertices_in(after_start, word) {
                if !self.require(restriction.end, write) {
                    return false;
                }
            }
        }
        true
    }

    /// Decides what is still open, so that every linear extension respects the restrictions. `false` if nothing does.
    pub fn solve(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        // Each guess that a write comes before a restriction, while the other side is still untried.
        let mut guesses: Vec<(Mark, OpenChoice)> = Vec::new();
        let mut is_consistent = self.propagate();
        let mut first_open = 0;
        loop {
            meter.spend(self.stride * self.stride)?;
            if is_consistent {
                let Some(choice) = self.open_choice(first_open) else { return Ok(true) };
                guesses.push((self.mark(), choice));
                first_open = choice.restriction;
                is_consistent = self.require(choice.write, self.restrictions[first_open].start) && self.propagate();
            } else {
                let Some((mark, choice)) = guesses.pop() else { return Ok(false) };
                self.undo(mark);
                first_open = choice.restriction;
                is_consistent = self.require(self.restrictions[first_open].end, choice.write) && self.propagate();
            }
        }
    }

    /// The first one, given that the restrictions before the one with this index have none.
    fn open_choice(&self, first_open: usize) -> Option<OpenChoice> {
        for restriction in first_open..self.restrictions.len() {
            for word in 0..self.stride {
                let undecided = self.undecided_writes(self.stride, self.restrictions[restriction], word);
                if let Some(write) = vertices_in(undecided, word).next() {
                    return Some(OpenChoice { restriction, write });
                }
            }
        }
        None
    }

    /// The vertices in a linear order that extends this one: a vertex has more predecessors than any that precedes it.
    pub fn linear_extension(&self) -> Vec<Vertex> {
        let count_predecessors = |vertex: Vertex| -> u32 {
            (0..self.stride).map(|word| self.bits(self.stride, self.before(vertex), word).count_ones()).sum()
        };
        let vertices = Vertex::INI.until(self.end);
        let mut ranked: Vec<(u32, Vertex)> = vertices.map(|vertex| (count_predecessors(vertex), vertex)).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, vertex)| vertex).collect()
    }
}
