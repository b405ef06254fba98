//! Why the loop bound has cut a path short.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::{Cut, NotIdle, sentence};

use super::sentences::Narrator;

impl Narrator<'_> {
    /// At the loop.
    pub(crate) fn blame(&self, Cut { bound, thread, at, why_not_idle, looks_endless }: Cut) -> Diagnostic {
        let thread = &self.program.threads[thread];
        let why = match why_not_idle {
            NotIdle::FirstPass => "the bound leaves no room for a whole pass".into(),
            NotIdle::Store(at) => sentence!("{} stores in each pass", self.statement(thread.spans[at])),
            NotIdle::Register(register) => {
                sentence!("each pass sets `{}`, which matters afterwards", self.program.names.show_register(register))
            }
            NotIdle::Reservation => "each pass changes the reservation that a later exclusive store needs".into(),
            NotIdle::WriteBack(at) => {
                sentence!("a later load may be forwarded from what {} writes back", self.statement(thread.spans[at]))
            }
        };
        let (name, line) = (self.thread_name(thread), self.line(thread.spans[at]));
        let message = sentence!("{name} can go round its loop on {line} more than {bound} times, and {why}");
        let hint = match (self.program.bound_rises, looks_endless) {
            (false, _) => "raise the loop bound, or leave it unset so that it rises by itself",
            (true, true) => {
                "only a pass that leaves nothing behind counts as waiting; a higher loop bound looks further"
            }
            (true, false) => "a higher loop bound may settle it",
        };
        Diagnostic::new(ProblemCode::LoopBound, thread.spans[at], message).with_hint(hint)
    }
}
