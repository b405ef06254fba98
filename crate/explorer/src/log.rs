//! The execution that has led to the state at hand. No step depends on it, but for the rules that end loops.

use index_vec::IndexVec;
use machine::Order;

use crate::Operation;
use crate::objects::{ObjectId, Place};
use crate::state::Clock;
use crate::thread::{NodeId, SiteId};
use crate::word::Word;

index_vec::define_index_type! { pub struct EntryId = u32; }

#[derive(Clone)]
pub struct Entry {
    pub thread: u32,
    pub node: NodeId,
    pub site: SiteId,
    pub operation: Operation,
    pub event: Event,
    /// The thread's, with what the event has acquired.
    pub clock: Clock,
    /// It grows each time that the thread finds the same here as the last time.
    pub tedium: u32,
    /// It has left a mark that a later access could race with, and that its thread had not left already.
    pub leaves_mark: bool,
}

#[derive(Clone)]
pub enum Event {
    Read {
        place: Place,
        order: Option<Order>,
        value: Word,
        source: Option<EntryId>,
    },
    Write {
        place: Place,
        order: Option<Order>,
        value: Word,
        position: Position,
        is_update: bool,
        depends_on: Vec<EntryId>,
    },
    /// It is no event, but stands for the write that will fulfil it.
    Promise {
        before: Option<EntryId>,
    },
    Fence(Order),
    Spawn(u32),
    Join(u32),
    Allocate(ObjectId),
    Free(ObjectId),
    Other(Option<Place>),
    /// A step that is no event.
    Silent,
}

/// In modification order.
#[derive(Clone, Copy)]
pub enum Position {
    /// Right before that write or promise, or else last.
    Before(Option<EntryId>),
    Fulfils(EntryId),
}

#[derive(Default)]
pub struct Log {
    pub entries: IndexVec<EntryId, Entry>,
    /// For each entry, the last before it with the same node, and with the same site.
    earlier: IndexVec<EntryId, [Option<EntryId>; 2]>,
    last_at_node: IndexVec<NodeId, Option<EntryId>>,
    last_at_site: IndexVec<SiteId, Option<EntryId>>,
}

impl Log {
    /// So far back at most it looks for one thread's entry among those of others.
    const MOST_SKIPPED: usize = 256;

    pub fn next(&self) -> EntryId {
        self.entries.next_idx()
    }

    pub fn push(&mut self, entry: Entry) -> EntryId {
        let id = self.next();
        if self.last_at_node.len() <= entry.node.index() {
            self.last_at_node.resize(entry.node.index() + 1, None);
        }
        if self.last_at_site.len() <= entry.site.index() {
            self.last_at_site.resize(entry.site.index() + 1, None);
        }
        self.earlier.push([self.last_at_node[entry.node].replace(id), self.last_at_site[entry.site].replace(id)]);
        self.entries.push(entry)
    }

    pub fn go_back_to(&mut self, next: EntryId) {
        while self.next() > next
            && let Some((entry, [at_node, at_site])) = self.entries.pop().zip(self.earlier.pop())
        {
            self.last_at_node[entry.node] = at_node;
            self.last_at_site[entry.site] = at_site;
        }
    }

    pub fn last_at_node(&self, thread: usize, node: NodeId) -> Option<EntryId> {
        self.last_of(thread, self.last_at_node.get(node).copied().flatten(), 0)
    }

    pub fn last_at_site(&self, thread: usize, site: SiteId) -> Option<EntryId> {
        self.last_of(thread, self.last_at_site.get(site).copied().flatten(), 1)
    }

    /// How often the thread has written there, or `u32::MAX` if that is too far back to count.
    pub fn writes_at_site(&self, thread: usize, site: SiteId) -> u32 {
        let mut count = 0;
        for (skipped, id) in std::iter::successors(self.last_at_site[site], |&id| self.earlier[id][1]).enumerate() {
            if skipped == Self::MOST_SKIPPED {
                return u32::MAX;
            }
            let entry = &self.entries[id];
            count += u32::from(entry.thread as usize == thread && matches!(entry.event, Event::Write { .. }));
        }
        count
    }

    fn last_of(&self, thread: usize, last: Option<EntryId>, chain: usize) -> Option<EntryId> {
        let mut entries = std::iter::successors(last, |&entry| self.earlier[entry][chain]).take(Self::MOST_SKIPPED);
        entries.find(|&entry| self.entries[entry].thread as usize == thread)
    }
}
