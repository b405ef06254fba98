//! RC11's order of the seq_cst accesses and fences (`psc`), kept as far as a later event can close a cycle in it.
//!
//! An edge leads from a new event to older ones only where the new one is before a store in coherence order. So each
//! store has two *tokens*, for the two sets of events that such edges lead to. And for each set of events that later
//! edges can start from, a *row* has the tokens from which a path leads into that set. A new event closes a cycle if
//! it gets an edge to a token that is in its own row.

use machine::Order;
use program::bitset::BitSet;

use super::cell::Message;
use super::clock::{Clock, Stamp, View};

/// The store itself if it is seq_cst, and the seq_cst fences that it happens before.
pub fn store_token(message: &Message) -> usize {
    2 * message.number as usize
}

/// The seq_cst fences that a read of it happens before.
pub fn reads_token(message: &Message) -> usize {
    2 * message.number as usize + 1
}

/// Rows that come with happens-before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    /// The fences.
    Fences,
    /// The accesses that are followed in their threads by an event at another location: `sb|≠loc; hb`.
    Apart,
    /// What is before a fence that comes now.
    BeforeFence,
    /// The accesses to this address, and the fences before any access to it: `hb|loc`.
    At(u64),
}

/// Rows that belong to one store.
#[derive(Clone, Default)]
pub struct OfStore {
    /// The store and its reads, and the fences before any of them.
    pub accesses: BitSet,
    pub fences_before_store: BitSet,
    pub fences_before_reads: BitSet,
    /// What leads to its first token. It is needed only while the store is a promise.
    pub into: BitSet,
}

impl OfStore {
    fn rows(&mut self) -> [&mut BitSet; 4] {
        [&mut self.accesses, &mut self.fences_before_store, &mut self.fences_before_reads, &mut self.into]
    }
}

#[derive(Clone, Default)]
pub struct OfThread {
    pub own: BitSet,
    /// The location of its last event, and those of its accesses that no event elsewhere has followed yet.
    pub address: Option<u64>,
    pub unfollowed: BitSet,
    /// Its view at its last event, and at the last one at another location than that.
    pub latest: Clock,
    pub elsewhere: Clock,
}

#[derive(Clone, Default)]
pub struct SeqCst {
    /// What each event has added to a channel.
    pub flowing: Vec<(Channel, Stamp, BitSet)>,
    /// With the number of the message. Most have none.
    stores: Vec<(u32, OfStore)>,
    pub threads: Vec<OfThread>,
    empty: OfStore,
}

/// Where an access stands among the messages of its cell, which has its own already if it is a store.
#[derive(Clone, Copy)]
pub struct Standing<'m> {
    pub address: u64,
    pub messages: &'m [Message],
    pub index: usize,
    pub writes: bool,
}

impl SeqCst {
    pub fn row(&self, channel: Channel, view: View) -> BitSet {
        let mut row = BitSet::new();
        for (_, _, tokens) in self.flowing.iter().filter(|(own, stamp, _)| *own == channel && view.knows(*stamp)) {
            row.add_all(tokens);
        }
        row
    }

    pub fn of_store(&self, message: &Message) -> &OfStore {
        self.stores.iter().find(|it| it.0 == message.number).map_or(&self.empty, |it| &it.1)
    }

    fn of_store_mut(&mut self, message: &Message) -> &mut OfStore {
        let index = self.stores.iter().position(|it| it.0 == message.number).unwrap_or(self.stores.len());
        if index == self.stores.len() {
            self.stores.push((message.number, OfStore::default()));
        }
        &mut self.stores[index].1
    }

    fn all_rows(&mut self) -> impl Iterator<Item = &mut BitSet> {
        let flowing = self.flowing.iter_mut().map(|it| &mut it.2);
        let of_stores = self.stores.iter_mut().flat_map(|it| it.1.rows());
        flowing.chain(of_stores).chain(self.threads.iter_mut().flat_map(|it| [&mut it.own, &mut it.unfollowed]))
    }

    /// No later access can come before the last of these messages. It takes over the rows of the others.
    pub fn forget(&mut self, messages: &[Message]) {
        let Some((kept, dropped)) = messages.split_last() else { return };
        for message in dropped {
            let OfStore { accesses, fences_before_store, fences_before_reads, .. } =
                std::mem::take(self.of_store_mut(message));
            let heir = self.of_store_mut(kept);
            heir.accesses.add_all(&accesses);
            heir.fences_before_store.add_all(&fences_before_store.with(&fences_before_reads));
        }
        let tokens: BitSet = messages.iter().flat_map(|message| [store_token(message), reads_token(message)]).collect();
        for row in self.all_rows() {
            *row = std::mem::take(row).without(&tokens);
        }
        self.flowing.retain(|it| !it.2.is_empty());
        self.stores.retain_mut(|it| it.1.rows().iter().any(|row| !row.is_empty()));
    }

