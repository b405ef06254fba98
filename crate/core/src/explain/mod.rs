//! Why Parallel fails for an outline, and why no outline reaches a goal.

mod failure;
mod runs;
mod sentences;
mod summary;
mod ways;

pub use failure::{Attempt, Failure, Inference, Position, cycle_in, diagnose, path};
pub use runs::{branch_out, moves};
pub use sentences::Narrator;
pub use ways::{Group, Ways, local_runs, ways};
