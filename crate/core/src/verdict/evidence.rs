//! What is known about one kind of bad execution.

use kernel::refutation::Refuted;
use kernel::{Aim, Proof};
use program::limits::Limit;
use program::{Cut, Program, RunFault};

use super::obligation::{Obligation, Property, Standing};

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

impl Gap {
    pub(super) fn at(limit: Limit, cut: Option<Cut>) -> Self {
        Self { limit: Some(limit), cut, passes: None }
    }
}

/// Evidence that is known to be about this aim.
#[derive(Clone)]
pub struct Examined<'p> {
    aim: Aim,
    evidence: Evidence<'p>,
}

impl<'p> Examined<'p> {
    /// The kernel's word counts only for the program and the aim that it names, so any other gives `None`.
    pub(super) fn new(program: &Program, aim: Aim, evidence: Evidence<'p>) -> Option<Self> {
        let is_relevant = match &evidence {
            Evidence::Refuted(refuted) => refuted.rules_out(program, &aim),
            Evidence::Proved(proof) => proof.shows(program, &aim),
            Evidence::Searched | Evidence::Speculative(_) | Evidence::Open(_) => true,
        };
        is_relevant.then_some(Self { aim, evidence })
    }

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

    pub fn is_broken(&self) -> bool {
        self.obligation().standing == Standing::Broken
    }

    pub fn is_ruled_out(&self) -> bool {
        matches!(self.obligation().standing, Standing::Checked | Standing::Searched)
    }

    /// The obligation to have no such execution.
    pub fn obligation(&self) -> Obligation {
        let property = match self.aim {
            Aim::State(_) => Property::Claim,
            Aim::Failure => Property::Assertions,
            Aim::Hang => Property::NoHang,
            Aim::Fault => Property::NoFault,
        };
        let standing = match self.evidence {
            Evidence::Refuted(_) => Standing::Checked,
            Evidence::Searched => Standing::Searched,
            Evidence::Proved(_) | Evidence::Speculative(_) => Standing::Broken,
            Evidence::Open(_) => Standing::Open,
        };
        Obligation { property, standing }
    }
}
