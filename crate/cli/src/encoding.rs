//! Bytes to text, in whichever encoding an editor saved them.

use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Enough for most tests in one read.
const USUAL_BYTES: usize = 4096;
/// How much of a file tells whether it is UTF-16.
const SAMPLE_BYTES: usize = 512;

/// Reads all of `source`, but never much more than `limit` bytes.
pub fn read_text(source: impl Read, limit: usize) -> Result<String, String> {
    let mut bytes = Vec::with_capacity(USUAL_BYTES);
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| format!("cannot read it: {error}"))?;
    if bytes.len() > limit {
        return Err(format!("it is larger than the size limit of {} MiB", limit >> 20));
    }
    Ok(decode(bytes))
}

fn decode(mut bytes: Vec<u8>) -> String {
    let (marked, mark_length) = Encoding::for_bom(&bytes).unzip();
    bytes.drain(..mark_length.unwrap_or(0));
    match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    }
}

/// A program is mostly ASCII, so in UTF-16 many bytes are zero, and on one side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, zeros) = if zeros(0) > zeros(1) { (UTF_16BE, zeros(0)) } else { (UTF_16LE, zeros(1)) };
    (zeros > 0 && zeros * 8 >= sample.len()).then_some(encoding)
}

/// Keeps what is UTF-8 and reads the rest as Windows-1252, so that one pasted comment does not spoil a `↠` elsewhere.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text
}
