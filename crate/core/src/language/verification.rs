//! Settles the obligations of source code: it does not reach the claim's goal, and nothing races, fails, hangs or faults.

use explorer::{Count, DefectKind, Exploration, Handover};
use program::Goal;
use program::diagnostic::Diagnostic;
use program::limits::{self, Limit, Meter};

use crate::verdict::{Obligation, Property, Standing, Verdict, empty_filter, no_way_past, open_while_in_doubt};

use super::checked::Checked;
use super::source_program::SourceProgram;

pub struct Verification {
    pub obligations: Vec<Obligation>,
    /// The one that the verdict is about.
    pub defect: Option<Checked>,
    pub warnings: Vec<Diagnostic>,
    /// What leaves the verdict open, if a limit does.
    pub limit: Option<Limit>,
    pub counts: Vec<Count>,
    pub handovers: Vec<Handover>,
}

impl Verification {
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.obligations).given(&self.warnings)
    }
}

pub fn property_of(defect: &DefectKind) -> Property {
    match defect {
        DefectKind::Race(..) => Property::NoRace,
        DefectKind::Fault { .. } => Property::NoFault,
        DefectKind::Assertion { .. } => Property::Assertions,
        DefectKind::Goal { .. } => Property::Claim,
        DefectKind::Hang => Property::NoHang,
    }
}

/// The error is what the model cannot take, or an execution that the axioms reject.
pub fn verify(program: &SourceProgram, unroll: Option<u32>, meter: &mut Meter) -> Result<Verification, Diagnostic> {
    let mut found = program.explore_for_defect(&program.module, unroll, meter)?;
    let mut defects = std::mem::take(&mut found.defects);
    let mut is_whole = defects.is_empty() && found.limit.is_none();
    // An `exists` is often a mere question, and its answer must not hide a race.
    if defects.iter().any(|defect| property_of(&defect.kind) == Property::Claim) {
        let search = |meter: &mut Meter| program.claimed.search(&program.module, &Goal::never(), unroll, meter);
        let others = meter.within(limits::RISING_STEPS, search)?;
        is_whole = others.defects.is_empty() && others.limit.is_none();
        defects.extend(others.defects);
    }
    let mut defects = defects.into_iter().map(Checked::new).collect::<Result<Vec<_>, _>>()?;
    defects.sort_by_key(|defect| property_of(defect.kind()).urgency());

    let broken = Vec::from_iter(defects.iter().map(|defect| property_of(defect.kind())));
    let mut obligations = obligations(program, &broken, is_whole);
    let mut warnings = program.warnings();
    if defects.is_empty() {
        if is_whole {
            warnings.extend(vacuity(program, &found));
        }
        if warnings.iter().any(|warning| warning.is_doubt) {
            open_while_in_doubt(&mut obligations);
        }
    }
    let limit = found.limit.filter(|_| defects.is_empty());
    let defect = defects.into_iter().next();
    Ok(Verification { obligations, defect, warnings, limit, counts: found.counts, handovers: found.handovers })
}

/// `is_whole` if the search has left nothing out.
fn obligations(program: &SourceProgram, broken: &[Property], is_whole: bool) -> Vec<Obligation> {
    let candidates = [
        (Property::Claim, program.claimed.program.has_claim()),
        (Property::NoRace, true),
        (Property::Assertions, !program.assertions.is_empty()),
        (Property::NoHang, program.survey.may_wait),
        (Property::NoFault, true),
    ];
    let mut obligations = Vec::new();
    for (property, could_break) in candidates {
        if broken.contains(&property) {
            obligations.push(Obligation { property, standing: Standing::Broken });
        } else if could_break {
            let standing = if is_whole { Standing::Searched } else { Standing::Open };
            obligations.push(Obligation { property, standing });
        }
    }
    obligations
}

/// The doubt about an assumption or a filter that leaves no execution.
fn vacuity(program: &SourceProgram, found: &Exploration) -> Option<Diagnostic> {
    if found.states.is_empty()
        && let Some(span) = program.survey.first_assumption
    {
        return Some(no_way_past(span));
    }
    let filter = program.claimed.program.filter.as_ref()?;
    let passes = |state: &Vec<_>| filter.holds(&program.claimed.values(state)) != Ok(false);
    (!found.states.iter().any(passes)).then(|| empty_filter(filter))
}
