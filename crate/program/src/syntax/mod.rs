//! The tree that every reader makes, how it is printed, and what the readers have in common. Nothing here parses.

pub mod advice;
pub mod ast;
pub mod characters;
pub mod encoding;
pub mod implication;
mod printer;

pub use characters::{is_blank, is_in_name, is_line_end};
pub use printer::{print, show_assertion, show_condition, show_label, show_part};
