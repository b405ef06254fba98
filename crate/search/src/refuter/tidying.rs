//! Takes out of an argument what it does not need.

use kernel::refutation::{Answer, Argument, Case, End, is_empty, open_parts};
use program::limits::{Limit, Meter};

use super::Fact;
use super::interest::{Interest, most_telling};

/// The argument is for the case `start`, and still is if the time runs out.
pub fn tidy(start: &Case, argument: &mut Argument, meter: &mut Meter) -> Result<(), Limit> {
    drop_needless_steps(start, argument, meter)?;
    end_with_cycle(start, argument, meter)
}

/// Tries an argument in a case that has fewer answers than the one it was made for. If it holds there too, this returns
/// it without the steps that are no longer forced.
pub fn carried_over(mut case: Case, steps: &[Fact], end: &End, meter: &mut Meter) -> Result<Option<Argument>, Limit> {
    let mut kept = Vec::new();
    for &(question, answer) in steps {
        let Some(mut parts) = open_parts(&case, question, meter)? else { continue };
        if parts.len() > 1 {
            continue;
        }
        let Some((only_answer, part)) = parts.pop() else {
            kept.push((question, answer));
            return Ok(Some(Argument { steps: kept, end: End::Closed }));
        };
        kept.push((question, only_answer));
        case = part;
    }
    let rest = Argument { steps: Vec::new(), end: end.clone() };
    if !is_empty(case, &rest, &[], 0, meter)? {
        return Ok(None);
    }
    Ok(Some(Argument { steps: kept, end: rest.end }))
}

/// The case before each step. There is at least `start`.
fn cases_before<'p>(steps: &[Fact], start: &Case<'p>, meter: &mut Meter) -> Result<Vec<Case<'p>>, Limit> {
    let mut cases = vec![start.clone()];
    let all_but_last = &steps[..steps.len().saturating_sub(1)];
    for (index, &(question, answer)) in all_but_last.iter().enumerate() {
        let case = &cases[index];
        meter.spend(case.cost())?;
        let next = case.part(question, answer).unwrap_or_else(|| case.clone());
        cases.push(next);
    }
    Ok(cases)
}

/// Puts `rest` in the place of all that comes from the step with this index on.
fn replace_from(index: usize, argument: &mut Argument, rest: Argument) {
    argument.steps.truncate(index);
    argument.steps.extend(rest.steps);
    argument.end = rest.end;
}

/// Drops each step that the rest can do without, from the last to the first.
fn drop_needless_steps(start: &Case, argument: &mut Argument, meter: &mut Meter) -> Result<(), Limit> {
    let mut cases = cases_before(&argument.steps, start, meter)?;
    // The step that closes a case is always needed.
    let closing_steps = usize::from(argument.end == End::Closed);
    cases.truncate(argument.steps.len().saturating_sub(closing_steps));
    for (index, case) in cases.into_iter().enumerate().rev() {
        if let Some(rest) = carried_over(case, &argument.steps[index + 1..], &argument.end, meter)? {
            replace_from(index, argument, rest);
        }
    }
    Ok(())
}

/// An earlier step that might close the case in the place of the last one.
struct Ending {
    index: usize,
    answer: Answer,
    interest: Interest,
}

/// A case that ends because its values miss the goal, or with a cycle on one location, reads better the other way
/// round: the goal asks for a write, and that closes the cycle which the program's fences are there for.
fn end_with_cycle(start: &Case, argument: &mut Argument, meter: &mut Meter) -> Result<(), Limit> {
    if argument.end != End::Closed || argument.steps.is_empty() {
        return Ok(());
    }
    let cases = cases_before(&argument.steps, start, meter)?;
    let ending_at = |index: usize| {
        let (question, _) = argument.steps[index];
        let (answer, interest) = most_telling(&cases[index], question)?;
        Some(Ending { index, answer, interest })
    };
    let last = argument.steps.len() - 1;
    let least_wanted = match ending_at(last).map_or(Interest::NoCycle, |ending| ending.interest) {
        Interest::NoCycle => Interest::CycleOnOneLocation { points: 0 },
        Interest::CycleOnOneLocation { .. } => Interest::CycleOnSeveralLocations { points: 0 },
        Interest::CycleOnSeveralLocations { .. } => return Ok(()),
    };
    meter.spend(4 * cases.iter().map(Case::cost).sum::<usize>())?;
    let mut endings: Vec<Ending> = (0..last).rev().filter_map(ending_at).collect();
    endings.retain(|ending| ending.interest >= least_wanted);
    endings.sort_by_key(|ending| !ending.interest.is_on_several_locations());
    for Ending { index, answer, .. } in endings {
        let (question, _) = argument.steps[index];
        let mut reordered = argument.steps[index + 1..].to_vec();
        reordered.push((question, answer));
        if let Some(rest) = carried_over(cases[index].clone(), &reordered, &End::Closed, meter)? {
            replace_from(index, argument, rest);
            break;
        }
    }
    Ok(())
}
