//! The questions that are open in a case, the most promising first.

use kernel::refutation::{Case, Question, SourceWrite, TermId, TraceStatus};
use kernel::{Aim, EventId, ThreadId};
use program::Holder;
use program::language::Loc;

/// A split on a question of an earlier rank is preferred to any of a later one. That order also makes the search end:
/// a thread is taken further only once the tests that it has passed are accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// The way of a thread that has no open test.
    FreeWay,
    /// A write that the goal or a test depends on.
    Needed,
    /// The way of a thread whose later write has been supposed.
    AwaitedWay,
    Way,
    Other,
    Order,
}

pub fn agenda(case: &Case) -> Vec<(Rank, Question)> {
    let mut agenda = Vec::new();
    let mut needs = Needs { case, seen: vec![false; case.events().len()], questions: Vec::new(), awaited: 0 };
    if let Aim::State(goal) = case.aim() {
        goal.expr.for_each_register(|&index| match case.program().observed[index].holder {
            Holder::Location(location) => needs.last_write(location),
            register => case.final_term(register).into_iter().for_each(|term| needs.term(term)),
        });
    }
    if *case.aim() == Aim::Fault {
        for term in case.partial_terms() {
            needs.term(term);
        }
    }
    case.waiting_reads().for_each(|read| needs.last_write(case.events()[read].location));
    let mut has_open_test = vec![false; case.traces().len()];
    for test in case.assumptions() {
        has_open_test[test.thread] |= !case.terms().needs(test.term).is_empty();
        needs.term(test.term);
    }
    for trace in case.traces().iter() {
        if let TraceStatus::Address(term) = trace.status {
            needs.term(term);
        }
    }
    for (thread, trace) in ThreadId::enumerate(case.traces().iter()) {
        let rank = match needs.awaited >> thread.index() & 1 {
            _ if !has_open_test[thread] => Rank::FreeWay,
            1 => Rank::AwaitedWay,
            _ => Rank::Way,
        };
        match trace.status {
            TraceStatus::Fork { .. } => agenda.push((rank, Question::Way { thread, nth: trace.ways.len() })),
            TraceStatus::MayIdle(_) => agenda.push((Rank::FreeWay, Question::Idle { thread })),
            _ => {}
        }
    }
    agenda.extend(needs.questions.drain(..).map(|question| (Rank::Needed, question)));
    case.accesses().filter(|&read| !case.events()[read].is_write).for_each(|read| needs.read(read));
    agenda.extend(needs.questions.into_iter().map(|question| (Rank::Other, question)));
    agenda
}

/// For two writes to one location that have no order yet.
pub fn orders(case: &Case) -> impl Iterator<Item = (Rank, Question)> {
    let events = case.events();
    let pairs = case.accesses().filter(|&it| events[it].is_write).flat_map(move |first| {
        case.writes_to(events[first].location).filter(move |&second| first < second).map(move |second| (first, second))
    });
    let open = pairs
        .filter(|&(first, second)| !case.order().is_before(first, second) && !case.order().is_before(second, first));
    open.map(|(first, second)| (Rank::Order, Question::Before(case.id(first), case.id(second))))
}

/// Follows values back to the questions that would give them.
struct Needs<'a> {
    case: &'a Case<'a>,
    seen: Vec<bool>,
    questions: Vec<Question>,
    /// The threads, as bits, that have yet to make a write which is needed.
    awaited: u64,
}

impl Needs<'_> {
    fn term(&mut self, term: TermId) {
        self.case.terms().needs(term).into_iter().for_each(|read| self.read(read));
    }

    fn read(&mut self, read: EventId) {
        let mut open = vec![read];
        while let Some(read) = open.pop() {
            if !std::mem::replace(&mut self.seen[read], true) {
                let question = Question::Source(self.case.id(read));
                open.extend(self.source(self.case.source(read), question));
            }
        }
    }

    fn last_write(&mut self, location: Loc) {
        self.source(self.case.last_write(location), Question::Last(location)).into_iter().for_each(|it| self.read(it));
    }

    /// Returns the reads that the source's own value needs.
    fn source(&mut self, source: Option<SourceWrite>, question: Question) -> Vec<EventId> {
        match source {
            Some(SourceWrite::Known(write)) => return self.case.terms().needs(self.case.events()[write].value),
            Some(SourceWrite::Later { thread, since }) if since == self.case.traces()[thread].steps.next_id() => {
                self.awaited |= 1 << thread.index();
                return match self.case.traces()[thread].status {
                    TraceStatus::Address(term) => self.case.terms().needs(term),
                    _ => Vec::new(),
                };
            }
            _ if self.questions.contains(&question) => {}
            _ => self.questions.push(question),
        }
        Vec::new()
    }
}
