//! The search for an argument. It takes every step that is forced, splits where there are the fewest cases, and drops
//! a split that its first case turns out not to use.

use std::sync::Arc;

use kernel::refutation::{
    Answer, Argument, Case, End, Mirror, Premises, Question, Refuted, is_empty, open_parts, refute,
};
use program::limits::{self, Limit, Meter};
use program::most_visits;

use super::agenda::{Rank, agenda, orders};
use super::mirrors::{has_answer, mirrors};
use super::tidying::{Cases, carried_over, count_cases, joined, most_telling, without_needless_steps};

/// The work that may go into dropping needless steps, and into looking for an argument with fewer cases.
const TIDYING: u64 = 60_000;
const SHORTENING: u64 = 40_000;
/// A longer argument is hard to read however much it is shortened.
const MOST_CASES_SHORTENED: usize = 24;
const MOST_SPLITS_COMPARED: usize = 6;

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

enum Failure {
    TooLong,
    Consistent { passes: u32 },
    Limit,
}

impl From<Limit> for Failure {
    fn from(_: Limit) -> Self {
        Failure::Limit
    }
}

type Fact = (Question, Answer);

struct Refuter {
    mirrors: Vec<Mirror>,
    /// The answers at the splits above the case in hand.
    path: Vec<Fact>,
    /// Each case that is done, with the answers above it.
    done: Vec<(Vec<Fact>, Arc<Argument>)>,
    /// How many splits it tries for each case.
    breadth: usize,
    tidying_left: u64,
}

/// A question with more than one open part.
struct Split<'p> {
    rank: Rank,
    question: Question,
    parts: Vec<(Answer, Case<'p>)>,
}

/// With `shortens`, the argument is for people to read.
pub fn find_argument<'p>(premises: &Premises<'p>, shortens: bool, meter: &mut Meter) -> Refutation<'p> {
    let (all, mirrors) = (Case::new(premises), mirrors(premises.program()));
    let tidying_left = if shortens { TIDYING } else { 0 };
    let mut refuter = Refuter { mirrors, path: Vec::new(), done: Vec::new(), breadth: 1, tidying_left };
    let mut best = match refuter.solve(&all, limits::CASES, meter) {
        Ok(argument) => argument,
        Err(Failure::Consistent { passes }) => return Refutation::Impossible { passes },
        Err(_) => return Refutation::TooLong,
    };
    meter.within(SHORTENING, |meter| {
        while let cases @ 2..=MOST_CASES_SHORTENED = if shortens { count_cases(&best) } else { 0 } {
            (refuter.breadth, refuter.tidying_left) = (MOST_SPLITS_COMPARED, TIDYING);
            refuter.done.clear();
            let Ok(shorter) = refuter.solve(&all, cases - 1, meter) else { break };
            best = shorter;
        }
    });
    submit(premises, best, meter)
}

impl Refuter {
    /// An argument with no more than `room` cases.
    fn solve(&mut self, start: &Case, room: usize, meter: &mut Meter) -> Result<Argument, Failure> {
        if self.path.len() >= limits::CASE_DEPTH / 2 {
            return Err(Failure::TooLong);
        }
        let (mut case, mut steps) = (start.clone(), Vec::new());
        let (known, splits) = (self.done.len(), take_forced_steps(&mut case, &mut steps, meter)?);
        let rest = match (self.mirrored(&case, meter)?, splits) {
            (Some(end), splits) => {
                steps.truncate(steps.len() - usize::from(splits.is_none()));
                Argument { steps: Vec::new(), end }
            }
            _ if room == 0 => return Err(Failure::TooLong),
            (None, None) => Argument { steps: Vec::new(), end: End::Closed },
            (None, Some(splits)) => self.best_split(&case, splits, room, meter)?,
        };
        let (argument, before) = (joined(steps, rest), meter.steps());
        let argument = meter.within(self.tidying_left, |meter| without_needless_steps(start, argument, meter));
        if !matches!(argument.end, End::Split(..)) {
            self.done.truncate(known);
        }
        self.tidying_left = self.tidying_left.saturating_sub(meter.steps() - before);
        Ok(argument)
    }

    fn mirrored(&self, case: &Case, meter: &mut Meter) -> Result<Option<End>, Limit> {
        for (path, argument) in self.done.iter().filter(|_| case.contradiction().is_none()) {
            meter.spend(self.mirrors.len() / 4)?;
            for mirror in
                self.mirrors.iter().filter(|mirror| path.iter().all(|&fact| has_answer(case, mirror.reflect(fact))))
            {
                if is_empty(case.clone(), argument, &[mirror], self.path.len() + 1, meter)? {
                    return Ok(Some(End::Mirrored(mirror.clone(), argument.clone())));
                }
            }
        }
        Ok(None)
    }

