//! The searches. None of them is trusted: what they find becomes a [`crate::calculus::Proof`] only through the rules.
//!
//! [`executions`] picks a source for each load and asks for just one linearisation, so it never enumerates memories.

mod executions;
mod graph;
mod linearisation;
mod order;
mod pairings;
mod plan;
mod prover;
mod runner;
mod states;
mod symmetry;
mod task;
mod terms;
mod witness;

pub use executions::explore;
pub use linearisation::{
    Demand, conflicting_demands, count_links, demands, linearise, prove_parallel, register_values, structures,
};
pub use pairings::{partners, visit_pairings};
pub use prover::{Finding, prove};
pub use states::{outcomes, outcomes_with};
pub use task::{Reductions, Space, Stop, Then, Visitor};
pub use witness::{Witness, WriteId};
