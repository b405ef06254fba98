//! Text in pictures: how wide it is, and the parts of an event's label. The font is monospaced, so no font is needed.

use program::prose::abridged;

pub const FONT: f32 = 13.0;
pub const SMALL_FONT: f32 = 11.0;
pub const SUBSCRIPT_FONT: f32 = 11.0;
/// The widest common monospaced fonts advance by 0.602 em.
const ADVANCE: f32 = 0.605;
const LONGEST: usize = 64;

pub fn width(text: &str, font: f32) -> f32 {
    // Other characters may come from another font, and be twice as wide.
    let cells: usize = text.chars().map(|c| if c.is_ascii() { 1 } else { 2 }).sum();
    cells as f32 * ADVANCE * font
}

/// `text` on one line, without the characters that XML forbids or that turn the direction of writing.
pub fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| match c {
        _ if c.is_whitespace() => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    })
}

/// `text`, ending in `…` if it is too long for a picture.
pub fn shortened(text: &str) -> String {
    abridged(text, LONGEST)
}

/// `ff_1(x,5)` as `ff`, `1` and `(x,5)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub name: String,
    pub subscript: String,
    pub arguments: String,
}

impl Label {
    pub fn new(text: &str) -> Self {
        let text = shortened(text);
        let (name, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        let digits = rest.strip_prefix('_').map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count());
        let (subscript, arguments) = if digits == 0 { ("", rest) } else { rest[1..].split_at(digits) };
        Self { name: name.into(), subscript: subscript.into(), arguments: arguments.into() }
    }

    pub fn width(&self) -> f32 {
        width(&self.name, FONT) + width(&self.subscript, SUBSCRIPT_FONT) + width(&self.arguments, FONT)
    }
}

/// Breaks `text` at spaces into lines of about `columns` characters.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(shortened) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < columns => line.extend([" ", &word]),
            _ => lines.push(word),
        }
    }
    lines
}
