//! The events that make sense at a place in an outline.

use kernel::{Derivation, EventId, INI, Label};
use program::Program;
use program::limits::{Limit, Meter};
use program::syntax::ast::Assertion;

use crate::explain::local_runs;

use super::visits::visits;

/// The labels that some execution has by the gap at this offset, or in the postcondition if it is past all threads.
pub fn events_at(program: &Program, offset: usize, meter: &mut Meter) -> Result<Vec<Label>, Limit> {
    let runs = local_runs(program, meter)?;
    let is_here = |assertion: &Assertion| (assertion.span.start..=assertion.span.end).contains(&offset);
    let mut labels: Vec<Label> = Vec::new();
    let mut note = |derivation: &Derivation, end: EventId, keep: &dyn Fn(&Label) -> bool| {
        // The newest first: those are what this assertion adds.
        for label in INI.until(end).rev().map(|event| derivation.structure().label(event)) {
            if keep(label) && !labels.contains(label) {
                labels.push(label.clone());
            }
        }
    };
    for derivation in runs.iter().flatten() {
        if program.postcondition.as_ref().is_some_and(is_here) {
            note(derivation, derivation.structure().events().end, &|label| !matches!(label, Label::Read(_)));
        }
        let gaps = &derivation.thread().gaps;
        for visit in visits(derivation).iter().filter(|visit| gaps[visit.gap].iter().any(is_here)) {
            note(derivation, visit.events, &|_| true);
        }
    }
    Ok(labels)
}
