//! Fills the holes after each thread's last written assertion, where nothing guides the choice but the other threads.

use kernel::{Derivation, Label, Move, ReadRule};
use program::language::Value;
use program::limits::{Limit, Meter};
use program::{Goal, Next, Program};
use search::{Space, StopReason, Then, Visitor, Witness, explore_rising, register_values};

use crate::explain::moves;

use super::visits::unreached;

const MOST_EXECUTIONS: usize = 100_000;

pub type TailVisitor<'v, 'p> = &'v mut dyn FnMut(&[Derivation<'p>], &mut Meter) -> Result<bool, Limit>;

/// Takes the derivation on for as long as there is only one way to go.
pub fn run_on(mut derivation: Derivation) -> Derivation {
    loop {
        let next = derivation.upcoming();
        let is_forced =
            !matches!(next, Next::Do(op) if op.loads()) && moves(&derivation, next, &mut |_| Vec::new()).len() == 1;
        if !is_forced || derivation.apply(Move::default()).is_err() {
            return derivation;
        }
    }
}

/// Calls `visit` with whole derivations that extend `starts`, until it returns `true`. Among them are all that can meet
/// the goal, up to flows that the rules need not add.
pub fn visit_tails<'p>(
    program: &'p Program,
    starts: &[Derivation<'p>],
    goal: &Goal,
    meter: &mut Meter,
    visit: TailVisitor<'_, 'p>,
) -> Result<(), StopReason> {
    if starts.iter().all(|start| start.thread().next(&mut start.cursor().clone(), program.unroll) == Next::End) {
        if starts.iter().all(|it| unreached(it).is_none()) && goal.may_hold(&register_values(program, starts)) {
            visit(starts, meter)?;
        }
        return Ok(());
    }
    // Passes for which holes are written count for more than the bound.
    let holes = program
        .threads
        .iter()
        .flat_map(|thread| &thread.gaps)
        .filter(|gap| gap.last().is_some_and(|it| it.parts.is_none()));
    let unroll = holes.fold(program.unroll, |bound, gap| bound.max(gap.len() as u32));
    let space = Space { prefixes: starts, unroll, ..Space::of(program, Some(goal)) };
    match explore_rising(space, &mut Tails { starts, visit, executions: 0 }, meter) {
        Ok(true) => Err(Limit::Loop.into()),
        Ok(false) | Err(StopReason::Satisfied) => Ok(()),
        Err(stop) => Err(stop),
    }
}

struct Tails<'a, 'v, 'p> {
    starts: &'a [Derivation<'p>],
    visit: TailVisitor<'v, 'p>,
    executions: usize,
}

impl Visitor for Tails<'_, '_, '_> {
    fn found(
        &mut self,
        _: &[Value],
        witness: &mut dyn FnMut() -> Witness,
        meter: &mut Meter,
    ) -> Result<Then, StopReason> {
        let witness = witness();
        // Each bit says whether a load takes a read that an earlier chain brought in, or adds an equal one.
        let (mut bits, mut doubts) = (0u64, 0);
        while bits >> doubts.min(32) == 0 {
            self.executions += 1;
            if self.executions > MOST_EXECUTIONS {
                return Err(Limit::Fillings.into());
            }
            let mut doubt = 0;
            let retraced = witness.retrace(self.starts.to_vec(), &mut |thread, index, derivation| {
                let load = witness.threads[thread].loads[index];
                let Some(source) = load.source else { return ReadRule::Existing };
                let last = derivation.last_on(load.location);
                let takes_last = if *derivation.structure().label(last) != Label::Read(source.write) {
                    false
                } else if derivation.steps().iter().any(|step| step.source == Some(last)) {
                    load.repeats
                } else {
                    doubt += 1;
                    bits >> (doubt - 1).min(32) & 1 == 0
                };
                if takes_last { ReadRule::Existing } else { ReadRule::Any(source.write) }
            })?;
            if let Some(threads) = retraced.filter(|threads| threads.iter().all(|it| unreached(it).is_none()))
                && (self.visit)(&threads, meter)?
            {
                return Err(StopReason::Satisfied);
            }
            (bits, doubts) = (bits + 1, doubts.max(doubt));
        }
        Ok(Then::NextExecution)
    }
}
