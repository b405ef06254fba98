//! Why a rule gives what it gives, why Parallel fails for an outline, and why no outline reaches a goal.

mod accesses;
mod execution;
mod failure;
mod faults;
mod graph;
mod loops;
pub(crate) mod models;
mod pool;
mod reason;
mod runs;
mod sentences;
mod steps;
mod ways;

pub(crate) use accesses::{Access, Accesses, shortest_path};
pub use failure::{Attempt, Failure, Inference, Position, cycle_in, diagnose, path};
pub use faults::Faults;
pub(crate) use graph::{Graph, Relation, Vertex};
pub(crate) use pool::guessed_writes;
pub use pool::local_runs;
pub(crate) use reason::{Reason, ToldCase};
pub use runs::{branch_out, moves};
pub(crate) use runs::{likely_writer, runs, weakest_read};
pub use sentences::Narrator;
pub use steps::{Telling, statement_text};
pub(crate) use steps::{pass_of, restriction_arrow};
pub use ways::{Ways, first_attempt, ways};
pub(crate) use ways::{reads_are_written, unwritten_reads};
