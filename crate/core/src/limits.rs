//! Every limit on input and on work, and the way in which a long search is watched and stopped.

use serde::Serialize;

pub const FILE_BYTES: usize = 4 << 20;
/// Words, numbers and symbols in a `.litflow` file.
pub const TOKENS: usize = 1_000_000;
/// Blocks inside blocks, and parentheses inside parentheses.
pub const NESTING: usize = 100;
/// Operators and operands in one expression.
pub const EXPRESSION_SIZE: usize = 1_000;
/// Operators and operands in a claim, which generators write out state by state.
pub const CLAIM_SIZE: usize = 100_000;
pub const THREADS: usize = 64;
pub const STATEMENTS: usize = 10_000;
/// Assertions and holes in one file.
pub const ASSERTIONS: usize = 20_000;
/// Registers and locations together.
pub const NAMES: usize = 4_000;
pub const NAME_BYTES: usize = 255;
/// Events in one execution, or in one assertion.
pub const EVENTS: usize = 2_000;
/// In a proof, an expression counts as one more event for each so many operands, with a long name as several.
pub const WORDS_PER_EVENT: usize = 16;
/// Flows and restrictions in one assertion: those written out, or else the direct ones.
pub const LINKS: usize = 20_000;
/// Final states times `Program::state_size`, which is what a list of states costs in memory.
pub const STATE_VALUES: usize = 6_000_000;
/// The work of finding out which locations each access may touch.
pub const POINTER_STEPS: usize = 2_000_000;
pub const DEFAULT_UNROLL: u32 = 2;
/// A larger loop bound counts as this. No execution has room for more passes.
pub const UNROLL: u32 = 10_000;
/// Errors reported for one file.
pub const ERRORS: usize = 20;

/// What cut a search short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Limit {
    #[error("the time limit was reached")]
    Time,
    #[error("an execution has more than {EVENTS} events, or more than {LINKS} flows and restrictions")]
    Events,
    #[error("there are too many final states to list")]
    States,
    #[error("there are too many ways to fill the holes")]
    Fillings,
    #[error("the loop bound cut a path short")]
    Loop,
}

/// The front end's view of a running search. The core has no clock, so this is also how a timeout arrives.
pub trait Watcher {
    /// Called every few hundred steps with the number of steps so far. `false` stops the search.
    fn keep_going(&mut self, steps: u64) -> bool;
}

/// Lets every search run to its end.
pub struct Unwatched;

impl Watcher for Unwatched {
    fn keep_going(&mut self, _steps: u64) -> bool {
        true
    }
}

/// Counts steps of work and asks the watcher now and then. Once stopped, it stays stopped.
pub struct Meter<'w> {
    watcher: &'w mut dyn Watcher,
    steps: u64,
    next_question: u64,
    stopped: bool,
}

impl<'w> Meter<'w> {
    const STEPS_PER_QUESTION: u64 = 512;

    pub fn new(watcher: &'w mut dyn Watcher) -> Self {
        Self { watcher, steps: 0, next_question: Self::STEPS_PER_QUESTION, stopped: false }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    #[inline]
    pub fn tick(&mut self) -> Result<(), Limit> {
        self.spend(1)
    }

    /// Counts work that costs as much as `steps` ordinary steps.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.steps += steps as u64;
        if self.steps >= self.next_question && !self.stopped {
            self.next_question = self.steps + Self::STEPS_PER_QUESTION;
            self.stopped = !self.watcher.keep_going(self.steps);
        }
        if self.stopped { Err(Limit::Time) } else { Ok(()) }
    }
}
