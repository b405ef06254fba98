//! What proofs mean in the operational semantics: the states that an assertion describes (section 5.1 of the paper), and
//! the run that a proof describes. This is the one place where the calculus and the operational rules meet.

mod matches;
mod run;

pub use matches::{Mismatch, Psi, find_psi, matches};
pub use run::{Moment, psi_of, run_of};
