//! The checker: whatever it accepts is a state that the operational rules reach.
#![no_main]

use litflow_core::report;
use litflow_core::report::types::{Engine, Options};
use litflow_fuzz::{Budget, show, whole_run};

libfuzzer_sys::fuzz_target!(|text: &str| {
    show(text);
    let Ok(checking) = report::check(text, &Options::default(), &mut Budget(20_000)) else { return };
    if let Some(state) = checking.state
        && let Some(run) = whole_run(text, Engine::Operational).filter(|run| run.limit.is_none())
    {
        assert!(run.states.iter().any(|reached| reached.line == state), "{state} is not reachable");
    }
});