    fn best_split<'p>(
        &mut self,
        case: &Case<'p>,
        mut splits: Vec<Split<'p>>,
        room: usize,
        meter: &mut Meter,
    ) -> Result<Argument, Failure> {
        if splits.is_empty() || self.breadth > 1 {
            for (rank, question) in orders(case).take(self.breadth) {
                splits.extend(open_parts(case, question, meter)?.map(|parts| Split { rank, question, parts }));
            }
        }
        match self.breadth {
            1 => splits.sort_by_key(|split| (split.rank, split.parts.len())),
            _ => splits.sort_by_key(|split| (split.parts.len(), split.rank)),
        }
        let is_settled = case.traces().iter().all(|trace| trace.has_stopped())
            && case.terms().ids().all(|term| case.terms().value(term).is_some());
        if is_settled && splits.is_empty() {
            let visits = case.traces().iter().map(|trace| most_visits(trace.steps.iter().map(|step| step.at)));
            return Err(Failure::Consistent { passes: visits.max().unwrap_or(0) });
        }
        let mut result = Err(Failure::TooLong);
        for split in splits.into_iter().filter(|split| split.parts.len() <= room.saturating_mul(2)).take(self.breadth) {
            result = self.split(case, split, room, meter);
            if !matches!(result, Err(Failure::TooLong)) {
                break;
            }
        }
        result
    }

    fn split(&mut self, case: &Case, split: Split, room: usize, meter: &mut Meter) -> Result<Argument, Failure> {
        let (question, known) = (split.question, self.done.len());
        let (mut cases, mut left) = (Cases::new(), room);
        for (answer, part) in split.parts {
            self.path.push((question, answer));
            let solved = self.solve(&part, left, meter);
            let path = self.path.clone();
            self.path.pop();
            let argument = solved.inspect_err(|_| self.done.truncate(known))?;
            if let Some(shorter) =
                cases.is_empty().then(|| carried_over(case.clone(), &argument, meter)).transpose()?.flatten()
            {
                return Ok(shorter);
            }
            let argument = Arc::new(argument);
            left -= count_cases(&argument);
            self.done
                .extend((!self.mirrors.is_empty() && count_cases(&argument) > 0).then(|| (path, argument.clone())));
            cases.push((answer, argument));
        }
        Ok(Argument { steps: Vec::new(), end: End::Split(question, cases) })
    }
}

/// Has the kernel check the argument.
pub(super) fn submit<'p>(premises: &Premises<'p>, argument: Argument, meter: &mut Meter) -> Refutation<'p> {
    match refute(premises, Arc::new(argument), meter) {
        Ok(Some(refuted)) => Refutation::Checked(refuted),
        Ok(None) => Refutation::Rejected,
        Err(_) => Refutation::TooLong,
    }
}

/// Returns the splits that are left, or `None` if the case has turned out to be empty.
fn take_forced_steps<'p>(
    case: &mut Case<'p>,
    steps: &mut Vec<Fact>,
    meter: &mut Meter,
) -> Result<Option<Vec<Split<'p>>>, Limit> {
    while case.contradiction().is_none() {
        let (known, mut splits, mut another_pass) = (steps.len(), Vec::new(), None);
        meter.spend(case.cost())?;
        for (rank, question) in agenda(case) {
            // What a step has brought up is more telling than a load that nothing needs.
            if rank == Rank::Other && steps.len() > known {
                break;
            }
            match open_parts(case, question, meter)? {
                Some(parts) if parts.is_empty() => {
                    steps.push((question, most_telling(case, question).map_or(Answer::Ini, |it| it.0)));
                    return Ok(None);
                }
                // Passes can be forced for ever, where only a split would show that they cannot happen.
                Some(mut parts)
                    if parts.len() == 1 && rank != Rank::FreeWay && goes_round(case, question, &parts[0].1) =>
                {
                    another_pass = another_pass.or(parts.pop().map(|part| (question, part)));
                }
                Some(mut parts) if parts.len() == 1 => {
                    steps.push((question, parts[0].0));
                    *case = parts.swap_remove(0).1;
                }
                parts => splits.extend(parts.map(|parts| Split { rank, question, parts })),
            }
        }
        match another_pass.filter(|_| splits.iter().all(|split: &Split| split.rank > Rank::Needed)) {
            _ if steps.len() > known => {}
            Some((question, (answer, part))) => {
                steps.push((question, answer));
                *case = part;
            }
            None => return Ok(Some(splits)),
        }
    }
    Ok(None)
}

fn goes_round(case: &Case, question: Question, part: &Case) -> bool {
    let Question::Way { thread, .. } = question else { return false };
    let (known, steps) = (case.traces()[thread].steps.len(), &*part.traces()[thread].steps);
    steps[known.saturating_sub(1)..].windows(2).any(|pair| pair[1].at <= pair[0].at)
}
