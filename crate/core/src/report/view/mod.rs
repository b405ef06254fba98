//! The presentation half of the reports: which proof or attempt to show, and its diagrams, steps and keys.

mod composition;
mod faults;
pub mod keys;
mod outline;
mod shown;

pub use composition::{label, memory, structures, tuple_name};
pub use faults::Faults;
pub use shown::{Shown, TOO_LARGE};
