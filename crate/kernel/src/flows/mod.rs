//! Which flows a statement adds, and by which rule. This is all that a memory model decides.
//!
//! The paper's ⊕ looks up `last` sets in the assertion. A table keeps those sets as the thread goes on, so it needs no
//! assertion: it tells a [`Recorder`] to make each event and what that is after, and keeps what the recorder calls it. The
//! proof rules, the checker, the search and the explanations each have a recorder, and so share this one place.
//!
//! `paper` is Fig. 6. `machine` is for the other models, and is not in the paper. A `Cause` changes no flow, so on a first
//! reading take `add_because(events, ..)` for `add_all(events)`.

mod cause;
mod machine;
mod paper;
mod recorder;
mod table;

pub use cause::{Cause, EventSet, Position};
pub use recorder::{Instance, Local, Recorder};
pub use table::Flows;
