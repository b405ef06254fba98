//! Whether a program can reach one goal.

use kernel::refutation::Refuted;
use kernel::{Aim, Proof};
use program::limits::{Limit, Meter};
use program::{Cut, Goal, RunFault};
use search::{Finding, Query, Space, Wants};

use super::evidence::{Evidence, Examined};
use super::examiner::{Decided, Examiner, NoVerdict};
use super::obligation::Verdict;

#[derive(Clone)]
pub enum Answer<'p> {
    Proved(Box<Proof<'p>>),
    /// With the kernel's word, unless the argument would have been too long.
    Unreachable(Option<Refuted<'p>>),
    /// If the limit is the loop bound, with the place where it cut a path.
    Unknown(Limit, Option<Cut>),
    /// The search has met a run that faults, and nothing is known of what comes after that.
    Faulty(RunFault),
}

impl<'p> Answer<'p> {
    /// A goal is unreachable only if no run faults either. It is `None` if the stop at some defect left that open.
    pub fn of(goal: &Examined<'p>, fault: Option<&Examined<'p>>) -> Option<Self> {
        let both = Vec::from_iter([goal].into_iter().chain(fault));
        let obligations = Vec::from_iter(both.iter().map(|it| it.obligation()));
        match Verdict::of(&obligations) {
            Verdict::Broken => Some(Answer::Proved(Box::new(goal.proof()?.clone()))),
            Verdict::Right | Verdict::NoClaim | Verdict::OneThread => {
                Some(Answer::Unreachable(goal.refuted().cloned()))
            }
            Verdict::Undecided => {
                let gap = both.iter().find_map(|it| it.gap())?;
                Some(Answer::Unknown(gap.limit?, gap.cut))
            }
        }
    }

    pub fn proof(&self) -> Option<&Proof<'p>> {
        if let Answer::Proved(proof) = self { Some(proof) } else { None }
    }

    pub fn refuted(&self) -> Option<&Refuted<'p>> {
        if let Answer::Unreachable(refuted) = self { refuted.as_ref() } else { None }
    }

    /// Whether each run within the loop bound misses the goal.
    pub fn misses_within_bound(&self) -> bool {
        matches!(self, Answer::Unreachable(_) | Answer::Unknown(Limit::Loop, _))
    }
}

impl<'p> Examiner<'p> {
    pub fn reachability(&self, goal: Goal, meter: &mut Meter) -> Decided<Answer<'p>> {
        match self.search_for_goal(goal, meter) {
            Err(NoVerdict::Fault(fault)) => Ok(Answer::Faulty(fault)),
            other => other,
        }
    }

    fn search_for_goal(&self, goal: Goal, meter: &mut Meter) -> Decided<Answer<'p>> {
        let (finding, cut) = search::prove_or_find_cut(self.program, &goal, meter)?;
        let goal = self.confirm(Aim::State(goal), finding, cut, meter)?;
        let mut fault = None;
        if goal.is_ruled_out() && self.program.may_fault() {
            fault = Some(self.rule_out_faults(meter)?);
        }
        Answer::of(&goal, fault.as_ref()).ok_or(NoVerdict::Disagreement)
    }

    fn rule_out_faults(&self, meter: &mut Meter) -> Decided<Examined<'p>> {
        if let Some(evidence) = self.argue_quickly(&Aim::Fault, meter)? {
            return self.examined(Aim::Fault, evidence);
        }
        // No state meets this goal, and a search for all of them stops at no hang and no failure.
        let never = Goal::never();
        let query = Query { space: Space::of(self.program, Some(&never)), wants: Wants::AllStates, seeks_halts: true };
        let found = search::run_query(query, meter).map_err(RunFault::from)?;
        match found.limit() {
            Some(limit) => self.confirm(Aim::Fault, Finding::Unknown(limit), found.halts.cut, meter),
            None => self.examined(Aim::Fault, Evidence::Searched),
        }
    }
}
