//! The presentation half of the reports: which proof or attempt to show, and its diagrams, steps and keys.

mod composition;
mod faults;
pub mod keys;
mod memory;
mod outline;
mod shown;

pub use composition::{label, tuple_name};
pub use faults::Faults;
pub use memory::{memory, show_message};
pub use shown::{Shown, TOO_LARGE, TOO_TANGLED};
