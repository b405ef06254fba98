//! The first step of every call: from text to a program, or to what is wrong with it.

use crate::diagnostic::{Diagnostic, Span};
use crate::explain::Narrator;
use crate::limits::{Meter, Unwatched};
use crate::outline::check_names;
use crate::program::{Goal, Program};
use crate::source::Source;
use crate::syntax::{self, ast};

use super::types::{BadInput, Fix, Options, Place, Problem};

pub struct Loaded<'t> {
    pub source: Source<'t>,
    pub file: ast::File,
    pub program: Program,
}

pub fn load<'t>(text: &'t str, options: &Options) -> Result<Loaded<'t>, BadInput> {
    let source = Source::new(text);
    let file = syntax::parse(text).map_err(|errors| bad_input(&source, errors))?;
    let program = Program::new(&file, options.model, options.unroll).map_err(|errors| bad_input(&source, errors))?;
    Ok(Loaded { source, file, program })
}

/// Finds the errors that take no search: those of syntax and of names.
pub fn inspect(text: &str, options: &Options) -> Result<(), BadInput> {
    let loaded = load(text, options)?;
    let errors = check_names(&loaded.program, &mut Meter::new(&mut Unwatched));
    if errors.is_empty() { Ok(()) } else { Err(loaded.bad_input(errors)) }
}

fn bad_input(source: &Source, errors: Vec<Diagnostic>) -> BadInput {
    BadInput { problems: errors.into_iter().map(|error| problem(source, error)).collect() }
}

fn place(source: &Source, span: Span) -> Place {
    let [line, column, from, to] =
        [source.line(span), source.column(span), source.utf16_offset(span.start), source.utf16_offset(span.end)]
            .map(|n| n as u32);
    Place { line, column, from, to, span }
}

fn problem(source: &Source, Diagnostic { span, message, hint, fixes }: Diagnostic) -> Problem {
    let fixes = fixes.into_iter().map(|edit| {
        // An addition to a list takes the place of the blanks before it.
        let before = source.text.get(..edit.span.start).filter(|_| edit.replacement.starts_with(','));
        let start = before.map_or(edit.span.start, |before| before.trim_end().trim_end_matches(',').len());
        Fix { title: edit.title, place: place(source, Span { start, ..edit.span }), replacement: edit.replacement }
    });
    Problem { place: place(source, span), message, hint, fixes: fixes.collect() }
}

impl Loaded<'_> {
    pub fn place(&self, span: Span) -> Place {
        place(&self.source, span)
    }

    pub fn problem(&self, diagnostic: Diagnostic) -> Problem {
        problem(&self.source, diagnostic)
    }

    pub fn bad_input(&self, errors: Vec<Diagnostic>) -> BadInput {
        bad_input(&self.source, errors)
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator { program: &self.program, source: &self.source, language: self.file.language }
    }

    /// The state that `Options::outcome` asks for, or else the claim's goal.
    pub fn goal(&self, options: &Options) -> Result<Goal, BadInput> {
        let Some(line) = &options.outcome else { return Ok(self.program.goal()) };
        let state = self.program.parse_state(line).ok_or_else(|| {
            let example = self.program.show_state(&vec![crate::language::Value::ZERO; self.program.shown]);
            let error = Diagnostic::new(Span::default(), format!("`{line}` is not a final state of this program"));
            self.bad_input(vec![error.with_hint(format!("its states look like `{example}`"))])
        })?;
        Ok(self.program.goal_state(&state))
    }
}
