//! The prover: it finds an execution that meets the goal, and retraces it by the rules.

use kernel::flows::Flows;
use kernel::{Aim, Derivation, Proof, Rule};
use program::language::Value;
use program::limits::{Limit, Meter};
use program::{Cut, Goal, Program, RunFault};

use super::explore::explore;
use super::findings::{Query, Wants};
use super::plan::Plan;
use super::survey::run_query;
use super::task::{Space, StopReason, Then, Visitor};
use super::witness::Witness;

/// The work that may go into avoiding PR-ReadAny: in the first proof load by load, and then by looking further.
const FIRST_POLISH: u64 = 2_000_000;
const FURTHER_POLISH: u64 = 60_000;
const FIRST_TRY: u64 = 20_000;

pub enum Finding<'p> {
    Proved(Box<Proof<'p>>),
    Unreachable,
    /// No proof was found before the limit cut the search short.
    Unknown(Limit),
    /// The search found an execution and the rules rejected it. That is a fault in litflow.
    Rejected,
}

pub fn prove<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Finding<'p>, RunFault> {
    prove_or_find_cut(program, goal, meter).map(|(finding, _)| finding)
}

/// The same, and where the loop bound has left the answer open.
pub fn prove_or_find_cut<'p>(
    program: &'p Program,
    goal: &Goal,
    meter: &mut Meter,
) -> Result<(Finding<'p>, Option<Cut>), RunFault> {
    if let Some(finding) = first_try(program, goal, meter)? {
        return Ok((finding, None));
    }
    let query = Query { space: Space::of(program, Some(goal)), wants: Wants::OneState, seeks_halts: false };
    let found = run_query(query, meter)?;
    Ok(match (&found.reached, found.limit()) {
        (Some(witness), _) => (retrace(program, goal, witness, meter), None),
        (None, Some(limit)) => (Finding::Unknown(limit), found.halts.cut),
        (None, None) => (Finding::Unreachable, None),
    })
}

/// For a caller that knows an execution which meets the goal.
pub fn prove_reached<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    match first_try(program, goal, meter) {
        Ok(Some(proved @ Finding::Proved(_))) => proved,
        _ => retrace(program, goal, witness, meter),
    }
}

/// Only a plain search can go on to other executions for a proof by the paper's own rules, so it gets the first try.
fn first_try<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Option<Finding<'p>>, RunFault> {
    if !Flows::allows_chains(program.model) {
        return Ok(None);
    }
    let mut prover = Prover::new(program, goal, meter.steps() + FIRST_TRY);
    match (explore(Space::of(program, Some(goal)), &mut prover, meter), prover.best) {
        (Err(StopReason::Fault(fault)), _) => Err(fault),
        (_, Some(proof)) => Ok(Some(Finding::Proved(Box::new(shortened(proof, goal, meter))))),
        (ending, None) => Ok((ending == Ok(false)).then_some(Finding::Unreachable)),
    }
}

pub(super) fn retrace<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    let mut prover = Prover::new(program, goal, u64::MAX);
    match (prover.found(&[], &mut || witness.clone(), meter), prover.best) {
        (_, Some(proof)) => Finding::Proved(Box::new(shortened(proof, goal, meter))),
        (Err(StopReason::Limit(limit)), None) => Finding::Unknown(limit),
        (_, None) => Finding::Rejected,
    }
}

/// Retraces an execution that meets the goal, with no regard to how the proof reads.
pub fn prove_plainly<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    match Plan::new(program, witness).prove(goal, meter) {
        Ok(proof) => proof.map_or(Finding::Rejected, |proof| Finding::Proved(Box::new(proof))),
        Err(limit) => Finding::Unknown(limit),
    }
}

/// Retraces an execution that stops short of a final state, as the aim says.
pub fn prove_halt<'p>(program: &'p Program, aim: Aim, witness: &Witness) -> Finding<'p> {
    let shortened = if aim == Aim::Fault { witness.up_to_faults(program) } else { Ok(witness.clone()) };
    match shortened.and_then(|witness| Plan::new(program, &witness).prove_halt(aim)) {
        Ok(proof) => proof.map_or(Finding::Rejected, |proof| Finding::Proved(Box::new(proof))),
        Err(limit) => Finding::Unknown(limit),
    }
}

/// An outline with fewer passes is easier to read, so a quick look for one is worth it.
fn shortened<'p>(proof: Proof<'p>, goal: &Goal, meter: &mut Meter) -> Proof<'p> {
    let uses_read_any =
        |proof: &Proof| proof.threads().iter().flat_map(|it| it.steps()).any(|step| step.rule == Rule::ReadAny);
    let goes_back = |thread: &Derivation| {
        let mut steps = thread.steps().windows(2);
        thread.thread().has_loop() && steps.any(|pair| pair[1].at <= pair[0].at)
    };
    let program = proof.threads()[0].program();
    for unroll in 0..if proof.threads().iter().any(goes_back) { program.unroll.min(4) } else { 0 } {
        let mut shorter = Prover::new(program, goal, meter.steps() + FURTHER_POLISH);
        // However this search ends, there is a proof already.
        let _ = explore(Space { unroll, ..Space::of(program, Some(goal)) }, &mut shorter, meter);
        if let Some(shorter) = shorter.best.filter(|it| !uses_read_any(it) || uses_read_any(&proof)) {
            return shorter;
        }
    }
    proof
}

struct Prover<'p, 'g> {
    program: &'p Program,
    goal: &'g Goal,
    best: Option<Proof<'p>>,
    /// The count of steps at which it stops looking.
    deadline: u64,
}

impl<'p, 'g> Prover<'p, 'g> {
    fn new(program: &'p Program, goal: &'g Goal, deadline: u64) -> Self {
        Self { program, goal, best: None, deadline }
    }
}

impl Visitor for Prover<'_, '_> {
    fn has_enough(&self, steps: u64) -> bool {
        steps > self.deadline
    }

    fn found(
        &mut self,
        _: &[Value],
        witness: &mut dyn FnMut() -> Witness,
        meter: &mut Meter,
    ) -> Result<Then, StopReason> {
        let witness = witness();
        let mut plan = Plan::new(self.program, &witness);
        if self.best.is_none() {
            self.best = Some(plan.prove(self.goal, meter)?.ok_or(StopReason::Satisfied)?);
            if !Flows::allows_chains(self.program.model) || plan.new_reads.is_empty() {
                return Err(StopReason::Satisfied);
            }
            let (mut is_the_papers, deadline) = (true, meter.steps() + FIRST_POLISH);
            for index in 0..plan.new_reads.len() {
                let improved =
                    plan.try_each_rule(index, self.goal, deadline, meter, &mut |_, proof, _| Ok(Some(proof)))?;
                is_the_papers &= improved.is_some();
                self.best = improved.or(self.best.take());
            }
            self.deadline = meter.steps() + FURTHER_POLISH;
            if is_the_papers {
                return Err(StopReason::Satisfied);
            }
            plan = Plan::new(self.program, &witness);
        }
        let last = plan.prove(self.goal, meter)?.ok_or(StopReason::Satisfied)?;
        match plan.without_read_any(0, last, self.goal, self.deadline, meter)? {
            Some(proof) => self.best = Some(proof),
            None => return Ok(Then::NextExecution),
        }
        Err(StopReason::Satisfied)
    }
}
