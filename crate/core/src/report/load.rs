//! The first step of every call: from text to a program, or to what is wrong with it.

use program::diagnostic::{Details, Diagnostic, ProblemCode, Span};
use program::language::{Fault, Model, Value};
use program::limits::{Limit, Meter, Watcher};
use program::prose::{Sentence, listed};
use program::source::Source;
use program::syntax::ast::{self, Language};
use program::{Cut, Goal, Program, sentence};

use crate::explain::Narrator;
use crate::outline::check_names;
use crate::reading;
use crate::verdict::{Effort, Examiner, NoVerdict};

use super::source::{Unnamed, load_source};
use super::types::{AnyModel, BadInput, Fix, Options, Place, Problem};

/// A text and its program. It ties what is found out about the one to places in the other.
pub struct Loaded<'t> {
    pub source: Source<'t>,
    pub file: ast::File,
    pub program: Program,
    pub effort: Effort,
}

pub fn load<'t>(text: &'t str, options: &Options) -> Result<Loaded<'t>, BadInput> {
    load_under(text, options, &[])
}

/// If the program is bad input under its model, it is loaded under the first of `fallbacks` that can run it.
pub(super) fn load_under<'t>(text: &'t str, options: &Options, fallbacks: &[Model]) -> Result<Loaded<'t>, BadInput> {
    load_changed(text, options, fallbacks, &|_| {})
}

/// The same for the program that the text would be after a change to its tree.
pub(super) fn load_changed<'t>(
    text: &'t str,
    options: &Options,
    fallbacks: &[Model],
    change: &dyn Fn(&mut ast::File),
) -> Result<Loaded<'t>, BadInput> {
    let source = Source::new(text);
    let model = calculus_model(text, options)?;
    // C has no code for `paper`, so a fallback starts from the code for its default.
    let compiled_for = model.filter(|&model| model != Model::Paper || fallbacks.is_empty());
    let defines = options.defines.as_deref().unwrap_or_default();
    let mut file = reading::parse_for(text, compiled_for, defines).map_err(|errors| bad_input(&source, errors))?;
    change(&mut file);
    let under = |model| reading::compile(&file, model, options.unroll);
    let program = match under(model) {
        Ok(program) => program,
        Err(errors) => match fallbacks.iter().find_map(|&model| under(Some(model)).ok()) {
            Some(program) => program,
            None => return Err(bad_input(&source, errors)),
        },
    };
    Ok(Loaded { source, file, program, effort: options.effort() })
}

/// The model that the request names, for a call that only the calculus can answer.
fn calculus_model(text: &str, options: &Options) -> Result<Option<Model>, BadInput> {
    let Some(model @ AnyModel::Language(_)) = options.model else {
        return Ok(options.model.and_then(AnyModel::of_calculus));
    };
    let error = if reading::is_c(text) {
        let message = sentence!("the model `{}` has no proofs, outlines or steps: those are a machine's", model.name());
        Diagnostic::new(ProblemCode::NotInModel, Span::default(), message).with_hint("choose sc, tso, armv8 or riscv")
    } else {
        reading::parse(text).map_err(|errors| bad_input(&Source::new(text), errors))?;
        reading::needs_source(model, Span::default())
    };
    Err(bad_input(&Source::new(text), vec![error]))
}

/// The index of the thread that a setting names by its number.
pub(super) fn thread_index(program: &Program, number: u32) -> Result<usize, BadInput> {
    program.thread_index(number).ok_or_else(|| {
        let numbers = Vec::from_iter(program.threads.iter().map(|thread| thread.number));
        bad_request(sentence!("there is no thread {number}: the program has {}", listed(&numbers)))
    })
}

/// Finds the errors that take no search: those of syntax, of names and of `Options::outcome`. If the watcher stops it,
/// the remaining assertions pass unread.
pub fn inspect(text: &str, options: &Options, watcher: &mut dyn Watcher) -> Result<(), BadInput> {
    let meter = &mut Meter::new(watcher);
    // An outcome with no model is one for `prove`.
    let unnamed = if options.outcome.is_some() { Unnamed::Machine } else { Unnamed::Language };
    if load_source(text, options, unnamed, meter)?.is_some() {
        return Ok(());
    }
    let loaded = load(text, options)?;
    let errors = check_names(&loaded.program, meter);
    if !errors.is_empty() {
        return Err(loaded.bad_input(errors));
    }
    loaded.goal(options)?;
    Ok(())
}

/// Whether the model that would judge the text takes it.
pub fn can_load(text: &str, options: &Options, watcher: &mut dyn Watcher) -> bool {
    let source = load_source(text, options, Unnamed::Language, &mut Meter::new(watcher));
    source.is_ok_and(|source| source.is_some() || load(text, options).is_ok())
}

