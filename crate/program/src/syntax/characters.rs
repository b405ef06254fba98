//! What both readers take for a blank or a line end, and the ASCII that other characters stand for.

/// It takes in what editors leave unseen: a byte-order mark, zero-width spaces, and the Ctrl+Z that ends a DOS file.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// The length of the first line, without its end. It decodes only the characters that may be one.
pub fn line_length(text: &str) -> usize {
    let is_printable = |chunk: &&[u8; 16]| chunk.iter().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    let mut at = 16 * text.as_bytes().as_chunks().0.iter().take_while(is_printable).count();
    while let Some(skipped) = text.as_bytes()[at..].iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0xc2 | 0xe2))
    {
        at += skipped;
        if text[at..].starts_with(is_line_end) {
            return at;
        }
        at += 1;
    }
    text.len()
}

pub fn subscript_digit(c: char) -> Option<char> {
    ('₀'..='₉').contains(&c).then(|| char::from(b'0' + (c as u32 - '₀' as u32) as u8))
}

/// The ASCII for a ligature, a full-width letter, or a letter of a mathematical alphabet, such as `𝑥`.
pub fn plain_letters(c: char) -> Option<&'static str> {
    const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    match c {
        'ﬀ'..='ﬄ' => Some(["ff", "fi", "fl", "ffi", "ffl"][c as usize - 'ﬀ' as usize]),
        'ℎ' => Some("h"),
        'Ａ'..='Ｚ' => Some(&ALPHABET[c as usize - 'Ａ' as usize..][..1]),
        'ａ'..='ｚ' => Some(&ALPHABET[26 + c as usize - 'ａ' as usize..][..1]),
        '𝐀'..='𝚣' => Some(&ALPHABET[(c as usize - '𝐀' as usize) % ALPHABET.len()..][..1]),
        _ => None,
    }
}

/// The ASCII for a full-width character, such as the `（` of a Chinese or Japanese keyboard.
pub fn half_width(c: char) -> Option<char> {
    ('！'..='～').contains(&c).then(|| char::from(b'!' + (c as u32 - '！' as u32) as u8))
}

/// Whether a name may hold the character without backquotes.
pub fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '\'')
}
