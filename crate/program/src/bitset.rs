//! Sets of small indices. The first 128 lie inline, so the searches copy them without allocating.

use smallvec::SmallVec;

/// The last word is never zero, so equal sets have equal words.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct BitSet(SmallVec<[u64; 2]>);

impl Clone for BitSet {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl BitSet {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn single(index: usize) -> Self {
        let mut set = Self::new();
        set.insert(index);
        set
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    pub fn insert(&mut self, index: usize) {
        self.grow(index / 64 + 1);
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub fn remove(&mut self, index: usize) {
        if let Some(word) = self.0.get_mut(index / 64) {
            *word &= !(1 << (index % 64));
            self.trim();
        }
    }

    pub fn add_all(&mut self, other: &BitSet) {
        self.grow(other.0.len());
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    pub fn with(mut self, other: &BitSet) -> BitSet {
        self.add_all(other);
        self
    }

    pub fn without(mut self, other: &BitSet) -> BitSet {
        self.0.iter_mut().zip(&other.0).for_each(|(word, less)| *word &= !less);
        self.trim();
        self
    }

    pub fn is_subset(&self, other: &BitSet) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(word, theirs)| word & !theirs == 0)
    }

    /// In increasing order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| ones(word, at))
    }

    #[inline]
    fn grow(&mut self, words: usize) {
        while self.0.len() < words {
            self.0.push(0);
        }
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        let mut set = Self::new();
        indices.into_iter().for_each(|index| set.insert(index));
        set
    }
}

/// The indices that the word at position `at` of a bit set stands for.
#[inline]
pub fn ones(mut word: u64, at: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(at * 64 + bit)
    })
}
