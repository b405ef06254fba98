//! Outlines as people write them: reading their assertions, filling their holes, saying what is wrong with them, and
//! writing a proof out. The verdict on each assertion and on Parallel is the kernel's.

mod check;
mod closest;
mod combinations;
mod completion;
mod feedback;
mod fill;
mod guide;
mod names;
mod notation;
mod postcondition;
mod renaming;
mod tails;
mod thread;
mod visits;
mod writer;
mod written;

pub use check::{Checked, Verdict, check};
pub use completion::events_at;
pub use names::check_names;
pub use notation::Notation;
pub use thread::LocalFailure;
pub use visits::{Visit, steps_before_failure, visits};
pub use writer::{hole_fillings, with_outline};
