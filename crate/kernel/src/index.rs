//! A type for each kind of index, so that one cannot be taken for another, and the containers that go by them.

use std::fmt::{self, Debug, Display};
use std::marker::PhantomData;
use std::ops::{Deref, Index, IndexMut};

use program::bitset::BitSet;

pub trait Id: Copy + Ord + Debug {
    fn from_index(index: usize) -> Self;

    fn to_index(self) -> usize;
}

/// An [`IdVec`] takes only its own kind of index. A plain vector or slice, such as `Program::threads`, takes any.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub usize);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0
            }

            #[inline]
            pub fn next(self) -> Self {
                Self(self.0 + 1)
            }

            /// From this one on, and without `end`.
            #[inline]
            pub fn until(self, end: Self) -> IdRange<Self> {
                IdRange { start: self, end }
            }

            /// The first `count`.
            pub fn first(count: usize) -> IdRange<Self> {
                Self(0).until(Self(count))
            }

            /// Each item, with its index.
            pub fn enumerate<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Self, T)> {
                items.into_iter().enumerate().map(|(index, item)| (Self(index), item))
            }
        }

        impl Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                Display::fmt(&self.0, formatter)
            }
        }

        impl Id for $name {
            #[inline]
            fn from_index(index: usize) -> Self {
                Self(index)
            }

            #[inline]
            fn to_index(self) -> usize {
                self.0
            }
        }

        id_type!(@indexes $name, [T]);
        id_type!(@indexes $name, Vec<T>);
    };
    (@indexes $name:ident, $container:ty) => {
        impl<T> Index<$name> for $container {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0]
            }
        }

        impl<T> IndexMut<$name> for $container {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0]
            }
        }
    };
}

id_type! {
    /// An event of a structure or of a case. They count up from [`INI`] as they are added.
    EventId
}

id_type! {
    /// A thread's place in `Program::threads`. Labels go by its *number*, which is the one that the text gives it.
    ThreadId
}

id_type! {
    /// One of a thread's steps, which is also how many steps come before it.
    StepId
}

id_type! {
    /// One of a case's terms.
    TermId
}

/// The paper's `e_ini`.
pub const INI: EventId = EventId(0);

/// `start..end`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdRange<I> {
    pub start: I,
    pub end: I,
}

impl<I: Id> IdRange<I> {
    #[inline]
    pub fn contains(&self, id: &I) -> bool {
        (self.start..self.end).contains(id)
    }
}

impl<I: Id> Iterator for IdRange<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        if self.start >= self.end {
            return None;
        }
        let first = self.start;
        self.start = I::from_index(first.to_index() + 1);
        Some(first)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.start.to_index()..self.end.to_index()).size_hint()
    }
}

impl<I: Id> DoubleEndedIterator for IdRange<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I> {
        if self.start >= self.end {
            return None;
        }
        self.end = I::from_index(self.end.to_index() - 1);
        Some(self.end)
    }
}

impl<I: Id> ExactSizeIterator for IdRange<I> {}

/// A `T` for each `I`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> IdVec<I, T> {
    #[inline]
    pub fn new() -> Self {
        Vec::new().into()
    }

    /// The index that [`Self::push`] will give next.
    #[inline]
    pub fn next_id(&self) -> I {
        I::from_index(self.0.len())
    }

    #[inline]
    pub fn ids(&self) -> IdRange<I> {
        IdRange { start: I::from_index(0), end: self.next_id() }
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.0.get(id.to_index())
    }

    pub fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.0.push(item);
        id
    }
}

impl<I: Id, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I, T> From<Vec<T>> for IdVec<I, T> {
    fn from(items: Vec<T>) -> Self {
        Self(items, PhantomData)
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.to_index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.to_index()]
    }
}

/// A [`BitSet`] of one kind of index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdSet<I>(BitSet, PhantomData<I>);

impl<I: Id> IdSet<I> {
    #[inline]
    pub fn new() -> Self {
        Self(BitSet::new(), PhantomData)
    }

    #[inline]
    pub fn single(id: I) -> Self {
        Self(BitSet::single(id.to_index()), PhantomData)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.0.contains(id.to_index())
    }

    #[inline]
    pub fn insert(&mut self, id: I) {
        self.0.insert(id.to_index());
    }

    pub fn remove(&mut self, id: I) {
        self.0.remove(id.to_index());
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    #[inline]
    pub fn add_all(&mut self, other: &Self) {
        self.0.add_all(&other.0);
    }

    pub fn without(self, other: &Self) -> Self {
        Self(self.0.without(&other.0), PhantomData)
    }

    /// In increasing order.
    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        self.0.iter().map(I::from_index)
    }
}

impl<I: Id> Default for IdSet<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: Id> FromIterator<I> for IdSet<I> {
    fn from_iter<Ids: IntoIterator<Item = I>>(ids: Ids) -> Self {
        Self(ids.into_iter().map(I::to_index).collect(), PhantomData)
    }
}
