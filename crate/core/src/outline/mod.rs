//! Outlines as people write them: reading their assertions, filling their holes, saying what is wrong with them, and
//! writing a proof out. The verdict on each assertion and on Parallel is the kernel's.

mod alone;
mod blame;
mod check;
mod closest;
mod combinations;
mod completion;
mod contract;
mod feedback;
mod fill;
mod guide;
mod names;
mod notation;
mod postcondition;
mod renaming;
mod renumbering;
mod states;
mod tails;
mod thread;
mod visits;
mod writer;
mod written;

pub use alone::check_alone;
pub use blame::{Blame, blame};
pub use check::{Checked, Verdict, check};
pub use completion::events_at;
pub use contract::{Assumption, assumptions};
pub use names::{check_names, check_names_of_thread};
pub use notation::Notation;
pub use renumbering::renumbering;
pub use states::ProvedStates;
pub use thread::{LocalFailure, Trouble};
pub use visits::{Visit, leaves_loads_open, steps_before_failure, visits};
pub use writer::{fillings, hole_fillings, with_one_outline, with_outline};
