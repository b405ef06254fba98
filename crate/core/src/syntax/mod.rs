//! From text to a syntax tree and back. A `.litmus` test becomes the tree of the equivalent `.litflow` file.

mod advice;
pub mod ast;
mod characters;
mod lexer;
pub mod litmus;
mod parser;
mod printer;

pub(crate) use characters::{is_blank, is_line_end};
pub use printer::{print, show_assertion, show_condition, show_label, show_part};

use crate::diagnostic::{Diagnostic, Span};
use crate::limits;

/// Reads a `.litflow` or a `.litmus` file, which it tells apart by the text alone.
pub fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    if text.len() > limits::FILE_BYTES {
        let message = format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
        return Err(vec![Diagnostic::new(Span::default(), message)]);
    }
    if litmus::looks_like_litmus(text) {
        return litmus::parse(text);
    }
    parser::parse(text).map_err(|errors| litmus::advice_without_header(text).map_or(errors, |advice| vec![advice]))
}
