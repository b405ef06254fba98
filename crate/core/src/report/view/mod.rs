//! The presentation half of the reports: which proof or attempt to show, and its diagrams, steps and keys.

mod case;
pub mod compiled;
mod composition;
mod execution;
pub mod graph;
pub mod keys;
mod memory;
mod outline;
mod shown;
mod signs;
mod spelling;

pub use case::case;
pub use composition::{label, tuple_name};
pub use memory::{memory, show_message, subscript};
pub use shown::{Shown, TOO_LARGE, TOO_TANGLED, picture};
pub use spelling::{load_as_written, respell};
