//! Why no execution has some property: an [`Argument`] by cases, and its checker.
//!
//! A [`Case`] is a set of executions, given by what they have in common. A [`Question`] divides it into one smaller
//! case for each answer, and a case is empty once its values or its order contradict themselves. The checker finds the
//! answers itself, so an argument only tells it which questions to ask.

mod argument;
mod case;
mod consequences;
mod order;
mod questions;
mod sketch;
mod terms;
#[cfg(test)]
mod tests;
mod trace;

pub use argument::{Argument, End, Mirror, Refuted, is_empty, open_parts, refute};
pub use case::{Case, Conflict, Premises, Source};
pub use order::{Edge, Why};
pub use questions::{Answer, Id, Question};
pub use sketch::{Event, INI, Sketch, Test};
pub use terms::{Formula, Term};
pub use trace::{Rest, Taken, Trace};
