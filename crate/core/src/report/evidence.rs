//! What is known about each kind of bad execution, and on whose word.

use kernel::refutation::{Premises, Refuted};
use kernel::{Aim, Halt, Proof};
use program::language::Fault;
use program::limits::{self, Limit, Meter};
use program::{Cut, Program, RunFault};
use search::{Faulted, Finding, Refutation, find_argument};

use super::load::Loaded;
use super::types::{BadInput, Obligation, Property, Standing};

/// The work that may go into each argument under `Options::quick`. It is enough for the usual litmus tests.
const QUICK_STEPS: u64 = 2_000;

#[derive(Clone)]
pub enum Evidence<'p> {
    Refuted(Refuted<'p>),
    /// A search that left nothing out found no such execution.
    Searched,
    Proved(Box<Proof<'p>>),
    /// The search found a fault that the rules cannot retrace, as it rests on a store that comes after it.
    Speculative(RunFault),
    Open(Gap),
}

/// Why a question is open.
#[derive(Clone, Copy, Default)]
pub struct Gap {
    /// `None` if the search stopped at another defect.
    pub limit: Option<Limit>,
    pub cut: Option<Cut>,
    /// An argument by cases came upon such an execution past the loop bound, with no more passes than this.
    pub passes: Option<u32>,
}

/// Evidence that is known to be about this aim.
#[derive(Clone)]
pub struct Examined<'p> {
    aim: Aim,
    evidence: Evidence<'p>,
}

impl Gap {
    pub fn new(limit: Option<Limit>, cut: Option<Cut>) -> Self {
        Self { limit, cut, passes: None }
    }
}

impl<'p> Examined<'p> {
    pub fn evidence(&self) -> &Evidence<'p> {
        &self.evidence
    }

    pub fn proof(&self) -> Option<&Proof<'p>> {
        if let Evidence::Proved(proof) = &self.evidence { Some(proof) } else { None }
    }

    pub fn refuted(&self) -> Option<&Refuted<'p>> {
        if let Evidence::Refuted(refuted) = &self.evidence { Some(refuted) } else { None }
    }

    pub fn gap(&self) -> Option<Gap> {
        if let Evidence::Open(gap) = self.evidence { Some(gap) } else { None }
    }

    /// The obligation to have no such execution.
    pub fn obligation(&self) -> Obligation {
        let standing = match self.evidence {
            Evidence::Refuted(_) => Standing::Checked,
            Evidence::Searched => Standing::Searched,
            Evidence::Proved(_) | Evidence::Speculative(_) => Standing::Broken,
            Evidence::Open(_) => Standing::Open,
        };
        Obligation { property: property(&self.aim), standing }
    }
}

fn property(aim: &Aim) -> Property {
    match aim {
        Aim::State(_) => Property::Claim,
        Aim::Failure => Property::Assertions,
        Aim::Hang => Property::NoHang,
        Aim::Fault => Property::NoFault,
    }
}

/// The ways in which the program could stop short of a final state.
pub fn possible_halts(program: &Program) -> impl Iterator<Item = Aim> {
    let halts =
        [(Aim::Failure, program.has_assert()), (Aim::Hang, program.has_loop()), (Aim::Fault, program.may_fault())];
    halts.into_iter().filter(|(_, is_possible)| *is_possible).map(|(aim, _)| aim)
}

