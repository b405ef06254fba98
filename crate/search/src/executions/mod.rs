//! The search for executions. It gives a load its source only when something needs the value, in this order:
//!
//! 1. what holds a thread up, until all threads have ended;
//! 2. what the final state shows, so that a state that is known or unwanted ends the branch;
//! 3. all other loads, for which one consistent choice is enough.

mod advance;
mod checks;
mod decisions;
mod ending;
mod hangs;
mod sources;
mod state;
mod twins;

pub use state::{Context, Halts, Search};
