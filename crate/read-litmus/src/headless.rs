//! Advice for instructions that come without the header of a `.litmus` test.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::characters::is_line_end;

use super::architecture::Architecture;
use super::cursor::{Cursor, Kind};
use super::reader::Reader;

/// `None` unless `text`, which is no `.litflow` file, holds instructions and no thread.
pub fn advice_without_header(text: &str) -> Option<Diagnostic> {
    const MOST_TRIED: usize = 500;
    if text.contains(":=") || text.split('{').rev().skip(1).any(ends_with_thread) {
        return None;
    }
    let pieces = text.split_inclusive(|c| is_line_end(c) || "|;".contains(c)).scan(0, |next, piece| {
        let start = std::mem::replace(next, *next + piece.len());
        Some((piece, Span::new(start, start + piece.find("//").unwrap_or(piece.len()))))
    });
    let with_operands = pieces.filter(|(piece, _)| piece.contains(',') && !piece.contains("fence"));
    let spans: Vec<Span> = with_operands.map(|(_, span)| span).take(MOST_TRIED).collect();
    let readable = |(name, architecture)| {
        let found: Vec<Span> = spans.iter().filter_map(|&span| instruction_in(text, span, architecture)).collect();
        Some((found.len(), name, *found.first()?))
    };
    use Architecture::*;
    let architectures = [("X86_64", X86_64), ("RISCV", Riscv), ("AArch64", AArch64)];
    let (_, name, span) = architectures.into_iter().filter_map(readable).max_by_key(|found| found.0)?;
    let error = Diagnostic::new(
        ProblemCode::Syntax,
        span,
        "these are instructions, but the header of a `.litmus` test is missing",
    )
    .with_hint(format!(
        "start with a line such as `{name} MP` and an initial state in `{{ }}`. Then come the threads, as columns \
             under `P0 | P1 ;` or as a compiler's functions `P0` and `P1`, and a claim such as `exists (x=1)`"
    ));
    let init = if Cursor::new(text, 0).at("{") { "" } else { "{}\n" };
    let header = text.contains("P0").then(|| format!("{name} test\n{init}"));
    Some(header.into_iter().fold(error, |error, header| error.with_fix("Add a header", Span::default(), header)))
}

fn ends_with_thread(text: &str) -> bool {
    text.trim_end_matches(|c: char| !c.is_alphabetic()).to_ascii_lowercase().ends_with("thread")
}

fn instruction_in(text: &str, span: Span, architecture: Architecture) -> Option<Span> {
    let mut reader = Reader::new(Cursor::statement(text, span), architecture);
    if reader.cursor.following().text == ":" {
        reader.cursor.advance();
        reader.cursor.advance();
    }
    let mnemonic = Some(reader.cursor.advance()).filter(|token| token.kind == Kind::Word)?;
    reader.instruction(mnemonic, &mut Vec::new()).ok().map(|()| reader.cursor.since(mnemonic.span))
}
