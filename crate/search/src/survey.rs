//! A survey of all executions, under a loop bound that rises for as long as that may help. The search by
//! sources and the sweep take turns, and the first to finish has the answer.

use program::limits::Meter;
use program::rising;

use super::findings::{Faulted, Query, QueryResult, Wants};
use super::pool::Pool;
use super::sweep::Sweep;
use super::symmetry::Symmetry;
use super::task::{Reductions, Space, StopReason};

/// Most searches are over by then, and pay nothing for the sweep.
const ROUNDS_BEFORE_SWEEP: usize = 2;

pub fn run_query(query: Query, meter: &mut Meter) -> Result<QueryResult, Faulted> {
    let Space { program, wanted, reductions, unroll, .. } = query.space;
    let symmetry = if reductions.symmetry { Symmetry::of(program, wanted, true) } else { Symmetry::default() };
    rising(program, unroll, meter, &mut |unroll, meter| {
        let mut findings = QueryResult::default();
        match search(Query { space: Space { unroll, ..query.space }, ..query }, &symmetry, &mut findings, meter) {
            Ok(()) => findings.is_finished = true,
            Err(StopReason::Satisfied) => {}
            Err(StopReason::Limit(limit)) => findings.interruption = Some(limit),
            Err(StopReason::Fault(fault)) => {
                return Err(match findings.halts.fault {
                    Some((fault, witness)) => Faulted::Statement(fault, witness),
                    None => Faulted::Unshown(fault),
                });
            }
        }
        findings.is_satisfied = is_satisfied(query, &findings);
        Ok(findings)
    })
}

fn is_satisfied(query: Query, QueryResult { reached, halts, .. }: &QueryResult) -> bool {
    query.wants != Wants::AllStates && (reached.is_some() || halts.hang.is_some() || halts.failure.is_some())
}

fn search(query: Query, symmetry: &Symmetry, findings: &mut QueryResult, meter: &mut Meter) -> Result<(), StopReason> {
    let (mut pool, mut sweep) = (Pool::new(query, symmetry), None);
    let Reductions { merging, idle_passes, .. } = query.space.reductions;
    for round in 1.. {
        pool.round(sweep.as_mut(), findings, meter)?;
        sweep.iter_mut().try_for_each(|sweep| sweep.report(findings, symmetry, meter))?;
        // Where the bound cuts a path, the sweep is going to give up.
        sweep = sweep.filter(|sweep| !sweep.has_given_up() && findings.halts.cut.is_none());
        if pool.is_finished() || sweep.as_ref().is_some_and(Sweep::is_finished) {
            break;
        }
        if is_satisfied(query, findings) {
            return Err(StopReason::Satisfied);
        }
        if round == ROUNDS_BEFORE_SWEEP && merging && idle_passes && findings.halts.cut.is_none() {
            sweep = Sweep::new(query, meter);
        }
        pool.divide();
    }
    Ok(())
}
