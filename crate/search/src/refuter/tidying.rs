//! Takes out of an argument what it does not need.

use std::sync::Arc;

use kernel::refutation::{
    Answer, Argument, Case, Contradiction, Edge, End, Question, SourceWrite, Why, is_empty, open_parts,
};
use kernel::{EventId, INI};
use program::limits::{Limit, Meter};

/// Its cases, without the mirrored ones.
pub fn count_cases(argument: &Argument) -> usize {
    match &argument.end {
        End::Closed => 1,
        End::Split(_, cases) => cases.iter().map(|case| count_cases(&case.1)).sum(),
        End::Mirrored(..) => 0,
    }
}

/// What is left of the argument in a case that has fewer answers than the one it was made for, if that is enough.
pub fn carried_over(mut case: Case, argument: &Argument, meter: &mut Meter) -> Result<Option<Argument>, Limit> {
    let mut steps = Vec::new();
    for &(question, answer) in &argument.steps {
        match open_parts(&case, question, meter)? {
            Some(parts) if parts.is_empty() => {
                steps.push((question, answer));
                return Ok(Some(Argument { steps, end: End::Closed }));
            }
            Some(mut parts) if parts.len() == 1 => {
                steps.push((question, parts[0].0));
                case = parts.swap_remove(0).1;
            }
            _ => {}
        }
    }
    let rest = Argument { steps: Vec::new(), end: argument.end.clone() };
    Ok(is_empty(case, &rest, &[], 0, meter)?.then_some(Argument { steps, ..rest }))
}

/// Drops each step that the rest can do without. What the meter has no time for stays as it is.
pub fn without_needless_steps(start: &Case, argument: Argument, meter: &mut Meter) -> Argument {
    let mut argument = argument;
    let _ = drop_steps(start, &mut argument, meter).and_then(|()| end_with_cycle(start, &mut argument, meter));
    argument
}

/// The case before each step.
fn stages<'p>(start: &Case<'p>, steps: &[(Question, Answer)], meter: &mut Meter) -> Result<Vec<Case<'p>>, Limit> {
    let mut stages = vec![start.clone()];
    for &(question, answer) in steps.iter().take(steps.len().saturating_sub(1)) {
        let case = &stages[stages.len() - 1];
        meter.spend(case.cost())?;
        stages.push(case.part(question, answer).unwrap_or_else(|| case.clone()));
    }
    Ok(stages)
}

fn drop_steps(start: &Case, argument: &mut Argument, meter: &mut Meter) -> Result<(), Limit> {
    let needless = argument.steps.len() - usize::from(argument.end == End::Closed && !argument.steps.is_empty());
    for (index, case) in stages(start, &argument.steps, meter)?.into_iter().enumerate().take(needless).rev() {
        let rest = Argument { steps: argument.steps[index + 1..].to_vec(), end: argument.end.clone() };
        if let Some(Argument { steps, end }) = carried_over(case, &rest, meter)? {
            argument.steps.splice(index.., steps);
            argument.end = end;
        }
    }
    Ok(())
}

/// How much there is to see in why a part is empty. A thread that reads the past or its own future is the least, and a
/// cycle through several locations, which needs a fence or the like, is the most.
fn interest(part: &Case) -> usize {
    let Some(Contradiction::Cycle(edge)) = part.contradiction() else { return 0 };
    let events = part.events();
    let is_local = edge.to == INI || events[edge.from].thread == events[edge.to].thread;
    let is_wide = edge.to != INI && !is_on_one_location(part, edge);
    let is_of_read = matches!(edge.why, Why::Overwrites { .. } | Why::ReadsFrom);
    1 + usize::from(!is_local) + usize::from(is_of_read) + WIDE * usize::from(is_wide)
}

/// Whether the edge closes a cycle even with no flow but those to a later write of its location.
fn is_on_one_location(part: &Case, edge: Edge) -> bool {
    let events = part.events();
    let leads = |from: EventId, to: EventId| {
        (events[to].is_write && events[to].after.contains(from))
            || part.source(to) == Some(SourceWrite::Known(from))
            || part.order().edges().iter().any(|it| (it.from, it.to) == (from, to))
    };
    let mut others: Vec<EventId> =
        part.accesses().filter(|&it| events[it].location == events[edge.to].location).collect();
    let mut open = vec![edge.to];
    while let Some(from) = open.pop() {
        open.extend(others.extract_if(.., |&mut to| leads(from, to)));
    }
    events[edge.from].location == events[edge.to].location && !others.contains(&edge.from)
}

const WIDE: usize = 4;

/// The answer to show for a question that has no open part.
pub fn most_telling(case: &Case, question: Question) -> Option<(Answer, usize)> {
    let parts = case.divide(question)?.map(|(answer, part)| (answer, interest(&part)));
    parts.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// A case that ends because its values miss the goal, or with a cycle on one location, reads better the other way
/// round: the goal asks for a write, and that closes the cycle which the program's fences are there for.
fn end_with_cycle(start: &Case, argument: &mut Argument, meter: &mut Meter) -> Result<(), Limit> {
    let Some(last) = argument.steps.len().checked_sub(1).filter(|_| argument.end == End::Closed) else { return Ok(()) };
    let stages = stages(start, &argument.steps, meter)?;
    let telling = |index: usize| most_telling(&stages[index], argument.steps[index].0);
    let least = match telling(last).map_or(0, |it| it.1) {
        0 => 1,
        WIDE.. => return Ok(()),
        _ => WIDE,
    };
    meter.spend(4 * stages.iter().map(Case::cost).sum::<usize>())?;
    let mut others: Vec<_> =
        (0..last).rev().filter_map(|index| Some((index, telling(index)?))).filter(|it| it.1.1 >= least).collect();
    others.sort_by_key(|&(_, (_, interest))| interest < WIDE);
    for (index, (answer, _)) in others {
        let steps = [&argument.steps[index + 1..], &[(argument.steps[index].0, answer)]].concat();
        if let Some(rest) = carried_over(stages[index].clone(), &Argument { steps, end: End::Closed }, meter)? {
            argument.steps.splice(index.., rest.steps);
            return Ok(());
        }
    }
    Ok(())
}

pub fn joined(mut steps: Vec<(Question, Answer)>, rest: Argument) -> Argument {
    steps.extend(rest.steps);
    Argument { steps, end: rest.end }
}

pub type Cases = Vec<(Answer, Arc<Argument>)>;
