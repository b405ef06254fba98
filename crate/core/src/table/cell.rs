//! One combination: the final states that its outlines prove, or why they prove none.

use std::ops::ControlFlow;

use itertools::Itertools;
use kernel::refutation::{Premises, Refuted};
use kernel::{Configuration, Derivation, Pairing, Proof, Structure};
use program::limits::{Limit, Meter};
use program::{Holder, Program};
use search::{Constraint, Refutation, find_argument, partners, register_values, structures, visit_pairings};

use crate::explain::{Attempt, Failure, diagnose, reads_are_written, unwritten_reads};
use crate::outline::ProvedStates;

use super::Table;

/// The work that may go into the argument for one cell.
const REFUTING_STEPS: u64 = 300_000;
/// Of so many choices of outlines that fail, the one that gets furthest is told.
const MOST_DIAGNOSED: usize = 8;

pub enum Cell<'p> {
    /// A proof of each final state. There is at least one, though the filter may drop them all.
    Reaches(Vec<Proof<'p>>),
    Fails(Box<Misfit<'p>>),
}

impl<'p> Cell<'p> {
    pub fn proofs(&self) -> &[Proof<'p>] {
        if let Cell::Reaches(proofs) = self { proofs } else { &[] }
    }
}

/// A combination whose outlines do not fit together.
pub struct Misfit<'p> {
    /// The outlines and the pairing that get furthest, with the events at fault.
    pub attempt: Attempt<'p>,
    /// The kernel's word that no other choice fits either. It is absent if the argument is too long, or if the table
    /// has a limit and there is such a choice beyond it.
    pub refuted: Option<Refuted<'p>>,
}

/// For each thread, the outlines to choose from.
pub(super) type Candidates<'c, 'p> = [Vec<&'c Derivation<'p>>];

impl<'p> Table<'p> {
    pub fn cell(&self, combination: &[usize], meter: &mut Meter) -> Result<Cell<'p>, Limit> {
        let readings = self.readings(combination);
        let candidates: Vec<Vec<&Derivation>> = readings.iter().map(|it| it.outlines.iter().collect()).collect();
        let proofs = proofs(self.program, &candidates, meter)?;
        if !proofs.is_empty() {
            return Ok(Cell::Reaches(proofs));
        }
        let attempt = furthest_attempt(self.program, &candidates, meter)?;

        let supposed = Vec::from_iter(readings.iter().map(|it| &it.reading));
        let premises = Premises::of_readings(self.program, supposed.iter().copied().cloned().collect());
        let refuted = match meter.within(REFUTING_STEPS, |meter| find_argument(&premises, false, meter)) {
            Refutation::Checked(refuted) if refuted.rules_out_readings(self.program, &supposed) => Some(refuted),
            _ => None,
        };
        meter.tick()?;
        Ok(Cell::Fails(Box::new(Misfit { attempt, refuted })))
    }
}

fn proofs<'p>(
    program: &'p Program,
    candidates: &Candidates<'_, 'p>,
    meter: &mut Meter,
) -> Result<Vec<Proof<'p>>, Limit> {
    let mut states = ProvedStates::new(program);
    let shows_locations = program.observed.iter().any(|name| matches!(name.holder, Holder::Location(_)));
    let mut proved_registers = Vec::new();
    visit_synchronisable(candidates, meter, &mut |threads, meter| {
        let registers = register_values(program, threads);
        if !proved_registers.contains(&registers) {
            visit_pairings(program, &structures(threads)?, meter, &mut |pairing, meter| {
                // Where a state is only registers, no other pairing or source can give another.
                let is_all = states.add(threads, pairing, meter)? && !shows_locations;
                if is_all {
                    proved_registers.push(registers.clone());
                }
                Ok(is_all)
            })?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(states.into_proofs())
}

pub(super) type ChoiceVisitor<'v, 'p> =
    &'v mut dyn FnMut(&[Derivation<'p>], &mut Meter) -> Result<ControlFlow<()>, Limit>;

/// Calls `visit` with each choice of outlines in which every `rd` has an `ff` of its label.
pub(super) fn visit_synchronisable<'p>(
    candidates: &Candidates<'_, 'p>,
    meter: &mut Meter,
    visit: ChoiceVisitor<'_, 'p>,
) -> Result<(), Limit> {
    choose(candidates, &mut Vec::new(), meter, visit).map(drop)
}

