//! Goes back and forth between the lightest choice that meets the needs so far, and the executions that survive it.

use program::Program;
use program::bitset::BitSet;
use program::language::Model;
use program::limits::{Limit, Meter};
use search::Faulted;

use super::draft::Draft;
use super::edit::{applied, origin};
use super::effect::{self, Effect, Order};
use super::execution::{Execution, Overlay};
use super::forbidden::{Cuts, Forbidden, Harm, Trouble, Verdict};
use super::needs::{Needs, Offer};

/// After so many steps with no fix, it finds just any, so that a limit does not leave it with nothing.
const PATIENCE: u64 = 100_000;
/// The steps that may go into other fixes of the same price, beyond twice those of the first.
const OTHERS_STEPS: u64 = 300_000;

/// A weight is a price, and below that what breaks a tie: these, then the strength, then the depth in loops.
const PER_PRICE: u64 = 1 << 40;
const NOT_KEPT: u64 = 1 << 26;
const IN_EXCLUSIVE_PAIR: u64 = 1 << 14;
const PER_STRENGTH: u64 = 8;

/// Makes a program of a text, or says what is wrong with it.
pub type Read<'a> = &'a dyn Fn(&str, Model) -> Result<Program, String>;

pub enum Failure {
    /// No set of changes removes this.
    Unfixable(Model, Harm),
    Trouble(Trouble),
    /// The changed text is bad input, as it is once it outgrows a limit.
    Unreadable(String),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Failure::Trouble(limit.into())
    }
}

/// A fix whose text has been read and run.
pub struct Solution {
    /// Indices into the draft's changes, each with what comes back if it is left out.
    pub changes: Vec<(usize, Option<(Model, Harm)>)>,
    /// Where the loop bound has cut that run short, in the changed text.
    pub cuts: Cuts,
}

pub struct Solver<'a> {
    draft: &'a Draft<'a>,
    forbidden: &'a Forbidden,
    read: Read<'a>,
    /// For each model, the program with no change.
    plain: Vec<Program>,
    /// The changes that order something. Offers and needs go by the indices here.
    candidates: Vec<Candidate>,
    needs: Needs,
    bad: Vec<Bad>,
    /// The last choice whose text had no bad execution.
    settled: Option<Settled>,
}

struct Candidate {
    change: usize,
    weight: u64,
    /// For each model.
    effects: Vec<Effect>,
}

struct Bad {
    machine: usize,
    harm: Harm,
    /// A fault may have none.
    execution: Option<Execution>,
}

enum Trial {
    Bad(Vec<Bad>),
    Clean(Cuts),
}

impl<'a> Solver<'a> {
    pub fn new(
        draft: &'a Draft,
        forbidden: &'a Forbidden,
        models: &[Model],
        read: Read<'a>,
        meter: &mut Meter,
    ) -> Result<Self, Failure> {
        let text = |chosen: &[usize]| applied(draft.text, &draft.edits(&draft.completed(chosen), false));
        let bare = text(&[]);
        let plain = models.iter().map(|&model| read(&bare, model).map_err(Failure::Unreadable));
        let (plain, mut candidates) = (plain.collect::<Result<Vec<_>, _>>()?, Vec::new());
        for (index, change) in draft.changes.iter().enumerate() {
            let changed = text(&[index]);
            meter.spend(models.len() * changed.len() / 8)?;
            let effects = plain.iter().map(|plain| effect::between(plain, &read(&changed, plain.model).ok()?));
            let Some(effects) = effects.collect::<Option<Vec<_>>>() else { continue };
            let additions =
                plain.iter().zip(&effects).flat_map(|(plain, effect)| effect.iter().map(move |it| (plain, it)));
            let places = additions.map(|(plain, addition)| {
                let (thread, at) = (&plain.threads[addition.thread], addition.at);
                let parts_pair = matches!(addition.order, Order::Fence(_)) && effect::is_in_exclusive_pair(thread, at);
                IN_EXCLUSIVE_PAIR * u64::from(parts_pair) + effect::loop_depth(thread, at).min(3) as u64
            });
            let Some(place) = places.max() else { continue };
            let is_new = !draft.bare.is_empty() && !change.is_kept;
            let tie = NOT_KEPT * u64::from(is_new) + PER_STRENGTH * u64::from(change.strength) + place;
            candidates.push(Candidate { change: index, weight: PER_PRICE * u64::from(change.price) + tie, effects });
        }
        let offer = |it: &Candidate| Offer { site: draft.changes[it.change].site, weight: it.weight };
        let needs = Needs::new(candidates.iter().map(offer).collect());
        Ok(Self { draft, forbidden, read, plain, candidates, needs, bad: Vec::new(), settled: None })
    }

