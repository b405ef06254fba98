//! Goes back and forth between the lightest choice that hits the correction sets so far, and its counterexamples.

use std::rc::Rc;

use itertools::Itertools;
use program::limits::{Limit, Meter};

use super::candidates::{CandidateId, Candidates, Weight};
use super::change::{Change, SiteId};
use super::correction::bisect;
use super::hitting_set::{CandidateSet, HittingSets};
use super::no_fix::NoFix;

/// After so many steps with no fix, it finds just any, so that a limit does not leave it with nothing.
const STEPS_BEFORE_ANY_FIX: u64 = 100_000;
/// The steps that may go into other fixes of the same price, beyond twice those of the first.
const STEPS_FOR_OTHERS: u64 = 300_000;

/// Says whether a choice of candidates is a fix, under some machines or under a language's model.
pub trait Judge {
    /// Its places are in the given text.
    type Counterexample;
    /// Where the loop bound has cut a search short.
    type Cut: Clone;

    /// Searches the text with these changes.
    fn trial(&self, choice: &[CandidateId], meter: &mut Meter) -> Result<Trial<Self>, NoFix>;

    /// `None` if the counterexample does not survive `chosen`, or cannot be replayed.
    fn correction_set(
        &self,
        counterexample: &Self::Counterexample,
        chosen: &[CandidateId],
        meter: &mut Meter,
    ) -> Result<Option<CandidateSet>, Limit>;
}

/// What comes of searching a changed text.
pub enum Trial<J: Judge + ?Sized> {
    Failed(Vec<J::Counterexample>),
    Passed(Vec<J::Cut>),
}

pub enum Solved<'a, J: Judge> {
    Fixed(Solutions<'a, J>),
    /// No set of changes removes this.
    Impossible(Rc<J::Counterexample>),
}

pub struct Solutions<'a, J: Judge> {
    pub first: Solution<'a, J>,
    /// They have the same price, at other sites.
    pub others: Vec<Solution<'a, J>>,
    /// No fix costs less.
    pub least_price: u32,
    /// With a limit, `first` may not be the cheapest.
    pub limit: Option<Limit>,
}

/// A fix whose text has been compiled and searched.
pub struct Solution<'a, J: Judge> {
    pub changes: Vec<Needed<'a, J>>,
    /// Where the loop bound has cut that search short, in the changed text.
    pub cuts: Vec<J::Cut>,
}

pub struct Needed<'a, J: Judge> {
    pub change: &'a Change,
    /// What comes back if it is left out.
    pub prevents: Option<Rc<J::Counterexample>>,
}

/// The cheapest fix, and up to `most_others` more of its price.
pub fn solve<'a, J: Judge>(
    candidates: &'a Candidates,
    judge: &'a J,
    most_others: usize,
    meter: &mut Meter,
) -> Result<Solved<'a, J>, NoFix> {
    let corrections = HittingSets::new(candidates);
    let mut solver = Solver { candidates, judge, corrections, counterexamples: Vec::new(), passed: None };
    let start = meter.steps();
    let (first, limit) = solver.cheapest(meter)?;
    let Some(first) = first else {
        let latest = solver.corrections.latest_reason().ok_or(NoFix::Rejected)?;
        return Ok(Solved::Impossible(solver.counterexamples.swap_remove(latest.0)));
    };
    let mut others = Vec::new();
    // A search that the loop bound has cut took all the work that it may, and so would that for each other fix.
    if limit.is_none() && first.cuts.is_empty() {
        let steps = 2 * (meter.steps() - start) + STEPS_FOR_OTHERS;
        others = meter.within(steps, |meter| solver.others(most_others, meter));
    }
    Ok(Solved::Fixed(Solutions { first, others, least_price: solver.corrections.floor().price(), limit }))
}

struct Solver<'a, J: Judge> {
    candidates: &'a Candidates<'a>,
    judge: &'a J,
    corrections: HittingSets<'a, CounterexampleId>,
    counterexamples: Vec<Rc<J::Counterexample>>,
    /// The last choice whose text had no counterexample.
    passed: Option<(Vec<CandidateId>, Vec<J::Cut>)>,
}

#[derive(Clone, Copy)]
struct CounterexampleId(usize);

/// How the next choice is made.
#[derive(Clone, Copy)]
enum Strategy {
    /// It gives up choosing when the meter stands at `deadline`.
    Lightest {
        below: Weight,
        deadline: u64,
    },
    Greedy,
}

impl<'a, J: Judge> Solver<'a, J> {
    /// With a limit, it may not be the cheapest. `None` if no choice is left.
    fn cheapest(&mut self, meter: &mut Meter) -> Result<(Option<Solution<'a, J>>, Option<Limit>), NoFix> {
        let lightest_until = |deadline| Strategy::Lightest { below: Weight::MAX, deadline };
        let mut found = self.refine(lightest_until(meter.steps() + STEPS_BEFORE_ANY_FIX), meter);
        let mut any_fix = None;
        let is_only_past_deadline = matches!(found, Err(NoFix::Limit(Limit::Time))) && meter.tick().is_ok();
        if is_only_past_deadline {
            any_fix = self.refine(Strategy::Greedy, meter)?;
            found = self.refine(lightest_until(u64::MAX), meter);
        }
        match (found, any_fix) {
            (Ok(cheapest), _) => Ok((cheapest, None)),
            (Err(NoFix::Limit(limit)), Some(any_fix)) => Ok((Some(any_fix), Some(limit))),
            (Err(no_fix), _) => Err(no_fix),
        }
    }

