//! What the fuzz targets share.

use litflow_core::limits::{Limit, Watcher};
use litflow_core::report;
use litflow_core::report::types::{Engine, Options, Run};

/// Stops a search after this many steps.
pub struct Budget(pub u64);

impl Watcher for Budget {
    fn keep_going(&mut self, steps: u64) -> bool {
        steps < self.0
    }
}

/// The run, if it lists every state within the loop bound.
pub fn whole_run(text: &str, engine: Engine) -> Option<Run> {
    let options = Options { engine: Some(engine), ..Options::default() };
    report::run(text, &options, &mut Budget(5_000)).ok().filter(|run| matches!(run.limit, None | Some(Limit::Loop)))
}

/// The engines agree, and what the prover prints passes the checker.
pub fn exercise(text: &str) {
    let Some(run) = whole_run(text, Engine::Calculus) else { return };
    if let Some(other) = whole_run(text, Engine::Operational) {
        assert_eq!(run.states, other.states);
    }
    let proving = report::prove(text, &Options::default(), &mut Budget(20_000));
    if let Some(outline) = proving.ok().and_then(|proving| proving.outline) {
        let checking = report::check(&outline, &Options::default(), &mut Budget(100_000));
        assert!(checking.as_ref().is_ok_and(|it| it.valid != Some(false)), "{checking:?}\n{outline}");
    }
}
