//! What the fuzz targets share.

use litflow_core::reading;
use litflow_core::report;
use litflow_core::report::types::{Engine, Figure, FixRequest, FixStatus, Format, Options, Run};
use program::limits::{Limit, Watcher};

/// Stops a search after this many steps.
pub struct Budget(pub u64);

impl Watcher for Budget {
    fn keep_going(&mut self, steps: u64) -> bool {
        steps < self.0
    }
}

/// Printing adds a few parentheses, which can take a text at the limit on nesting past it.
pub fn is_too_deep(printed: &str) -> bool {
    litflow_core::reading::parse(printed)
        .is_err_and(|errors| errors[0].code == program::diagnostic::ProblemCode::TooLarge)
}

/// The run, if it lists every state within the loop bound.
pub fn whole_run(text: &str, engine: Engine) -> Option<Run> {
    let options = Options { engine: Some(engine), unroll: Some(2), ..Options::default() };
    report::run(text, &options, &mut Budget(5_000)).ok().filter(|run| matches!(run.limit, None | Some(Limit::Loop)))
}

/// Every view and picture is made without a panic, and the stepper can take the run of each proof that is shown.
pub fn show(text: &str) {
    let options = &Options::default();
    let Ok(overview) = report::overview(text, options, &mut Budget(5_000)) else { return };
    let format = [Format::Svg, Format::Tikz, Format::Dot][text.len() % 3];
    let _ = report::render(text, options, &Figure { format: Some(format), ..Figure::default() }, &mut Budget(5_000));
    let _ = report::states(text, options, &mut Budget(5_000));
    let _ = report::cases(text, options, &mut Budget(5_000));
    report::complete(text, options, text.len() as u32 / 2, &mut Budget(2_000));
    if overview.shown.is_some_and(|shown| shown.state.is_some())
        && let Ok(replay) = report::replay(text, options, &mut Budget(5_000))
        && let Ok(stepping) = report::step(text, options, &replay.run, &mut Budget(20_000))
    {
        let is_whole = replay.run.is_empty() || stepping.final_state.is_some();
        assert!(
            is_whole || stepping.stopped.as_ref().is_some_and(|why| why.contains("limit")),
            "{:?}",
            stepping.stopped
        );
    }
}

fn agree(one: Option<bool>, other: Option<bool>) -> bool {
    one.zip(other).is_none_or(|(one, other)| one == other)
}

/// `verify` agrees with the run, and a fixed text reads back and misses its goal.
fn verify_and_fix(text: &str, run: &Run) {
    let options = &Options { unroll: Some(2), ..Options::default() };
    if let Ok(verifying) = report::verify(text, options, &mut Budget(10_000)) {
        assert!(agree(verifying.may_hang, run.may_hang) && agree(verifying.assertion_fails, run.assertion_fails));
        assert!(run.limit.is_some() || agree(verifying.claim_holds, run.claim_holds), "{:?}", verifying.verdict);
    }
    let request = FixRequest { trim: Some(text.len().is_multiple_of(2)), others: Some(1) };
    let fixing = report::fix(text, options, &request, &mut Budget(10_000));
    if let Some(fixing) = fixing.ok().filter(|fixing| fixing.status == FixStatus::Fixed) {
        let proving = report::prove(&fixing.text, options, &mut Budget(10_000)).unwrap();
        assert!(!fixing.verdict.contains("cannot reach") || proving.state.is_none(), "{}", fixing.text);
    }
}

/// The engines agree, what the prover prints passes the checker, and each state's line reads back as that state.
pub fn exercise(text: &str) {
    let Some(run) = whole_run(text, Engine::Calculus) else { return };
    if let Some(other) = whole_run(text, Engine::Operational) {
        assert_eq!(run.states, other.states);
        assert!(agree(run.may_hang, other.may_hang) && agree(run.assertion_fails, other.assertion_fails));
    }
    verify_and_fix(text, &run);
    if let (Some(row), Ok(loaded)) = (run.states.last(), report::load(text, &Options::default())) {
        let state = reading::parse_state(&loaded.program, &row.line);
        assert_eq!(state.map(|state| loaded.program.show_state(&state)).as_ref(), Some(&row.line));
    }
    let proving = report::prove(text, &Options::default(), &mut Budget(20_000));
    if let Some(outline) = proving.ok().and_then(|proving| proving.outline).filter(|it| !is_too_deep(it)) {
        let checking = report::check(&outline, &Options::default(), &mut Budget(100_000));
        assert!(checking.as_ref().is_ok_and(|it| it.valid != Some(false)), "{checking:?}\n{outline}");
    }
}
