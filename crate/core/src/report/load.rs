//! The first step of every call: from text to a program, or to what is wrong with it.

use program::diagnostic::{Details, Diagnostic, Span};
use program::language::{Fault, Model, Value};
use program::limits::{Meter, Watcher};
use program::prose::capitalised;
use program::source::Source;
use program::syntax::ast::Language;
use program::syntax::{self, ast};
use program::{Goal, Program, RunFault, Thread};

use crate::explain::Narrator;
use crate::outline::check_names;
use crate::reading;

use super::types::{BadInput, Compilation, Fix, Options, Place, Problem};

pub struct Loaded<'t> {
    pub source: Source<'t>,
    pub file: ast::File,
    pub program: Program,
    /// `Options::quick`
    pub(super) is_quick: bool,
}

pub fn load<'t>(text: &'t str, options: &Options) -> Result<Loaded<'t>, BadInput> {
    load_under(text, options, &[])
}

/// If the program is bad input under its model, it is loaded under the first of `fallbacks` that can run it.
pub(super) fn load_under<'t>(text: &'t str, options: &Options, fallbacks: &[Model]) -> Result<Loaded<'t>, BadInput> {
    let source = Source::new(text);
    // C has no code for `paper`, so a fallback starts from the code for its default.
    let compiled_for = options.model.filter(|&model| model != Model::Paper || fallbacks.is_empty());
    let file = reading::parse_for(text, compiled_for).map_err(|errors| bad_input(&source, errors))?;
    let under = |model| reading::compile(&file, model, options.unroll);
    let program = under(options.model).or_else(|errors| {
        fallbacks.iter().find_map(|&model| under(Some(model)).ok()).ok_or_else(|| bad_input(&source, errors))
    })?;
    Ok(Loaded { source, file, program, is_quick: options.quick == Some(true) })
}

/// Finds the errors that take no search: those of syntax, of names and of `Options::outcome`. If the watcher stops it,
/// the remaining assertions pass unread.
pub fn inspect(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<(), BadInput> {
    let loaded = load(text, options)?;
    let errors = check_names(&loaded.program, &mut Meter::new(watcher));
    if errors.is_empty() { loaded.goal(options).map(drop) } else { Err(loaded.bad_input(errors)) }
}

pub(super) fn bad_input(source: &Source, errors: Vec<Diagnostic>) -> BadInput {
    BadInput { problems: errors.into_iter().map(|error| problem(source, error)).collect() }
}

fn place(source: &Source, span: Span) -> Place {
    let [line, column, from, to] =
        [source.line(span), source.column(span), source.utf16_offset(span.start), source.utf16_offset(span.end)]
            .map(|n| n as u32);
    Place { line, column, from, to, span }
}

fn problem(source: &Source, diagnostic: Diagnostic) -> Problem {
    let Details { span, message, hint, fixes, is_doubt } = *diagnostic.0;
    let fixes = fixes.into_iter().map(|edit| {
        // An addition to a list takes the place of the blanks before it.
        let before = source.text.get(..edit.span.start).filter(|_| edit.replacement.starts_with(','));
        let start = before.map_or(edit.span.start, |before| before.trim_end().trim_end_matches(',').len());
        Fix { title: edit.title, place: place(source, Span { start, ..edit.span }), replacement: edit.replacement }
    });
    Problem { place: place(source, span), message, hint, fixes: fixes.collect(), doubt: is_doubt }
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

    pub fn fault(&self, fault: RunFault) -> BadInput {
        let hint = match self.file.language {
            _ if fault.fault != Fault::NotAnAddress => None,
            Language::Litflow => {
                Some("`load x` reads `x` itself; `load [p]` needs an address in `p`, as after `p := &x`")
            }
            Language::Litmus => Some("the initial state gives a register its location, as in `0:X1=x` or `0:x6=x`"),
            Language::C => Some("this pointer can be null here, or hold a number that is no address"),
        };
        self.bad_input(vec![Diagnostic::from(fault).with_hint_if_any(hint)])
    }

    pub fn warnings(&self) -> Vec<Problem> {
        program::warnings(self.source.text, &self.file, &self.program)
            .into_iter()
            .map(|warning| self.problem(warning))
            .collect()
    }

    /// `None` unless the text is C.
    pub(super) fn note_on_verdict(&self, whose: &str) -> Option<String> {
        (self.file.language == Language::C).then(|| {
            format!("This is {whose} on the standard compilation; the language and a compiler may allow more.")
        })
    }

    pub(super) fn compilation(&self) -> Option<Compilation> {
        self.compilation_for(self.program.model)
    }

    pub(super) fn compilation_for(&self, model: Model) -> Option<Compilation> {
        let note = self.note_on_verdict(&format!("the machine's verdict ({})", model.title()))?;
        Some(Compilation { note, code: syntax::print(&*reading::compiled_for(&self.file, model).ok()?) })
    }

    /// The instruction or the C that a statement was made from.
    pub(super) fn instruction(&self, span: Span) -> Option<String> {
        (self.file.language != Language::Litflow).then(|| self.source.excerpt(span))
    }

    pub(super) fn thread_title(&self, thread: &Thread) -> String {
        capitalised(&self.narrator().thread_name(thread))
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator { program: &self.program, source: &self.source, language: self.file.language }
    }

    /// The state that `Options::outcome` asks for, or else the claim's goal.
    pub fn goal(&self, options: &Options) -> Result<Goal, BadInput> {
        let Some(line) = &options.outcome else { return Ok(self.program.goal()) };
        let state = reading::parse_state(&self.program, line).ok_or_else(|| {
            let example = self.program.show_state(&vec![Value::ZERO; self.program.shown]);
            let error = Diagnostic::new(Span::default(), format!("cannot read the outcome `{line}`"));
            self.bad_input(vec![error.with_hint(format!("give each name its value, as in `{example}`"))])
        })?;
        Ok(self.program.goal_state(&state))
    }
}
