//! Finds an argument by cases for the kernel to check, and makes it short.
//!
//! | module | job |
//! |---|---|
//! | `agenda` | lists the questions that are open in a case |
//! | `forced` | takes the steps that leave no choice |
//! | `solver` | splits a case on a question, and argues each part |
//! | `mirrors` | lets one case's argument serve for its mirror image |
//! | `tidying`, `interest` | drop needless steps, and end a case on the contradiction that tells most |

mod agenda;
mod forced;
mod interest;
mod mirrors;
mod solver;
#[cfg(test)]
mod tests;
mod tidying;

use std::sync::Arc;

use kernel::refutation::{Answer, Argument, Case, End, Premises, Question, Refuted, refute};
use program::limits::{self, Meter};

use solver::{NoArgument, Solver};

/// The steps that may go into dropping needless steps from one argument.
const TIDYING_STEPS: u64 = 60_000;
/// The steps that may go into looking for an argument with fewer cases.
const SHORTENING_STEPS: u64 = 40_000;
/// A longer argument is hard to read however much it is shortened.
const MOST_CASES_SHORTENED: usize = 24;
const MOST_SPLITS_COMPARED: usize = 6;

/// A question with its answer.
type Fact = (Question, Answer);

pub enum Refutation<'p> {
    Checked(Refuted<'p>),
    /// It would take too many cases, or too much work.
    TooLong,
    /// There is a case in which all is settled and nothing conflicts. No loop of it makes more passes than this.
    Impossible {
        passes: u32,
    },
    /// The kernel does not accept the argument that was found. That is a bug in litflow.
    Rejected,
}

/// If the argument `is_for_readers`, some more work goes into making it short.
pub fn find_argument<'p>(premises: &Premises<'p>, is_for_readers: bool, meter: &mut Meter) -> Refutation<'p> {
    let whole = Case::new(premises);
    let mirrors = mirrors::mirrors(premises.program());
    let tidying_steps = if is_for_readers { TIDYING_STEPS } else { 0 };
    let splits_compared = 1;
    let mut argument = match Solver::new(&mirrors, splits_compared, tidying_steps).solve(&whole, limits::CASES, meter) {
        Ok(argument) => argument,
        Err(NoArgument::Consistent { passes }) => return Refutation::Impossible { passes },
        Err(NoArgument::TooLong | NoArgument::OutOfTime) => return Refutation::TooLong,
    };
    if is_for_readers {
        meter.within(SHORTENING_STEPS, |meter| {
            while (2..=MOST_CASES_SHORTENED).contains(&count_cases(&argument)) {
                let mut solver = Solver::new(&mirrors, MOST_SPLITS_COMPARED, TIDYING_STEPS);
                let Ok(shorter) = solver.solve(&whole, count_cases(&argument) - 1, meter) else { break };
                argument = shorter;
            }
        });
    }
    submit(premises, argument, meter)
}

/// Has the kernel check the argument.
fn submit<'p>(premises: &Premises<'p>, argument: Argument, meter: &mut Meter) -> Refutation<'p> {
    match refute(premises, Arc::new(argument), meter) {
        Ok(Some(refuted)) => Refutation::Checked(refuted),
        Ok(None) => Refutation::Rejected,
        Err(_) => Refutation::TooLong,
    }
}

/// Without the mirrored ones.
pub fn count_cases(argument: &Argument) -> usize {
    match &argument.end {
        End::Closed => 1,
        End::Split(_, cases) => cases.iter().map(|(_, argument)| count_cases(argument)).sum(),
        End::Mirrored(..) => 0,
    }
}
