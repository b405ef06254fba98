//! The stateless search: it goes through executions depth first, by choosing for each load the write that it reads from
//! (its source). It asks for just one linearisation of each, so it never enumerates memories or coherence orders.
//!
//! A load gets its source only when something needs the value. That makes three phases:
//!
//! 1. `advance`: the loads that hold a thread up, until all threads have ended;
//! 2. `observe`: those that the final state shows, so that a state which is known or unwanted ends the branch;
//! 3. `complete`: all other loads, for which one consistent choice is enough.
//!
//! A phase runs until it needs a decision or the branch ends. `backtracking` then takes the next option.

mod advance;
mod backtracking;
mod checks;
mod complete;
mod graph;
mod hangs;
mod interpreter;
mod observe;
mod recorder;
mod sources;
mod state;
mod thunks;
mod twins;

pub use state::{Context, StatelessSearch};
