//! An argument by cases, and the checker.

use std::sync::Arc;

use program::Program;
use program::language::Loc;
use program::limits::{self, Limit, Meter};

use crate::Aim;

use super::case::{Case, Premises};
use super::questions::{Answer, Id, Question};

/// It names only the answers whose parts are not plainly empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// Questions that have just one such answer.
    pub steps: Vec<(Question, Answer)>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// The steps have led to a conflict.
    Closed,
    Split(Question, Vec<(Answer, Arc<Argument>)>),
    /// Another case's argument serves here too, in the mirror. It is checked afresh, so no symmetry is taken on trust.
    Mirrored(Mirror, Arc<Argument>),
}

/// Swaps two threads, by their indices, and pairs of locations.
#[derive(Clone, Debug, PartialEq)]
pub struct Mirror {
    pub threads: [usize; 2],
    pub locations: Vec<[Loc; 2]>,
}

/// An argument that the checker has accepted. Its program has no execution of the kind that its aim says.
#[derive(Clone, Debug)]
pub struct Refuted<'p> {
    program: &'p Program,
    aim: Aim,
    argument: Arc<Argument>,
}

impl<'p> Refuted<'p> {
    /// Whether it is about this very program, and this aim.
    pub fn rules_out(&self, program: &Program, aim: &Aim) -> bool {
        std::ptr::eq(self.program, program) && self.aim == *aim
    }

    pub fn aim(&self) -> &Aim {
        &self.aim
    }

    pub fn premises(&self) -> Premises<'p> {
        Premises::new(self.program, self.aim.clone())
    }

    pub fn argument(&self) -> &Arc<Argument> {
        &self.argument
    }
}

/// `None` unless the argument shows that no execution is as the premises' aim says.
pub fn refute<'p>(
    premises: &Premises<'p>,
    argument: Arc<Argument>,
    meter: &mut Meter,
) -> Result<Option<Refuted<'p>>, Limit> {
    if !is_empty(Case::new(premises), &argument, &[], 0, meter)? {
        return Ok(None);
    }
    Ok(Some(Refuted { program: premises.program, aim: premises.aim.clone(), argument }))
}

/// `mirrors` apply to the argument, the last one first.
pub fn is_empty(
    mut case: Case,
    argument: &Argument,
    mirrors: &[&Mirror],
    depth: usize,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let reflect = |fact| mirrors.iter().rev().fold(fact, |fact, mirror| mirror.reflect(fact));
    for (question, answer) in argument.steps.iter().copied().map(reflect) {
        // To pass over a question claims nothing.
        let Some(mut parts) = open_parts(&case, question, meter)? else { continue };
        match (parts.pop(), parts.is_empty()) {
            (None, _) => return Ok(true),
            (Some((only, part)), true) if only == answer => case = part,
            _ => return Ok(false),
        }
    }
    match &argument.end {
        _ if case.conflict.is_some() => Ok(true),
        _ if depth > limits::CASE_DEPTH => Err(Limit::Events),
        End::Closed => Ok(false),
        End::Mirrored(mirror, original) => is_empty(case, original, &[mirrors, &[mirror]].concat(), depth + 1, meter),
        End::Split(question, cases) => {
            let asked = reflect((*question, Answer::Ini)).0;
            let Some(parts) = open_parts(&case, asked, meter)? else { return Ok(false) };
            for (answer, part) in parts {
                let Some((_, argument)) = cases.iter().find(|it| reflect((*question, it.0)).1 == answer) else {
                    return Ok(false);
                };
                if !is_empty(part, argument, mirrors, depth + 1, meter)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    }
}

/// The answers whose parts have no conflict.
pub fn open_parts<'p>(
    case: &Case<'p>,
    question: Question,
    meter: &mut Meter,
) -> Result<Option<Vec<(Answer, Case<'p>)>>, Limit> {
    let mut open = Vec::new();
    let Some(parts) = case.divide(question).filter(|_| case.conflict.is_none()) else { return Ok(None) };
    for (answer, part) in parts {
        meter.spend(part.cost())?;
        open.extend(part.conflict.is_none().then_some((answer, part)));
    }
    Ok(Some(open))
}

impl Mirror {
    pub fn reflect(&self, (question, answer): (Question, Answer)) -> (Question, Answer) {
        fn swapped<T: Copy + PartialEq>(it: T, pairs: &[[T; 2]]) -> T {
            pairs.iter().find(|pair| pair.contains(&it)).map_or(it, |&[a, b]| if it == a { b } else { a })
        }
        let thread = |index| swapped(index, &[self.threads]);
        let id = |id: Id| Id { thread: thread(id.thread), ..id };
        let question = match question {
            Question::Way { thread: index, nth } => Question::Way { thread: thread(index), nth },
            Question::Idle { thread: index } => Question::Idle { thread: thread(index) },
            Question::Source(read) => Question::Source(id(read)),
            Question::Last(location) => Question::Last(swapped(location, &self.locations)),
            Question::Before(first, second) => Question::Before(id(first), id(second)),
        };
        let answer = match answer {
            Answer::Write(write) => Answer::Write(id(write)),
            Answer::Later(index) => Answer::Later(thread(index)),
            other => other,
        };
        (question, answer)
    }
}
