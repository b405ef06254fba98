//! Gives a changed text the verdict that `verify` would, so that `fix` never calls right what that does not.

use kernel::Aim;
use program::language::Model;
use program::limits::{Limit, Meter};
use program::{Cut, most_visits};
use search::Finding;

use crate::fix::Cuts;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, Obligation, Options, Problem, Property, Standing, Verdict};
use crate::report::wording::what_goes_wrong;

/// What holds of a text under all the models that it is fixed for.
#[derive(Default)]
pub struct Confirmation {
    /// Each as it stands under the model where it fares worst.
    pub obligations: Vec<Obligation>,
    pub limit: Option<Limit>,
    pub cut_loop: Option<Problem>,
    pub doubt: Option<Problem>,
    /// What goes wrong past the bound of the search for a fix, in words, and how many passes that takes.
    pub deeper_defect: Option<(String, u32)>,
}

impl Confirmation {
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.obligations)
    }

    pub fn add(&mut self, obligation: Obligation) {
        const BEST_FIRST: [Standing; 4] = [Standing::Checked, Standing::Searched, Standing::Open, Standing::Broken];
        let rank = |standing| BEST_FIRST.iter().position(|&it| it == standing);
        match self.obligations.iter_mut().find(|it| it.property == obligation.property) {
            Some(known) if rank(known.standing) < rank(obligation.standing) => *known = obligation,
            Some(_) => {}
            None => self.obligations.push(obligation),
        }
    }

    /// `cuts` are where the loop bound stopped the search that found nothing wrong with the text.
    pub fn of(
        text: &str,
        options: &Options,
        models: &[Model],
        cuts: &Cuts,
        meter: &mut Meter,
    ) -> Result<Self, BadInput> {
        let mut confirmation = Self::default();
        for &model in models {
            let loaded = load(text, &Options { model: Some(model), ..options.clone() })?;
            let cut = cuts.iter().find(|it| it.0 == model).map(|it| it.1);
            confirmation.verify(&loaded, cut, meter)?;
            let standing = match &options.outcome {
                Some(_) => {
                    let finding = if cut.is_some() { Finding::Unknown(Limit::Loop) } else { Finding::Unreachable };
                    let examined = loaded.examiner().confirm(Aim::State(loaded.goal(options)?), finding, None, meter);
                    examined.map_err(|cause| loaded.refusal(cause))?.obligation().standing
                }
                None if loaded.program.has_claim() => continue,
                // That it has only the states of `sc` is no matter for an argument by cases.
                None if cut.is_some() => Standing::Open,
                None => Standing::Searched,
            };
            confirmation.add(Obligation { property: Property::Claim, standing });
            if let Some(cut) = cut.filter(|_| standing == Standing::Open) {
                confirmation.note_cut(&loaded, cut);
            }
        }
        Ok(confirmation)
    }

    pub fn note_cut(&mut self, loaded: &Loaded, cut: Cut) {
        self.limit.get_or_insert(Limit::Loop);
        self.cut_loop = self.cut_loop.take().or(loaded.cut_loop(Some(Limit::Loop), Some(cut)));
    }

    fn verify(&mut self, loaded: &Loaded, cut: Option<Cut>, meter: &mut Meter) -> Result<(), BadInput> {
        let verification = loaded.examiner().verify_after_search(cut, loaded.warnings(), meter);
        let verification = verification.map_err(|cause| loaded.refusal(cause))?;
        for obligation in verification.obligations() {
            self.add(obligation);
        }
        let gap = verification.gap();
        self.limit = self.limit.or(gap.limit);
        self.cut_loop = self.cut_loop.take().or(loaded.cut_loop(gap.limit, gap.cut));
        self.doubt = self.doubt.take().or(loaded.problems(verification.doubt().cloned()).pop());
        if let Some(defect) = verification.defect() {
            let threads = defect.proof().into_iter().flat_map(|proof| proof.threads());
            let passes = threads.map(|thread| most_visits(thread.steps().iter().map(|step| step.at))).max();
            self.deeper_defect = Some((what_goes_wrong(loaded, defect, &Vec::new()).into(), passes.unwrap_or(0)));
        }
        Ok(())
    }
}
