//! Why no execution is of some kind: an [`Argument`] by cases, and its checker. The paper has no rule for this.
//!
//! An *execution* is what the rule Parallel accepts: an outline for each thread, a source for each load, and a
//! linearisation. A [`Case`] is a set of executions, given by what they have in common. An argument says only which
//! [`Question`] to ask of each case, and the checker works out all the rest.
//!
//! # Why it is sound
//!
//! Suppose that some execution is as the aim says. It is then in some case at each level of any argument:
//!
//! 1. **The first case has it** (`case`, `trace`). That case knows only what each thread does whatever its loads read.
//!    It leaves out executions that go on after an idle pass, as the same execution without that pass is as good.
//! 2. **A question loses none** (`questions`). Each execution of a case is in the part for one of the answers.
//! 3. **What a case works out is true of each of its executions**: values (`terms`, `values`), and edges of the order in
//!    which the accesses take effect (`order`, `coherence`).
//! 4. **A case with a contradiction has no execution** (`contradictions`).
//!
//! So an argument all of whose cases end in a contradiction shows that there is none (`checker`). Whatever is not known
//! counts as possible: a thread that is too long to follow leaves its case open.

mod argument;
mod case;
mod checker;
mod coherence;
mod contradictions;
mod order;
mod pre_execution;
mod questions;
mod reading;
mod terms;
#[cfg(test)]
mod tests;
mod trace;
mod values;

pub use argument::{Argument, End, Mirror};
pub use case::{Case, Premises, SourceWrite};
pub use checker::{Refuted, is_empty, open_parts, refute};
pub use contradictions::Contradiction;
pub use order::{Edge, KnownOrder, Why};
pub use pre_execution::{Assumption, Event, PreExecution};
pub use questions::{AccessId, Answer, Question};
pub use reading::{Found, Reading};
pub use terms::{Term, Terms};
pub use trace::{Trace, TraceStatus, TraceStep};

pub use crate::index::TermId;
