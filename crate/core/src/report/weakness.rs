//! What an execution owes to weak memory.

use kernel::{Aim, Proof};
use program::language::Model;
use program::limits::Meter;
use search::{Query, Space, Wants, run_query};

use crate::explain::{Access, Accesses};

use super::load::Loaded;

/// The work that may go into asking `sc`, beyond what has been done so far.
const EXTRA_STEPS: u64 = 200_000;

/// The pairs of accesses that took effect out of order. There are none unless `sc` forbids what the execution comes to.
pub type Weakness = Vec<[Access; 2]>;

pub fn weakness(loaded: &Loaded, proof: Option<&Proof>, meter: &mut Meter) -> Weakness {
    let Some(proof) = proof else { return Vec::new() };
    if loaded.program.model == Model::Sc {
        return Vec::new();
    }
    let pairs = Accesses::of(proof).reorderings(proof);
    if !pairs.is_empty() && is_forbidden_by_sc(loaded, proof.aim(), meter) { pairs } else { Vec::new() }
}

/// `false` too if a limit leaves that open.
fn is_forbidden_by_sc(loaded: &Loaded, aim: &Aim, meter: &mut Meter) -> bool {
    let Some(program) = loaded.under(Model::Sc) else { return false };
    let query = match aim {
        Aim::State(goal) => {
            Query { space: Space::of(&program, Some(goal)), wants: Wants::OneState, seeks_halts: false }
        }
        _ => Query { space: Space::of(&program, None), wants: Wants::NoState, seeks_halts: true },
    };
    let result = meter.within(meter.steps() + EXTRA_STEPS, |meter| run_query(query, meter));
    result.is_ok_and(|found| found.is_exhaustive() && found.witness_of(aim).is_none())
}
