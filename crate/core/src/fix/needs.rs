//! Sets of changes of which a fix must have one each, and the lightest choice that meets them all.

use program::bitset::BitSet;
use program::limits::{Limit, Meter};

#[derive(Clone, Copy)]
pub struct Offer {
    /// A choice has at most one offer of each site.
    pub site: usize,
    pub weight: u64,
}

pub struct Needs {
    offers: Vec<Offer>,
    /// Each with the caller's name for its cause. None holds another.
    sets: Vec<(BitSet, usize)>,
    /// The weight of the last lightest choice. More needs can only raise it.
    floor: u64,
}

impl Needs {
    pub fn new(offers: Vec<Offer>) -> Self {
        Self { offers, sets: Vec::new(), floor: 0 }
    }

    pub fn add(&mut self, need: BitSet, cause: usize) {
        if !self.sets.iter().any(|known| known.0.is_subset(&need)) {
            self.sets.retain(|known| !need.is_subset(&known.0));
            self.sets.push((need, cause));
        }
    }

    pub fn floor(&self) -> u64 {
        self.floor
    }

    /// The cause of the last need.
    pub fn latest(&self) -> Option<usize> {
        self.sets.last().map(|need| need.1)
    }

    fn unmet<'a>(&'a self, chosen: &'a [usize]) -> impl Iterator<Item = &'a (BitSet, usize)> {
        self.sets.iter().filter(|need| !chosen.iter().any(|&offer| need.0.contains(offer)))
    }

    /// The cause of a need that no other part of the choice meets.
    pub fn met_only_by(&self, offer: usize, chosen: &[usize]) -> Option<usize> {
        let others: Vec<usize> = chosen.iter().copied().filter(|&other| other != offer).collect();
        self.unmet(&others).next().map(|need| need.1)
    }

    pub fn sites(&self, chosen: &[usize]) -> BitSet {
        chosen.iter().map(|&offer| self.offers[offer].site).collect()
    }

    /// Adds to the choice until it meets every need, and then drops what it can. It is quick, and may find nothing.
    pub fn any(&self, mut chosen: Vec<usize>) -> Option<Vec<usize>> {
        while let Some(need) = { self.unmet(&chosen).next().map(|need| need.0.clone()) } {
            let taken = self.sites(&chosen);
            let free = need.iter().filter(|&offer| !taken.contains(self.offers[offer].site));
            let is_stronger =
                |&offer: &usize| chosen.iter().any(|&it| self.offers[it].site == self.offers[offer].site && it < offer);
            let offer = free
                .min_by_key(|&offer| self.offers[offer].weight)
                .or_else(|| need.iter().filter(is_stronger).last())?;
            chosen.retain(|&other| self.offers[other].site != self.offers[offer].site);
            chosen.push(offer);
        }
        chosen.sort_by_key(|&offer| self.offers[offer].weight);
        for index in (0..chosen.len()).rev() {
            if self.met_only_by(chosen[index], &chosen).is_none() {
                chosen.remove(index);
            }
        }
        Some(chosen)
    }

    /// Of the choices that weigh less than `ceiling`, and whose sites are not among the `barred`.
    pub fn lightest(
        &mut self,
        ceiling: u64,
        barred: &[BitSet],
        meter: &mut Meter,
    ) -> Result<Option<Vec<usize>>, Limit> {
        let mut search = Search { needs: self, barred, chosen: Vec::new(), best: None, ceiling, meter };
        search.branch(self.sets.iter().map(|need| need.0.clone()).collect(), 0)?;
        let Search { best, ceiling, .. } = search;
        if best.is_some() {
            self.floor = ceiling;
        }
        Ok(best)
    }
}

struct Search<'a, 'w> {
    needs: &'a Needs,
    barred: &'a [BitSet],
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    /// The weight of `best`, once there is one.
    ceiling: u64,
    meter: &'a mut Meter<'w>,
}

impl Search<'_, '_> {
    /// `open` has the needs that are still to meet, with only the offers that may still be taken.
    fn branch(&mut self, mut open: Vec<BitSet>, weight: u64) -> Result<(), Limit> {
        let offers = &self.needs.offers;
        self.meter.spend(1 + open.len() + offers.len() / 64)?;
        open.sort_by_cached_key(BitSet::len);
        // A lower bound: each need pays what its lightest offer has left, and that comes off all its offers.
        let (mut left, mut bound): (Vec<u64>, _) = (offers.iter().map(|offer| offer.weight).collect(), weight);
        for need in &open {
            let Some(least) = need.iter().map(|offer| left[offer]).min() else { return Ok(()) };
            need.iter().for_each(|offer| left[offer] -= least);
            bound += least;
        }
        let Some(first) = open.first() else {
            if weight < self.ceiling && !self.barred.contains(&self.needs.sites(&self.chosen)) {
                (self.best, self.ceiling) = (Some(self.chosen.clone()), weight);
            }
            return Ok(());
        };
        let (mut ways, mut tried) = (Vec::from_iter(first.iter()), BitSet::new());
        ways.sort_by_key(|&offer| (left[offer], offers[offer].weight));
        for offer in ways {
            if (bound + left[offer]).max(self.needs.floor) >= self.ceiling {
                break;
            }
            let is_out =
                |&other: &usize| offers[other].site == offers[offer].site || bound + left[other] >= self.ceiling;
            let out = tried.clone().with(&(0..offers.len()).filter(is_out).collect());
            let rest = open.iter().filter(|need| !need.contains(offer)).map(|need| need.clone().without(&out));
            self.chosen.push(offer);
            self.branch(rest.collect(), weight + offers[offer].weight)?;
            self.chosen.pop();
            tried.insert(offer);
        }
        Ok(())
    }
}
