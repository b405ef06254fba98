//! What both readers take for a blank or a line end, and the letters that a paste from a PDF stands for.

/// It takes in what editors leave unseen: a byte-order mark, zero-width spaces, and the Ctrl+Z that ends a DOS file.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub fn subscript_digit(c: char) -> Option<char> {
    ('₀'..='₉').contains(&c).then(|| char::from(b'0' + (c as u32 - '₀' as u32) as u8))
}

/// The ASCII for a ligature, or for a letter of one of Unicode's mathematical alphabets, such as `𝑥`.
pub fn plain_letters(c: char) -> Option<&'static str> {
    const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    match c {
        'ﬀ'..='ﬄ' => Some(["ff", "fi", "fl", "ffi", "ffl"][c as usize - 'ﬀ' as usize]),
        'ℎ' => Some("h"),
        '𝐀'..='𝚣' => Some(&ALPHABET[(c as usize - '𝐀' as usize) % ALPHABET.len()..][..1]),
        _ => None,
    }
}

/// Whether a name may hold the character without backquotes.
pub fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '\'')
}
