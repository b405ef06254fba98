//! The `.litmus` reader, and all that follows from a test that it accepts.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if read_litmus::looks_like_litmus(text) {
        litflow_fuzz::exercise(text);
    }
});
