//! The reader of litmus7's logs. An input is a test and a log, with a line of dashes between them.
#![no_main]

use litflow_core::report::{self, types::Options};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (test, log) = text.split_once("\n---\n").unwrap_or(("", text));
    if let Ok(judging) = report::judge(log, &[test], &Options::default(), &mut litflow_fuzz::Budget(10_000)) {
        assert!(judging.forbidden <= judging.observed && judging.unseen <= judging.allowed, "{:?}", judging.verdict);
    }
});
