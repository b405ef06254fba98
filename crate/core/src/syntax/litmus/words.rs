//! Tables of words, in which case does not matter.

/// Finds `word` in a table whose keys are space-separated words. A key that ends in `*` is a prefix.
pub fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    let matches = |key: &str| match key.strip_suffix('*') {
        Some(prefix) => word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)),
        None => key.eq_ignore_ascii_case(word),
    };
    table.iter().find(|(keys, _)| keys.split(' ').any(matches)).map(|&(_, value)| value)
}
