//! A state of the whole program. Each thread has a view, as in the paper's operational semantics: it may read any store
//! from the last that it has seen, and may put a store of its own anywhere after that.

mod cell;
mod clock;
mod key;
mod seq_cst;

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::log::EntryId;
use crate::objects::{ObjectId, Objects, Place};
use crate::thread::{NodeId, SiteId};
use crate::witness::Finding;
use crate::word::{Taint, Word};

pub use cell::{Cell, Mark, Message, Outlook, Use, Watch};
pub use clock::{Clock, Stamp, ThreadIndex, View, acquires, releases};
pub use key::{Key, Keys};
pub use seq_cst::{SeqCst, Standing};

#[derive(Clone)]
pub struct State {
    pub threads: Vec<Thread>,
    /// By address. Bytes that nothing has touched have none.
    pub cells: Vec<Rc<Cell>>,
    /// The shared objects that have been allocated and not freed, in order, each with its allocation.
    pub live: Rc<Vec<(ObjectId, Stamp)>>,
    /// How many messages have a number.
    pub numbered: u32,
    pub seq_cst: Option<Rc<SeqCst>>,
    pub promises: Vec<Promise>,
    /// How many messages had a number before the last promise.
    pub numbered_before_promise: u32,
    /// A defect that counts once all promises are fulfilled.
    pub finding: Option<Finding>,
    pub turn: Option<Turn>,
    /// The execution is over but for loads, by which threads come to where they will wait for ever.
    pub is_settling: bool,
    /// These two do not bear on what the program can do.
    pub last_mover: ThreadIndex,
    pub last_fork: EntryId,
}

/// A load never has to come before a step of another thread. So a thread keeps its turn until it has done something that
/// others can see.
#[derive(Clone, Copy)]
pub struct Turn {
    pub thread: ThreadIndex,
    pub node: NodeId,
    pub site: SiteId,
    pub start: EntryId,
    /// It has changed nothing from this entry on.
    pub quiet_since: EntryId,
    /// Its site is not contested, so its loads are watched.
    pub is_watched: bool,
}

#[derive(Clone)]
pub struct Promise {
    pub bit: Taint,
    pub entry: EntryId,
    pub place: Place,
    /// The views of the acquires that have read it. It may release nothing that they lack.
    pub limits: Vec<Clock>,
}

#[derive(Clone)]
pub struct Thread {
    /// The same in every execution. Its handle is 1 more.
    pub name: u32,
    pub first_node: NodeId,
    pub node: NodeId,
    pub status: Status,
    pub owner: Owner,
    pub clock: Clock,
    /// What its next acquire fence gets, and the promises whose views will be added to that.
    pub acquirable: Clock,
    pub pending: Taint,
    /// Its view at its last release fence.
    pub released: Clock,
    /// Its last release or spawn. No other thread can know of what it has done since.
    pub last_release: Option<EntryId>,
    /// A promise is needed only when no thread can go on without. So this one has to read something later than the last.
    pub is_stuck: bool,
    /// How many threads it has to wait for before its next step.
    pub awaited: u32,
    pub children: u32,
    pub allocations: u32,
    /// The address that it waits to be notified on.
    pub queue: Option<u64>,
    /// Since it last changed anything: where an update has written back what it found.
    pub written_back: SmallVec<[NodeId; 2]>,
    /// Where a weak compare-exchange has failed for no reason, since the last that succeeded.
    pub spurious_failure: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Running,
    /// By a defect.
    Failed,
    Exited,
    /// At this event.
    Ended(EntryId),
    /// It has ended, and nobody can ask for its view any more.
    Gone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Joinable,
    Detached,
    /// That thread has passed the join at this node, but goes no further until this one ends.
    Joiner(u32, NodeId),
}

impl Thread {
    pub fn new(name: u32, node: NodeId, clock: Clock) -> Self {
        Self {
            name,
            first_node: node,
            node,
            status: Status::Running,
            owner: Owner::Joinable,
            clock,
            acquirable: Clock::default(),
            pending: 0,
            released: Clock::default(),
            last_release: None,
            is_stuck: false,
            awaited: 0,
            children: 0,
            allocations: 0,
            queue: None,
            written_back: SmallVec::new(),
            spurious_failure: None,
        }
    }
}

impl State {
    pub fn new(root: NodeId, keeps_seq_cst: bool) -> Self {
        Self {
            threads: vec![Thread::new(0, root, Clock::default())],
            cells: Vec::new(),
            live: Rc::default(),
            numbered: 0,
            seq_cst: keeps_seq_cst.then(Rc::default),
            promises: Vec::new(),
            numbered_before_promise: 0,
            finding: None,
            turn: None,
            is_settling: false,
            last_mover: 0,
            last_fork: EntryId::new(0),
        }
    }

    pub fn view(&self, thread: ThreadIndex) -> View<'_> {
        View { clock: &self.threads[thread].clock, thread: Some(thread as u32) }
    }

    pub fn running(&self) -> impl Iterator<Item = ThreadIndex> + use<'_> {
        (0..self.threads.len()).filter(|&thread| self.threads[thread].status == Status::Running)
    }

    /// What none of these lacks, no later access lacks: a thread that waits for another gets that one's view.
    pub fn least_views(&self) -> impl Iterator<Item = View<'_>> {
        self.running().filter(|&thread| self.threads[thread].awaited == 0).map(|thread| self.view(thread))
    }

    pub fn promises_in(&self, taint: Taint) -> Vec<EntryId> {
        self.promises.iter().filter(|promise| promise.bit & taint != 0).map(|promise| promise.entry).collect()
    }

    pub fn is_since_promise(&self, message: &Message) -> bool {
        !self.promises.is_empty()
            && message.number > self.numbered_before_promise
            && (message.promise != 0 || !message.witnesses.is_empty())
    }

    /// The thread that has the cell to itself: it has written it, and has not yet handed that on.
    pub fn holder_of(&self, cell: &Cell) -> Option<ThreadIndex> {
        let Stamp { thread, entry } = cell.marks.iter().find(|mark| mark.kind == Use::PLAIN_WRITE)?.stamp;
        let own = &self.threads[thread as usize];
        (own.status == Status::Running && own.last_release < Some(entry)).then_some(thread as usize)
    }

    pub fn birth_of(&self, object: ObjectId) -> Option<Stamp> {
        self.live.binary_search_by_key(&object, |it| it.0).ok().map(|index| self.live[index].1)
    }

    pub fn is_alive(&self, object: ObjectId, objects: &Objects) -> bool {
        !objects.is_dynamic(object) || self.birth_of(object).is_some()
    }

    pub fn cells_at(&self, place: Place) -> Range<usize> {
        let start = self.cells.partition_point(|cell| cell.place.end() <= place.address);
        start..start + self.cells[start..].iter().take_while(|cell| cell.place.address < place.end()).count()
    }

    /// The value that these bytes have if nothing more is written.
    pub fn last_value(&self, place: Place, thread: ThreadIndex, objects: &Objects) -> Word {
        let cells = &self.cells[self.cells_at(place)];
        if let [cell] = cells
            && cell.place == place
        {
            return cell.last().value_for(thread as u32);
        }
        let byte_at =
            |address| match cells.iter().find(|cell| (cell.place.address..cell.place.end()).contains(&address)) {
                Some(cell) => cell.last().value.part((address - cell.place.address) as u32, 1),
                None => objects.initial_at(Place { address, size: 1, ..place }),
            };
        (0..place.size).fold(Word::ZERO, |word, at| word.followed_by(at, byte_at(place.address + u64::from(at))))
    }
}
