//! Reads the text of a `.litflow` file into a tree.

pub mod lexer;
mod parser;

pub use parser::parse;
