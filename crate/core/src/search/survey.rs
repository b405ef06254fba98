//! A survey of all executions, under a loop bound that rises for as long as that may help.

use crate::limits::Meter;
use crate::program::{RunFault, rising};

use super::findings::{Findings, Quest, Wants};
use super::pool::Pool;
use super::symmetry::Symmetry;
use super::task::{Space, Stop};

pub fn survey(quest: Quest, meter: &mut Meter) -> Result<Findings, RunFault> {
    let Space { program, wanted, reductions, unroll, .. } = quest.space;
    let symmetry = if reductions.symmetry { Symmetry::of(program, wanted, true) } else { Symmetry::default() };
    rising(program, unroll, meter, &mut |unroll, meter| {
        let mut findings = Findings::default();
        match search(Quest { space: Space { unroll, ..quest.space }, ..quest }, &symmetry, &mut findings, meter) {
            Ok(()) => findings.is_finished = true,
            Err(Stop::Satisfied) => {}
            Err(Stop::Limit(limit)) => findings.interruption = Some(limit),
            Err(Stop::Fault(fault)) => return Err(fault),
        }
        findings.is_satisfied = is_satisfied(quest, &findings);
        Ok(findings)
    })
}

fn is_satisfied(quest: Quest, Findings { reached, stops, .. }: &Findings) -> bool {
    quest.wants != Wants::AllStates && (reached.is_some() || stops.hang.is_some() || stops.failure.is_some())
}

fn search(quest: Quest, symmetry: &Symmetry, findings: &mut Findings, meter: &mut Meter) -> Result<(), Stop> {
    let mut pool = Pool::new(quest, symmetry);
    loop {
        pool.round(findings, meter)?;
        if pool.is_finished() {
            return Ok(());
        }
        if is_satisfied(quest, findings) {
            return Err(Stop::Satisfied);
        }
        pool.divide();
    }
}