/// The goal of reaching the state that the line spells.
pub(super) fn goal_of(program: &Program, line: &str) -> Result<Goal, Diagnostic> {
    if let Some(state) = reading::parse_state(program, line) {
        return Ok(program.goal_state(&state));
    }
    let example = program.show_state(&vec![Value::ZERO; program.shown]);
    Err(Diagnostic::new(ProblemCode::BadRequest, Span::default(), sentence!("cannot read the outcome `{line}`"))
        .with_hint(sentence!("give each name its value, as in `{example}`")))
}

/// For a setting that is at fault, which has no place in the text.
pub(super) fn bad_request(message: impl Into<Sentence>) -> BadInput {
    bad_input(&Source::new(""), vec![Diagnostic::new(ProblemCode::BadRequest, Span::default(), message)])
}

pub(super) fn bad_input(source: &Source, errors: Vec<Diagnostic>) -> BadInput {
    BadInput { problems: errors.into_iter().map(|error| problem(source, error)).collect() }
}

pub(super) fn place(source: &Source, span: Span) -> Place {
    Place {
        line: source.line(span) as u32,
        column: source.column(span) as u32,
        from: source.utf16_offset(span.start) as u32,
        to: source.utf16_offset(span.end) as u32,
        span,
    }
}

pub(super) fn problem(source: &Source, diagnostic: Diagnostic) -> Problem {
    let Details { code, span, message, hint, fixes: edits, is_doubt } = *diagnostic.0;
    let mut fixes = Vec::new();
    for mut edit in edits {
        // An addition to a list takes the place of the blanks before it.
        if edit.replacement.starts_with(',')
            && let Some(before) = source.text.get(..edit.span.start)
        {
            edit.span.start = before.trim_end().trim_end_matches(',').len();
        }
        fixes.push(Fix { title: edit.title, place: place(source, edit.span), replacement: edit.replacement });
    }
    Problem { code, place: place(source, span), message, hint, fixes, doubt: is_doubt }
}

impl Loaded<'_> {
    pub fn examiner(&self) -> Examiner<'_> {
        Examiner { program: &self.program, effort: self.effort, shortens_arguments: true }
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator { program: &self.program, source: &self.source, language: self.file.language }
    }

    /// The same program under another model.
    pub(super) fn under(&self, model: Model) -> Option<Program> {
        reading::compile(&self.file, Some(model), self.program.fixed_bound()).ok()
    }

    /// The state that `Options::outcome` asks for, or else the claim's goal.
    pub fn goal(&self, options: &Options) -> Result<Goal, BadInput> {
        let Some(line) = &options.outcome else { return Ok(self.program.goal()) };
        goal_of(&self.program, line).map_err(|error| self.bad_input(vec![error]))
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        program::warnings(self.source.text, &self.file, &self.program)
    }

    pub fn place(&self, span: Span) -> Place {
        place(&self.source, span)
    }

    pub fn problems(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Problem> {
        diagnostics.into_iter().map(|diagnostic| problem(&self.source, diagnostic)).collect()
    }

    /// If the limit is the loop bound: the loop that it cut, and why.
    pub(super) fn cut_loop(&self, limit: Option<Limit>, cut: Option<Cut>) -> Option<Problem> {
        let cut = cut.filter(|_| limit == Some(Limit::Loop))?;
        Some(problem(&self.source, self.narrator().blame(cut)))
    }

    pub fn bad_input(&self, errors: Vec<Diagnostic>) -> BadInput {
        bad_input(&self.source, errors)
    }

    pub fn refusal(&self, cause: impl Into<NoVerdict>) -> BadInput {
        let error = match cause.into() {
            NoVerdict::Fault(fault) if fault.fault == Fault::NotAnAddress => {
                Diagnostic::from(fault).with_hint(advice_on_addresses(self.file.language))
            }
            NoVerdict::Fault(fault) => fault.into(),
            NoVerdict::Disagreement => {
                let message = "litflow's checker and its search disagree about this program";
                Diagnostic::new(ProblemCode::Internal, Span::default(), message).with_hint(
                    "this is a bug in litflow, and says nothing about the program; please report it with this file",
                )
            }
        };
        self.bad_input(vec![error])
    }
}

fn advice_on_addresses(language: Language) -> &'static str {
    match language {
        Language::Litflow => "`load x` reads `x` itself; `load [p]` needs an address in `p`, as after `p := &x`",
        Language::Litmus => "the initial state gives a register its location, as in `0:X1=x` or `0:x6=x`",
        Language::C => "this pointer can be null here, or hold a number that is no address",
    }
}
