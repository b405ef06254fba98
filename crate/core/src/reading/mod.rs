//! From a text in any language to a tree. A `.litmus` test, or C, becomes the tree of the equivalent `.litflow` file.

mod chosen_model;
mod languages;
mod model_comment;
mod state;

pub use chosen_model::with_model;
pub use languages::parse;
pub(crate) use languages::{compile, compiled_for, parse_for};
pub use state::parse_state;
