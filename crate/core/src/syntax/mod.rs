//! From text to a syntax tree and back. A `.litmus` test becomes the tree of the equivalent `.litflow` file.

pub mod ast;
pub mod litmus;
