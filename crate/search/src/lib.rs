//! The searches. None of them is trusted: an execution that they find becomes a [`kernel::Proof`] only through the
//! rules, and an argument by cases counts only once the kernel has replayed it.
//!
//! | module | job |
//! |---|---|
//! | `stateless` | goes through executions by choosing a source for each load |
//! | `stateful` | goes through memory states, and merges the runs that come to the same one |
//! | `query` | lets the two take turns on a question about all executions |
//! | `explore` | shows the stateless search's executions to a [`Visitor`] |
//! | `symmetry` | finds the threads that can stand in for one another |
//! | `prover`, `plan`, `witness` | make a proof of an execution |
//! | `pairings`, `parallel`, `linearisation` | find what the rule Parallel asks for |
//! | `order_solver` | finds an order that respects flows and restrictions, for the above |
//! | `refuter` | finds an argument by cases that no execution is of some kind |

mod explore;
mod linearisation;
mod order_solver;
mod pairings;
mod parallel;
mod plan;
mod prover;
mod query;
mod refuter;
mod sets;
mod sizes;
mod space;
mod stateful;
mod stateless;
mod symmetry;
mod threads;
mod visitor;
mod witness;

pub use explore::explore_rising;
pub use linearisation::{Constraint, can_order, linearise, unsatisfiable_core};
pub use pairings::{partners, visit_pairings};
pub use parallel::{prove_parallel, register_values, visit_constraints};
pub use prover::{Finding, prove, prove_halt, prove_or_find_cut, prove_plainly, prove_reached};
pub use query::{Faulted, Query, QueryResult, Wants, outcomes, outcomes_or_fault, run_query};
pub use refuter::{Refutation, count_cases, find_argument};
pub use sizes::{count_links, structures};
pub use space::{Reductions, Space};
pub use visitor::{StopReason, Then, Visitor};
pub use witness::{Witness, WriteId};
