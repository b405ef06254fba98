//! The prover: it finds an execution that meets the goal, and retraces it by the rules (Theorem 2 of the paper).
//!
//! Any such execution gives a proof. Some more work goes into one that reads well: by the paper's own read rules, without
//! PR-ReadAny, and with few passes of loops.

use kernel::{Aim, Derivation, Proof, Rule};
use program::language::Value;
use program::limits::{Limit, Meter};
use program::{Cut, Goal, Program, RunFault};

use crate::explore::explore;
use crate::plan::Plan;
use crate::query::{Query, Wants, run_query};
use crate::space::Space;
use crate::visitor::{StopReason, Then, Visitor};
use crate::witness::Witness;

/// The steps that the search in one piece gets to find an execution, before a query takes over.
const FIRST_TRY_STEPS: u64 = 20_000;
/// The steps that may go into avoiding PR-ReadAny in the first proof, load by load.
const POLISHING_STEPS: u64 = 2_000_000;
/// The steps that may go into looking for a better proof than one that is there.
const LOOKING_FURTHER_STEPS: u64 = 60_000;
/// The loop bounds below this are tried for a proof with fewer passes.
const FEW_PASSES: u32 = 4;

pub enum Finding<'p> {
    Proved(Box<Proof<'p>>),
    Unreachable,
    /// No proof was found before the limit cut the search short.
    Unknown(Limit),
    /// The search found an execution and the rules rejected it. That is a fault in litflow.
    Rejected,
}

impl<'p> Finding<'p> {
    /// For an attempt to retrace an execution that the search has found.
    fn of_retracing(attempt: Result<Option<Proof<'p>>, Limit>) -> Self {
        match attempt {
            Ok(Some(proof)) => Finding::Proved(Box::new(proof)),
            Ok(None) => Finding::Rejected,
            Err(limit) => Finding::Unknown(limit),
        }
    }
}

pub fn prove<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Finding<'p>, RunFault> {
    let (finding, _) = prove_or_find_cut(program, goal, meter)?;
    Ok(finding)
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
    let result = run_query(query, meter)?;
    Ok(match (&result.reached, result.limit()) {
        (Some(witness), _) => (prove_readably(program, goal, witness, meter), None),
        (None, Some(limit)) => (Finding::Unknown(limit), result.halts.cut),
        (None, None) => (Finding::Unreachable, None),
    })
}

/// For a caller that knows an execution which meets the goal. The proof may be of another that reads better.
pub fn prove_reached<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    match first_try(program, goal, meter) {
        Ok(Some(proved @ Finding::Proved(_))) => proved,
        _ => prove_readably(program, goal, witness, meter),
    }
}

/// Retraces an execution that meets the goal, with no regard to how the proof reads.
pub fn prove_plainly<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    Finding::of_retracing(Plan::new(program, witness).prove(goal, meter))
}

/// Retraces an execution that stops short of a final state, as the aim says.
pub fn prove_halt<'p>(program: &'p Program, aim: Aim, witness: &Witness) -> Finding<'p> {
    let attempt = if aim == Aim::Fault {
        witness.up_to_faults(program).and_then(|shortened| Plan::new(program, &shortened).prove_halt(aim))
    } else {
        Plan::new(program, witness).prove_halt(aim)
    };
    Finding::of_retracing(attempt)
}

/// Only the search in one piece can go on to other executions for a proof by the paper's own rules, so it gets the first
/// try. `None` if it has no answer.
fn first_try<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Option<Finding<'p>>, RunFault> {
    if !program.model.has_read_chains() {
        return Ok(None);
    }
    let mut prover = Prover::new(program, goal, meter.steps() + FIRST_TRY_STEPS);
    let is_cut = explore(Space::of(program, Some(goal)), &mut prover, meter);
    match (prover.best, is_cut) {
        (_, Err(StopReason::Fault(fault))) => Err(fault),
        (Some(proof), _) => Ok(Some(Finding::Proved(Box::new(with_fewer_passes(proof, program, goal, meter))))),
        (None, Ok(false)) => Ok(Some(Finding::Unreachable)),
        (None, _) => Ok(None),
    }
}

