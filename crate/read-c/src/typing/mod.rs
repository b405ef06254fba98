//! Gives each expression its type and its value category, and writes out all that the language implies.
//!
//! Declarations come first, in order, and then the bodies of functions. An error ends only its own statement or
//! declaration, and counts only if some thread can come to it.

mod calls;
mod conversions;
mod entries;
mod expressions;
mod functions;
mod initialisers;
mod lambdas;
mod library;
mod lifetimes;
mod operators;
mod overloads;
mod records;
mod sites;
mod state;
mod statements;
mod types;
mod variables;

pub use library::{ORDER_NAMES, Operator, Spelling, failure_order, is_library_type};

use program::diagnostic::{Diagnostic, Span};

use crate::sites::{Dialect, Note, Sites};
use crate::syntax::Parse;
use crate::typed::Program;
use state::Typer;

pub struct Typed {
    pub program: Program,
    /// It has no calls yet, as those are made of the `notes`.
    pub sites: Sites,
    pub notes: Vec<Note>,
    pub warnings: Vec<Diagnostic>,
    pub guessed_threads: Vec<String>,
    pub assertions: Vec<Span>,
}

/// `end` is the length of the text.
pub fn check(
    parse: &Parse,
    has_header: bool,
    char_is_signed: bool,
    marks_gaps: bool,
    end: usize,
) -> Result<Typed, Vec<Diagnostic>> {
    let mut typer = Typer::new(parse, has_header, char_is_signed, marks_gaps);
    for declaration in &parse.unit.declarations {
        typer.outer_declaration(declaration);
    }
    typer.define_pending();
    typer.choose_entries(end);
    typer.define_set_up_and_tear_down();

    let dialect = if parse.unit.is_cpp { Dialect::Cpp } else { Dialect::C11 };
    let mut sites = Sites { dialect, has_header, ..Sites::default() };
    let mut noted = Vec::new();
    let mut errors = parse.errors.clone();
    let mut assertions = Vec::new();
    for notes in typer.notes_of_reached_functions() {
        errors.extend(notes.errors);
        assertions.extend(notes.assertions);
        noted.extend(notes.sites);
        sites.gaps.extend(notes.gaps);
        if notes.uses_kernel {
            sites.dialect = Dialect::Kernel;
        }
    }
    if errors.iter().any(|error| !typer.consequences.contains(&error.span)) {
        errors.retain(|error| !typer.consequences.contains(&error.span));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    sites.gaps.sort_by_key(|gap| gap.before.start);
    sites.gaps.dedup_by_key(|gap| gap.before.start);
    let Typer { program, warnings, guessed_threads, .. } = typer;
    Ok(Typed { program, sites, notes: noted, warnings, guessed_threads, assertions })
}
