//! A fix for one machine or, in the kernel's dialect, for all three.

mod attempt;
mod confirm;
mod sc_execution;
mod violations;

use program::language::Model;
use program::limits::{self, Meter};
use program::syntax::ast::Language;

use crate::fix::C_MACHINES;
use crate::reading;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, FixStatus, Fixing, Options};
use crate::report::wording::guessed_threads;
use crate::verdict::Effort;

use super::findings::{Ending, Subject};
use super::{Wishes, answer, language, wording};

use attempt::attempt;

/// How often it starts again under a higher loop bound, because `verify` finds a defect past the last one.
const MOST_DEEPENINGS: usize = 3;
const STEPS_PER_DEEPENING: u64 = 4 * limits::RISING_STEPS;

/// What is to be fixed, and how.
struct Task<'a> {
    given: &'a Loaded<'a>,
    options: &'a Options,
    models: Vec<Model>,
    wishes: Wishes,
}

impl Task<'_> {
    /// Whether this has been loaded already.
    fn is_given(&self, text: &str, model: Model) -> bool {
        model == self.given.program.model && text == self.given.source.text
    }
}

pub fn fix(text: &str, options: &Options, wishes: Wishes, meter: &mut Meter) -> Result<Fixing, BadInput> {
    let given = load(text, options)?;
    // An outcome that cannot be read is bad input.
    given.goal(options)?;
    let is_c = given.file.language == Language::C;
    let is_for_all = is_c && options.model.is_none() && matches!(reading::in_comment(text), Ok(None));
    let models = if is_for_all { C_MACHINES.to_vec() } else { vec![given.program.model] };
    let task = Task { given: &given, options, models, wishes };

    let mut findings = attempt(&task, options.unroll, meter)?;
    for _ in 0..MOST_DEEPENINGS {
        let Ending::Found(found) = &findings.ending else { break };
        let Some(defect) = &found.confirmation.deeper_defect else { break };
        let deeper = meter.within(STEPS_PER_DEEPENING, |meter| attempt(&task, Some(defect.passes), meter))?;
        if matches!(deeper.ending, Ending::Undecided(_)) {
            break;
        }
        findings = deeper;
    }
    let mut fixing = answer::report(subject(&task), findings);
    if is_c && given.effort == Effort::Full && matches!(fixing.status, FixStatus::Fixed | FixStatus::Unchanged) {
        language::warn_unless_right(&mut fixing, &given.source, options, meter);
    }
    Ok(fixing)
}

fn subject<'a>(task: &Task<'a>) -> Subject<'a> {
    let Task { given, options, .. } = *task;
    let mut caveats = guessed_threads(given);
    if given.file.language == Language::C {
        caveats.push(" This is for the standard compilation; the language and a compiler may ask for more.");
    }
    let promise = wording::unreachable_goals(&given.program, options.outcome.as_deref());
    Subject {
        source: &given.source,
        name: given.program.name.clone(),
        models: task.models.iter().map(|&model| model.into()).collect(),
        trims: task.wishes.trims,
        promise: promise.or_else(|| Some(wording::ONLY_SC_STATES.into())),
        caveats,
        warnings: given.problems(given.warnings()),
    }
}