/// Retraces an execution that meets the goal, and improves on that proof.
fn prove_readably<'p>(program: &'p Program, goal: &Goal, witness: &Witness, meter: &mut Meter) -> Finding<'p> {
    let mut prover = Prover::new(program, goal, u64::MAX);
    let considered = prover.consider(witness, meter);
    match (prover.best, considered) {
        (Some(proof), _) => Finding::Proved(Box::new(with_fewer_passes(proof, program, goal, meter))),
        (None, Err(limit)) => Finding::Unknown(limit),
        (None, Ok(_)) => Finding::Rejected,
    }
}

/// An outline with fewer passes is easier to read, so a quick look for one is worth it.
fn with_fewer_passes<'p>(proof: Proof<'p>, program: &'p Program, goal: &Goal, meter: &mut Meter) -> Proof<'p> {
    if !proof.threads().iter().any(goes_round_a_loop) {
        return proof;
    }
    for unroll in 0..program.unroll.min(FEW_PASSES) {
        let mut prover = Prover::new(program, goal, meter.steps() + LOOKING_FURTHER_STEPS);
        // However this search ends, there is a proof already.
        let _ = explore(Space { unroll, ..Space::of(program, Some(goal)) }, &mut prover, meter);
        if let Some(shorter) = prover.best
            && (!uses_read_any(&shorter) || uses_read_any(&proof))
        {
            return shorter;
        }
    }
    proof
}

fn goes_round_a_loop(derivation: &Derivation) -> bool {
    derivation.thread().has_loop() && derivation.steps().windows(2).any(|pair| pair[1].at <= pair[0].at)
}

fn uses_read_any(proof: &Proof) -> bool {
    proof.threads().iter().flat_map(Derivation::steps).any(|step| step.rule == Rule::ReadAny)
}

/// Goes through executions that meet the goal, and keeps the best proof.
struct Prover<'p, 'g> {
    program: &'p Program,
    goal: &'g Goal,
    best: Option<Proof<'p>>,
    /// The count of steps at which it stops looking.
    deadline: u64,
}

#[derive(PartialEq)]
enum Progress {
    /// The best proof cannot be bettered, or the rules have rejected an execution.
    Done,
    /// The best proof still uses PR-ReadAny.
    MayImprove,
}

impl<'p, 'g> Prover<'p, 'g> {
    fn new(program: &'p Program, goal: &'g Goal, deadline: u64) -> Self {
        Self { program, goal, best: None, deadline }
    }

    fn consider(&mut self, witness: &Witness, meter: &mut Meter) -> Result<Progress, Limit> {
        if self.best.is_none() && self.make_first_proof(witness, meter)? == Progress::Done {
            return Ok(Progress::Done);
        }
        let mut plan = Plan::new(self.program, witness);
        let Some(plain) = plan.prove(self.goal, meter)? else { return Ok(Progress::Done) };
        let reads = plan.new_reads();
        let by_papers_rules =
            if reads.is_empty() { Some(plain) } else { plan.avoid_read_any(&reads, self.goal, self.deadline, meter)? };
        if by_papers_rules.is_none() {
            return Ok(Progress::MayImprove);
        }
        self.best = by_papers_rules;
        Ok(Progress::Done)
    }

    /// Avoids PR-ReadAny for one load after another, and never goes back on one.
    fn make_first_proof(&mut self, witness: &Witness, meter: &mut Meter) -> Result<Progress, Limit> {
        let mut plan = Plan::new(self.program, witness);
        self.best = plan.prove(self.goal, meter)?;
        if self.best.is_none() || !self.program.model.has_read_chains() {
            return Ok(Progress::Done);
        }
        let deadline = meter.steps() + POLISHING_STEPS;
        let mut progress = Progress::Done;
        for read in plan.new_reads() {
            match plan.avoid_read_any(&[read], self.goal, deadline, meter)? {
                Some(better) => self.best = Some(better),
                None => progress = Progress::MayImprove,
            }
        }
        self.deadline = meter.steps() + LOOKING_FURTHER_STEPS;
        Ok(progress)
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
        match self.consider(&witness(), meter)? {
            Progress::Done => Err(StopReason::Satisfied),
            Progress::MayImprove => Ok(Then::NextExecution),
        }
    }
}
