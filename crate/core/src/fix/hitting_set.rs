//! The lightest choice of candidates that has a member of every correction set, found by branch and bound.

use program::bitset::BitSet;
use program::limits::{Limit, Meter};

use super::candidates::{CandidateId, Candidates, Weight};
use super::change::SiteId;

#[derive(Clone, Default)]
pub struct CandidateSet(BitSet);

impl CandidateSet {
    pub fn contains(&self, candidate: CandidateId) -> bool {
        self.0.contains(candidate.0)
    }

    pub fn insert(&mut self, candidate: CandidateId) {
        self.0.insert(candidate.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = CandidateId> {
        self.0.iter().map(CandidateId)
    }

    fn is_hit_by(&self, choice: &[CandidateId]) -> bool {
        choice.iter().any(|&candidate| self.contains(candidate))
    }
}

impl FromIterator<CandidateId> for CandidateSet {
    fn from_iter<I: IntoIterator<Item = CandidateId>>(candidates: I) -> Self {
        Self(candidates.into_iter().map(|candidate| candidate.0).collect())
    }
}

/// The sets to hit, each with the caller's reason for it. A choice has at most one candidate of each site.
pub struct HittingSets<'a, Reason> {
    candidates: &'a Candidates<'a>,
    /// None holds another.
    sets: Vec<(CandidateSet, Reason)>,
    /// The sites of each choice that is not to be given again, in order.
    excluded: Vec<Vec<SiteId>>,
    /// The weight of the last lightest choice. More sets can only raise it.
    floor: Weight,
}

impl<'a, Reason: Copy> HittingSets<'a, Reason> {
    pub fn new(candidates: &'a Candidates) -> Self {
        Self { candidates, sets: Vec::new(), excluded: Vec::new(), floor: Weight::ZERO }
    }

    pub fn add(&mut self, set: CandidateSet, reason: Reason) {
        let is_implied = self.sets.iter().any(|(known, _)| known.0.is_subset(&set.0));
        if !is_implied {
            self.sets.retain(|(known, _)| !set.0.is_subset(&known.0));
            self.sets.push((set, reason));
        }
    }

    /// From now on, [`Self::lightest`] gives no choice at just these sites.
    pub fn exclude_sites_of(&mut self, choice: &[CandidateId]) {
        self.excluded.push(sites(self.candidates, choice));
    }

    /// No choice that is still to be given weighs less.
    pub fn floor(&self) -> Weight {
        self.floor
    }

    pub fn latest_reason(&self) -> Option<Reason> {
        self.sets.last().map(|&(_, reason)| reason)
    }

    /// That of a set which no other member of the choice hits.
    pub fn reason_for(&self, member: CandidateId, choice: &[CandidateId]) -> Option<Reason> {
        let others: Vec<CandidateId> = choice.iter().copied().filter(|&other| other != member).collect();
        self.first_missed(&others).map(|&(_, reason)| reason)
    }

    fn first_missed(&self, choice: &[CandidateId]) -> Option<&(CandidateSet, Reason)> {
        self.sets.iter().find(|(set, _)| !set.is_hit_by(choice))
    }

    /// Adds to the choice until it hits every set, and then drops what it can. It is quick, and may find nothing.
    pub fn greedy(&self, mut choice: Vec<CandidateId>) -> Option<Vec<CandidateId>> {
        let site = |candidate: CandidateId| self.candidates[candidate].change.site();
        let weight = |&candidate: &CandidateId| self.candidates[candidate].weight;
        while let Some((missed, _)) = self.first_missed(&choice) {
            let rival = |candidate| choice.iter().copied().find(|&chosen| site(chosen) == site(candidate));
            let at_free_site = missed.iter().filter(|&candidate| rival(candidate).is_none());
            let stronger = missed.iter().filter(|&candidate| rival(candidate).is_some_and(|rival| rival < candidate));
            let added = at_free_site.min_by_key(weight).or_else(|| stronger.last())?;
            choice.retain(|&chosen| site(chosen) != site(added));
            choice.push(added);
        }
        choice.sort_by_key(weight);
        for index in (0..choice.len()).rev() {
            if self.reason_for(choice[index], &choice).is_none() {
                choice.remove(index);
            }
        }
        Some(choice)
    }

