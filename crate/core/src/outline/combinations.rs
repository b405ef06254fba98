//! Every way to take one item from each of several lists.

use program::limits::Limit;

/// Calls `visit` with one item from each list, in every way, until it returns `true`.
pub fn each_combination<T, E: From<Limit>>(
    lists: &[Vec<T>],
    visit: &mut dyn FnMut(&[&T]) -> Result<bool, E>,
) -> Result<bool, E> {
    const MOST: usize = 100_000;
    if lists.iter().any(Vec::is_empty) {
        return Ok(false);
    }
    let mut indices = vec![0; lists.len()];
    for _ in 0..MOST {
        if visit(&lists.iter().zip(&indices).map(|(list, &index)| &list[index]).collect::<Vec<_>>())? {
            return Ok(true);
        }
        let Some(turning) = (0..lists.len()).find(|&at| indices[at] + 1 < lists[at].len()) else { return Ok(false) };
        indices[turning] += 1;
        indices[..turning].fill(0);
    }
    Err(Limit::Fillings.into())
}