    fn add(&mut self, channel: Channel, stamp: Stamp, view: View, tokens: &BitSet) {
        if !tokens.is_empty() && !tokens.is_subset(&self.row(channel, view)) {
            self.flowing.push((channel, stamp, tokens.clone()));
        }
    }

    fn thread(&mut self, thread: u32) -> &mut OfThread {
        if self.threads.len() <= thread as usize {
            self.threads.resize_with(thread as usize + 1, OfThread::default);
        }
        &mut self.threads[thread as usize]
    }

    /// Any event. `clock` is the thread's, with what the event has acquired.
    pub fn pass(&mut self, stamp: Stamp, clock: &Clock, address: Option<u64>) {
        let view = View { clock, thread: Some(stamp.thread) };
        let thread = self.thread(stamp.thread);
        let previous = std::mem::replace(&mut thread.latest, clock.with(stamp));
        let own = thread.own.clone();
        if address.is_none() || address != thread.address {
            (thread.address, thread.elsewhere) = (address, previous);
            let followed = std::mem::take(&mut thread.unfollowed);
            self.add(Channel::Apart, stamp, view, &followed);
        }
        self.add(Channel::BeforeFence, stamp, view, &own);
    }

    /// A thread starts with an event of no location.
    pub fn start(&mut self, thread: u32, clock: &Clock) {
        self.thread(thread).latest = clock.clone();
    }

    pub fn fence(&mut self, stamp: Stamp, clock: &Clock, order: Order) {
        self.pass(stamp, clock, None);
        if order == Order::SeqCst {
            let view = View { clock, thread: Some(stamp.thread) };
            let row = self.row(Channel::BeforeFence, view).with(&self.row(Channel::Fences, view));
            self.add(Channel::Fences, stamp, view, &row);
            self.thread(stamp.thread).own.add_all(&row);
        }
    }

    /// `false` if it closes a cycle.
    pub fn access(&mut self, stamp: Stamp, clock: &Clock, order: Order, at: Standing) -> bool {
        let view = View { clock, thread: Some(stamp.thread) };
        let (message, earlier, later) =
            (&at.messages[at.index], &at.messages[..at.index], &at.messages[at.index + 1..]);

        let previous = self.thread(stamp.thread).latest.clone();
        self.pass(stamp, clock, Some(at.address));

        // The sources of the edges that lead to it if it is seq_cst, and in any case to a fence after it.
        let thread = &self.threads[stamp.thread as usize];
        let mut before = thread.own.clone().with(&self.row(Channel::Apart, (&thread.elsewhere).into()));
        before.add_all(&self.row(Channel::Fences, (&previous).into()));
        before.add_all(&self.row(Channel::At(at.address), view));
        let mut before_fence = BitSet::single(if at.writes { store_token(message) } else { reads_token(message) });
        for other in earlier.iter().map(|other| self.of_store(other)) {
            if at.writes {
                before.add_all(&other.accesses);
            } else {
                before_fence.add_all(&other.fences_before_store);
                before_fence.add_all(&other.fences_before_reads);
            }
        }
        let of_store = self.of_store(message);
        if at.writes {
            before.add_all(&of_store.into);
        } else {
            before_fence.add_all(&of_store.fences_before_store);
        }
        before_fence.add_all(&before);
        self.add(Channel::BeforeFence, stamp, view, &before_fence);

        let fences = self.row(Channel::Fences, view);
        let mut itself = BitSet::new();
        if order == Order::SeqCst {
            itself = before;
            if at.writes {
                itself.insert(store_token(message));
            }
            let thread = self.thread(stamp.thread);
            thread.own.add_all(&itself);
            thread.unfollowed.add_all(&itself);
        }
        let sources = itself.clone().with(&fences);
        self.add(Channel::At(at.address), stamp, view, &sources);
        let of_store = self.of_store_mut(message);
        of_store.accesses.add_all(&sources);
        (if at.writes { &mut of_store.fences_before_store } else { &mut of_store.fences_before_reads })
            .add_all(&fences);

        let stores: BitSet = later.iter().map(store_token).collect();
        let reads = later.iter().chain(at.writes.then_some(message)).map(reads_token);
        let from_fences = stores.clone().with(&reads.collect());
        if !self.lead(&fences, &from_fences, at.messages) {
            return false;
        }
        if meet(&itself, &from_fences) {
            itself.add_all(&fences);
        }
        self.lead(&itself, &stores, at.messages)
    }

    /// Adds edges to the tokens from the events whose row is `row`.
    fn lead(&mut self, row: &BitSet, tokens: &BitSet, messages: &[Message]) -> bool {
        if row.is_empty() || tokens.is_empty() {
            return true;
        } else if meet(row, tokens) {
            return false;
        }
        for promise in messages.iter().filter(|it| it.promise != 0 && tokens.contains(store_token(it))) {
            self.of_store_mut(promise).into.add_all(row);
        }
        for other in self.all_rows().filter(|other| meet(other, tokens)) {
            other.add_all(row);
        }
        true
    }
}

fn meet(a: &BitSet, b: &BitSet) -> bool {
    b.iter().any(|token| a.contains(token))
}
