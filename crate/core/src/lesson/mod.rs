//! Whether a student's program solves a lesson. It must be the lesson's own but for what the goal lets the student
//! change, and it must meet that goal. What is undecided is never solved.

mod assertions;
pub mod class;
mod file;
mod formula;
mod given;
mod obstacle;
mod questions;
mod score;

use program::diagnostic::Diagnostic;
use program::language::Model;
use program::limits::{Limit, Meter};
use program::syntax::ast::{self, Quantifier};
use program::{Program, RunFault};
use serde::{Deserialize, Serialize};

use crate::outline;
use crate::reading;
use crate::verdict::{Answer, Effort, Examiner, NoVerdict, rule_out_division_by_zero};

pub use file::{LessonFile, NoLesson};
pub use given::forbidden_change;
pub use obstacle::Judgement;
pub use questions::{Question, Unaskable, questions};
pub use score::{Credit, Tasks};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum LessonGoal {
    /// Write assertions that make a valid outline.
    Outline,
    /// Write a claim whose goal the model reaches, and `sc` does not.
    Weak,
    /// Add fences, acquires and releases until the program is right.
    Right,
    /// Pick the events that forbid each combination which would meet the claim.
    Unreachable,
}

impl LessonGoal {
    const ALL: [Self; 4] = [Self::Outline, Self::Weak, Self::Right, Self::Unreachable];

    /// As a lesson's file spells it.
    fn name(self) -> &'static str {
        match self {
            Self::Outline => "outline",
            Self::Weak => "weak",
            Self::Right => "right",
            Self::Unreachable => "unreachable",
        }
    }
}

/// That the lesson is solved, or else the first thing that stands in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Grade {
    Solved,
    /// The lesson's own text is bad input.
    BadLesson,
    OtherModel,
    /// The thread with this number has been changed, added or taken out.
    ChangedThread {
        thread: u32,
    },
    ChangedInit,
    ChangedFilter,
    ChangedClaim,
    /// The text has a warning that can change the answer.
    InDoubt,
    /// Without a limit, it is a fault that has stopped the search.
    Undecided {
        limit: Option<Limit>,
    },
    InvalidOutline,
    Holes {
        count: u32,
    },
    MissingAssertions {
        count: u32,
    },
    NoClaim,
    /// The model does not reach the claim's goal.
    Unreachable,
    /// `sc` reaches it too.
    Sequential,
    /// The program has a defect.
    Broken,
    /// The lesson's own program does not suit the goal `unreachable`.
    Unaskable {
        cause: Unaskable,
    },
    /// So many combinations lack the events that forbid them.
    Unexplained {
        count: u32,
    },
}

/// The lesson's text or the student's, as it was read.
pub struct Version<'a> {
    pub text: &'a str,
    pub file: &'a ast::File,
    pub program: &'a Program,
    pub warnings: Vec<Diagnostic>,
}

impl Version<'_> {
    fn doubts(&self) -> usize {
        self.warnings.iter().filter(|warning| warning.is_doubt).count()
    }
}

/// The student's text is bad input, in a way that only grading it shows.
pub enum NoGrade {
    Errors(Vec<Diagnostic>),
    NoVerdict(NoVerdict),
}

impl From<NoVerdict> for NoGrade {
    fn from(cause: NoVerdict) -> Self {
        NoGrade::NoVerdict(cause)
    }
}

impl From<RunFault> for NoGrade {
    fn from(fault: RunFault) -> Self {
        NoGrade::NoVerdict(fault.into())
    }
}

/// Only the goal `unreachable` has questions.
pub fn assess(
    goal: LessonGoal,
    given: &Version,
    questions: &[Question],
    attempt: &Version,
    meter: &mut Meter,
) -> Result<Grade, NoGrade> {
    if let Some(change) = forbidden_change(goal, given.program, attempt.program) {
        return Ok(change);
    }
    if attempt.doubts() > given.doubts() {
        return Ok(Grade::InDoubt);
    }
    match goal {
        LessonGoal::Outline => assess_outline(given.program, attempt.program, meter),
        LessonGoal::Weak => assess_claim(attempt, meter),
        LessonGoal::Right => assess_ordering(attempt, meter),
        LessonGoal::Unreachable => Ok(match Credit::of_replies(given.program, questions, attempt.text, meter) {
            Ok(Credit { earned, out_of, .. }) if earned == out_of => Grade::Solved,
            Ok(Credit { earned, out_of, .. }) => Grade::Unexplained { count: (out_of - earned) as u32 },
            Err(limit) => Grade::Undecided { limit: Some(limit) },
        }),
    }
}

/// Whether the claim asks for a state, where the others deny one.
pub fn is_question(program: &Program) -> bool {
    program.quantifier() == Some(Quantifier::Exists)
}

fn examiner(program: &Program) -> Examiner<'_> {
    Examiner { program, effort: Effort::Full, shortens_arguments: false }
}

fn assess_outline(given: &Program, attempt: &Program, meter: &mut Meter) -> Result<Grade, NoGrade> {
    let checked = outline::check(attempt, meter).map_err(NoGrade::Errors)?;
    rule_out_division_by_zero(attempt, meter)?;
    let proof = match checked.verdict {
        outline::Verdict::Valid(proof) => proof,
        outline::Verdict::Unknown(limit) => return Ok(Grade::Undecided { limit: Some(limit) }),
        _ => return Ok(Grade::InvalidOutline),
    };
    let holes = attempt.assertions().filter(|assertion| assertion.parts.is_none()).count();
    if holes > 0 {
        return Ok(Grade::Holes { count: holes as u32 });
    }
    let missing = assertions::missing(given, attempt, &proof);
    Ok(if missing > 0 { Grade::MissingAssertions { count: missing as u32 } } else { Grade::Solved })
}

fn assess_claim(attempt: &Version, meter: &mut Meter) -> Result<Grade, NoGrade> {
    let program = attempt.program;
    if !program.has_claim() {
        return Ok(Grade::NoClaim);
    }
    rule_out_division_by_zero(program, meter)?;
    match examiner(program).reachability(program.goal(), meter)? {
        Answer::Proved(_) => {}
        Answer::Unreachable(_) => return Ok(Grade::Unreachable),
        Answer::Unknown(limit, _) => return Ok(Grade::Undecided { limit: Some(limit) }),
        Answer::Faulty(_) => return Ok(Grade::Undecided { limit: None }),
    }
    let under_sc = reading::compile(attempt.file, Some(Model::Sc), program.fixed_bound()).map_err(NoGrade::Errors)?;
    let answer = examiner(&under_sc).reachability(under_sc.goal(), meter)?;
    Ok(match answer {
        Answer::Unreachable(_) => Grade::Solved,
        Answer::Proved(_) => Grade::Sequential,
        Answer::Unknown(limit, _) => Grade::Undecided { limit: Some(limit) },
        Answer::Faulty(_) => Grade::Undecided { limit: None },
    })
}

fn assess_ordering(attempt: &Version, meter: &mut Meter) -> Result<Grade, NoGrade> {
    let verification = examiner(attempt.program).verify(attempt.warnings.clone(), meter)?;
    Ok(match verification.verdict().passes() {
        Some(true) => Grade::Solved,
        Some(false) => Grade::Broken,
        None if verification.doubt().is_some() => Grade::InDoubt,
        None => Grade::Undecided { limit: verification.gap().limit },
    })
}