    /// No fix costs less.
    pub fn least_price(&self) -> u32 {
        (self.needs.floor() / PER_PRICE) as u32
    }

    /// The cheapest fix and up to `others` more of its price. With a limit, the one fix may not be the cheapest.
    pub fn solve(&mut self, others: usize, meter: &mut Meter) -> Result<(Vec<Solution>, Option<Limit>), Failure> {
        let start = meter.steps();
        let mut stopgap = None;
        let (first, cuts) = loop {
            let deadline = if stopgap.is_some() { u64::MAX } else { start + PATIENCE };
            let found = self
                .settle(meter, &mut |needs, _, meter| meter.until(deadline, |it| needs.lightest(u64::MAX, &[], it)));
            match (found, stopgap) {
                (Ok(Some(found)), _) => break found,
                (Ok(None), _) => return Err(self.unfixable()),
                (Err(Failure::Trouble(Trouble::Limit(Limit::Time))), None) if meter.tick().is_ok() => {
                    let found = self.settle(meter, &mut |needs, last, _| Ok(needs.any(last)))?;
                    stopgap = Some(found.map(|(chosen, cuts)| self.solution(&chosen, cuts)));
                }
                (Err(Failure::Trouble(Trouble::Limit(limit))), Some(Some(solution))) => {
                    return Ok((vec![solution], Some(limit)));
                }
                (Err(failure), _) => return Err(failure),
            }
        };
        let mut solutions = vec![self.solution(&first, cuts.clone())];
        let (ceiling, mut barred) = (PER_PRICE * u64::from(self.least_price() + 1), vec![self.needs.sites(&first)]);
        // A search that the loop bound has cut took all the work that it may, and so would that for each other fix.
        let others = if cuts.is_empty() { others } else { 0 };
        meter.within(2 * (meter.steps() - start) + OTHERS_STEPS, |meter| {
            while solutions.len() <= others
                && let Ok(Some((chosen, own_cuts))) =
                    self.settle(meter, &mut |needs, _, it| needs.lightest(ceiling, &barred, it))
                && own_cuts.is_empty()
            {
                barred.push(self.needs.sites(&chosen));
                solutions.push(self.solution(&chosen, own_cuts));
            }
        });
        Ok((solutions, None))
    }

    fn unfixable(&self) -> Failure {
        match self.needs.latest().map(|index| &self.bad[index]) {
            Some(&Bad { harm: Harm::Fault(fault), execution: None, .. }) => {
                Failure::Trouble(Trouble::Fault(Faulted::Unshown(fault)))
            }
            Some(bad) => Failure::Unfixable(self.plain[bad.machine].model, bad.harm.clone()),
            None => Failure::Trouble(Trouble::Rejected),
        }
    }

    fn solution(&self, chosen: &[usize], cuts: Cuts) -> Solution {
        let change = |&candidate: &usize| {
            let bad = self.needs.met_only_by(candidate, chosen).map(|index| &self.bad[index]);
            (self.candidates[candidate].change, bad.map(|bad| (self.plain[bad.machine].model, bad.harm.clone())))
        };
        Solution { changes: chosen.iter().map(change).collect(), cuts }
    }

    /// Lets `choose` try again, given its last choice, until no bad execution survives that or it has no choice left.
    fn settle(&mut self, meter: &mut Meter, choose: Choose) -> Result<Option<Settled>, Failure> {
        let mut last = Vec::new();
        while let Some(mut chosen) = choose(&mut self.needs, last, meter)? {
            chosen.sort_unstable();
            if self.settled.as_ref().is_some_and(|settled| settled.0 == chosen) {
                return Ok(self.settled.clone());
            }
            if !self.learn(&chosen, 0, meter)? {
                let known = self.bad.len();
                match self.trial(&chosen, meter)? {
                    Trial::Clean(cuts) => return Ok(Some(self.settled.insert((chosen, cuts)).clone())),
                    Trial::Bad(bad) => self.bad.extend(bad),
                }
                if !self.learn(&chosen, known, meter)? {
                    self.learn_by_trials(&chosen, meter)?;
                }
            }
            last = chosen;
        }
        Ok(None)
    }

