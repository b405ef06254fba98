//! The questions that are open in a case, the most promising first.

use kernel::Aim;
use kernel::refutation::{Case, Question, Rest, Source};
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
    let (sketch, mut agenda) = (&case.sketch, Vec::new());
    let mut needs = Needs { case, seen: vec![false; sketch.events.len()], questions: Vec::new(), awaited: 0 };
    if let Aim::State(goal) = &case.premises.aim {
        goal.expr.for_each_register(|&index| match case.premises.program.observed[index].holder {
            Holder::Location(location) => needs.last_write(location),
            register => case.final_term(register).into_iter().for_each(|term| needs.term(term)),
        });
    }
    if case.premises.aim == Aim::Fault {
        for term in case.partial_terms() {
            needs.term(term);
        }
    }
    case.waiting_reads().for_each(|read| needs.last_write(sketch.events[read].location));
    let mut has_open_test = vec![false; case.traces.len()];
    for test in &sketch.tests {
        has_open_test[test.thread] |= !sketch.terms.needs(test.term).is_empty();
        needs.term(test.term);
    }
    for trace in &case.traces {
        if let Rest::Address(term) = trace.rest {
            needs.term(term);
        }
    }
    for (thread, trace) in case.traces.iter().enumerate() {
        let rank = match needs.awaited >> thread & 1 {
            _ if !has_open_test[thread] => Rank::FreeWay,
            1 => Rank::AwaitedWay,
            _ => Rank::Way,
        };
        match trace.rest {
            Rest::Fork(..) => agenda.push((rank, Question::Way { thread, nth: trace.ways.len() })),
            Rest::MayIdle(_) => agenda.push((Rank::FreeWay, Question::Idle { thread })),
            _ => {}
        }
    }
    agenda.extend(needs.questions.drain(..).map(|question| (Rank::Needed, question)));
    (1..sketch.events.len()).filter(|&read| !sketch.events[read].is_write).for_each(|read| needs.read(read));
    agenda.extend(needs.questions.into_iter().map(|question| (Rank::Other, question)));
    agenda
}

/// For two writes to one location that have no order yet.
pub fn orders(case: &Case) -> impl Iterator<Item = (Rank, Question)> {
    let events = &case.sketch.events;
    let pairs = (1..events.len()).filter(|&it| events[it].is_write).flat_map(move |first| {
        case.sketch
            .writes_to(events[first].location)
            .filter(move |&second| first < second)
            .map(move |second| (first, second))
    });
    let open =
        pairs.filter(|&(first, second)| !case.order.is_before(first, second) && !case.order.is_before(second, first));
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
    fn term(&mut self, term: usize) {
        self.case.sketch.terms.needs(term).into_iter().for_each(|read| self.read(read));
    }

    fn read(&mut self, read: usize) {
        let mut open = vec![read];
        while let Some(read) = open.pop() {
            if !std::mem::replace(&mut self.seen[read], true) {
                let question = Question::Source(self.case.id(read));
                open.extend(self.source(self.case.sources[read], question));
            }
        }
    }

    fn last_write(&mut self, location: Loc) {
        self.source(self.case.last_write(location), Question::Last(location)).into_iter().for_each(|it| self.read(it));
    }

    /// Returns the reads that the source's own value needs.
    fn source(&mut self, source: Option<Source>, question: Question) -> Vec<usize> {
        match source {
            Some(Source::Write(write)) => return self.case.sketch.terms.needs(self.case.sketch.events[write].value),
            Some(Source::Later { thread, steps }) if steps == self.case.traces[thread].steps.len() => {
                self.awaited |= 1 << thread;
                return match self.case.traces[thread].rest {
                    Rest::Address(term) => self.case.sketch.terms.needs(term),
                    _ => Vec::new(),
                };
            }
            _ if self.questions.contains(&question) => {}
            _ => self.questions.push(question),
        }
        Vec::new()
    }
}
