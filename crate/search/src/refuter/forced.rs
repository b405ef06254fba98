//! The steps of an argument that leave no choice: questions with just one open answer.

use kernel::refutation::{Answer, Case, Question, open_parts};
use program::limits::{Limit, Meter};

use super::Fact;
use super::agenda::{Rank, agenda};
use super::interest::most_telling;

/// A question on which a case can be split, with the open parts.
pub struct Split<'p> {
    pub rank: Rank,
    pub question: Question,
    pub parts: Vec<(Answer, Case<'p>)>,
}

/// What a case comes to once no step is forced.
pub enum Forced<'p> {
    /// It has a contradiction, or else the last step is a question to which no answer is open.
    Empty { last_step: Option<Fact> },
    /// With the questions that have more than one open answer.
    Open(Vec<Split<'p>>),
}

/// Narrows the case by each forced step, and pushes those to `steps`.
pub fn take_forced_steps<'p>(
    case: &mut Case<'p>,
    steps: &mut Vec<Fact>,
    meter: &mut Meter,
) -> Result<Forced<'p>, Limit> {
    while case.contradiction().is_none() {
        if let Some(forced) = go_through_agenda(case, steps, meter)? {
            return Ok(forced);
        }
    }
    Ok(Forced::Empty { last_step: None })
}

/// `None` if it has taken a step, so that there is a new agenda.
fn go_through_agenda<'p>(
    case: &mut Case<'p>,
    steps: &mut Vec<Fact>,
    meter: &mut Meter,
) -> Result<Option<Forced<'p>>, Limit> {
    meter.spend(case.cost())?;
    let mut has_stepped = false;
    let mut splits = Vec::new();
    let mut another_pass = None;
    for (rank, question) in agenda(case) {
        // What a step has brought up is more telling than a load that nothing needs.
        if has_stepped && rank == Rank::Other {
            break;
        }
        let Some(mut parts) = open_parts(case, question, meter)? else { continue };
        if parts.len() > 1 {
            splits.push(Split { rank, question, parts });
            continue;
        }
        let Some((answer, part)) = parts.pop() else {
            let shown = most_telling(case, question).map_or(Answer::Ini, |(answer, _)| answer);
            return Ok(Some(Forced::Empty { last_step: Some((question, shown)) }));
        };
        // Passes can be forced for ever, where only a split would show that they cannot happen. So they come last.
        if rank != Rank::FreeWay && goes_round_a_loop(case, question, &part) {
            another_pass.get_or_insert((question, answer, part));
            continue;
        }
        steps.push((question, answer));
        *case = part;
        has_stepped = true;
    }
    if has_stepped {
        return Ok(None);
    }
    let has_needed_split = splits.iter().any(|split| split.rank <= Rank::Needed);
    if !has_needed_split && let Some((question, answer, part)) = another_pass {
        steps.push((question, answer));
        *case = part;
        return Ok(None);
    }
    Ok(Some(Forced::Open(splits)))
}

/// Whether the answer that leads to this part takes its thread back to the start of a loop.
fn goes_round_a_loop(case: &Case, question: Question, part: &Case) -> bool {
    let Question::Way { thread, .. } = question else { return false };
    let last_old_step = case.traces()[thread].steps.len().saturating_sub(1);
    let steps: &[_] = &part.traces()[thread].steps;
    steps[last_old_step..].windows(2).any(|pair| pair[1].at <= pair[0].at)
}
