//! Gives a changed text the verdict that `verify` would, so that `fix` never calls right what that does not.

use kernel::Aim;
use program::limits::{Limit, Meter};
use program::{Cut, most_visits};
use search::Finding;

use crate::fix::{Cuts, Violation};
use crate::report::fix::findings::{Confirmation, DeeperDefect};
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, Obligation, Options, Property, Standing};
use crate::report::wording::what_goes_wrong;
use crate::verdict::{Examined, Examiner};

use super::Task;

/// The property that it breaks.
pub fn broken_property(violation: &Violation) -> Property {
    match violation {
        Violation::State(_) => Property::Claim,
        Violation::Assertion { .. } => Property::Assertions,
        Violation::Hang { .. } => Property::NoHang,
        Violation::Fault(_) => Property::NoFault,
    }
}

impl Confirmation {
    /// `cuts` are those of the searches that found nothing wrong with the text.
    pub(super) fn of(text: &str, cuts: &Cuts, task: &Task, meter: &mut Meter) -> Result<Self, BadInput> {
        let mut confirmation = Self::default();
        for &model in &task.models {
            let loaded = if task.is_given(text, model) {
                task.given
            } else {
                &load(text, &Options { model: Some(model.into()), ..task.options.clone() })?
            };
            let cut = cuts.iter().find(|(cut_under, _)| *cut_under == model).map(|&(_, cut)| cut);
            confirmation.verify(loaded, cut, meter)?;
            if task.options.outcome.is_some() {
                let standing = standing_of_outcome(loaded, task.options, cut, meter)?;
                confirmation.add_claim(standing, loaded, cut);
            } else if !loaded.program.has_claim() {
                // That it has only the states of `sc` is no matter for an argument by cases.
                let standing = if cut.is_some() { Standing::Open } else { Standing::Searched };
                confirmation.add_claim(standing, loaded, cut);
            }
        }
        Ok(confirmation)
    }

    /// For a text that is known to keep this.
    pub fn broken_by(violation: &Violation) -> Self {
        let obligation = Obligation { property: broken_property(violation), standing: Standing::Broken };
        Self { obligations: vec![obligation], ..Self::default() }
    }

    pub fn note_cut(&mut self, loaded: &Loaded, cut: Cut) {
        self.limit.get_or_insert(Limit::Loop);
        if self.cut_loop.is_none() {
            self.cut_loop = loaded.cut_loop(Some(Limit::Loop), Some(cut));
        }
    }

    /// `cut` is where the loop bound stopped the search that found nothing wrong with the text.
    fn verify(&mut self, loaded: &Loaded, cut: Option<Cut>, meter: &mut Meter) -> Result<(), BadInput> {
        let verification = examiner(loaded).verify_after_search(cut, loaded.warnings(), meter);
        let verification = verification.map_err(|cause| loaded.refusal(cause))?;
        for obligation in verification.obligations() {
            self.add(obligation);
        }
        let gap = verification.gap();
        self.limit = self.limit.or(gap.limit);
        if self.cut_loop.is_none() {
            self.cut_loop = loaded.cut_loop(gap.limit, gap.cut);
        }
        if self.doubt.is_none() {
            self.doubt = loaded.problems(verification.doubt().cloned()).pop();
        }
        if let Some(defect) = verification.defect() {
            let description = what_goes_wrong(loaded, defect, &Vec::new());
            self.deeper_defect = Some(DeeperDefect { description, passes: most_passes(defect) });
        }
        Ok(())
    }

    /// For the states that are forbidden apart from the file's own claim.
    fn add_claim(&mut self, standing: Standing, loaded: &Loaded, cut: Option<Cut>) {
        self.add(Obligation { property: Property::Claim, standing });
        if let (Standing::Open, Some(cut)) = (standing, cut) {
            self.note_cut(loaded, cut);
        }
    }
}

/// Only the kernel reads these arguments.
fn examiner<'l>(loaded: &'l Loaded) -> Examiner<'l> {
    Examiner { shortens_arguments: false, ..loaded.examiner() }
}

fn standing_of_outcome(
    loaded: &Loaded,
    options: &Options,
    cut: Option<Cut>,
    meter: &mut Meter,
) -> Result<Standing, BadInput> {
    let finding = if cut.is_some() { Finding::Unknown(Limit::Loop) } else { Finding::Unreachable };
    let examined = examiner(loaded).confirm(Aim::State(loaded.goal(options)?), finding, None, meter);
    Ok(examined.map_err(|cause| loaded.refusal(cause))?.obligation().standing)
}

fn most_passes(defect: &Examined) -> u32 {
    let Some(proof) = defect.proof() else { return 0 };
    let passes = proof.threads().iter().map(|thread| most_visits(thread.steps().iter().map(|step| step.at)));
    passes.max().unwrap_or(0)
}
