//! From text to a syntax tree and back. A `.litmus` test, or C, becomes the tree of the equivalent `.litflow` file.

mod advice;
pub mod ast;
pub(crate) mod c;
mod characters;
mod chosen_model;
mod implication;
mod lexer;
pub mod litmus;
mod model_comment;
mod parser;
mod printer;
mod reading;

pub(crate) use characters::{is_blank, is_in_name, is_line_end};
pub use chosen_model::with_model;
pub use printer::{print, show_assertion, show_condition, show_label, show_part};
pub use reading::parse;
pub(crate) use reading::{compiled_for, parse_for};
