//! Bytes that are accessed together: the stores to them, and the accesses that may still race.

use smallvec::{SmallVec, smallvec};

use super::clock::{Clock, Stamp, View};
use crate::log::EntryId;
use crate::objects::Place;
use crate::thread::SiteId;
use crate::word::{Taint, Word};

#[derive(Clone)]
pub struct Cell {
    pub place: Place,
    /// In modification order. Every thread has seen the first, or else it races.
    pub messages: SmallVec<[Message; 1]>,
    /// The last plain write, and since then each thread's last access of each kind.
    pub marks: SmallVec<[Mark; 2]>,
    /// Loads that went ahead of all other threads, which is right only if no store comes that they could have read.
    pub watches: Vec<Watch>,
    /// An atomic access has come since the last plain write.
    pub is_atomic: bool,
    /// What a state's key leaves out of the cell.
    pub outlook: Outlook,
}

/// Guesses about the future, which `Facts` corrects when one turns out wrong.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// Only the last so many messages will be read or written beside.
    pub window: u32,
    /// A plain access may follow an atomic one.
    pub turns_plain: bool,
    /// A plain store may follow another thread's plain load.
    pub is_rewritten: bool,
    /// No access will follow the one at this site.
    pub spent_by: Option<SiteId>,
}

impl Outlook {
    /// Whether a key has the marks of this kind.
    pub fn keeps(self, kind: Use) -> bool {
        if kind.is_plain { kind.writes || self.is_rewritten } else { self.turns_plain }
    }
}

#[derive(Clone)]
pub struct Message {
    /// `None` for what the object starts with.
    pub entry: Option<EntryId>,
    /// It is 0 until an atomic access comes to it, and then no other message has the same.
    pub number: u32,
    pub value: Word,
    /// The thread that has written it, with the taint that the value has for that thread.
    pub forwarding: Option<(u32, Taint)>,
    /// What an acquire gets from it: the views of the releases whose sequences it is in.
    pub released: Clock,
    /// The promises whose views will be added to that.
    pub pending: Taint,
    /// Its write, and each thread's first read. Whoever knows one of them cannot read an earlier message.
    pub witnesses: SmallVec<[Stamp; 2]>,
    /// Nothing can come between it and the message before it.
    pub is_update: bool,
    /// A notification has seen a later one, so nobody falls asleep on it.
    pub is_notified: bool,
    /// Its bit, as long as it is a promise.
    pub promise: Taint,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Use {
    pub writes: bool,
    pub is_plain: bool,
}

impl Use {
    pub const PLAIN_WRITE: Self = Self { writes: true, is_plain: true };

    pub fn conflicts_with(self, other: Self) -> bool {
        (self.writes || other.writes) && (self.is_plain || other.is_plain)
    }
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub stamp: Stamp,
    pub kind: Use,
}

#[derive(Clone, Copy)]
pub struct Watch {
    pub stamp: Stamp,
    /// Where the load's turn has started.
    pub turn: SiteId,
}

impl Message {
    pub fn new(entry: Option<EntryId>, value: Word) -> Self {
        Self {
            entry,
            number: 0,
            value,
            forwarding: None,
            released: Clock::default(),
            pending: 0,
            witnesses: SmallVec::new(),
            is_update: false,
            is_notified: false,
            promise: 0,
        }
    }

    pub fn value_for(&self, thread: u32) -> Word {
        match self.forwarding {
            Some((writer, taint)) if writer == thread => Word { taint, ..self.value },
            _ => self.value,
        }
    }
}

impl Cell {
    pub fn new(place: Place, value: Word, birth: Option<Stamp>, outlook: Outlook) -> Self {
        let marks = birth.map(|stamp| Mark { stamp, kind: Use::PLAIN_WRITE }).into_iter().collect();
        Self {
            place,
            messages: smallvec![Message::new(None, value)],
            marks,
            watches: Vec::new(),
            is_atomic: false,
            outlook,
        }
    }

    pub fn last(&self) -> &Message {
        &self.messages[self.messages.len() - 1]
    }

    /// The first message that can be read from this view.
    pub fn floor(&self, view: View) -> usize {
        if view.thread.is_none() && view.clock.is_empty() {
            return 0;
        }
        let is_seen = |message: &Message| message.witnesses.iter().any(|&stamp| view.knows(stamp));
        self.messages[1..].iter().rposition(is_seen).map_or(0, |index| index + 1)
    }

    /// The last store, unless that is a promise which the view has not seen.
    pub fn source_of_plain_read(&self, view: View) -> &Message {
        match self.messages.iter().rposition(|message| message.promise == 0) {
            Some(made) if made + 1 < self.messages.len() => &self.messages[made.max(self.floor(view))],
            _ => self.last(),
        }
    }

    /// Whether a store can come right after this message.
    pub fn is_open_after(&self, index: usize) -> bool {
        self.messages.get(index + 1).is_none_or(|next| !next.is_update)
    }

    pub fn mark(&mut self, stamp: Stamp, kind: Use) {
        self.marks.retain(|mark| mark.stamp.thread != stamp.thread || mark.kind != kind);
        self.marks.push(Mark { stamp, kind });
        self.is_atomic |= !kind.is_plain;
    }

    /// Some of its bytes, with their last value alone.
    pub fn piece(&self, place: Place) -> Self {
        let value = self.last().value.part((place.address - self.place.address) as u32, place.size);
        let messages = smallvec![Message::new(self.last().entry, value)];
        Self {
            place,
            messages,
            marks: self.marks.clone(),
            watches: Vec::new(),
            is_atomic: false,
            outlook: self.outlook,
        }
    }
}
