//! All that is known about a program's obligations.

use kernel::Proof;
use program::diagnostic::Diagnostic;
use program::limits::Limit;

use super::evidence::{Examined, Gap};
use super::obligation::{Obligation, Property, Standing, Verdict, open_while_in_doubt};

pub struct Verification<'p> {
    pub(super) examined: Vec<Examined<'p>>,
    pub warnings: Vec<Diagnostic>,
    /// A limit has left it open whether any execution gets past the `asm`s and the filter.
    pub(super) vacuity: Option<Gap>,
}

impl<'p> Verification<'p> {
    /// `None` if the program has no such obligation.
    pub fn of(&self, property: Property) -> Option<&Examined<'p>> {
        self.examined.iter().find(|it| it.obligation().property == property)
    }

    pub fn obligations(&self) -> Vec<Obligation> {
        let mut obligations: Vec<Obligation> = self.examined.iter().map(Examined::obligation).collect();
        let is_in_doubt = self.doubt().is_some() || self.vacuity.is_some();
        if is_in_doubt && self.defect().is_none() {
            open_while_in_doubt(&mut obligations);
        }
        obligations
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.obligations()).given(&self.warnings)
    }

    pub fn doubt(&self) -> Option<&Diagnostic> {
        self.warnings.iter().find(|warning| warning.is_doubt)
    }

    /// The broken obligation that the verdict is about.
    pub fn defect(&self) -> Option<&Examined<'p>> {
        self.examined.iter().filter(|it| it.is_broken()).min_by_key(|it| it.obligation().property.urgency())
    }

    /// The one that shows the defect.
    pub fn execution(&self) -> Option<&Proof<'p>> {
        self.defect()?.proof()
    }

    /// The limit that leaves the verdict open, if one does. To raise the loop bound is of no use while there is another.
    pub fn gap(&self) -> Gap {
        let gaps = self.examined.iter().filter_map(Examined::gap).chain(self.vacuity);
        let limited = gaps.filter(|gap| gap.limit.is_some() && self.defect().is_none());
        limited.min_by_key(|gap| gap.limit == Some(Limit::Loop)).unwrap_or_default()
    }

    /// Whether the verdict is the kernel's.
    pub fn is_checked(&self) -> bool {
        match self.verdict() {
            Verdict::Broken => self.execution().is_some(),
            _ => self.obligations().iter().all(|it| it.standing == Standing::Checked),
        }
    }
}
