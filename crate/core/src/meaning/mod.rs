//! What a proof means in the operational semantics: the run of the paper's Theorem 1.
//! This is the one place where the calculus and the operational rules meet.

mod run;

pub use run::{Moment, Psi, psi_of, run_of};
