//! A thread, or a range of equal threads in which `me` is each one's number. `||` may stand between threads.

use std::ops::RangeInclusive;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::syntax::ast::{File, Thread};

use super::{Parsed, Parser};

impl Parser<'_> {
    pub(super) fn has_range(&self) -> bool {
        (0..self.tokens.len()).any(|ahead| self.symbol(ahead + 2) == ".." && self.at_keyword(ahead, "thread"))
    }

    /// Just past `thread`. The body of a range is read once for each number.
    pub(super) fn threads(&mut self, start: Span, file: &mut File) -> Parsed<()> {
        let first = self.thread_number()?;
        let last = if self.eat("..") { self.thread_number()? } else { first };
        let span = self.since(start);
        if last < first {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "this range has no thread")
                .rewriting(span, &format!("thread {last}..{first}")));
        }
        self.bodies(first..=last, span, file)
    }

    pub(super) fn at_parallel(&self, ahead: usize) -> bool {
        matches!(self.symbol(ahead), "||" | "∥")
    }

    /// At the `||`.
    pub(super) fn next_in_parallel(&mut self, file: &mut File) -> Parsed<()> {
        self.bump();
        if self.symbol(0) == "{" {
            file.footing.extend(self.take_comments());
            return self.unnumbered_thread(file);
        }
        if self.at_keyword(0, "thread") { Ok(()) } else { Err(self.expected("another thread")) }
    }

    /// A block beside `||` takes the number after that of the thread before it.
    pub(super) fn unnumbered_thread(&mut self, file: &mut File) -> Parsed<()> {
        let number = file.threads.last().map_or(1, |previous| previous.number.saturating_add(1));
        self.bodies(number..=number, self.span(), file)
    }

    fn bodies(&mut self, numbers: RangeInclusive<u32>, span: Span, file: &mut File) -> Parsed<()> {
        let body = self.at;
        let means_number = self.ahead.has_range && !self.block_sets_me();
        for number in numbers {
            self.counts.repeated_tokens += self.at - body;
            self.at = body;
            self.make_room(self.tokens.len() + self.counts.repeated_tokens, limits::TOKENS + 2, "words and symbols")?;
            self.make_room(file.threads.len(), limits::THREADS, "threads")?;
            self.me = means_number.then_some(number);
            self.thread = Some(number);
            let (heading, body) = (std::mem::take(&mut file.footing), self.block());
            self.me = None;
            self.thread = None;
            file.threads.push(Thread { heading, number, span, body: body? });
        }
        Ok(())
    }

    /// How many tokens the block that starts at this one has, with its braces.
    pub(super) fn block_length(&self, opening: usize) -> usize {
        let mut open = 0;
        let closes = |token| {
            open = Self::open_after(open, token);
            open == 0
        };
        let rest = &self.tokens[opening..];
        rest.iter().position(closes).map_or(rest.len(), |last| last + 1)
    }

    fn block_sets_me(&self) -> bool {
        (0..self.block_length(self.at)).any(|ahead| self.word(ahead) == "me" && self.symbol(ahead + 1) == ":=")
    }
}
