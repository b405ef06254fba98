//! What a compiler prints, in place of the table. Its functions `P0`, `P1`… are the threads.
//!
//! `statements` splits the text, `directives` sorts it into `items` of code and `variables`, and `functions` reads the
//! instructions that each thread can reach.

mod directives;
mod functions;
mod items;
mod mangling;
mod statements;
mod strings;
mod variables;

pub use items::Listing;
pub use variables::Variables;
