//! Tells which language a text is in, and hands it to that reader.

use std::borrow::Cow;

use program::Program;
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::Model;
use program::syntax::ast;
use program::{limits, sentence};

use super::{AnyModel, model_comment};

/// What C is compiled for if a machine must answer and none is named.
pub(super) const C_MACHINE: Model = Model::Armv8;

/// Reads a `.litflow` file, a `.litmus` test or C, which it tells apart by the text alone.
pub fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    parse_for(text, None, &[])
}

/// The model and the macros matter only to C, which is compiled with them.
pub(crate) fn parse_for(text: &str, model: Option<Model>, defines: &[String]) -> Result<ast::File, Vec<Diagnostic>> {
    refuse_too_large(text)?;
    let in_comment = || model_comment::in_comment(text).map_err(|error| vec![error]);
    let as_c = || parse_c(text, model.or(in_comment()?.and_then(AnyModel::of_calculus)).unwrap_or(C_MACHINE), defines);
    if read_litmus::looks_like_litmus(text) {
        return match read_litmus::parse(text) {
            Ok(file) => match in_comment()? {
                Some(model @ AnyModel::Language(_)) => {
                    Err(vec![needs_source(model, model_comment::name_in_comment(text).unwrap_or_default())])
                }
                named => Ok(ast::File { chosen_model: named.and_then(AnyModel::of_calculus), ..file }),
            },
            Err(_) if read_c::has_header(text) => as_c(),
            Err(errors) => Err(errors),
        };
    }
    read_litflow::parse(text).or_else(|errors| match read_c::looks_like_code(text) {
        true => as_c(),
        false => Err(read_litmus::advice_without_header(text).map_or(errors, |advice| vec![advice])),
    })
}

fn refuse_too_large(text: &str) -> Result<(), Vec<Diagnostic>> {
    if text.len() > limits::FILE_BYTES {
        let message = format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
        return Err(vec![Diagnostic::new(ProblemCode::TooLarge, Span::default(), message)]);
    }
    Ok(())
}

/// Whether `parse` hands it to the reader of C.
pub(crate) fn is_c(text: &str) -> bool {
    if refuse_too_large(text).is_err() {
        return false;
    }
    if read_litmus::looks_like_litmus(text) {
        return read_c::has_header(text) && read_litmus::parse(text).is_err();
    }
    read_c::looks_like_code(text) && read_litflow::parse(text).is_err()
}

/// The refusal of a language's model for a text that is in no programming language.
pub(crate) fn needs_source(model: AnyModel, span: Span) -> Diagnostic {
    let message = sentence!("the model `{}` judges C and C++, and this text is neither", model.name());
    Diagnostic::new(ProblemCode::NotInModel, span, message).with_hint("choose paper, sc, tso, armv8 or riscv")
}

/// C as the language's model takes it.
pub(crate) fn compile_source(text: &str, defines: &[String]) -> Result<read_c::Unit, Vec<Diagnostic>> {
    program::edition::require_full_engine();
    read_c::compile(text, &source_settings(defines))
}

/// The same, with a relaxed fence in each gap.
pub(crate) fn compile_source_with_gaps(text: &str, defines: &[String]) -> Result<read_c::Unit, Vec<Diagnostic>> {
    read_c::compile_with_gaps(text, &source_settings(defines))
}

fn source_settings(defines: &[String]) -> read_c::Settings {
    read_c::Settings { defines: defines.to_vec(), char_is_signed: true }
}

fn parse_c(text: &str, model: Model, defines: &[String]) -> Result<ast::File, Vec<Diagnostic>> {
    program::edition::require_full_engine();
    let char_is_signed = matches!(model, Model::Tso | Model::Sc);
    let unit = read_c::compile(text, &read_c::Settings { defines: defines.to_vec(), char_is_signed })?;
    flatten::flatten(&unit.module, unit.frame, model, text)
}

/// The file itself, unless it is C that was compiled for another model.
pub(crate) fn compiled_for(file: &ast::File, model: Model) -> Result<Cow<'_, ast::File>, Vec<Diagnostic>> {
    match &file.source {
        Some(text) if file.model != Some(model) => parse_for(text, Some(model), &file.defines).map(Cow::Owned),
        _ => Ok(Cow::Borrowed(file)),
    }
}

/// `model` overrides the file's own.
pub(crate) fn compile(file: &ast::File, model: Option<Model>, unroll: Option<u32>) -> Result<Program, Vec<Diagnostic>> {
    let model = model.or(file.chosen_model).or(file.model).unwrap_or_default();
    Program::new(&*compiled_for(file, model)?, Some(model), unroll)
}
