//! Runs one thread as far as it can go on what is known.
//!
//! It waits only for a test or an address. Every later store is after those, so waiting hides no source from anyone.
//! Where a store need not wait (`pick`, `cas`), it guesses, and leaves a check.

mod passes;
mod state;
mod steps;
mod values;
mod ways;

pub use state::{Runner, Status};