    /// Runs the text with these changes.
    fn trial(&self, chosen: &[usize], meter: &mut Meter) -> Result<Trial, Failure> {
        let changes: Vec<usize> = chosen.iter().map(|&candidate| self.candidates[candidate].change).collect();
        let edits = self.draft.edits(&self.draft.completed(&changes), false);
        let (text, mut cuts, mut bad) = (applied(self.draft.text, &edits), Cuts::new(), Vec::new());
        for (machine, plain) in self.plain.iter().enumerate() {
            meter.spend(text.len() / 8)?;
            let program = (self.read)(&text, plain.model).map_err(Failure::Unreadable)?;
            let verdict = self.forbidden.examine(&program, meter, &mut |proof| {
                bad.push(Bad { machine, harm: Harm::of(proof), execution: Execution::new(plain, proof) });
            });
            match verdict {
                Ok(Verdict::Clean(own)) => cuts.extend(own.map(|own| (plain.model, own))),
                Ok(Verdict::Bad) => {}
                Err(Trouble::Fault(faulted)) => {
                    bad.push(Bad { machine, harm: Harm::Fault(faulted.into()), execution: None })
                }
                Err(trouble) => return Err(Failure::Trouble(trouble)),
            }
            if !bad.is_empty() {
                bad.iter_mut().filter_map(|bad| bad.harm.span_mut()).for_each(|span| *span = origin(&edits, *span));
                return Ok(Trial::Bad(bad));
            }
        }
        Ok(Trial::Clean(cuts))
    }

    fn overlay(&self, mut overlay: Overlay, machine: usize, candidates: &[usize]) -> Overlay {
        candidates.iter().for_each(|&candidate| overlay.add(&self.candidates[candidate].effects[machine]));
        overlay
    }

    /// Adds the needs of the known executions, from `first` on, that survive the choice. It goes on as if each new need
    /// were met, which finds several for the price of one choice. Returns whether there were any.
    fn learn(&mut self, chosen: &[usize], first: usize, meter: &mut Meter) -> Result<bool, Limit> {
        let (mut assumed, mut has_learnt) = (chosen.to_vec(), false);
        for index in (first..self.bad.len()).rev() {
            let Bad { machine, execution: Some(execution), .. } = &self.bad[index] else { continue };
            let plain = &self.plain[*machine];
            let survives =
                &mut |overlay: &Overlay| meter.spend(execution.cost()).map(|()| execution.survives(plain, overlay));
            loop {
                let mut overlay = self.overlay(Overlay::new(plain), *machine, &assumed);
                if !survives(&overlay)? {
                    break;
                }
                // The cheap changes are tried first, so that the need is left with the dear ones.
                let mut rest: Vec<usize> = (0..self.candidates.len()).filter(|it| !assumed.contains(it)).collect();
                rest.sort_by_key(|&candidate| self.candidates[candidate].weight);
                let need = refused(&rest, &mut |more| {
                    let larger = self.overlay(overlay.clone(), *machine, more);
                    let holds = survives(&larger)?;
                    if holds {
                        overlay = larger;
                    }
                    Ok(holds)
                })?;
                self.needs.add(need.iter().copied().collect(), index);
                has_learnt = true;
                let Some(&lightest) = need.first() else { return Ok(true) };
                assumed.push(lightest);
            }
        }
        Ok(has_learnt)
    }

    /// For a choice that is bad with no execution to show for it. It finds the sites that matter by running the text with
    /// the strongest change at the others.
    fn learn_by_trials(&mut self, chosen: &[usize], meter: &mut Meter) -> Result<(), Failure> {
        let site = |candidate: usize| self.draft.changes[self.candidates[candidate].change].site;
        let all = Vec::from_iter(0..self.candidates.len());
        let strongest = all.chunk_by(|&a, &b| site(a) == site(b)).map(|offers| offers[offers.len() - 1]);
        let (mut grown, mut cause) = (chosen.to_vec(), None);
        let needed = refused(&Vec::from_iter(strongest.filter(|it| !chosen.contains(it))), &mut |more| {
            let kept = grown.iter().filter(|&&old| more.iter().all(|&new| site(new) != site(old)));
            let larger: Vec<usize> = kept.chain(more).copied().collect();
            let Trial::Bad(mut bad) = self.trial(&larger, meter)? else { return Ok::<_, Failure>(false) };
            (grown, cause) = (larger, bad.pop());
            Ok(true)
        })?;
        let sites: BitSet = needed.into_iter().map(site).collect();
        let need = all.into_iter().filter(|&it| sites.contains(site(it)) && !chosen.contains(&it)).collect();
        self.bad.extend(cause);
        self.needs.add(need, self.bad.len() - 1);
        Ok(())
    }
}

type Choose<'c> = &'c mut dyn FnMut(&mut Needs, Vec<usize>, &mut Meter) -> Result<Option<Vec<usize>>, Limit>;
type Settled = (Vec<usize>, Cuts);

/// Offers the items to `takes`, many at a time, and returns those that it will not take even singly.
fn refused<E>(items: &[usize], takes: &mut dyn FnMut(&[usize]) -> Result<bool, E>) -> Result<Vec<usize>, E> {
    if items.is_empty() || takes(items)? {
        return Ok(Vec::new());
    } else if items.len() == 1 {
        return Ok(items.to_vec());
    }
    let (front, back) = items.split_at(items.len() / 2);
    Ok([refused(front, takes)?, refused(back, takes)?].concat())
}