impl Loaded<'_> {
    /// The kernel's word counts only for the program and the aim that it names.
    pub(super) fn examined<'p>(&'p self, aim: Aim, evidence: Evidence<'p>) -> Result<Examined<'p>, BadInput> {
        let is_relevant = match &evidence {
            Evidence::Refuted(refuted) => refuted.rules_out(&self.program, &aim),
            Evidence::Proved(proof) => proof.shows(&self.program, &aim),
            Evidence::Searched | Evidence::Speculative(_) | Evidence::Open(_) => true,
        };
        if is_relevant { Ok(Examined { aim, evidence }) } else { Err(self.rejection()) }
    }

    /// A search's finding, with the kernel's word on it.
    pub(super) fn confirmed<'p>(
        &'p self,
        aim: Aim,
        finding: Finding<'p>,
        cut: Option<Cut>,
        meter: &mut Meter,
    ) -> Result<Examined<'p>, BadInput> {
        let evidence = match finding {
            Finding::Proved(proof) => Evidence::Proved(proof),
            Finding::Unreachable => self.argue_after_search(&aim, meter)?,
            Finding::Unknown(Limit::Loop) => self.argue_past_bound(&aim, cut, meter)?,
            Finding::Unknown(limit) => Evidence::Open(Gap::new(Some(limit), cut)),
            Finding::Rejected => return Err(self.rejection()),
        };
        self.examined(aim, evidence)
    }

    /// The search is sure that there is no such execution, so an argument must exist.
    fn argue_after_search(&self, aim: &Aim, meter: &mut Meter) -> Result<Evidence<'_>, BadInput> {
        let looping = self.program.threads.iter().filter(|thread| thread.has_loop()).count();
        let is_promising = looping <= limits::LOOPING_THREADS_REFUTED;
        let steps = if is_promising { limits::REFUTING_STEPS } else { limits::BRIEF_REFUTING_STEPS };
        match self.argue(aim, steps, meter) {
            Refutation::Checked(refuted) => Ok(Evidence::Refuted(refuted)),
            Refutation::TooLong => Ok(Evidence::Searched),
            Refutation::Impossible { .. } | Refutation::Rejected => Err(self.rejection()),
        }
    }

    /// An argument needs no loop bound, so it may settle what the search could not.
    fn argue_past_bound(&self, aim: &Aim, cut: Option<Cut>, meter: &mut Meter) -> Result<Evidence<'_>, BadInput> {
        let gap = Gap::new(Some(Limit::Loop), cut);
        match self.argue(aim, limits::BRIEF_REFUTING_STEPS, meter) {
            Refutation::Checked(refuted) => Ok(Evidence::Refuted(refuted)),
            Refutation::TooLong => Ok(Evidence::Open(gap)),
            Refutation::Impossible { passes } => Ok(Evidence::Open(Gap { passes: Some(passes), ..gap })),
            Refutation::Rejected => Err(self.rejection()),
        }
    }

    /// An argument that is cheaper than a search, if there is one.
    pub(super) fn argue_at_a_glance(&self, aim: &Aim, meter: &mut Meter) -> Result<Option<Evidence<'_>>, BadInput> {
        match self.argue(aim, QUICK_STEPS, meter) {
            Refutation::Checked(refuted) => Ok(Some(Evidence::Refuted(refuted))),
            Refutation::TooLong | Refutation::Impossible { .. } => Ok(None),
            Refutation::Rejected => Err(self.rejection()),
        }
    }

    fn argue(&self, aim: &Aim, steps: u64, meter: &mut Meter) -> Refutation<'_> {
        let is_for_readers = matches!(aim, Aim::State(_) | Aim::Failure);
        let premises = Premises::new(&self.program, aim.clone());
        let steps = if self.is_quick { QUICK_STEPS } else { steps };
        meter.within(steps, |meter| find_argument(&premises, is_for_readers, meter))
    }

    /// A fault of the program's own making is a defect. Any other makes it bad input.
    pub(super) fn confirmed_fault(&self, faulted: Faulted) -> Result<Examined<'_>, BadInput> {
        let (fault, witness) = match faulted {
            Faulted::Statement(fault, witness) if self.program.is_defect(fault.fault) => (fault, witness),
            other => return Err(self.fault(other.into())),
        };
        let evidence = match search::prove_halt(&self.program, Aim::Fault, &witness) {
            Finding::Proved(proof) => match fault_of(&proof) {
                Some(shown) if !self.program.is_defect(shown.fault) => return Err(self.fault(shown)),
                _ => Evidence::Proved(proof),
            },
            Finding::Unknown(limit) => Evidence::Open(Gap::new(Some(limit), None)),
            _ if fault.fault == Fault::DivisionByZero => Evidence::Speculative(fault),
            _ => return Err(self.rejection()),
        };
        self.examined(Aim::Fault, evidence)
    }
}

fn fault_of(proof: &Proof) -> Option<RunFault> {
    let &Halt::Fault(thread, fault) = proof.halt()? else { return None };
    Some(RunFault { fault, span: proof.threads()[thread].next_span() })
}
