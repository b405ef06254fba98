//! The correction set of a bad execution: the candidates of which any fix needs one to remove it.
//!
//! It adds candidates to the execution for as long as that survives. No choice among those is a fix, so all the others
//! make a correction set. A smaller one tells the solver more, but one with too many members is still right.

use program::limits::{Limit, Meter};

use super::candidates::{CandidateId, Candidates, Weight};
use super::hitting_set::CandidateSet;

/// In a series that has so many candidates left, they are not all tried.
const LONG_SERIES: usize = 32;

/// A bad execution, on which any candidates can be tried without a search.
pub trait Replay {
    /// What some candidates add to it.
    type Overlay: Clone;
    /// A thread, and what is added to it.
    type Kind: PartialEq;

    fn without_candidates(&self) -> Self::Overlay;
    fn add(&self, overlay: &mut Self::Overlay, candidate: CandidateId);
    fn survives(&self, overlay: &Self::Overlay) -> bool;
    /// The steps of a meter that `survives` takes.
    fn cost(&self) -> usize;
    /// Only an access has a location. `None` if the candidate adds nothing that the execution passes.
    fn kind_and_location(&self, candidate: CandidateId) -> Option<(Self::Kind, Option<u64>)>;
}

/// `None` if the execution does not survive `chosen`.
pub fn correction_set(
    execution: &impl Replay,
    candidates: &Candidates,
    chosen: &[CandidateId],
    meter: &mut Meter,
) -> Result<Option<CandidateSet>, Limit> {
    let survived = execution.without_candidates();
    let mut growth = Growth { execution, candidates, survived, members: CandidateSet::default(), meter };
    if !growth.add_if_survived(chosen)? {
        return Ok(None);
    }
    // The light candidates are tried first, so that the correction set is left with the heavy ones.
    let chosen: CandidateSet = chosen.iter().copied().collect();
    let mut others: Vec<CandidateId> = candidates.ids().filter(|&candidate| !chosen.contains(candidate)).collect();
    others.sort_by_key(|&candidate| candidates[candidate].weight);
    bisect(&others, &mut |group| growth.settle(group))?;
    Ok(Some(growth.members))
}

/// Hands the items to `settle`, from first to last. A group that it cannot settle at once comes again in halves.
pub fn bisect<T, E>(group: &[T], settle: &mut dyn FnMut(&[T]) -> Result<bool, E>) -> Result<(), E> {
    if group.is_empty() || settle(group)? {
        return Ok(());
    }
    assert!(group.len() > 1, "a single item is always settled");
    let (front, back) = group.split_at(group.len() / 2);
    bisect(front, settle)?;
    bisect(back, settle)
}

struct Growth<'a, 'w, R: Replay> {
    execution: &'a R,
    candidates: &'a Candidates<'a>,
    /// All that has been added so far.
    survived: R::Overlay,
    /// Those of the correction set.
    members: CandidateSet,
    meter: &'a mut Meter<'w>,
}

/// What the candidates of a series share.
type SeriesKind<R> = (<R as Replay>::Kind, Weight);

impl<R: Replay> Growth<'_, '_, R> {
    /// Whether each of the group is now either added or a member.
    fn settle(&mut self, group: &[CandidateId]) -> Result<bool, Limit> {
        let open: Vec<CandidateId> = group.iter().copied().filter(|&it| !self.members.contains(it)).collect();
        if open.is_empty() || self.add_if_survived(&open)? {
            return Ok(true);
        }
        let [only] = open[..] else { return Ok(false) };
        self.members.insert(only);
        self.take_run_after(only)?;
        Ok(true)
    }

    fn add_if_survived(&mut self, group: &[CandidateId]) -> Result<bool, Limit> {
        let Some(larger) = self.survived_with(group)? else { return Ok(false) };
        self.survived = larger;
        Ok(true)
    }

    /// `None` if the execution does not survive the group as well.
    fn survived_with(&mut self, group: &[CandidateId]) -> Result<Option<R::Overlay>, Limit> {
        self.meter.spend(self.execution.cost())?;
        let mut larger = self.survived.clone();
        for &candidate in group {
            self.execution.add(&mut larger, candidate);
        }
        Ok(self.execution.survives(&larger).then_some(larger))
    }

    /// A fence that orders two accesses does so anywhere between them, so members come in runs. To try each candidate of
    /// a run would take the square of a thread's length. This finds its end by an exponential search, and takes it whole.
    fn take_run_after(&mut self, first: CandidateId) -> Result<(), Limit> {
        let later = self.series_after(first);
        if later.len() < LONG_SERIES {
            return Ok(());
        }
        // The run has at least `shortest` of them, and at most `longest`.
        let mut shortest = 0;
        let mut longest = later.len();
        while shortest < longest {
            let probe = (2 * shortest).min(shortest.midpoint(longest));
            if self.survived_with(&[later[probe]])?.is_some() {
                longest = probe;
            } else {
                shortest = probe + 1;
            }
        }
        for &member in &later[..shortest] {
            self.members.insert(member);
        }
        Ok(())
    }

    /// The open candidates that differ from `first` only in that they stand further along its thread's path.
    fn series_after(&self, first: CandidateId) -> Vec<CandidateId> {
        let Some((kind, location)) = self.kind_and_location(first) else { return Vec::new() };
        let mut anywhere = Vec::new();
        let mut on_its_location = Vec::new();
        for candidate in self.candidates.ids().filter(|&it| it > first && !self.members.contains(it)) {
            if let Some((its_kind, its_location)) = self.kind_and_location(candidate)
                && its_kind == kind
            {
                anywhere.push(candidate);
                if its_location == location {
                    on_its_location.push(candidate);
                }
            }
        }
        // An annotation may help on one location alone, and the accesses of others would then break its run up.
        if on_its_location.len() >= LONG_SERIES { on_its_location } else { anywhere }
    }

    fn kind_and_location(&self, candidate: CandidateId) -> Option<(SeriesKind<R>, Option<u64>)> {
        let (kind, location) = self.execution.kind_and_location(candidate)?;
        Some(((kind, self.candidates[candidate].weight), location))
    }
}
