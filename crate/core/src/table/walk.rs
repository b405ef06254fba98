//! Goes through one thread's outlines by the local rules alone.

use std::ops::ControlFlow;

use kernel::{Derivation, ReadRule};
use program::Next;
use program::language::Loc;
use program::limits::{Limit, Meter};

use crate::explain::{branch_out, moves};

/// A loop that cannot end within a bound that nobody has set gets up to so many more passes.
const MOST_EXTRA_PASSES: usize = 16;

/// The new reads that a load of the location may add.
pub type Reads<'r> = &'r dyn Fn(&Derivation, Loc) -> Vec<ReadRule>;

/// It gets each derivation after each step, and is told whether the thread ends there.
pub type StepVisitor<'v, 'p> = &'v mut dyn FnMut(&Derivation<'p>, bool) -> ControlFlow<Limit>;

/// Returns what has left some outlines out, if anything has. `room` is the work that it may still do.
pub fn walk<'p>(
    start: Derivation<'p>,
    reads: Reads,
    room: &mut usize,
    meter: &mut Meter,
    visit: StepVisitor<'_, 'p>,
) -> Result<Option<Limit>, Limit> {
    let extra_passes = if start.program().bound_rises { MOST_EXTRA_PASSES } else { 0 };
    let mut stack = vec![start];
    let mut has_ended = false;
    for _ in 0..=extra_passes {
        let mut is_cut = false;
        let mut at_bound = Vec::new();
        while let Some(mut derivation) = stack.pop() {
            let next = derivation.upcoming();
            has_ended |= next == Next::End;
            if let ControlFlow::Break(limit) = visit(&derivation, next == Next::End) {
                return Ok(Some(limit));
            }
            if next == Next::Cut {
                is_cut = true;
                if !has_ended {
                    derivation.exceed_bound();
                    at_bound.push(derivation);
                }
                continue;
            }
            let moves = moves(&derivation, next, &mut |location| reads(&derivation, location));
            let cost = 1 + moves.len() * (1 + (derivation.structure().size() + derivation.bulk()) / 16);
            meter.spend(cost)?;
            let Some(left) = room.checked_sub(cost) else { return Ok(Some(Limit::Fillings)) };
            *room = left;
            match branch_out(derivation, moves) {
                Ok(successors) => stack.extend(successors.into_iter().rev()),
                Err(limit) => return Ok(Some(limit)),
            }
        }
        if !is_cut {
            return Ok(None);
        }
        if has_ended {
            break;
        }
        stack = at_bound;
    }
    Ok(Some(Limit::Loop))
}
