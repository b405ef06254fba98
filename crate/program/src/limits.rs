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
/// The work of finding out which registers of one thread are live. Past it, all count as live.
pub const LIVENESS_STEPS: usize = 400_000;
pub const DEFAULT_UNROLL: u32 = 2;
/// A larger loop bound counts as this. No execution has room for more passes.
pub const UNROLL: u32 = 10_000;
/// The steps that may go into raising the loop bound, beyond eight times those of the first search.
pub const RISING_STEPS: u64 = 3_000_000;
/// The work that may go into listing the states of a program with no claim, and into those of `sc`.
pub const WEAK_STATES_STEPS: u64 = 3_000_000;
/// The work that may go into an argument that is unlikely to be found.
pub const BRIEF_REFUTING_STEPS: u64 = 30_000;
/// The work that may go into an argument by cases, and how many cases it may have.
pub const REFUTING_STEPS: u64 = 3_000_000;
pub const CASES: usize = 5_000;
/// Threads that loop need a case for each of their orders. With more than so many, an argument gets only a quick try.
pub const LOOPING_THREADS_REFUTED: usize = 4;
/// Splits inside splits, in an argument by cases.
pub const CASE_DEPTH: usize = 48;
/// The cells of a table, and the readings that are listed for one thread.
pub const COMBINATIONS: usize = 4_096;
/// Errors reported for one file.
pub const ERRORS: usize = 20;

/// A list of tokens that has to grow leaves its old copies behind, and so takes twice the memory.
pub fn room_for_tokens(text: &str) -> usize {
    (text.len() / 2).min(TOKENS) + 2
}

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
    #[error("the table has more than 4,096 combinations")]
    Combinations,
}

/// The front end's view of a running search. The core has no clock, so this is also how a timeout arrives.
pub trait Watcher {
    /// Called every few hundred steps with the number of steps so far. `false` stops the search.
    fn keep_going(&mut self, steps: u64) -> bool;

    /// Runs every task, giving it what stands for `keep_going`. A front end that has threads may run them at the same time: how a search
    /// is divided does not depend on that, and so neither does its answer.
    fn run_all(&mut self, tasks: Vec<Task<'_>>) {
        for task in tasks {
            task(&mut |steps| self.keep_going(steps));
        }
    }
}

/// A part of a search that needs no other part.
pub type Task<'a> = Box<dyn FnOnce(&mut dyn FnMut(u64) -> bool) + Send + 'a>;

struct Asking<'a>(&'a mut dyn FnMut(u64) -> bool);

impl Watcher for Asking<'_> {
    fn keep_going(&mut self, steps: u64) -> bool {
        (self.0)(steps)
    }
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
    /// The count at which the work in hand has to stop, though the watcher would go on.
    allowance: u64,
    stopped: bool,
}

impl<'w> Meter<'w> {
    const STEPS_PER_QUESTION: u64 = 512;

    pub fn new(watcher: &'w mut dyn Watcher) -> Self {
        Self { watcher, steps: 0, next_question: Self::STEPS_PER_QUESTION, allowance: u64::MAX, stopped: false }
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
        if self.stopped || self.steps > self.allowance { Err(Limit::Time) } else { Ok(()) }
    }

    /// Does work that is optional: to it, the time is up once the meter stands at `steps`.
    pub fn until<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.allowance;
        self.allowance = outer.min(steps);
        let result = work(self);
        self.allowance = outer;
        result
    }

    /// The same for so many steps from now.
    pub fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.until(self.steps + steps, work)
    }

    /// Does the jobs, at the same time if the front end can, and counts the steps that each says it took. The results
    /// are in the order of the jobs.
    pub fn share<J: Send, T: Send>(
        &mut self,
        jobs: Vec<J>,
        work: &(dyn Fn(J, &mut Meter) -> T + Sync),
    ) -> Result<Vec<T>, Limit> {
        self.tick()?;
        let (before, room) = (self.steps, self.allowance - self.steps);
        let mut results: Vec<Option<(T, u64, bool)>> = jobs.iter().map(|_| None).collect();
        let tasks = jobs.into_iter().zip(&mut results).map(|(job, result)| -> Task {
            Box::new(move |keep_going| {
                let mut watcher = Asking(keep_going);
                let mut meter = Meter::new(&mut watcher);
                (meter.steps, meter.next_question, meter.allowance) = (before, before, before + room);
                *result = Some((work(job, &mut meter), meter.steps - before, meter.stopped));
            })
        });
        self.watcher.run_all(tasks.collect());
        let done = results.into_iter().map(|result| {
            let (result, steps, stopped) = result.ok_or(Limit::Time)?;
            (self.steps, self.stopped) = (self.steps + steps, self.stopped || stopped);
            Ok(result)
        });
        done.collect()
    }
}
