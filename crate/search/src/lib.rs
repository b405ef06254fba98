//! The searches. None of them is trusted: what they find becomes a [`kernel::Proof`] only through the rules.
//!
//! `executions` picks a source for each load and asks for just one linearisation, so it never enumerates memories.

mod executions;
mod explore;
mod findings;
mod graph;
mod linearisation;
mod order;
mod pairings;
mod plan;
mod pool;
mod prover;
mod refuter;
mod runner;
mod states;
mod survey;
mod sweep;
mod symmetry;
mod task;
mod terms;
mod witness;

pub use explore::explore_rising;
pub use findings::{Faulted, Query, QueryResult, Wants};
pub use linearisation::{
    Constraint, count_links, linearise, prove_parallel, register_values, structures, unsatisfiable_core,
    visit_constraints,
};
pub use pairings::{partners, visit_pairings};
pub use prover::{Finding, prove};
pub use prover::{prove_halt, prove_or_find_cut, prove_plainly, prove_reached};
pub use refuter::{Refutation, count_cases, find_argument};
pub use states::outcomes;
pub use states::outcomes_or_fault;
pub use survey::run_query;
pub use task::{Reductions, Space, StopReason, Then, Visitor};
pub use witness::{Witness, WriteId};