fn choose<'c, 'p>(
    candidates: &Candidates<'c, 'p>,
    chosen: &mut Vec<&'c Derivation<'p>>,
    meter: &mut Meter,
    visit: ChoiceVisitor<'_, 'p>,
) -> Result<ControlFlow<()>, Limit> {
    let Some(outlines) = candidates.get(chosen.len()) else {
        let threads: Vec<Derivation> = chosen.iter().copied().cloned().collect();
        return visit(&threads, meter);
    };
    for &outline in outlines {
        meter.spend(1 + chosen.len())?;
        if chosen.iter().all(|other| reads_are_written(outline, other) && reads_are_written(other, outline)) {
            chosen.push(outline);
            let flow = choose(candidates, chosen, meter, visit)?;
            chosen.pop();
            if flow.is_break() {
                return Ok(flow);
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// For candidates of which no choice composes.
pub(super) fn furthest_attempt<'p>(
    program: &'p Program,
    candidates: &Candidates<'_, 'p>,
    meter: &mut Meter,
) -> Result<Attempt<'p>, Limit> {
    let mut attempts = Vec::new();
    visit_synchronisable(candidates, meter, &mut |threads, meter| {
        attempts.push(attempt(program, threads, meter)?);
        Ok(if attempts.len() < MOST_DIAGNOSED { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    // A restriction is looked at only where there is no cycle, and a cycle only once each `rd` has its `ff`.
    let shortfall = |attempt: &Attempt| match attempt.failure {
        Failure::NoOrder { .. } => 0,
        Failure::Cycle(_) => 1,
        Failure::SharedPartner(..) | Failure::NoPartner(_) => 2,
    };
    match attempts.into_iter().min_by_key(shortfall) {
        Some(attempt) => Ok(attempt),
        None => attempt(program, &best_matched(candidates), meter),
    }
}

/// An outline of each thread, with few `rd` events that lack an `ff`. Those with the least choice are taken first.
fn best_matched<'p>(candidates: &Candidates<'_, 'p>) -> Vec<Derivation<'p>> {
    const MOST_COMPARED: usize = 64;
    let mut left: Vec<&[&Derivation]> = candidates.iter().map(|it| &it[..it.len().min(MOST_COMPARED)]).collect();
    for thread in (0..left.len()).sorted_by_key(|&thread| candidates[thread].len()) {
        let lacking = |own: &Derivation| -> usize {
            let with = |other: &&Derivation| unwritten_reads(own, other).count() + unwritten_reads(other, own).count();
            left.iter().filter_map(|others| others.iter().map(with).min()).sum()
        };
        let best = candidates[thread].iter().min_by_key(|own| lacking(own)).expect("a reading has an outline");
        left[thread] = std::slice::from_ref(best);
    }
    left.into_iter().map(|chosen| chosen[0].clone()).collect()
}

/// Why outlines that have no interference-free configuration fail with their most natural pairing.
fn attempt<'p>(program: &'p Program, threads: &[Derivation<'p>], meter: &mut Meter) -> Result<Attempt<'p>, Limit> {
    let structures = structures(threads)?;
    let pairing = pairing_in_order(&structures);
    let mut constraints = Vec::new();
    if let Ok(configuration) = Configuration::new(&structures, &pairing) {
        constraints.extend(configuration.structure().essential_restrictions().into_iter().map(Constraint::Restriction));
    }
    let attempt = diagnose(program, threads, &pairing, &constraints, meter)?;
    Ok(attempt.expect("a pairing gives a configuration, or has a `rd` at fault"))
}

/// A thread's k-th `rd` of a label gets the k-th `ff` of it, or else the last.
fn pairing_in_order(threads: &[&Structure]) -> Pairing {
    let mut pairing = Pairing::new();
    for (read, fulfills) in partners(threads) {
        let is_free =
            |fulfill: &&_| !pairing.iter().any(|(other, taken)| other.thread == read.thread && taken == *fulfill);
        if let Some(&fulfill) = fulfills.iter().find(is_free).or(fulfills.last()) {
            pairing.push((read, fulfill));
        }
    }
    pairing
}
