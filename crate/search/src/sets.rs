//! Sets that fit into one machine word, for the searches' inner loops.

use kernel::ThreadId;
use program::limits;

/// Declares a set of `$item`, which has a bit for each index. `$from_index` is the inverse of the item's `index()`.
macro_rules! word_set {
    ($(#[$doc:meta])* $name:ident, $word:ty, $item:ty, $from_index:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($word);

        #[allow(dead_code, reason = "no kind of set needs all of these")]
        impl $name {
            pub const EMPTY: Self = Self(0);
            pub const ALL: Self = Self(<$word>::MAX);
            /// The items' indices are below this.
            pub const CAPACITY: usize = <$word>::BITS as usize;

            #[inline]
            pub fn single(item: $item) -> Self {
                Self(1 << item.index())
            }

            /// All the items with a lower index.
            #[inline]
            pub fn below(item: $item) -> Self {
                Self((1 << item.index()) - 1)
            }

            #[inline]
            pub fn is_empty(self) -> bool {
                self.0 == 0
            }

            #[inline]
            pub fn count(self) -> usize {
                self.0.count_ones() as usize
            }

            #[inline]
            pub fn contains(self, item: $item) -> bool {
                self.0 >> item.index() & 1 == 1
            }

            #[inline]
            pub fn is_subset(self, other: Self) -> bool {
                self.without(other).is_empty()
            }

            #[inline]
            pub fn intersection(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }

            #[inline]
            pub fn union(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }

            #[inline]
            pub fn without(self, other: Self) -> Self {
                Self(self.0 & !other.0)
            }

            #[inline]
            pub fn add_all(&mut self, other: Self) {
                self.0 |= other.0;
            }

            #[inline]
            pub fn insert(&mut self, item: $item) {
                self.add_all(Self::single(item));
            }

            #[inline]
            pub fn remove(&mut self, item: $item) {
                *self = self.without(Self::single(item));
            }

            /// By increasing index.
            #[inline]
            pub fn iter(self) -> impl Iterator<Item = $item> {
                let mut bits = self.0;
                std::iter::from_fn(move || {
                    if bits == 0 {
                        return None;
                    }
                    let lowest = bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    Some($from_index(lowest))
                })
            }
        }

        impl FromIterator<$item> for $name {
            fn from_iter<Items: IntoIterator<Item = $item>>(items: Items) -> Self {
                let mut set = Self::EMPTY;
                for item in items {
                    set.insert(item);
                }
                set
            }
        }
    };
}

pub(crate) use word_set;

word_set!(ThreadSet, u64, ThreadId, ThreadId);

const _: () = assert!(limits::THREADS <= ThreadSet::CAPACITY);
