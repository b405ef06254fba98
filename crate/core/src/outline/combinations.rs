//! Every way to take one item from each of several lists, up to a limit.

use itertools::Itertools;
use program::limits::Limit;

/// Calls `visit` with one item from each list, in every way, until it returns `true`. The first list changes fastest.
pub fn each_combination<T, E: From<Limit>>(
    lists: &[Vec<T>],
    visit: &mut dyn FnMut(&[&T]) -> Result<bool, E>,
) -> Result<bool, E> {
    const MOST: usize = 100_000;
    for (tried, mut chosen) in lists.iter().rev().multi_cartesian_product().enumerate() {
        if tried == MOST {
            return Err(Limit::Fillings.into());
        }
        chosen.reverse();
        if visit(&chosen)? {
            return Ok(true);
        }
    }
    Ok(false)
}
