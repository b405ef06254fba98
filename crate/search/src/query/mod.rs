//! A question about all executions of a program: which final states there are, whether one meets a goal, and whether a
//! thread can hang, fail or fault.
//!
//! Two searches answer it, the stateless one and the stateful one. They take turns in rounds, and the first to finish
//! has the answer. The loop bound rises for as long as that may help.

mod pool;
mod result;

use program::limits::Meter;
use program::{Outcomes, Program, RunFault, rising};

use crate::space::{Reductions, Space};
use crate::stateful::StatefulSearch;
use crate::symmetry::{Swaps, Symmetry};
use crate::visitor::StopReason;

use pool::Pool;
pub use result::{Faulted, Halts, QueryResult};

/// Most searches are over by then, and pay nothing for the stateful one.
const ROUNDS_BEFORE_STATEFUL: usize = 2;

#[derive(Clone, Copy)]
pub struct Query<'p> {
    pub space: Space<'p>,
    pub wants: Wants,
    /// Whether to look for hangs, failing assertions and faults too.
    pub seeks_halts: bool,
}

/// Which final states a query asks for. Unless it asks for all, it ends once it has found anything that it seeks.
#[derive(Clone, Copy, PartialEq)]
pub enum Wants {
    AllStates,
    OneState,
    NoState,
}

/// All final states that pass the program's filter.
pub fn outcomes(program: &Program, meter: &mut Meter) -> Result<Outcomes, RunFault> {
    Ok(outcomes_or_fault(program, Reductions::ALL, meter)?)
}

/// As [`outcomes`], but a fault comes with the execution that leads to it.
pub fn outcomes_or_fault(program: &Program, reductions: Reductions, meter: &mut Meter) -> Result<Outcomes, Faulted> {
    let space = Space { reductions, ..Space::of(program, program.filter.as_ref()) };
    let result = run_query(Query { space, wants: Wants::AllStates, seeks_halts: true }, meter)?;
    let limit = result.limit();
    let mut states = Vec::from_iter(result.states);
    states.sort_unstable();
    let halts = result.halts;
    Ok(Outcomes { states, limit, cut: halts.cut, hangs: halts.hang.is_some(), fails: halts.failure.is_some() })
}

pub fn run_query(query: Query, meter: &mut Meter) -> Result<QueryResult, Faulted> {
    let space = query.space;
    let symmetry = Symmetry::of(space, Swaps::All);
    rising(space.program, space.unroll, meter, &mut |unroll, meter| {
        let space = Space { unroll, ..space };
        Query { space, ..query }.run_within_bound(&symmetry, meter)
    })
}

impl Query<'_> {
    fn run_within_bound(self, symmetry: &Symmetry, meter: &mut Meter) -> Result<QueryResult, Faulted> {
        let mut result = QueryResult::default();
        match self.run_rounds(symmetry, &mut result, meter) {
            Ok(()) => result.is_finished = true,
            Err(StopReason::Satisfied) => {}
            Err(StopReason::Limit(limit)) => result.interruption = Some(limit),
            Err(StopReason::Fault(fault)) => {
                return Err(match result.halts.fault {
                    Some((fault, witness)) => Faulted::Statement(fault, witness),
                    None => Faulted::Unshown(fault),
                });
            }
        }
        result.is_satisfied = self.is_satisfied_by(&result);
        Ok(result)
    }

    fn run_rounds(self, symmetry: &Symmetry, result: &mut QueryResult, meter: &mut Meter) -> Result<(), StopReason> {
        let reductions = self.space.reductions;
        let mut pool = Pool::new(self, symmetry);
        let mut stateful: Option<StatefulSearch> = None;
        for round in 1.. {
            pool.run_round(stateful.as_mut(), result, meter)?;
            // Where the bound cuts a path, the stateful search is going to give up.
            let is_cut = result.halts.cut.is_some();
            if let Some(search) = &mut stateful {
                search.report(result, symmetry, meter)?;
                if search.has_given_up() || is_cut {
                    stateful = None;
                } else if search.is_finished() {
                    break;
                }
            }
            if pool.is_finished() {
                break;
            }
            if self.is_satisfied_by(result) {
                return Err(StopReason::Satisfied);
            }
            if round == ROUNDS_BEFORE_STATEFUL && reductions.merging && reductions.idle_passes && !is_cut {
                stateful = StatefulSearch::new(self, meter).filter(StatefulSearch::may_pay_off);
            }
            pool.divide();
        }
        Ok(())
    }

    fn is_satisfied_by(self, result: &QueryResult) -> bool {
        let has_found = result.reached.is_some() || result.halts.hang.is_some() || result.halts.failure.is_some();
        has_found && self.wants != Wants::AllStates
    }
}
