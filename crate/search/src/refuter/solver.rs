//! The search for an argument. It takes every step that is forced, splits where there are the fewest cases, and drops
//! a split that its first case turns out not to use.

use std::sync::Arc;

use kernel::refutation::{Argument, Case, End, Mirror, is_empty, open_parts};
use program::limits::{self, Limit, Meter};
use program::most_visits;

use super::agenda::{Rank, order_questions};
use super::forced::{Forced, Split, take_forced_steps};
use super::mirrors::has_answer;
use super::tidying::{carried_over, tidy};
use super::{Fact, count_cases};

/// Splits inside splits. A mirror image can double them, and still has to be within the kernel's limit.
const MOST_DEPTH: usize = limits::CASE_DEPTH / 2;

pub enum NoArgument {
    /// It would take more cases than there is room for.
    TooLong,
    /// There is a case in which all is settled and nothing conflicts.
    Consistent {
        passes: u32,
    },
    OutOfTime,
}

impl From<Limit> for NoArgument {
    fn from(_: Limit) -> Self {
        NoArgument::OutOfTime
    }
}

pub struct Solver<'m> {
    mirrors: &'m [Mirror],
    /// How many splits it tries for each case.
    splits_compared: usize,
    tidying_steps_left: u64,
    /// The answers at the splits above the case in hand.
    path: Vec<Fact>,
    /// The cases whose arguments may serve for a mirror image.
    solved: Vec<SolvedCase>,
}

struct SolvedCase {
    /// The answers at the splits above it.
    path: Vec<Fact>,
    argument: Arc<Argument>,
}

impl<'m> Solver<'m> {
    pub fn new(mirrors: &'m [Mirror], splits_compared: usize, tidying_steps: u64) -> Self {
        Self { mirrors, splits_compared, tidying_steps_left: tidying_steps, path: Vec::new(), solved: Vec::new() }
    }

    /// An argument with no more than `room` cases.
    pub fn solve(&mut self, start: &Case, room: usize, meter: &mut Meter) -> Result<Argument, NoArgument> {
        if self.path.len() >= MOST_DEPTH {
            return Err(NoArgument::TooLong);
        }
        let solved_before = self.solved.len();
        let mut argument = self.solve_untidily(start.clone(), room, meter)?;

        let steps_before = meter.steps();
        // What there is no time to tidy stays as it is.
        let _ = meter.within(self.tidying_steps_left, |meter| tidy(start, &mut argument, meter));
        self.tidying_steps_left = self.tidying_steps_left.saturating_sub(meter.steps() - steps_before);
        // A mirror image can only be of a case that the argument still has.
        if !matches!(argument.end, End::Split(..)) {
            self.solved.truncate(solved_before);
        }
        Ok(argument)
    }

    fn solve_untidily(&mut self, mut case: Case, room: usize, meter: &mut Meter) -> Result<Argument, NoArgument> {
        let mut steps = Vec::new();
        let forced = take_forced_steps(&mut case, &mut steps, meter)?;
        if let Some(end) = self.mirrored(&case, meter)? {
            return Ok(Argument { steps, end });
        }
        if room == 0 {
            return Err(NoArgument::TooLong);
        }
        match forced {
            Forced::Empty { last_step } => {
                steps.extend(last_step);
                Ok(Argument { steps, end: End::Closed })
            }
            Forced::Open(splits) => {
                let rest = self.solve_by_best_split(&case, splits, room, meter)?;
                steps.extend(rest.steps);
                Ok(Argument { steps, end: rest.end })
            }
        }
    }

    /// The argument of a solved case, if a mirror makes it fit this one.
    fn mirrored(&self, case: &Case, meter: &mut Meter) -> Result<Option<End>, Limit> {
        if case.contradiction().is_some() {
            return Ok(None);
        }
        for SolvedCase { path, argument } in &self.solved {
            meter.spend(self.mirrors.len() / 4)?;
            for mirror in self.mirrors {
                let is_image = path.iter().all(|&fact| has_answer(case, mirror.reflect(fact)));
                if is_image && is_empty(case.clone(), argument, &[mirror], self.path.len() + 1, meter)? {
                    return Ok(Some(End::Mirrored(mirror.clone(), argument.clone())));
                }
            }
        }
        Ok(None)
    }

    fn solve_by_best_split<'p>(
        &mut self,
        case: &Case<'p>,
        mut splits: Vec<Split<'p>>,
        room: usize,
        meter: &mut Meter,
    ) -> Result<Argument, NoArgument> {
        let is_shortening = self.splits_compared > 1;
        if splits.is_empty() || is_shortening {
            for question in order_questions(case).take(self.splits_compared) {
                if let Some(parts) = open_parts(case, question, meter)? {
                    splits.push(Split { rank: Rank::Order, question, parts });
                }
            }
        }
        if splits.is_empty() && is_settled(case) {
            return Err(NoArgument::Consistent { passes: most_passes(case) });
        }
        if is_shortening {
            splits.sort_by_key(|split| (split.parts.len(), split.rank));
        } else {
            splits.sort_by_key(|split| (split.rank, split.parts.len()));
        }
        // Mirror images take no room, so a split with up to twice as many parts is worth a try.
        splits.retain(|split| split.parts.len() <= room.saturating_mul(2));
        splits.truncate(self.splits_compared);
        for split in splits {
            match self.solve_by_split(case, split, room, meter) {
                Err(NoArgument::TooLong) => {}
                result => return result,
            }
        }
        Err(NoArgument::TooLong)
    }

    fn solve_by_split(
        &mut self,
        case: &Case,
        split: Split,
        mut room: usize,
        meter: &mut Meter,
    ) -> Result<Argument, NoArgument> {
        let solved_before = self.solved.len();
        let mut cases = Vec::new();
        for (answer, part) in split.parts {
            let fact = (split.question, answer);
            self.path.push(fact);
            let solved = self.solve(&part, room, meter);
            self.path.pop();
            let argument = match solved {
                Ok(argument) => argument,
                Err(no_argument) => {
                    self.solved.truncate(solved_before);
                    return Err(no_argument);
                }
            };
            // If the first part's argument has no use for its answer, it does for the whole case.
            if cases.is_empty()
                && let Some(for_whole_case) = carried_over(case.clone(), &argument.steps, &argument.end, meter)?
            {
                return Ok(for_whole_case);
            }
            let argument = Arc::new(argument);
            room -= count_cases(&argument);
            self.remember(fact, &argument);
            cases.push((answer, argument));
        }
        Ok(Argument { steps: Vec::new(), end: End::Split(split.question, cases) })
    }

    /// Keeps the argument for this answer at the split in hand, unless it is only a mirror image itself.
    fn remember(&mut self, fact: Fact, argument: &Arc<Argument>) {
        if self.mirrors.is_empty() || count_cases(argument) == 0 {
            return;
        }
        let mut path = self.path.clone();
        path.push(fact);
        self.solved.push(SolvedCase { path, argument: argument.clone() });
    }
}

/// Whether every thread has stopped, and every value is known.
fn is_settled(case: &Case) -> bool {
    let terms = case.terms();
    case.traces().iter().all(|trace| trace.has_stopped()) && terms.ids().all(|term| terms.value(term).is_some())
}

/// A loop bound under which the threads get as far as they have in the case.
fn most_passes(case: &Case) -> u32 {
    let passes = case.traces().iter().map(|trace| most_visits(trace.steps.iter().map(|step| step.at)));
    passes.max().unwrap_or(0)
}
