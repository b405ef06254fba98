//! A program with no execution meets any claim, so that is a doubt and no "Right".

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits::Meter;
use program::{Goal, Program};
use search::{Query, Space, Wants};

use super::evidence::Gap;

/// The doubt about an `asm` or a filter that leaves no execution.
pub fn vacuity(program: &Program, meter: &mut Meter) -> Result<Option<Diagnostic>, Gap> {
    if let Some(span) = program.first_assumption()
        && !can_end(program, None, meter)?
    {
        return Ok(Some(no_way_past(span)));
    }
    match &program.filter {
        Some(filter) if !can_end(program, Some(filter), meter)? => Ok(Some(empty_filter(filter))),
        _ => Ok(None),
    }
}

/// The doubt about the first `asm` of a program that is known to have no execution.
pub fn no_way_past(assumption: Span) -> Diagnostic {
    Diagnostic::new(ProblemCode::Vacuous, assumption, "no execution gets past every `asm`, so any claim would hold")
        .with_hint("a false `asm` drops the execution; to wait, write a loop")
        .doubt()
}

/// The doubt about a filter that is known to leave no final state.
pub fn empty_filter(filter: &Goal) -> Diagnostic {
    Diagnostic::new(ProblemCode::Vacuous, filter.span, "this filter leaves no final state, so the verdict says nothing")
        .with_hint("take it out, or ask for a state that the program has")
        .doubt()
}

fn can_end(program: &Program, wanted: Option<&Goal>, meter: &mut Meter) -> Result<bool, Gap> {
    let query = Query { space: Space::of(program, wanted), wants: Wants::OneState, seeks_halts: false };
    let Ok(found) = search::run_query(query, meter) else { return Err(Gap::default()) };
    match (&found.reached, found.limit()) {
        (Some(_), _) => Ok(true),
        (None, None) => Ok(false),
        (None, Some(limit)) => Err(Gap::at(limit, found.halts.cut)),
    }
}
