//! Bytes to text, in whichever encoding an editor saved them, and changes to that text back to bytes.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use litflow_core::report::types::TextEdit;

/// Enough for most tests in one read.
const USUAL_BYTES: usize = 4096;
/// How much of a file tells whether it is UTF-16.
const SAMPLE_BYTES: usize = 512;

/// With the `length` known, a long text is not copied as it grows.
pub fn read_text(source: impl Read, length: Option<u64>, limit: usize) -> Result<String, String> {
    let room = length.map_or(USUAL_BYTES, |length| length.min(limit as u64) as usize + 1);
    read_into(Vec::with_capacity(room), source, limit).map(decode)
}

pub fn read_bytes(source: impl Read, limit: usize) -> Result<Vec<u8>, String> {
    read_into(Vec::with_capacity(USUAL_BYTES), source, limit)
}

/// Reads all of `source`, but never much more than `limit` bytes.
fn read_into(mut bytes: Vec<u8>, source: impl Read, limit: usize) -> Result<Vec<u8>, String> {
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| format!("cannot read it: {error}"))?;
    if bytes.len() > limit {
        return Err(format!("it is larger than the size limit of {} MiB", limit >> 20));
    }
    Ok(bytes)
}

pub fn decode(mut bytes: Vec<u8>) -> String {
    let (marked, mark_length) = Encoding::for_bom(&bytes).unzip();
    bytes.drain(..mark_length.unwrap_or(0));
    match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    }
}

/// A program is mostly ASCII, so in UTF-16 many bytes are zero, and on one side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = Some(&bytes[..bytes.len().min(SAMPLE_BYTES)]).filter(|sample| sample.contains(&0))?;
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, zeros) = if zeros(0) > zeros(1) { (UTF_16BE, zeros(0)) } else { (UTF_16LE, zeros(1)) };
    (zeros * 8 >= sample.len()).then_some(encoding)
}

/// Keeps what is UTF-8 and reads the rest as Windows-1252, so that one pasted comment does not spoil a `↠` elsewhere.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text
}

/// Makes the edits, which are in order, in the bytes from which `text` was decoded. All other bytes stay as they are.
pub fn rewritten(bytes: &[u8], text: &str, edits: &[TextEdit]) -> Vec<u8> {
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let (mark, mut rest) = bytes.split_at(mark_length.unwrap_or(0));
    let encoding = marked.or_else(|| unmarked_utf16(rest));
    let utf16 = encoding.filter(|&encoding| encoding != UTF_8);
    // The bytes that the next part of the text came from.
    let mut take = |part: &str| {
        let length = part.chars().fold(0, |length, c| {
            let next = rest.get(length..).unwrap_or_default();
            length
                + match encoding {
                    _ if utf16.is_some() => 2 * c.len_utf16(),
                    _ if next.starts_with(c.encode_utf8(&mut [0; 4]).as_bytes()) => c.len_utf8(),
                    Some(_) => next[..next.len().min(4)].utf8_chunks().next().map_or(0, |chunk| chunk.invalid().len()),
                    None => 1,
                }
        });
        rest.split_off(..length.min(rest.len())).unwrap_or_default()
    };
    let (mut new, mut done) = (mark.to_vec(), 0);
    for TextEdit { place, replacement } in edits {
        new.extend(take(&text[done..place.span.start]));
        take(&text[place.span.start..place.span.end]);
        done = place.span.end;
        match utf16 {
            Some(order) if order == UTF_16BE => new.extend(replacement.encode_utf16().flat_map(u16::to_be_bytes)),
            Some(_) => new.extend(replacement.encode_utf16().flat_map(u16::to_le_bytes)),
            None => new.extend(replacement.bytes()),
        }
    }
    new.extend(rest);
    new
}
