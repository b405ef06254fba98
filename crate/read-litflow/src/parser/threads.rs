//! A thread, or a range of equal threads in which `me` is each one's number.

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
        let (span, body) = (self.since(start), self.at);
        if last < first {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "this range has no thread")
                .rewriting(span, &format!("thread {last}..{first}")));
        }
        let means_number = self.ahead.has_range && !self.block_sets_me();
        for number in first..=last {
            self.counts.repeated_tokens += self.at - body;
            self.at = body;
            self.make_room(self.tokens.len() + self.counts.repeated_tokens, limits::TOKENS + 2, "words and symbols")?;
            self.make_room(file.threads.len(), limits::THREADS, "threads")?;
            self.me = means_number.then_some(number);
            let (heading, body) = (std::mem::take(&mut file.footing), self.block());
            self.me = None;
            file.threads.push(Thread { heading, number, span, body: body? });
        }
        Ok(())
    }

    fn block_sets_me(&self) -> bool {
        let mut open = 0;
        let mut block = (0..self.tokens.len() - self.at).take_while(|&ahead| {
            open = Self::open_after(open, self.token(ahead));
            open > 0
        });
        block.any(|ahead| self.word(ahead) == "me" && self.symbol(ahead + 1) == ":=")
    }
}
