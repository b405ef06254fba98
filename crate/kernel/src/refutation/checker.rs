//! Follows an argument, and accepts it if each of its cases ends in a contradiction.

use std::sync::Arc;

use program::limits::{self, Limit, Meter};
use program::{Goal, Program};

use crate::Aim;

use super::argument::{Argument, End, Mirror};
use super::case::{Case, Premises};
use super::questions::{Answer, Question};
use super::reading::Reading;

/// An argument that the checker has accepted. Its program has no execution of the kind that its premises say.
#[derive(Clone, Debug)]
pub struct Refuted<'p> {
    program: &'p Program,
    aim: Aim,
    readings: Vec<Reading>,
    argument: Arc<Argument>,
}

impl<'p> Refuted<'p> {
    /// Whether it is about this very program, and this aim.
    pub fn rules_out(&self, program: &Program, aim: &Aim) -> bool {
        std::ptr::eq(self.program, program) && self.aim == *aim && self.readings.is_empty()
    }

    /// Whether it shows that no execution of this very program ends with all these readings.
    pub fn rules_out_readings(&self, program: &Program, readings: &[&Reading]) -> bool {
        let is_about_all_states = self.aim == Aim::State(Goal::always());
        let supposes_no_more = self.readings.iter().all(|supposed| readings.contains(&supposed));
        std::ptr::eq(self.program, program) && is_about_all_states && supposes_no_more
    }

    pub fn aim(&self) -> &Aim {
        &self.aim
    }

    pub fn premises(&self) -> Premises<'p> {
        if self.readings.is_empty() {
            Premises::new(self.program, self.aim.clone())
        } else {
            Premises::of_readings(self.program, self.readings.clone())
        }
    }

    pub fn argument(&self) -> &Arc<Argument> {
        &self.argument
    }
}

/// `None` unless the argument shows that no execution is as the premises' aim says. It starts from a case of its own, so
/// it trusts none that a search has made.
pub fn refute<'p>(
    premises: &Premises<'p>,
    argument: Arc<Argument>,
    meter: &mut Meter,
) -> Result<Option<Refuted<'p>>, Limit> {
    if !is_empty(Case::new(premises), &argument, &[], 0, meter)? {
        return Ok(None);
    }
    let readings = premises.readings().to_vec();
    Ok(Some(Refuted { program: premises.program(), aim: premises.aim().clone(), readings, argument }))
}

/// Whether the argument, seen in the mirrors, shows that the case has no execution. `depth` counts the splits and the
/// mirrors above it.
pub fn is_empty(
    mut case: Case,
    argument: &Argument,
    mirrors: &[&Mirror],
    depth: usize,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    for &(question, answer) in &argument.steps {
        let question = reflected(question, mirrors, Mirror::question);
        let answer = reflected(answer, mirrors, Mirror::answer);
        // To pass over a question that cannot be asked here claims nothing.
        let Some(mut parts) = open_parts(&case, question, meter)? else { continue };
        let Some((open_answer, part)) = parts.pop() else { return Ok(true) };
        let is_forced = parts.is_empty() && open_answer == answer;
        if !is_forced {
            return Ok(false);
        }
        case = part;
    }
    if case.contradiction.is_some() {
        return Ok(true);
    }
    if depth > limits::CASE_DEPTH {
        return Err(Limit::Events);
    }
    match &argument.end {
        End::Closed => Ok(false),
        End::Split(question, cases) => are_all_empty(&case, *question, cases, mirrors, depth + 1, meter),
        End::Mirrored(mirror, original) => {
            let mirrors = [mirrors, &[mirror]].concat();
            is_empty(case, original, &mirrors, depth + 1, meter)
        }
    }
}

/// Whether `cases` has an argument that empties each open part. The parts are the checker's, so none can be left out.
fn are_all_empty(
    case: &Case,
    question: Question,
    cases: &[(Answer, Arc<Argument>)],
    mirrors: &[&Mirror],
    depth: usize,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let question = reflected(question, mirrors, Mirror::question);
    let Some(parts) = open_parts(case, question, meter)? else { return Ok(false) };
    for (answer, part) in parts {
        let for_answer = cases.iter().find(|(named, _)| reflected(*named, mirrors, Mirror::answer) == answer);
        let Some((_, argument)) = for_answer else { return Ok(false) };
        if !is_empty(part, argument, mirrors, depth, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The last mirror is the innermost, so it applies first.
fn reflected<T>(mut item: T, mirrors: &[&Mirror], reflect: impl Fn(&Mirror, T) -> T) -> T {
    for mirror in mirrors.iter().rev() {
        item = reflect(mirror, item);
    }
    item
}

/// The answers whose parts have no contradiction. `None` if the case has one already, or has not got to what the
/// question is about.
pub fn open_parts<'p>(
    case: &Case<'p>,
    question: Question,
    meter: &mut Meter,
) -> Result<Option<Vec<(Answer, Case<'p>)>>, Limit> {
    if case.contradiction.is_some() {
        return Ok(None);
    }
    let Some(parts) = case.divide(question) else { return Ok(None) };
    let mut open = Vec::new();
    for (answer, part) in parts {
        meter.spend(part.cost())?;
        if part.contradiction.is_none() {
            open.push((answer, part));
        }
    }
    Ok(Some(open))
}

impl Case<'_> {
    /// What it costs to work out one answer's part, in steps of a meter. It decides only when a limit is reached.
    pub fn cost(&self) -> usize {
        let events = self.events().len();
        let of_order = events / 4 + events * events / 256;
        // All terms are worked out again for each pass that may be idle.
        let passes = self.assumptions().iter().filter(|assumption| assumption.is_of_pass).count();
        let of_terms = (1 + 4 * passes) * self.terms().count() / 16;
        let of_goal = match self.aim() {
            Aim::State(goal) => goal.cost,
            _ => 0,
        };
        2 + of_order + of_terms + of_goal + self.program().observed.len() / 16
    }
}
