//! The numbers that the paper writes before its statements, as in `2: store y 1`. They mean nothing.

use program::diagnostic::{Diagnostic, ProblemCode, Span};

use super::Parser;

pub struct LineNumber {
    /// With its colon.
    span: Span,
    /// It is written as a claim writes a thread's register: `2:a := 1`.
    looks_like_thread: bool,
}

impl Parser<'_> {
    pub(super) fn eat_line_number(&mut self) -> bool {
        if !self.at_thread_prefix() {
            return false;
        }
        let span = self.bump().to(self.bump());
        let looks_like_thread = span.end == self.span().start && self.symbol(1) == ":=";
        self.line_numbers.push(LineNumber { span, looks_like_thread });
        true
    }

    /// One number that only ever stands in `2:a := …` does not count lines. It is meant as a thread's.
    pub(super) fn refuse_thread_prefixes(&mut self) {
        let Some(&LineNumber { span, .. }) = self.line_numbers.first() else { return };
        let is_prefix = |number: &LineNumber| number.looks_like_thread && self.source(number.span) == self.source(span);
        if self.line_numbers.iter().all(is_prefix) {
            let error = Diagnostic::new(ProblemCode::Syntax, span, "a statement sets only its own thread's registers");
            let error = error.with_hint("leave the number out, or put a blank after it if it is a line number");
            self.report(error.with_fix("Remove it", span, ""));
        }
    }
}
