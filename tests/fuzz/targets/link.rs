//! The permalink decoder, on any text and on a link that holds any text.
#![no_main]

use litflow_core::link::{Shared, decode, encode};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(shared) = decode(text) {
        assert_eq!(decode(&encode(&shared)), Ok(shared));
    }
    let shared = Shared { text: text.into(), ..Shared::default() };
    assert_eq!(decode(&encode(&shared)), Ok(shared));
});
