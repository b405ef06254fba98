//! What the work on a fix has come to, whichever model has judged it.

use program::limits::Limit;
use program::prose::Sentence;
use program::source::Source;

use crate::report::types::{AnyModel, Interleaving, Obligation, Problem, Property, Standing, Verdict};

use super::patch::Patches;

/// What was to be fixed, and for whom.
pub struct Subject<'a> {
    pub source: &'a Source<'a>,
    pub name: String,
    pub models: Vec<AnyModel>,
    pub trims: bool,
    /// What a fixed program does about its final states, if anything is asked of those.
    pub promise: Option<Sentence>,
    /// What ends the verdict. It starts with a blank, unless it is empty.
    pub caveats: Sentence,
    pub warnings: Vec<Problem>,
}

pub struct Findings {
    pub ending: Ending,
    /// What goes wrong under `sc` too.
    pub interleaving: Option<Interleaving>,
}

pub enum Ending {
    Found(Box<Found>),
    /// The property that stays broken, and why.
    Impossible(Property, Sentence),
    Undecided(Limit),
}

pub struct Found {
    pub patches: Patches,
    /// That of the first patch.
    pub confirmation: Confirmation,
}

/// What `verify` says of a text, under all the models that it is fixed for.
#[derive(Default)]
pub struct Confirmation {
    /// Each as it stands under the model where it fares worst.
    pub obligations: Vec<Obligation>,
    pub limit: Option<Limit>,
    pub cut_loop: Option<Problem>,
    pub doubt: Option<Problem>,
    pub deeper_defect: Option<DeeperDefect>,
}

/// What goes wrong past the loop bound of the search for a fix.
pub struct DeeperDefect {
    pub description: Sentence,
    /// Those of a loop that it takes.
    pub passes: u32,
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
}
