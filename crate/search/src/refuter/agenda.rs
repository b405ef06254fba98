//! The questions that are open in a case, the most promising first.

use kernel::index::IdSet;
use kernel::refutation::{Case, Question, SourceWrite, TermId, TraceStatus};
use kernel::{Aim, EventId, ThreadId};
use program::Holder;
use program::language::Loc;

use crate::sets::ThreadSet;

/// A split on a question of an earlier rank is preferred to any of a later one. That order also makes the search end:
/// a thread is taken further only once the tests that it has passed are accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// The way of a thread that has no open test: none whose value needs a read.
    FreeWay,
    /// A write that the goal or a test depends on.
    Needed,
    /// The way of a thread whose later write has been supposed.
    AwaitedWay,
    /// The way of any other thread.
    Way,
    /// The source of a read that nothing depends on.
    Other,
    /// The coherence order of two writes.
    Order,
}

/// All but those on the coherence order.
pub fn agenda(case: &Case) -> Vec<(Rank, Question)> {
    let mut needs = Needs { case, seen: IdSet::new(), questions: Vec::new(), awaited: ThreadSet::EMPTY };
    needs.follow_aim();
    needs.follow_readings();
    let with_open_test = needs.follow_assumptions();
    needs.follow_addresses();

    let mut agenda = Vec::new();
    for (thread, trace) in ThreadId::enumerate(case.traces().iter()) {
        match trace.status {
            TraceStatus::Fork { .. } => {
                let rank = if !with_open_test.contains(thread) {
                    Rank::FreeWay
                } else if needs.awaited.contains(thread) {
                    Rank::AwaitedWay
                } else {
                    Rank::Way
                };
                agenda.push((rank, Question::Way { thread, nth: trace.ways.len() }));
            }
            TraceStatus::MayIdle(_) => agenda.push((Rank::FreeWay, Question::Idle { thread })),
            _ => {}
        }
    }
    agenda.extend(needs.questions.drain(..).map(|question| (Rank::Needed, question)));
    for access in case.accesses() {
        if !case.events()[access].is_write {
            needs.follow_read(access);
        }
    }
    agenda.extend(needs.questions.into_iter().map(|question| (Rank::Other, question)));
    agenda
}

/// One for each two writes to one location that have no order yet.
pub fn order_questions(case: &Case) -> impl Iterator<Item = Question> {
    let is_unordered = |a, b| !case.order().is_before(a, b) && !case.order().is_before(b, a);
    let writes = case.accesses().filter(|&access| case.events()[access].is_write);
    writes.flat_map(move |first| {
        let rivals = case.writes_to(case.events()[first].location);
        let unordered = rivals.filter(move |&second| first < second && is_unordered(first, second));
        unordered.map(move |second| Question::Before(case.id(first), case.id(second)))
    })
}

/// Follows values back to the questions that would give them.
struct Needs<'a> {
    case: &'a Case<'a>,
    /// The reads that it has followed.
    seen: IdSet<EventId>,
    questions: Vec<Question>,
    /// The threads that have yet to make a write which is needed.
    awaited: ThreadSet,
}

impl Needs<'_> {
    fn follow_aim(&mut self) {
        let case = self.case;
        match case.aim() {
            Aim::State(goal) => {
                goal.expr.for_each_register(|&index| self.follow_final_value(case.program().observed[index].holder));
            }
            Aim::Fault => {
                for term in case.partial_terms() {
                    self.follow_term(term);
                }
            }
            Aim::Hang => {
                for read in case.waiting_reads() {
                    self.follow_last_write(case.events()[read].location);
                }
            }
            // The test of an `assert` is one of the assumptions.
            Aim::Failure => {}
        }
    }

    fn follow_readings(&mut self) {
        let case = self.case;
        for reading in case.readings() {
            for access in case.accesses() {
                let event = &case.events()[access];
                if event.thread == reading.thread && !event.is_write {
                    self.follow_read(access);
                }
            }
        }
    }

    fn follow_final_value(&mut self, holder: Holder) {
        if let Holder::Location(location) = holder {
            self.follow_last_write(location);
        } else if let Some(term) = self.case.final_term(holder) {
            self.follow_term(term);
        }
    }

    /// Returns the threads that have assumed something which needs a read.
    fn follow_assumptions(&mut self) -> ThreadSet {
        let mut threads = ThreadSet::EMPTY;
        for assumption in self.case.assumptions() {
            for read in self.case.terms().needs(assumption.term) {
                threads.insert(assumption.thread);
                self.follow_read(read);
            }
        }
        threads
    }

    fn follow_addresses(&mut self) {
        for trace in self.case.traces().iter() {
            if let TraceStatus::Address(term) = trace.status {
                self.follow_term(term);
            }
        }
    }

    fn follow_term(&mut self, term: TermId) {
        for read in self.case.terms().needs(term) {
            self.follow_read(read);
        }
    }

    fn follow_last_write(&mut self, location: Loc) {
        for read in self.follow_source(self.case.last_write(location), Question::Last(location)) {
            self.follow_read(read);
        }
    }

    fn follow_read(&mut self, first: EventId) {
        let mut unvisited = Vec::new();
        let mut next = Some(first);
        while let Some(read) = next {
            if !self.seen.contains(read) {
                self.seen.insert(read);
                let question = Question::Source(self.case.id(read));
                unvisited.extend(self.follow_source(self.case.source(read), question));
            }
            next = unvisited.pop();
        }
    }

    /// `source` is the answer to the question so far. If that is as good as it gets, this returns the reads that hold
    /// its value up. Otherwise it notes the question.
    fn follow_source(&mut self, source: Option<SourceWrite>, question: Question) -> Vec<EventId> {
        let case = self.case;
        match source {
            Some(SourceWrite::Known(write)) => return case.terms().needs(case.events()[write].value),
            // The thread has not moved since, so to ask again would tell nothing.
            Some(SourceWrite::Later { thread, since }) if since == case.traces()[thread].steps.next_id() => {
                self.awaited.insert(thread);
                if let TraceStatus::Address(term) = case.traces()[thread].status {
                    return case.terms().needs(term);
                }
            }
            Some(SourceWrite::Later { .. }) | None => {
                if !self.questions.contains(&question) {
                    self.questions.push(question);
                }
            }
        }
        Vec::new()
    }
}
