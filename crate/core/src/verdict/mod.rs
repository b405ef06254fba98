//! Decides what holds of a program, and on whose word. The searches propose, and the kernel confirms. Nothing here
//! words an answer, or knows the text that the program was read from.

mod evidence;
mod examiner;
mod joins;
mod obligation;
mod reachability;
mod states;
mod vacuity;
mod verification;
mod verifier;

pub use evidence::{Evidence, Examined, Gap};
pub use examiner::{Effort, Examiner, NoVerdict};
pub use joins::outcomes_without_joins;
pub use obligation::{Obligation, Property, Standing, Verdict, open_while_in_doubt};
pub use reachability::Answer;
pub use states::{rule_out_division_by_zero, visit_states};
pub use vacuity::{empty_filter, no_way_past, vacuity};
pub use verification::Verification;
