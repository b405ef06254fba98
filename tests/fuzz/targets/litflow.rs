//! The `.litflow` parser and printer, and all that follows from a text that parses.
#![no_main]

use litflow_core::reading::parse;
use program::syntax::print;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if read_litmus::looks_like_litmus(text) {
        return;
    }
    if let Some(printed) = parse(text).ok().map(|file| print(&file)).filter(|it| !litflow_fuzz::is_too_deep(it)) {
        assert_eq!(parse(&printed).map(|again| print(&again)), Ok(printed));
    }
    litflow_fuzz::exercise(text);
});
