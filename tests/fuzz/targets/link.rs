//! The permalink decoder, and what the page does with a link that opens.
#![no_main]

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use litflow_core::link::{Shared, decode, encode};
use litflow_core::report::{self, types::Options};
use litflow_fuzz::Budget;

/// A random link would never get past the checksum.
fn sealed(stream: &[u8]) -> String {
    format!("v1.{}", URL_SAFE_NO_PAD.encode([stream, &crc32fast::hash(stream).to_le_bytes()].concat()))
}

fn open(link: &str) {
    let Ok(shared) = decode(link) else { return };
    assert_eq!(decode(&encode(&shared)).as_ref(), Ok(&shared));
    let Shared { text, model, unroll, outcome, way, run, .. } = shared;
    let options = Options { model, unroll, outcome, way, ..Options::default() };
    let _ = report::overview(&text, &options, &mut Budget(2_000));
    let _ = report::step(&text, &options, &run, &mut Budget(2_000));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes).into_owned();
    open(&text);
    open(&sealed(bytes));
    open(&sealed(&miniz_oxide::deflate::compress_to_vec(bytes, 0)));
    let shared = Shared { text, ..Shared::default() };
    assert_eq!(decode(&encode(&shared)), Ok(shared));
});
