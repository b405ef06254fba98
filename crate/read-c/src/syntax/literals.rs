//! Numbers, characters and strings.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Width;
use program::sentence;

use super::tree::{ExprKind, Integer};
use crate::errors::{Parsed, is_among, quoted, unsupported};

/// It has the first type that its suffix allows and that holds it.
pub fn number(text: &str, span: Span) -> Parsed<ExprKind> {
    let spelled = text.replace('\'', "").to_ascii_lowercase();
    if is_among(spelled.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'), "ns us ms s min h") {
        return Ok(ExprKind::Duration);
    }
    let digits = spelled.trim_end_matches(['u', 'l', 'z']);
    let suffix = &spelled[digits.len()..];
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', _, ..] => (8, digits),
        _ => (10, digits),
    };
    let Ok(n) = u64::from_str_radix(digits, radix) else {
        return Err(match text.contains('.') || radix == 10 && digits.contains('e') {
            true => unsupported(span, "a floating-point number"),
            false => Diagnostic::new(ProblemCode::Syntax, span, sentence!("{} is not a 64-bit number", quoted(text))),
        });
    };
    let is_unsigned = suffix.contains('u');
    let is_long = suffix.contains(['l', 'z']);
    let width = match n {
        0..=0x7fff_ffff if !is_unsigned && !is_long => Width::I32,
        0..=0xffff_ffff if !is_long && (is_unsigned || radix != 10) => Width::U32,
        0..=0x7fff_ffff_ffff_ffff if !is_unsigned => Width::I64,
        _ => Width::U64,
    };
    Ok(ExprKind::Int(n as i64, width, if suffix.contains("ll") { Integer::LongLong } else { Integer::Usual }))
}

pub fn character(text: &str, span: Span) -> Parsed<ExprKind> {
    match bytes(text, span)?[..] {
        [code] => Ok(ExprKind::Character(code)),
        _ => Err(unsupported(span, sentence!("the character {}", quoted(text)))),
    }
}

/// What stands between the quotes.
pub fn bytes(text: &str, span: Span) -> Parsed<Vec<u8>> {
    const ESCAPES: [(u8, u8); 8] =
        [(b'n', 10), (b't', 9), (b'r', 13), (b'a', 7), (b'b', 8), (b'f', 12), (b'v', 11), (b'e', 27)];
    let [b'"' | b'\'', inner @ .., _] = text.as_bytes() else {
        return Err(unsupported(span, "a wide or raw string or character"));
    };
    let mut rest = inner;
    let mut bytes = Vec::new();
    while let [first, after @ ..] = rest {
        rest = after;
        let (radix, most) = match (first, after) {
            (b'\\', [b'x', digits @ ..]) => {
                rest = digits;
                (16, 2)
            }
            (b'\\', [b'0'..=b'7', ..]) => (8, 3),
            (b'\\', [b'u' | b'U', ..]) => return Err(unsupported(span, "a character by its number in Unicode")),
            (b'\\', [letter, after @ ..]) => {
                rest = after;
                bytes.push(ESCAPES.iter().find(|escape| escape.0 == *letter).map_or(*letter, |escape| escape.1));
                continue;
            }
            _ => {
                bytes.push(*first);
                continue;
            }
        };
        let digits: Vec<u32> = rest.iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix)).collect();
        bytes.push(digits.iter().fold(0, |code, digit| code * radix + digit) as u8);
        rest = &rest[digits.len()..];
    }
    Ok(bytes)
}
