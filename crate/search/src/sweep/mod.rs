//! The search that merges equal partial states. It goes through a linearisation from left to right, and keeps only the
//! memory and what each thread has left to do. So its cost is the number of such states, not of executions.
//!
//! It serves programs in which many orders lead to one state, such as counters and test-and-set locks. At anything out
//! of the ordinary, such as a fault or the loop bound, it gives up and leaves the answer to the search by sources.

mod automaton;
mod paths;
mod residue;
mod retrace;
mod rows;
mod states;
mod system;
#[cfg(test)]
mod tests;

pub use states::Sweep;
