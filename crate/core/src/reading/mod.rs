//! From a text in any language to a tree. A `.litmus` test, or C, becomes the tree of the equivalent `.litflow` file.

mod any_model;
mod chosen_model;
mod languages;
mod model_comment;
mod state;

pub use any_model::{AnyModel, LanguageModel};
pub(crate) use chosen_model::model_of_dialect;
pub use chosen_model::{judging_model, with_model};
pub use languages::parse;
pub(crate) use languages::{
    compile, compile_source, compile_source_with_gaps, compiled_for, is_c, needs_source, parse_for,
};
pub(crate) use model_comment::in_comment;
pub use state::parse_state;
