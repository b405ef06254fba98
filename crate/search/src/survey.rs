//! A survey of all executions, under a loop bound that rises for as long as that may help. The search by
//! sources and the sweep take turns, and the first to finish has the answer.

use program::limits::Meter;
use program::rising;

use super::findings::{Faulted, Findings, Quest, Wants};
use super::pool::Pool;
use super::sweep::Sweep;
use super::symmetry::Symmetry;
use super::task::{Reductions, Space, Stop};

/// Most searches are over by then, and pay nothing for the sweep.
const ROUNDS_BEFORE_SWEEP: usize = 2;

pub fn survey(quest: Quest, meter: &mut Meter) -> Result<Findings, Faulted> {
    let Space { program, wanted, reductions, unroll, .. } = quest.space;
    let symmetry = if reductions.symmetry { Symmetry::of(program, wanted, true) } else { Symmetry::default() };
    rising(program, unroll, meter, &mut |unroll, meter| {
        let mut findings = Findings::default();
        match search(Quest { space: Space { unroll, ..quest.space }, ..quest }, &symmetry, &mut findings, meter) {
            Ok(()) => findings.is_finished = true,
            Err(Stop::Satisfied) => {}
            Err(Stop::Limit(limit)) => findings.interruption = Some(limit),
            Err(Stop::Fault(fault)) => {
                return Err(match findings.stops.fault {
                    Some((fault, witness)) => Faulted::Statement(fault, witness),
                    None => Faulted::Unshown(fault),
                });
            }
        }
        findings.is_satisfied = is_satisfied(quest, &findings);
        Ok(findings)
    })
}

fn is_satisfied(quest: Quest, Findings { reached, stops, .. }: &Findings) -> bool {
    quest.wants != Wants::AllStates && (reached.is_some() || stops.hang.is_some() || stops.failure.is_some())
}

fn search(quest: Quest, symmetry: &Symmetry, findings: &mut Findings, meter: &mut Meter) -> Result<(), Stop> {
    let (mut pool, mut sweep) = (Pool::new(quest, symmetry), None);
    let Reductions { merging, idle_passes, .. } = quest.space.reductions;
    for round in 1.. {
        pool.round(sweep.as_mut(), findings, meter)?;
        sweep.iter_mut().try_for_each(|sweep| sweep.report(findings, symmetry, meter))?;
        // Where the bound cuts a path, the sweep is going to give up.
        sweep = sweep.filter(|sweep| !sweep.has_given_up() && findings.stops.cut.is_none());
        if pool.is_finished() || sweep.as_ref().is_some_and(Sweep::is_finished) {
            break;
        }
        if is_satisfied(quest, findings) {
            return Err(Stop::Satisfied);
        }
        if round == ROUNDS_BEFORE_SWEEP && merging && idle_passes && findings.stops.cut.is_none() {
            sweep = Sweep::new(quest, meter);
        }
        pool.divide();
    }
    Ok(())
}
