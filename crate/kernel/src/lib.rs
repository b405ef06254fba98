//! The trusted kernel: event structures (section 4 of the paper) and the proof rules (section 5), with the repairs of
//! `docs/calculus.md`. Nothing here searches.
//!
//! | read | for |
//! |---|---|
//! | `label`, `structure` | actions; event structures (Definition 1) |
//! | [`flows`], `extension` | the ⊕ operations (Fig. 6): what a new event is after, and how it is added with *rstr* |
//! | `derivation`, `step`, `rules` | one thread's outline, and the local rules (Fig. 7) |
//! | `configuration` | configurations, and interference freedom (Definitions 2 to 4) |
//! | `proof`, `halt` | the rule Parallel, for runs that end and for runs that stop short |
//! | `comparison` | when a written assertion is the derived one |
//! | [`refutation`] | what the paper does not have: that no run is of some kind |
//!
//! A [`Derivation`] grows only by the local rules, a [`Proof`] is made only by the rule Parallel, and a
//! [`refutation::Refuted`] only by the checker. So whoever holds one holds a checked one, however it was found.
//!
//! # Words that are not the paper's
//!
//! | word | is |
//! |---|---|
//! | node, cursor | A thread's code is a flat list of nodes, with jumps. A cursor is a place in it, with a count for each loop. |
//! | slot | a register's index among those of its thread |
//! | gap | a place between statements, where an assertion may be written |
//! | source | the event whose value a load reads |
//! | variant | one of the ways in which a `store.ex` or a `cas` may go, such as failing |
//! | pass | a thread's steps from a point of a loop back to that point |
//! | idle | said of a pass that can be taken out of any execution without changing its final state |
//! | fault | why a statement has no result, such as a division by zero |
//!
//! # What it takes on trust
//!
//! Both checkers rely on `program` for the flat code, the meaning of expressions and the traits of each model. A proof of a
//! hang relies on its rule for idle passes too, and an argument on all that its module `analysis` lists.

mod aim;
mod closure;
mod comparison;
mod configuration;
mod derivation;
mod extension;
pub mod flows;
mod halt;
pub mod index;
mod label;
mod notation;
mod proof;
pub mod refutation;
mod rules;
mod step;
mod structure;

pub use aim::Aim;
pub use comparison::{Difference, differences};
pub use configuration::{Configuration, LocalEvent, Pairing, Violation};
pub use derivation::Derivation;
pub use halt::{Halt, Waiter};
pub use index::{EventId, INI, StepId, ThreadId};
pub use label::{Label, Origin, Write};
pub use proof::Proof;
pub use step::{Move, ReadRule, Rule, RuleError, Step};
pub use structure::{Restriction, Structure};