    /// More fixes at the price of the last one. They are optional, so whatever goes wrong just ends the list.
    fn others(&mut self, most: usize, meter: &mut Meter) -> Vec<Solution<'a, J>> {
        let next_price = Weight::of_price(self.corrections.floor().price() + 1);
        let mut others = Vec::new();
        while others.len() < most {
            let (last_fix, _) = self.passed.as_ref().expect("the cheapest fix has been found");
            self.corrections.exclude_sites_of(last_fix);
            match self.refine(Strategy::Lightest { below: next_price, deadline: u64::MAX }, meter) {
                Ok(Some(other)) if other.cuts.is_empty() => others.push(other),
                _ => break,
            }
        }
        others
    }

    /// Chooses again and again, until a choice has no counterexample. `None` if no choice is left.
    fn refine(&mut self, strategy: Strategy, meter: &mut Meter) -> Result<Option<Solution<'a, J>>, NoFix> {
        let mut last_choice = Vec::new();
        loop {
            let choice = match strategy {
                Strategy::Lightest { below, deadline } => {
                    meter.until(deadline, |meter| self.corrections.lightest(below, meter))?
                }
                Strategy::Greedy => self.corrections.greedy(last_choice),
            };
            let Some(mut choice) = choice else { return Ok(None) };
            choice.sort_unstable();
            if let Some(cuts) = self.pass_or_learn(&choice, meter)? {
                return Ok(Some(self.solution(&choice, cuts)));
            }
            last_choice = choice;
        }
    }

    /// `None` if the choice is no fix. There is then a new correction set, which it misses.
    fn pass_or_learn(&mut self, choice: &[CandidateId], meter: &mut Meter) -> Result<Option<Vec<J::Cut>>, NoFix> {
        if let Some((passed, cuts)) = &self.passed
            && passed == choice
        {
            return Ok(Some(cuts.clone()));
        }
        if self.learn_by_replays(choice, CounterexampleId(0), meter)? {
            return Ok(None);
        }
        match self.judge.trial(choice, meter)? {
            Trial::Passed(cuts) => {
                self.passed = Some((choice.to_vec(), cuts.clone()));
                Ok(Some(cuts))
            }
            Trial::Failed(counterexamples) => {
                let first_new = CounterexampleId(self.counterexamples.len());
                self.counterexamples.extend(counterexamples.into_iter().map(Rc::new));
                if !self.learn_by_replays(choice, first_new, meter)? {
                    self.learn_by_trials(choice, meter)?;
                }
                Ok(None)
            }
        }
    }

    fn solution(&self, choice: &[CandidateId], cuts: Vec<J::Cut>) -> Solution<'a, J> {
        let mut changes = Vec::new();
        for &candidate in choice {
            let reason = self.corrections.reason_for(candidate, choice);
            let prevents = reason.map(|reason| Rc::clone(&self.counterexamples[reason.0]));
            changes.push(Needed { change: self.candidates[candidate].change, prevents });
        }
        Solution { changes, cuts }
    }

    /// Adds a correction set for each known execution, from `first` on, that survives the choice. It goes on as if each
    /// new set were hit, which finds several for the price of one choice. Returns whether there were any.
    fn learn_by_replays(
        &mut self,
        choice: &[CandidateId],
        first: CounterexampleId,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let mut assumed = choice.to_vec();
        let mut has_learnt = false;
        for (index, counterexample) in self.counterexamples.iter().enumerate().skip(first.0).rev() {
            while let Some(set) = self.judge.correction_set(counterexample, &assumed, meter)? {
                let lightest = set.iter().min_by_key(|&member| self.candidates[member].weight);
                self.corrections.add(set, CounterexampleId(index));
                has_learnt = true;
                // If the set is empty, no fix exists.
                let Some(lightest) = lightest else { return Ok(true) };
                assumed.push(lightest);
            }
        }
        Ok(has_learnt)
    }

    /// For a choice that fails with no execution to replay. It finds the sites that matter by searching the text with the
    /// strongest change at the others.
    fn learn_by_trials(&mut self, choice: &[CandidateId], meter: &mut Meter) -> Result<(), NoFix> {
        let candidates = self.candidates;
        let site = |candidate: CandidateId| candidates[candidate].change.site();
        let by_site = candidates.ids().chunk_by(|&candidate| site(candidate));
        let strongest = by_site.into_iter().filter_map(|(_, of_site)| of_site.last());
        let strongest: Vec<CandidateId> = strongest.filter(|candidate| !choice.contains(candidate)).collect();

        let mut failing = choice.to_vec();
        let mut last_counterexample = None;
        let mut sites_that_matter: Vec<SiteId> = Vec::new();
        bisect(&strongest, &mut |group| {
            let mut larger = failing.clone();
            larger.retain(|&old| group.iter().all(|&new| site(new) != site(old)));
            larger.extend(group);
            match (self.judge.trial(&larger, meter)?, group) {
                (Trial::Failed(mut counterexamples), _) => {
                    failing = larger;
                    last_counterexample = counterexamples.pop();
                }
                (Trial::Passed(_), &[only]) => sites_that_matter.push(site(only)),
                (Trial::Passed(_), _) => return Ok(false),
            }
            Ok::<_, NoFix>(true)
        })?;

        self.counterexamples.extend(last_counterexample.map(Rc::new));
        let set = candidates.ids().filter(|&it| sites_that_matter.contains(&site(it)) && !choice.contains(&it));
        self.corrections.add(set.collect(), CounterexampleId(self.counterexamples.len() - 1));
        Ok(())
    }
}
