//! C and C++, compiled for the abstract machine. `docs/c.md` says what is read.
//!
//! 1. `tokens` and `macros` preprocess the text. A test's header and claim are read as in any `.litmus` file.
//! 2. `syntax` makes a tree, in which `names` has given each name the symbol that its scope says.
//! 3. `typing` makes a `typed` program, in which nothing is implied, and finds the threads and the `sites` for `fix`.
//! 4. `emit` turns that into a `machine::Module`. Each instruction keeps the span of the C that it comes from.

mod compile;
mod detection;
mod emit;
mod errors;
mod language;
mod macros;
mod names;
mod sites;
mod snippet;
mod syntax;
mod tokens;
mod typed;
mod typing;
mod wrapping;

pub use compile::{Settings, Unit, compile, compile_with_gaps};
pub use detection::looks_like_code;
pub use machine::{Operation, Order};
pub use sites::{Dialect, Gap, OrderArgument, OrderWord, Site, Sites, WrittenCall};
pub use typing::{Spelling, failure_order};

use program::diagnostic::Diagnostic;
use read_litmus::Frame;

/// For a text that looks like a test: whether its header says that it is in C.
pub fn has_header(text: &str) -> bool {
    Frame::of_test(text).is_some()
}

/// The places where a C text can be made stronger. They are the same for every machine.
pub fn sites(text: &str, defines: &[String]) -> Result<Sites, Vec<Diagnostic>> {
    compile(text, &Settings { defines: defines.to_vec(), ..Settings::default() }).map(|unit| unit.sites)
}