    /// Of the choices that weigh less than `ceiling`.
    pub fn lightest(&mut self, ceiling: Weight, meter: &mut Meter) -> Result<Option<Vec<CandidateId>>, Limit> {
        let mut search = BranchAndBound {
            candidates: self.candidates,
            excluded: &self.excluded,
            floor: self.floor,
            ceiling,
            choice: Vec::new(),
            best: None,
        };
        let open = self.sets.iter().map(|(set, _)| set.clone()).collect();
        search.branch(open, Weight::ZERO, meter)?;
        if search.best.is_some() {
            self.floor = search.ceiling;
        }
        Ok(search.best)
    }
}

fn sites(candidates: &Candidates, choice: &[CandidateId]) -> Vec<SiteId> {
    let mut sites: Vec<SiteId> = choice.iter().map(|&candidate| candidates[candidate].change.site()).collect();
    sites.sort_unstable();
    sites
}

struct BranchAndBound<'a> {
    candidates: &'a Candidates<'a>,
    excluded: &'a [Vec<SiteId>],
    floor: Weight,
    /// The weight of `best`, once there is one.
    ceiling: Weight,
    choice: Vec<CandidateId>,
    best: Option<Vec<CandidateId>>,
}

/// A lower bound by dual ascent: each set pays the least that one of its members has left, and that comes off them all.
struct Bound {
    /// No choice that hits the sets weighs less.
    weight: Weight,
    /// What each candidate has left.
    reduced: Vec<Weight>,
}

impl Bound {
    /// `None` if a set is empty.
    fn new(candidates: &Candidates, sets: &[CandidateSet], mut weight: Weight) -> Option<Self> {
        let mut reduced: Vec<Weight> = candidates.ids().map(|candidate| candidates[candidate].weight).collect();
        for set in sets {
            let least = set.iter().map(|member| reduced[member.0]).min()?;
            for member in set.iter() {
                reduced[member.0] -= least;
            }
            weight += least;
        }
        Some(Self { weight, reduced })
    }

    /// No choice with this candidate weighs less.
    fn with(&self, candidate: CandidateId) -> Weight {
        self.weight + self.reduced[candidate.0]
    }
}

impl BranchAndBound<'_> {
    /// `open` has the sets that the choice misses, with only the members that may still be taken. `weight` is the choice's.
    fn branch(&mut self, mut open: Vec<CandidateSet>, weight: Weight, meter: &mut Meter) -> Result<(), Limit> {
        let candidates = self.candidates;
        meter.spend(1 + open.len() + candidates.count() / 64)?;
        open.sort_by_cached_key(|set| set.0.len());
        let Some(smallest) = open.first() else {
            self.consider_choice(weight);
            return Ok(());
        };
        let Some(bound) = Bound::new(candidates, &open, weight) else { return Ok(()) };
        let mut members: Vec<CandidateId> = smallest.iter().collect();
        members.sort_by_key(|&member| (bound.with(member), candidates[member].weight));

        let mut tried = CandidateSet::default();
        for member in members {
            if bound.with(member).max(self.floor) >= self.ceiling {
                break;
            }
            let site = candidates[member].change.site();
            let mut ruled_out = tried.clone();
            for other in candidates.ids() {
                if candidates[other].change.site() == site || bound.with(other) >= self.ceiling {
                    ruled_out.insert(other);
                }
            }
            let missed = open.iter().filter(|set| !set.contains(member));
            let still_open = missed.map(|set| CandidateSet(set.0.clone().without(&ruled_out.0))).collect();
            self.choice.push(member);
            self.branch(still_open, weight + candidates[member].weight, meter)?;
            self.choice.pop();
            tried.insert(member);
        }
        Ok(())
    }

    fn consider_choice(&mut self, weight: Weight) {
        if weight < self.ceiling && !self.excluded.contains(&sites(self.candidates, &self.choice)) {
            self.best = Some(self.choice.clone());
            self.ceiling = weight;
        }
    }
}
