//! A retry often brings a thread to where it could have come at once. It has then only seen more, and so can do less.

use machine::Order;
use smallvec::SmallVec;

use crate::Operation;
use crate::explorer::Explorer;
use crate::log::{EntryId, Event};
use crate::objects::Place;
use crate::state::{Clock, State, acquires};
use crate::thread::NodeId;
use crate::word::Word;

/// A longer turn is not looked at, and nor are more ways through one.
const MOST_ENTRIES: usize = 24;
const MOST_ARRIVALS: usize = 128;

#[derive(Clone, Copy, PartialEq)]
struct Sight {
    place: Place,
    source: Option<EntryId>,
    order: Option<Order>,
    /// Such a read has to stay, as a later access may race with it.
    leaves_mark: bool,
}

/// One way through a turn, as far as a node.
struct Arrival {
    turn: EntryId,
    node: NodeId,
    is_stuck: bool,
    has_promised: bool,
    /// The thread's own, and what its next acquire fence gets.
    clocks: [Clock; 2],
    /// Of several reads of one place, only the last bears on the thread's view. Each may bear on the order of seq_cst.
    reads: SmallVec<[Sight; 4]>,
    /// The last plain store to each place.
    writes: SmallVec<[(Place, Word); 1]>,
}

/// Those of the turns that the search is in, the oldest turn first.
#[derive(Default)]
pub struct Arrivals(Vec<Arrival>);

impl Sight {
    fn is_within(self, other: Sight) -> bool {
        let is_weaker =
            self.order == other.order || self.order.is_some_and(|it| !acquires(it)) && other.order.is_some();
        self.place == other.place && self.source == other.source && is_weaker
    }
}

impl Arrivals {
    /// A turn starts at this entry.
    pub fn begin(&mut self, turn: EntryId) {
        self.0.truncate(self.0.partition_point(|arrival| arrival.turn < turn));
    }

    /// Whether the thread whose turn it is has come to its node before, with no more reads than now.
    pub fn is_detour(&mut self, explorer: &Explorer, state: &State) -> bool {
        let Some(new) = arrival(explorer, state) else { return false };
        self.begin(new.turn + 1);
        let of_turn = &self.0[self.0.partition_point(|arrival| arrival.turn < new.turn)..];
        let is_shorter = |old: &Arrival| {
            let is_alike = match new.has_promised {
                true => old.node == explorer.automaton.nodes[new.node].untainted,
                false => (old.node, old.is_stuck) == (new.node, new.is_stuck),
            };
            is_alike
                && new.clocks.iter().zip(&old.clocks).all(|(new, old)| new.covers(old))
                && old.writes == new.writes
                && old.reads.iter().all(|old| new.reads.iter().any(|&read| old.is_within(read)))
                && new.reads.iter().all(|read| {
                    old.reads.iter().any(|old| (old.place, old.order.is_some()) == (read.place, read.order.is_some()))
                        || !read.leaves_mark
                })
        };
        if of_turn.iter().any(is_shorter) {
            return true;
        } else if of_turn.len() < MOST_ARRIVALS && !new.has_promised {
            self.0.push(new);
        }
        false
    }
}

fn arrival(explorer: &Explorer, state: &State) -> Option<Arrival> {
    let turn = state.turn.filter(|turn| !turn.is_watched && state.finding.is_none())?;
    let entries = Some(&explorer.log.entries[turn.start..]).filter(|entries| entries.len() <= MOST_ENTRIES)?;
    let thread = &state.threads[turn.thread];
    let mut arrival = Arrival {
        turn: turn.start,
        node: thread.node,
        is_stuck: thread.is_stuck,
        has_promised: false,
        clocks: [thread.clock.clone(), thread.acquirable.clone()],
        reads: SmallVec::new(),
        writes: SmallVec::new(),
    };
    for entry in entries {
        match entry.event {
            _ if entry.operation == Operation::SpuriousFailure => return None,
            Event::Read { source, .. } if source >= Some(turn.start) => {}
            Event::Read { place, source, order, .. } => {
                let is_alike = |it: &Sight| (it.place, it.order.is_some()) == (place, order.is_some());
                let leaves_mark = entry.leaves_mark || arrival.reads.iter().any(|it| is_alike(it) && it.leaves_mark);
                if state.seq_cst.is_none() && state.promises.is_empty() {
                    arrival.reads.retain(|it| !is_alike(it));
                }
                arrival.reads.push(Sight { place, source, order, leaves_mark });
            }
            Event::Promise { .. } => arrival.has_promised = true,
            Event::Write { place, order: None, value, .. } => {
                arrival.writes.retain(|it| it.0 != place);
                arrival.writes.push((place, value));
            }
            _ => return None,
        }
    }
    Some(arrival)
}
