//! The prover: it finds an execution that meets the goal, and retraces it by the rules.

use crate::calculus::flows::Flows;
use crate::calculus::{Proof, Rule};
use crate::language::Value;
use crate::limits::{Limit, Meter};
use crate::program::{Goal, Program, RunFault};

use super::executions::explore;
use super::plan::Plan;
use super::task::{Space, Stop, Then, Visitor};
use super::witness::Witness;

/// The work that may go into avoiding PR-ReadAny: in the first proof load by load, and then by looking further.
const FIRST_POLISH: u64 = 2_000_000;
const FURTHER_POLISH: u64 = 60_000;

pub enum Finding<'p> {
    Proved(Box<Proof<'p>>),
    Unreachable,
    /// No proof was found before the limit cut the search short.
    Unknown(Limit),
    /// The search found an execution and the rules rejected it. That is a fault in litflow.
    Rejected,
}

pub fn prove<'p>(program: &'p Program, goal: &Goal, meter: &mut Meter) -> Result<Finding<'p>, RunFault> {
    let mut prover = Prover { program, goal, best: None, deadline: u64::MAX };
    let ending = explore(Space::of(program, Some(goal)), &mut prover, meter);
    // An outline with fewer passes is easier to read, so a quick look for one is worth it.
    let uses_read_any =
        |proof: &Proof| proof.threads().iter().flat_map(|it| it.steps()).any(|step| step.rule == Rule::ReadAny);
    let may_be_shorter = prover.best.is_some() && program.threads.iter().any(|thread| thread.loops > 0);
    for unroll in 0..if may_be_shorter { program.unroll.min(4) } else { 0 } {
        let mut shorter = Prover { program, goal, best: None, deadline: meter.steps() + FURTHER_POLISH };
        // However this search ends, there is a proof already.
        let _ = explore(Space { unroll, ..Space::of(program, Some(goal)) }, &mut shorter, meter);
        if let Some(proof) =
            shorter.best.filter(|it| !uses_read_any(it) || prover.best.as_ref().is_some_and(uses_read_any))
        {
            prover.best = Some(proof);
            break;
        }
    }
    Ok(match (prover.best, ending) {
        (_, Err(Stop::Fault(fault))) => return Err(fault),
        (Some(proof), _) => Finding::Proved(Box::new(proof)),
        (None, Ok(false)) => Finding::Unreachable,
        (None, Ok(true)) => Finding::Unknown(Limit::Loop),
        (None, Err(Stop::Limit(limit))) => Finding::Unknown(limit),
        (None, Err(Stop::Satisfied)) => Finding::Rejected,
    })
}

struct Prover<'p, 'g> {
    program: &'p Program,
    goal: &'g Goal,
    best: Option<Proof<'p>>,
    /// The count of steps at which polishing ends.
    deadline: u64,
}

impl Visitor for Prover<'_, '_> {
    fn has_enough(&self, steps: u64) -> bool {
        steps > self.deadline
    }

    fn found(&mut self, _: &[Value], witness: &mut dyn FnMut() -> Witness, meter: &mut Meter) -> Result<Then, Stop> {
        let witness = witness();
        let mut plan = Plan::new(self.program, self.goal, &witness);
        if self.best.is_none() {
            self.best = Some(plan.prove(meter)?.ok_or(Stop::Satisfied)?);
            if !Flows::allows_chains(self.program.model) || plan.new_reads.is_empty() {
                return Err(Stop::Satisfied);
            }
            let (mut is_the_papers, deadline) = (true, meter.steps() + FIRST_POLISH);
            for index in 0..plan.new_reads.len() {
                let improved = plan.try_each_rule(index, deadline, meter, &mut |_, proof, _| Ok(Some(proof)))?;
                is_the_papers &= improved.is_some();
                self.best = improved.or(self.best.take());
            }
            self.deadline = meter.steps() + FURTHER_POLISH;
            if is_the_papers {
                return Err(Stop::Satisfied);
            }
            plan = Plan::new(self.program, self.goal, &witness);
        }
        let last = plan.prove(meter)?.ok_or(Stop::Satisfied)?;
        match plan.without_read_any(0, last, self.deadline, meter)? {
            Some(proof) => self.best = Some(proof),
            None => return Ok(Then::NextExecution),
        }
        Err(Stop::Satisfied)
    }
}
