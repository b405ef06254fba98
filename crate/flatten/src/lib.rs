//! From the abstract machine to threads of flat code for one processor. Nothing here knows a source language.

pub mod code;
mod errors;
mod expression;
pub mod file;
