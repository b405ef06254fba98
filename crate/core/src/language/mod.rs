//! Decides what holds of source code under its language's model. The explorer proposes, and the axioms confirm each
//! execution that goes wrong. Nothing here words an answer.

mod cause;
mod checked;
mod observation;
mod source_program;
mod states;
mod survey;
mod verification;

pub use cause::{Cause, Link, cause};
pub use checked::Checked;
pub use observation::Observation;
pub use source_program::SourceProgram;
pub use states::{States, sequential_states, states, with_seq_cst, witness};
pub use survey::Survey;
pub use verification::{Verification, property_of, verify};
