//! The bytes that `.ascii`, `.asciz` and `.base64` give. Each function gives `None` for what it cannot read.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

pub fn base64<'t>(operands: impl Iterator<Item = &'t str>) -> Option<Vec<u8>> {
    let decoded: Option<Vec<_>> = operands.map(|operand| STANDARD.decode(operand).ok()).collect();
    Some(decoded?.concat())
}

/// `"ab\001", "c"`
pub fn bytes(operands: &str, is_terminated: bool) -> Option<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), operands.as_bytes());
    loop {
        rest = string(rest.trim_ascii_start().strip_prefix(b"\"")?, &mut bytes)?.trim_ascii_start();
        bytes.extend(is_terminated.then_some(0));
        if rest.is_empty() {
            return Some(bytes);
        }
        rest = rest.strip_prefix(b",")?;
    }
}

/// Adds the bytes up to the closing quote, and returns what follows that.
fn string<'t>(mut rest: &'t [u8], bytes: &mut Vec<u8>) -> Option<&'t [u8]> {
    loop {
        let byte;
        (byte, rest) = match rest {
            [] => return None,
            [b'"', after @ ..] => return Some(after),
            [b'\\', b'x' | b'X', digits @ ..] => number(digits, 16, usize::MAX)?,
            [b'\\', b'0'..=b'7', ..] => number(&rest[1..], 8, 3)?,
            [b'\\', letter, after @ ..] => (escaped(*letter)?, after),
            [plain, after @ ..] => (*plain, after),
        };
        bytes.push(byte);
    }
}

/// The low byte of a number of at most `longest` digits, and what follows it.
fn number(text: &[u8], radix: u8, longest: usize) -> Option<(u8, &[u8])> {
    let digits: Vec<u32> = text.iter().take(longest).map_while(|&it| char::from(it).to_digit(radix.into())).collect();
    let value = digits.iter().map(|&digit| digit as u8).reduce(|high, low| high.wrapping_mul(radix) | low)?;
    Some((value, &text[digits.len()..]))
}

fn escaped(letter: u8) -> Option<u8> {
    Some(match letter {
        b'b' => 8,
        b't' => b'\t',
        b'n' => b'\n',
        b'f' => 12,
        b'r' => b'\r',
        b'"' | b'\\' => letter,
        _ => return None,
    })
}
