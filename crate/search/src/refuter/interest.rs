//! How much a reader learns from the reason why a part is empty.

use kernel::refutation::{Answer, Case, Contradiction, Edge, Question, SourceWrite, Why};
use kernel::{EventId, INI};

/// From least to most. A cycle gets a point if the edge that closes it is between two threads, and one if that edge is
/// there for a read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    /// The values miss the goal, or the like.
    NoCycle,
    /// A thread reads the past, or its own future.
    CycleOnOneLocation { points: u8 },
    /// It takes a fence or the like to close such a cycle.
    CycleOnSeveralLocations { points: u8 },
}

impl Interest {
    pub fn is_on_several_locations(self) -> bool {
        matches!(self, Interest::CycleOnSeveralLocations { .. })
    }

    fn of(part: &Case) -> Self {
        let Some(Contradiction::Cycle(edge)) = part.contradiction() else { return Interest::NoCycle };
        let events = part.events();
        let is_between_threads = edge.to != INI && events[edge.from].thread != events[edge.to].thread;
        let is_for_read = matches!(edge.why, Why::Overwrites { .. } | Why::ReadsFrom);
        let points = u8::from(is_between_threads) + u8::from(is_for_read);
        if edge.to == INI || closes_cycle_on_one_location(edge, part) {
            Interest::CycleOnOneLocation { points }
        } else {
            Interest::CycleOnSeveralLocations { points }
        }
    }
}

/// The answer to show for a question that has no open part: the first of those with the most interest.
pub fn most_telling(case: &Case, question: Question) -> Option<(Answer, Interest)> {
    let mut best = None;
    for (answer, part) in case.divide(question)? {
        let interest = Interest::of(&part);
        if best.is_none_or(|(_, most)| interest > most) {
            best = Some((answer, interest));
        }
    }
    best
}

/// Whether the edge closes a cycle even with no flow but those to a later write of its location.
fn closes_cycle_on_one_location(edge: Edge, part: &Case) -> bool {
    let events = part.events();
    let location = events[edge.to].location;
    if events[edge.from].location != location {
        return false;
    }
    let has_edge = |from: EventId, to: EventId| {
        (events[to].is_write && events[to].after.contains(from))
            || part.source(to) == Some(SourceWrite::Known(from))
            || part.order().edges().iter().any(|edge| edge.from == from && edge.to == to)
    };
    let mut unreached: Vec<EventId> = part.accesses().filter(|&access| events[access].location == location).collect();
    let mut unvisited = vec![edge.to];
    while let Some(from) = unvisited.pop() {
        unvisited.extend(unreached.extract_if(.., |&mut to| has_edge(from, to)));
    }
    !unreached.contains(&edge.from)
}
