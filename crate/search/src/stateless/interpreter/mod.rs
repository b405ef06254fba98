//! Runs one thread as far as it can go on what is known, and adds its reads and writes to the graph.
//!
//! It waits only for a test or an address. Every later store is after those, so waiting hides no source from anyone.
//! Where a store need not wait (`pick`, `cas`), it guesses, and leaves a check.
//!
//! The kernel's `Trace` runs a thread too, and both ask the same flow tables. But a trace forks at every test and keeps
//! what it assumed, where this waits, follows an outline's prefix and tries only the variants that can matter. None of
//! that belongs in the kernel, and it is by running the thread in its own way that the kernel checks the search.

mod instance;
mod passes;
mod state;
mod steps;
mod values;

pub use state::{Interpreter, Status, Ways};
