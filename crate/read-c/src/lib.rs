//! C and C++, compiled for one machine into the tree of a `.litflow` file. `docs/c.md` says what is read.
//!
//! 1. `tokens`, `macros` and `parser` make a `tree`. A test's header and claim are read as in any `.litmus` file.
//! 2. `lower` turns each thread into `code`, by the table in `mapping` and the names in `library`.
//! 3. `tidy` clears it up, and `file` gives it its names. Each statement keeps the span of the C that it comes from.

mod arithmetic;
mod code;
mod compile;
mod detection;
mod emit;
mod errors;
mod file;
mod language;
mod library;
mod lower;
mod macros;
mod mapping;
mod names;
mod parser;
mod sites;
mod snippet;
mod syntax;
mod tidy;
mod tokens;
mod tree;
mod typed;
mod types;
mod typing;
mod wrapping;

pub use compile::{Settings, Unit, compile};
pub use detection::looks_like_code;
pub use {
    library::Spelling,
    mapping::{Operation, Order},
    sites::{Dialect, Gap, Site, Sites},
};

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::syntax::ast;
use program::syntax::encoding::{has_bad_byte, refuse_bad_bytes};
use read_litmus::Frame;

use errors::Parsed;
use lower::Lowered;

/// For a text that looks like a test: whether its header says that it is in C.
pub fn has_header(text: &str) -> bool {
    Frame::of_test(text).is_some()
}

pub fn parse(text: &str, model: Option<Model>) -> Parsed<ast::File> {
    program::edition::require_full_engine();
    let model = model.unwrap_or(Model::Armv8);
    let mut tree = ast::File { language: ast::Language::C, model: Some(model), ..ast::File::default() };
    let (lowered, has_header) = lowered(text, model, &mut tree)?;
    if model == Model::Paper {
        let span = lowered.threads.first().map(|thread| thread.span).unwrap_or_default();
        return Err(Diagnostic::new(
            ProblemCode::NotInModel,
            span,
            "the model `paper` has no meaning for C, which is compiled for a machine",
        )
        .with_hint("choose a model that has: sc, tso, armv8, riscv"));
    }
    tree.source = Some(text.into());
    file::complete(tree, lowered, text, has_header)
}

/// The places where a C text can be made stronger. They are the same for every machine.
pub fn sites(text: &str) -> Result<Sites, Diagnostic> {
    let (lowered, has_header) = lowered(text, Model::Armv8, &mut ast::File::default())?;
    Ok(Sites { has_header, ..lowered.sites.settled() })
}

/// With whether the text has a header. That and the claim go into `tree`.
fn lowered(text: &str, model: Model, tree: &mut ast::File) -> Parsed<(Lowered, bool)> {
    let test = Frame::of_test(text).filter(|_| read_litmus::looks_like_litmus(text));
    let has_header = test.is_some();
    let frame = test.unwrap_or_else(|| Frame::of_code(text, detection::code_in(text)));
    let start = if has_header { frame.header(tree)? } else { 0 };
    let tokens = tokens::read(frame.text(), start, has_header)?;
    if has_bad_byte(text) {
        for token in &tokens {
            refuse_bad_bytes(text, token.span)?;
        }
    }
    let Span { start: end, .. } = tokens[tokens.len() - 1].span;
    let settings = Settings { defines: Vec::new(), char_is_signed: true };
    let arena = macros::Arena::new();
    let unit = parser::unit(macros::expand(frame.text(), &tokens, &settings, &arena)?.tokens, has_header).map_err(
        |error| match error.code == ProblemCode::OutsideFunction {
            true if !has_header => snippet::with_fix(error, text, detection::code_in(text)),
            _ => error,
        },
    )?;
    if has_header || end < text.len() {
        frame.ending(end, tree)?;
    }
    Ok((lower::lower(text, &unit, has_header, model)?, has_header))
}
