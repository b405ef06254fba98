//! Tables of words, in which case does not matter.

/// Finds `word` in a table whose keys are space-separated words. A key that ends in `*` is a prefix.
pub fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    let word = word.as_bytes();
    let matches = |key: &[u8]| match key {
        [prefix @ .., b'*'] => word.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix)),
        _ => key.eq_ignore_ascii_case(word),
    };
    table.iter().find(|(keys, _)| keys.as_bytes().split(|&byte| byte == b' ').any(matches)).map(|&(_, value)| value)
}
