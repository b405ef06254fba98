//! Which flows a statement adds, and by which rule. This is all that a memory model decides.
//!
//! The tables speak to a [`Recorder`], so that the proof rules, the search and the explanations read them from this
//! one place.

mod cause;
mod machine;
mod paper;
mod recorder;
mod table;

pub use cause::{Cause, EventSet, Position};
pub use recorder::{Instance, Local, Recorder};
pub use table::Flows;
