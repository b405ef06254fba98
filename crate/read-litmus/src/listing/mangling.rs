//! From the symbols of a listing to the names in the source.

/// The name in `_Z2P0v` or `_ZL1x`, and what follows it.
fn demangled(symbol: &str) -> Option<(&str, &str)> {
    let rest = symbol.strip_prefix("_Z")?;
    let rest = rest.strip_prefix('L').unwrap_or(rest);
    let name = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    name.split_at_checked(rest[..rest.len() - name.len()].parse().ok()?)
}

/// Apple's tools put `_` before every name.
fn unprefixed(symbol: &str, is_apple: bool) -> &str {
    symbol.strip_prefix('_').filter(|_| is_apple).unwrap_or(symbol)
}

pub fn variable_name(symbol: &str, is_apple: bool) -> &str {
    let symbol = unprefixed(symbol, is_apple);
    demangled(symbol).filter(|(name, rest)| !name.is_empty() && rest.is_empty()).map_or(symbol, |(name, _)| name)
}

/// The 0 of `P0`, `_Z2P0v` or `P0(void*)`. A part that the compiler split off, such as `P0.cold`, has none.
pub fn thread_number(symbol: &str, is_apple: bool) -> Option<u32> {
    let symbol = unprefixed(symbol, is_apple);
    let name = match (demangled(symbol), symbol.split_once('(')) {
        (Some((name, rest)), _) => Some(name).filter(|_| !rest.is_empty() && !rest.contains(['.', '$']))?,
        (_, Some((name, rest))) => Some(name).filter(|_| rest.ends_with(')') && !rest.contains(")::"))?,
        _ => symbol,
    };
    name.strip_prefix('P')?.parse().ok()
}

/// Whether the symbol stands for several variables, which the compiler reaches by offsets from it.
pub fn is_anchor(symbol: &str) -> bool {
    symbol.starts_with(".LANCHOR") || symbol.contains("_MergedGlobals")
}

pub fn is_in_symbol(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '$')
}

/// Whether it could be a variable's, perhaps in a namespace.
pub fn is_name(symbol: &str) -> bool {
    symbol.chars().all(|c| is_in_symbol(c) || c == ':') && symbol.starts_with(|c: char| !c.is_ascii_digit())
}
