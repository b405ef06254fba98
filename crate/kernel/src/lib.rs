//! The trusted kernel: event structures (section 4 of the paper) and the proof rules (section 5), with the repairs of
//! `docs/calculus.md`.
//!
//! A [`Derivation`] grows only by the local rules, and a [`Proof`] is made only by the rule Parallel, so whoever holds
//! a `Proof` holds a checked one, however it was found. Nothing here searches.

mod aim;
mod comparison;
mod composition;
mod configuration;
mod derivation;
mod events;
pub mod flows;
mod label;
mod proof;
pub mod refutation;
mod rules;
mod step;
mod stop;
mod structure;

pub use aim::Aim;
pub use comparison::{Difference, differences};
pub use composition::{Composition, Tuple};
pub use configuration::{Configuration, LocalEvent, Pairing, Violation};
pub use derivation::Derivation;
pub use label::{Label, Origin, Write};
pub use proof::Proof;
pub use step::{Move, Read, Rule, RuleError, Step};
pub use stop::{Halt, Waiter};
pub use structure::{EventId, INI, Restriction, Structure};
