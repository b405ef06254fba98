//! An argument by cases, as a search or a file gives it. Nothing in it is trusted.

use std::sync::Arc;

use program::language::Loc;

use crate::ThreadId;

use super::questions::{AccessId, Answer, Question};

/// It names only the *open* answers: those whose parts have no contradiction yet.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// Questions that have just one open answer.
    pub steps: Vec<(Question, Answer)>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// The steps have led to a contradiction.
    Closed,
    /// An argument for each open answer.
    Split(Question, Vec<(Answer, Arc<Argument>)>),
    /// Another case's argument serves here too, in the mirror. It is checked afresh, so no symmetry is taken on trust.
    Mirrored(Mirror, Arc<Argument>),
}

/// Swaps two threads, and pairs of locations.
#[derive(Clone, Debug, PartialEq)]
pub struct Mirror {
    pub threads: [ThreadId; 2],
    pub locations: Vec<[Loc; 2]>,
}

impl Mirror {
    pub fn reflect(&self, (question, answer): (Question, Answer)) -> (Question, Answer) {
        (self.question(question), self.answer(answer))
    }

    pub(super) fn question(&self, question: Question) -> Question {
        match question {
            Question::Way { thread, nth } => Question::Way { thread: self.thread(thread), nth },
            Question::Idle { thread } => Question::Idle { thread: self.thread(thread) },
            Question::Source(read) => Question::Source(self.access(read)),
            Question::Last(location) => Question::Last(swapped(location, &self.locations)),
            Question::Before(first, second) => Question::Before(self.access(first), self.access(second)),
        }
    }

    pub(super) fn answer(&self, answer: Answer) -> Answer {
        match answer {
            Answer::Write(write) => Answer::Write(self.access(write)),
            Answer::Later(thread) => Answer::Later(self.thread(thread)),
            Answer::Way(_) | Answer::Truth(_) | Answer::Ini => answer,
        }
    }

    fn access(&self, access: AccessId) -> AccessId {
        AccessId { thread: self.thread(access.thread), nth: access.nth }
    }

    fn thread(&self, thread: ThreadId) -> ThreadId {
        swapped(thread, &[self.threads])
    }
}

/// The other member of the first pair that has the item. An item that is in no pair stays as it is.
fn swapped<T: Copy + PartialEq>(item: T, pairs: &[[T; 2]]) -> T {
    for &[first, second] in pairs {
        if item == first {
            return second;
        }
        if item == second {
            return first;
        }
    }
    item
}
