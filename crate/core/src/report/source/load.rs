//! From text to a program for the explorer, if a language's model is to judge it.

use itertools::Itertools;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits::Meter;
use program::prose::{Sentence, listed};
use program::sentence;
use program::source::Source;
use program::syntax::ast::Language;

use crate::explain::Narrator;
use crate::language::SourceProgram;
use crate::reading::{self, AnyModel};
use crate::report::load::{bad_input, place, problem};
use crate::report::types::{BadInput, Options, Place, Problem};
use crate::verdict::Effort;

/// Who judges source code if neither the request nor the text names a model.
#[derive(Clone, Copy, PartialEq)]
pub enum Unnamed {
    Language,
    Machine,
}

pub struct LoadedSource<'t> {
    pub source: Source<'t>,
    pub model: AnyModel,
    pub program: SourceProgram,
    pub effort: Effort,
}

/// `None` if the text is for `load`, which also refuses a language's model where it has no meaning.
pub fn load_source<'t>(
    text: &'t str,
    options: &Options,
    unnamed: Unnamed,
    meter: &mut Meter,
) -> Result<Option<LoadedSource<'t>>, BadInput> {
    let Ok(in_comment) = reading::in_comment(text) else { return Ok(None) };
    let named = options.model.or(in_comment);
    let is_wanted = named.map_or(unnamed == Unnamed::Language, |model| model.of_calculus().is_none());
    if !is_wanted || !reading::is_c(text) {
        return Ok(None);
    }
    program::edition::require_full_engine();
    let source = Source::new(text);
    let defines = options.defines.as_deref().unwrap_or_default();
    let unit = reading::compile_source(text, defines).map_err(|errors| bad_input(&source, errors))?;
    let model = reading::model_of_dialect(unit.sites.dialect);
    match named {
        Some(named) if named != model => return Err(bad_input(&source, vec![other_dialect(named)])),
        None if model.of_calculus().is_some() => return Ok(None),
        _ => {}
    }
    let program = SourceProgram::new(unit, meter).map_err(|errors| bad_input(&source, errors))?;
    Ok(Some(LoadedSource { source, model, program, effort: options.effort() }))
}

fn other_dialect(model: AnyModel) -> Diagnostic {
    let message = sentence!("the model `{}` has no meaning for the Linux kernel's primitives", model.name());
    Diagnostic::new(ProblemCode::NotInModel, Span::default(), message).with_hint("choose sc, tso, armv8 or riscv")
}

impl LoadedSource<'_> {
    pub fn name(&self) -> String {
        self.program.claimed.program.name.clone()
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator { program: &self.program.claimed.program, source: &self.source, language: Language::C }
    }

    /// `line 4 is` or `lines 4, 7 and 9 are`, given the two forms of the verb.
    pub fn lines_that(&self, spans: impl Iterator<Item = Span>, [one, several]: [&str; 2]) -> Sentence {
        let lines = Vec::from_iter(spans.map(|span| self.source.line(span)).sorted().dedup());
        if let [line] = lines[..] {
            return sentence!("{} {one}", Sentence::line(line));
        }
        let numbers = Vec::from_iter(lines.into_iter().map(|line| Sentence::place(line, line.to_string())));
        sentence!("lines {} {several}", listed(&numbers))
    }

    pub fn place(&self, span: Span) -> Place {
        place(&self.source, span)
    }

    pub fn problems(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Problem> {
        diagnostics.into_iter().map(|diagnostic| problem(&self.source, diagnostic)).collect()
    }

    pub fn bad_input(&self, errors: Vec<Diagnostic>) -> BadInput {
        bad_input(&self.source, errors)
    }

    pub fn refusal(&self, error: impl Into<Diagnostic>) -> BadInput {
        self.bad_input(vec![error.into()])
    }
}
