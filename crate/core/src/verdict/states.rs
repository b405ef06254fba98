//! The claim's condition, held against a list of final states.

use program::limits::{Limit, Meter};
use program::{FinalState, Program, RunFault};

/// The steps that go into listing states after the time is up, so that a search cut short still shows what it found.
const MOST_OVERTIME: usize = 50_000;

/// Calls `visit` with each state and whether it meets the condition. It gives up soon after the meter stops.
pub fn visit_states(
    program: &Program,
    states: &[FinalState],
    meter: &mut Meter,
    visit: &mut dyn FnMut(&FinalState, bool),
) -> Result<Option<Limit>, RunFault> {
    let condition = program.claim.as_ref().map(|claim| &claim.condition);
    let cost = program.state_size() / 4 + condition.map_or(0, |it| it.cost);
    let mut overtime = 0;
    for state in states {
        if meter.spend(cost).is_err() {
            overtime += cost;
        }
        if overtime > MOST_OVERTIME {
            return Ok(Some(Limit::Time));
        }
        let meets_condition = condition.map_or(Ok(true), |it| it.holds(state))?;
        visit(state, meets_condition);
    }
    Ok(None)
}

/// A proof follows one run, but a division by zero in any run makes the program bad input. This comes after the
/// verdict, which stands if a limit ends the search for such a run.
pub fn rule_out_division_by_zero(program: &Program, meter: &mut Meter) -> Result<(), RunFault> {
    if program.may_fault_on_numbers() {
        let outcomes = search::outcomes(program, meter)?;
        visit_states(program, &outcomes.states, meter, &mut |_, _| {})?;
    }
    Ok(())
}
