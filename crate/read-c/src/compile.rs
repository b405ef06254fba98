//! The stages of the reader, in their order.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::syntax::ast;
use program::syntax::encoding::{has_bad_byte, refuse_bad_bytes};
use read_litmus::Frame;

use crate::language::Language;
use crate::sites::{self, Sites};
use crate::{detection, emit, macros, snippet, syntax, tokens, typing, wrapping};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Each is `NAME` or `NAME=VALUE`, as after a compiler's `-D`.
    pub defines: Vec<String>,
    pub char_is_signed: bool,
}

pub struct Unit {
    pub module: machine::Module,
    /// The test's header, claim, filter and `locations`, the warnings and the guessed threads. It has no threads.
    pub frame: ast::File,
    pub sites: Sites,
    /// Those that the text writes. The module has the library's checks too.
    pub assertions: Vec<Span>,
}

/// The errors are in the order of the text.
pub fn compile(text: &str, settings: &Settings) -> Result<Unit, Vec<Diagnostic>> {
    compile_marking(text, settings, false)
}

/// With a relaxed fence at each [`Gap::mark`](crate::Gap::mark), so that an execution shows the gaps that it passes.
pub fn compile_with_gaps(text: &str, settings: &Settings) -> Result<Unit, Vec<Diagnostic>> {
    compile_marking(text, settings, true)
}

fn compile_marking(text: &str, settings: &Settings, marks_gaps: bool) -> Result<Unit, Vec<Diagnostic>> {
    let test = Frame::of_test(text).filter(|_| read_litmus::looks_like_litmus(text));
    let has_header = test.is_some();
    let frame = test.unwrap_or_else(|| Frame::of_code(text, detection::code_in(text)));
    stages(text, &frame, has_header, settings, marks_gaps).map_err(|mut errors| {
        errors.sort_by_key(|error| error.span.start);
        errors.dedup_by_key(|error| error.span.start);
        errors.truncate(limits::ERRORS);
        if !has_header && let Some(cause) = wrapping::cause_of(&errors[0], text) {
            return vec![cause];
        }
        match &errors[0] {
            first if has_header || first.code != ProblemCode::OutsideFunction => errors,
            first => vec![snippet::with_fix(first.clone(), text, detection::code_in(text))],
        }
    })
}

fn stages(
    text: &str,
    frame: &Frame,
    has_header: bool,
    settings: &Settings,
    marks_gaps: bool,
) -> Result<Unit, Vec<Diagnostic>> {
    let alone = |error| vec![error];
    let mut file = ast::File { language: ast::Language::C, source: Some(text.into()), ..ast::File::default() };
    file.defines.clone_from(&settings.defines);
    file.name = detection::file_name_in(text).map(Into::into);
    let start = if has_header { frame.header(&mut file).map_err(alone)? } else { 0 };
    let tokens = tokens::read(frame.text(), start, has_header).map_err(alone)?;
    if has_bad_byte(text) {
        tokens.iter().try_for_each(|token| refuse_bad_bytes(text, token.span)).map_err(alone)?;
    }
    let end = tokens[tokens.len() - 1].span.start;
    let arena = macros::Arena::new();
    let expansion = macros::expand(frame.text(), &tokens, settings, &arena).map_err(alone)?;
    file.warnings.extend(expansion.warnings);
    let parse = syntax::parse(&expansion.tokens, has_header, expansion.language == Language::Cpp);
    let ending = if has_header || end < text.len() { frame.ending(end, &mut file) } else { Ok(()) };
    let typed = match (typing::check(&parse, has_header, settings.char_is_signed, marks_gaps, text.len()), ending) {
        (Ok(typed), Ok(())) => typed,
        (typed, ending) => return Err(typed.err().into_iter().flatten().chain(ending.err()).collect()),
    };
    let module = emit::emit(&typed.program).map_err(alone)?;
    for warning in typed.warnings {
        // A lone function that synchronises is surely meant for several threads. Any other may be a plain program.
        let is_doubt = warning.code == ProblemCode::UnknownThreadCount && synchronises(&module);
        file.warnings.push(if is_doubt { warning.doubt() } else { warning });
    }
    file.guessed_threads = typed.guessed_threads;
    let calls = sites::calls(&typed.notes, text, &expansion.tokens, typed.sites.dialect);
    Ok(Unit { module, frame: file, sites: Sites { calls, ..typed.sites }, assertions: typed.assertions })
}

fn synchronises(module: &machine::Module) -> bool {
    let blocks = module.functions.iter().flat_map(|function| &function.blocks);
    blocks.flat_map(|block| &block.statements).any(|statement| statement.instruction.synchronises())
}
