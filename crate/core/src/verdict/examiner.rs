//! Turns what a search says into evidence, by asking the kernel.

use kernel::refutation::Premises;
use kernel::{Aim, Halt, Proof};
use program::language::Fault;
use program::limits::{self, Limit, Meter};
use program::{Cut, Program, RunFault};
use search::{Faulted, Finding, Refutation, find_argument};

use super::evidence::{Evidence, Examined, Gap};

/// The work that a quick argument may take. It is enough for the usual litmus tests.
const QUICK_STEPS: u64 = 2_000;

/// How much work goes into arguments by cases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// The verdict comes sooner, and may be only the search's word.
    Quick,
}

#[derive(Clone, Copy, Debug)]
pub enum NoVerdict {
    /// A run faults in a way that makes the program bad input.
    Fault(RunFault),
    /// The kernel has rejected what a search found. That is a bug in litflow.
    Disagreement,
}

impl From<RunFault> for NoVerdict {
    fn from(fault: RunFault) -> Self {
        NoVerdict::Fault(fault)
    }
}

pub(super) type Decided<T> = Result<T, NoVerdict>;

#[derive(Clone, Copy)]
pub struct Examiner<'p> {
    pub program: &'p Program,
    pub effort: Effort,
    /// That takes work, which is in vain if nobody reads them.
    pub shortens_arguments: bool,
}

impl<'p> Examiner<'p> {
    pub(super) fn examined(&self, aim: Aim, evidence: Evidence<'p>) -> Decided<Examined<'p>> {
        Examined::new(self.program, aim, evidence).ok_or(NoVerdict::Disagreement)
    }

    /// A search's finding, with the kernel's word on it. `cut` is where the loop bound stopped that search.
    pub fn confirm(
        &self,
        aim: Aim,
        finding: Finding<'p>,
        cut: Option<Cut>,
        meter: &mut Meter,
    ) -> Decided<Examined<'p>> {
        let evidence = match finding {
            Finding::Proved(proof) => Evidence::Proved(proof),
            Finding::Unreachable => self.argue_after_search(&aim, meter)?,
            Finding::Unknown(Limit::Loop) => self.argue_past_bound(&aim, cut, meter)?,
            Finding::Unknown(limit) => Evidence::Open(Gap::at(limit, cut)),
            Finding::Rejected => return Err(NoVerdict::Disagreement),
        };
        self.examined(aim, evidence)
    }

    /// A fault of the program's own making is a defect. Any other makes it bad input.
    pub(super) fn confirm_fault(&self, faulted: Faulted) -> Decided<Examined<'p>> {
        let (found, witness) = match faulted {
            Faulted::Statement(found, witness) if self.program.is_defect(found.fault) => (found, witness),
            other => return Err(NoVerdict::Fault(other.into())),
        };
        let evidence = match search::prove_halt(self.program, Aim::Fault, &witness) {
            Finding::Proved(proof) => match fault_of(&proof) {
                Some(proved) if !self.program.is_defect(proved.fault) => return Err(NoVerdict::Fault(proved)),
                _ => Evidence::Proved(proof),
            },
            Finding::Unknown(limit) => Evidence::Open(Gap::at(limit, None)),
            _ if found.fault == Fault::DivisionByZero => Evidence::Speculative(found),
            _ => return Err(NoVerdict::Disagreement),
        };
        self.examined(Aim::Fault, evidence)
    }

    /// The search is sure that there is no such execution, so an argument must exist.
    fn argue_after_search(&self, aim: &Aim, meter: &mut Meter) -> Decided<Evidence<'p>> {
        let looping_threads = self.program.threads.iter().filter(|thread| thread.has_loop()).count();
        let is_likely_short = looping_threads <= limits::LOOPING_THREADS_REFUTED;
        let steps = if is_likely_short { limits::REFUTING_STEPS } else { limits::BRIEF_REFUTING_STEPS };
        match self.argue(aim, steps, meter) {
            Refutation::Checked(refuted) => Ok(Evidence::Refuted(refuted)),
            Refutation::TooLong => Ok(Evidence::Searched),
            Refutation::Impossible { .. } | Refutation::Rejected => Err(NoVerdict::Disagreement),
        }
    }

    /// An argument needs no loop bound, so it may settle what the search could not.
    fn argue_past_bound(&self, aim: &Aim, cut: Option<Cut>, meter: &mut Meter) -> Decided<Evidence<'p>> {
        let gap = Gap::at(Limit::Loop, cut);
        match self.argue(aim, limits::BRIEF_REFUTING_STEPS, meter) {
            Refutation::Checked(refuted) => Ok(Evidence::Refuted(refuted)),
            Refutation::TooLong => Ok(Evidence::Open(gap)),
            Refutation::Impossible { passes } => Ok(Evidence::Open(Gap { passes: Some(passes), ..gap })),
            Refutation::Rejected => Err(NoVerdict::Disagreement),
        }
    }

    /// An argument that is cheaper than a search, if there is one.
    pub(super) fn argue_quickly(&self, aim: &Aim, meter: &mut Meter) -> Decided<Option<Evidence<'p>>> {
        match self.argue(aim, QUICK_STEPS, meter) {
            Refutation::Checked(refuted) => Ok(Some(Evidence::Refuted(refuted))),
            Refutation::TooLong | Refutation::Impossible { .. } => Ok(None),
            Refutation::Rejected => Err(NoVerdict::Disagreement),
        }
    }

    fn argue(&self, aim: &Aim, steps: u64, meter: &mut Meter) -> Refutation<'p> {
        let is_for_readers = self.shortens_arguments && matches!(aim, Aim::State(_) | Aim::Failure);
        let premises = Premises::new(self.program, aim.clone());
        let steps = match self.effort {
            Effort::Full => steps,
            Effort::Quick => QUICK_STEPS,
        };
        meter.within(steps, |meter| find_argument(&premises, is_for_readers, meter))
    }
}

fn fault_of(proof: &Proof) -> Option<RunFault> {
    let &Halt::Fault(thread, fault) = proof.halt()? else { return None };
    Some(RunFault { fault, span: proof.threads()[thread].next_span() })
}
