//! `check_refutation`: replays an argument by cases that was saved.

use kernel::Aim;
use kernel::refutation::{Premises, refute};
use program::limits::{self, Limit, Meter, Watcher};
use program::sentence;
use program::syntax::ast::Language;

use crate::verdict::rule_out_division_by_zero;

use super::compilation::compilation;
use super::load::{bad_request, load};
use super::saved::{VERSION, restore};
use super::types::{BadInput, Checking, Options, Refutation};
use super::wording;

/// Whether the saved argument shows that the goal is unreachable. It is judged by the program's code alone.
pub fn check_refutation(
    text: &str,
    options: &Options,
    saved: &Refutation,
    watcher: &mut dyn Watcher,
) -> Result<Checking, BadInput> {
    let loaded = load(text, options)?;
    let program = &loaded.program;
    let meter = &mut Meter::new(watcher);
    if saved.version != VERSION {
        let version = saved.version;
        let message = sentence!("the refutation has version {version}, and this litflow reads version {VERSION}");
        return Err(bad_request(message));
    }
    let premises = Premises::new(program, Aim::State(loaded.goal(options)?));
    let model = program.model.title();
    let goal = wording::goal(program, options.outcome.as_deref());
    let (valid, result) = match restore(program, saved) {
        Err(misfit) => (Some(false), sentence!("does not fit: {misfit}")),
        Ok(argument) => match meter.within(4 * limits::REFUTING_STEPS, |meter| refute(&premises, argument, meter)) {
            Ok(Some(_)) => (Some(true), sentence!("shows that under {model} the program cannot reach {goal}")),
            Ok(None) => (Some(false), sentence!("leaves a case open, so it does not rule out {goal}")),
            Err(_) => (None, "takes more time or work to replay than the limit allows".into()),
        },
    };
    let mut verdict = sentence!("{}the refutation {result}.", wording::validity(valid));
    if valid == Some(false) && loaded.file.language == Language::C {
        verdict.push(" It has to fit the code that this version of litflow compiles; `prove` looks for one that does.");
    }
    rule_out_division_by_zero(program, meter).map_err(|fault| loaded.refusal(fault))?;
    Ok(Checking {
        name: program.name.clone(),
        model: program.model,
        valid,
        failed_at: None,
        verdict,
        problems: Vec::new(),
        steps: Vec::new(),
        assertions: 0,
        holes: Vec::new(),
        state: None,
        states: Vec::new(),
        blame: Vec::new(),
        incomplete: None,
        contracts: Vec::new(),
        absent_threads: Vec::new(),
        compilation: compilation(&loaded.file, program.model),
        limit: valid.is_none().then_some(Limit::Time),
        warnings: loaded.problems(loaded.warnings()),
    })
}
