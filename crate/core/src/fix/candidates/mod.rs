//! The changes that order something, each with what it adds to the code and with its weight.
//!
//! A dialect only says how to write a change. What that orders is read off the compiled text, so that `fix` needs no
//! second account of what an instruction or a call in C means.

mod batches;
#[cfg(test)]
mod tests;
mod weight;

use std::ops::Index;

use program::Program;
use program::language::Model;
use program::limits::Meter;

use super::additions::Addition;
use super::catalogue::Catalogue;
use super::change::{Change, Rewrite};
use super::edit::applied;
use super::no_fix::NoFix;

use weight::Surroundings;
pub use weight::Weight;

/// Makes a program of a text.
pub type Compile<'a> = &'a dyn Fn(&str, Model) -> Result<Program, NoFix>;

/// They are numbered in the order of the catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CandidateId(pub usize);

pub struct Candidate<'a> {
    pub change: &'a Change,
    pub weight: Weight,
}

/// The program under one of the models that it is fixed for.
pub struct Target {
    /// With no change. When trimming, that is with no fence and no annotation.
    pub unchanged: Program,
    /// For each candidate.
    additions: Vec<Vec<Addition>>,
}

pub struct Candidates<'a> {
    pub catalogue: &'a Catalogue<'a>,
    /// There are none under a language's model.
    pub targets: Vec<Target>,
    list: Vec<Candidate<'a>>,
}

impl Target {
    pub fn additions(&self, candidate: CandidateId) -> &[Addition] {
        &self.additions[candidate.0]
    }
}

impl<'a> Candidates<'a> {
    pub fn new(catalogue: &'a Catalogue, models: &[Model], compile: Compile, meter: &mut Meter) -> Result<Self, NoFix> {
        let bare_text = applied(catalogue.text, &catalogue.edits_without_outline(&catalogue.rewrites(&[])));
        let mut targets = Vec::new();
        let mut additions_by_target = Vec::new();
        for &model in models {
            let unchanged = compile(&bare_text, model)?;
            additions_by_target.push(batches::additions(catalogue, &unchanged, compile, meter)?);
            targets.push(Target { unchanged, additions: Vec::new() });
        }
        let surroundings: Vec<Surroundings> = targets.iter().map(|it| Surroundings::of(&it.unchanged)).collect();
        let is_trimming = !catalogue.bare.is_empty();

        let mut list = Vec::new();
        for (index, change) in catalogue.changes.iter().enumerate() {
            let in_each_target = additions_by_target.iter_mut().map(|additions| additions[index].take());
            let Some(additions) = in_each_target.collect::<Option<Vec<_>>>() else { continue };
            let penalties = surroundings.iter().zip(&additions).filter_map(|(around, added)| around.penalty(added));
            let Some(penalty) = penalties.max() else { continue };
            list.push(Candidate { change, weight: Weight::of(change, penalty, is_trimming) });
            for (target, added) in targets.iter_mut().zip(additions) {
                target.additions.push(added);
            }
        }
        Ok(Self { catalogue, targets, list })
    }

    /// Under a language's model, each change says itself what it orders.
    pub fn in_language(catalogue: &'a Catalogue) -> Self {
        let mut list = Vec::new();
        for change in &catalogue.changes {
            let loops = change.rewrite.effect.settings().iter().map(|setting| setting.loops).max().unwrap_or(0);
            let weight = Weight::of(change, Weight::of_loops(loops as u64), !catalogue.bare.is_empty());
            list.push(Candidate { change, weight });
        }
        Self { catalogue, targets: Vec::new(), list }
    }

    /// How each site is written, with these changes and no other.
    pub fn rewrites(&self, choice: &[CandidateId]) -> Vec<&'a Rewrite> {
        let changes: Vec<&Change> = choice.iter().map(|&candidate| self[candidate].change).collect();
        self.catalogue.rewrites(&changes)
    }

    pub fn ids(&self) -> impl Iterator<Item = CandidateId> + use<> {
        (0..self.list.len()).map(CandidateId)
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }
}

impl<'a> Index<CandidateId> for Candidates<'a> {
    type Output = Candidate<'a>;

    fn index(&self, id: CandidateId) -> &Candidate<'a> {
        &self.list[id.0]
    }
}
