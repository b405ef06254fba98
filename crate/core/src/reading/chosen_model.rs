//! How a text says which model it is meant for. A `.litflow` file has its `model` line. A test or C has a comment,
//! `(* litflow: model tso *)` or `/* litflow: model tso */`, which herd7 and compilers pass over.

use program::diagnostic::Span;
use program::language::Model;
use program::syntax::characters::{is_blank, is_line_end};
use read_c::Dialect;
use read_litflow::lexer::{Kind, lex};

use super::AnyModel;
use super::languages::{C_MACHINE, compile_source, is_c, parse};
use super::model_comment::{COMMENT_START, in_comment, name_in_comment};

/// The model by which `verify`, `fix` and the page judge a text if the request names none. It is `None` if the text's
/// errors leave that open.
pub fn judging_model(text: &str, defines: &[String]) -> Option<AnyModel> {
    if !is_c(text) {
        let file = parse(text).ok()?;
        return Some(file.chosen_model.or(file.model).unwrap_or_default().into());
    }
    let named = in_comment(text).ok()?;
    named.or_else(|| compile_source(text, defines).ok().map(|unit| model_of_dialect(unit.sites.dialect)))
}

pub(crate) fn model_of_dialect(dialect: Dialect) -> AnyModel {
    match dialect {
        Dialect::C11 | Dialect::Cpp => AnyModel::CPP,
        Dialect::Kernel => C_MACHINE.into(),
    }
}

/// The text, changed as little as it takes to be judged by `model`. It need not be free of errors.
pub fn with_model(text: &str, model: AnyModel) -> String {
    let is_source = is_c(text);
    let has_meaning = is_source || model.of_calculus().is_some();
    if !has_meaning || judging_model(text, &[]) == Some(model) {
        return text.into();
    }
    let is_test = read_litmus::looks_like_litmus(text);
    let is_code = !is_test && is_source;
    if !is_test && !is_code {
        return with_model_line(text, model);
    }
    if let Some(span) = name_in_comment(text) {
        return replaced(text, span, model.name());
    }
    if is_code {
        return format!("/{COMMENT_START}{model} */\n{text}");
    }
    let comment = format!("({COMMENT_START}{model} *)");
    match read_litmus::start_of_init(text) {
        Some(brace) => inserted_before(text, brace, &comment),
        None => format!("{text}\n{comment}\n"),
    }
}

fn with_model_line(text: &str, model: AnyModel) -> String {
    let (tokens, _) = lex(text, &mut Vec::new());
    let mut depth = 0;
    for pair in tokens.windows(2) {
        match (&pair[0].kind, &pair[1].kind) {
            (Kind::Symbol("{"), _) => depth += 1,
            (Kind::Symbol("}"), _) => depth -= 1,
            (Kind::Word(word), Kind::Word(name))
                if depth == 0 && word.eq_ignore_ascii_case("model") && Model::named(name).is_some() =>
            {
                return replaced(text, pair[1].span, model.name());
            }
            _ => {}
        }
    }
    let line = format!("model {model}\n");
    let first = &tokens[0];
    if !matches!(first.kind, Kind::Title(_)) {
        return replaced(text, Span::new(first.span.start, first.span.start), &line);
    }
    let after_name = &text[first.span.end..];
    let end = first.span.end + after_name.find(is_line_end).unwrap_or(after_name.len());
    replaced(text, Span::new(end, end), &format!("\n{}", line.trim_end()))
}

/// On a line of its own, with a mail's or a patch's marks, if only those stand before `at`.
fn inserted_before(text: &str, at: usize, comment: &str) -> String {
    let before = text[..at].rsplit(is_line_end).next().unwrap_or_default();
    let starts_line = before.chars().all(|c| is_blank(c) || read_litmus::MARKS.contains(&c));
    let insertion = if starts_line { format!("{comment}\n{before}") } else { format!(" {comment} ") };
    replaced(text, Span::new(at, at), &insertion)
}

fn replaced(text: &str, span: Span, replacement: &str) -> String {
    [&text[..span.start], replacement, &text[span.end..]].concat()
}
