//! `fix`: the cheapest fences and annotations that forbid what a program must not do.
//!
//! An `attempt` has the solver find a `patch`, which `confirm` holds against the obligations of `verify`. `answer` makes
//! a report of that, with the sentences of `wording`.

mod answer;
mod attempt;
mod confirm;
mod interleaving;
mod patch;
mod wording;

use program::language::Model;
use program::limits::{self, Meter, Watcher};
use program::syntax::ast::Language;

use crate::fix::C_MACHINES;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, FixRequest, Fixing, Options};

use attempt::{Ending, attempt};

const USUAL_OTHERS: u32 = 3;
/// How often it starts again under a higher loop bound, because `verify` finds a defect past the last one.
const MOST_DEEPENINGS: usize = 3;
const STEPS_PER_DEEPENING: u64 = 4 * limits::RISING_STEPS;

/// What is to be fixed, and how.
struct Task<'a> {
    given: &'a Loaded<'a>,
    options: &'a Options,
    models: Vec<Model>,
    trims: bool,
    most_others: usize,
}

impl Task<'_> {
    /// Whether this has been loaded already.
    fn is_given(&self, text: &str, model: Model) -> bool {
        model == self.given.program.model && text == self.given.source.text
    }
}

/// It forbids `Options::outcome` if there is one, as well as the claim's goal. C is fixed for all three machines,
/// unless `Options::model` names one.
pub fn fix(text: &str, options: &Options, request: &FixRequest, watcher: &mut dyn Watcher) -> Result<Fixing, BadInput> {
    let given = load(text, options)?;
    // An outcome that cannot be read is bad input.
    given.goal(options)?;
    let models = match (given.file.language, options.model) {
        (Language::C, None) => C_MACHINES.to_vec(),
        _ => vec![given.program.model],
    };
    let trims = request.trim == Some(true);
    let most_others = request.others.unwrap_or(USUAL_OTHERS) as usize;
    let task = Task { given: &given, options, models, trims, most_others };

    let meter = &mut Meter::new(watcher);
    let mut result = attempt(&task, options.unroll, meter)?;
    for _ in 0..MOST_DEEPENINGS {
        let Ending::Found(found) = &result.ending else { break };
        let Some(defect) = &found.confirmation.deeper_defect else { break };
        let deeper = meter.within(STEPS_PER_DEEPENING, |meter| attempt(&task, Some(defect.passes), meter))?;
        if matches!(deeper.ending, Ending::Undecided(_)) {
            break;
        }
        result = deeper;
    }
    Ok(answer::report(&task, result))
}
