//! What tells one state from another: only what can bear on the future.
//!
//! No clock is in a key, but only what it knows of: the first message that it lets a thread read in each cell, and the
//! marks that it is after. Stores that nobody can read any more are left out, with what each cell's `Outlook` says will
//! not matter. Threads that nothing tells apart are sorted.

use program::bitset::BitSet;
use smallvec::{SmallVec, smallvec};

use super::seq_cst::{Channel, OfThread, reads_token, store_token};
use super::{Cell, Clock, Owner, SeqCst, Stamp, State, Status, ThreadIndex, Use, View};
use crate::word::Word;

/// Two of a billion states have the same one with a chance of 2⁻⁶⁹.
pub type Key = u128;

/// A bit for each view, or for each token.
type Bits = SmallVec<[u64; 2]>;

pub struct Keys {
    /// Threads with different names may stand in for each other.
    pub is_symmetric: bool,
    /// A final state shows something of a thread.
    pub keeps_ended_threads: bool,
    text: Text,
}

#[derive(Default)]
struct Text(Vec<u8>);

impl Text {
    fn number(&mut self, number: impl TryInto<u32>) {
        self.0.extend_from_slice(&number.try_into().unwrap_or(u32::MAX).to_le_bytes());
    }

    fn wide(&mut self, number: u64) {
        self.0.extend_from_slice(&number.to_le_bytes());
    }

    fn word(&mut self, word: Word) {
        self.wide(word.bits.cast_unsigned());
        self.wide(u64::from(word.origin.raw()) | u64::from(word.unwritten) << 32 | u64::from(word.taint) << 40);
    }

    fn bits(&mut self, bits: &Bits) {
        bits.iter().for_each(|&word| self.wide(word));
    }
}

/// The messages of a cell that are in the key.
struct Window<'s> {
    cell: &'s Cell,
    /// No thread can read an earlier one.
    least: usize,
    first: usize,
    /// The last before `first` that a store can follow at once.
    last_open: Option<usize>,
}

impl Window<'_> {
    fn of<'s>(cell: &'s Cell, least_views: &[View]) -> Window<'s> {
        let count = cell.messages.len();
        let mut least = count - 1;
        for &view in least_views {
            least = if least == 0 { 0 } else { least.min(cell.floor(view)) };
        }
        let mut first = least.max(count.saturating_sub(cell.outlook.window as usize));
        if let Some(promise) = cell.messages.iter().position(|message| message.promise != 0) {
            least = least.min(promise - 1);
            first = least;
        }
        Window { cell, least, first, last_open: (least..first).rfind(|&index| cell.is_open_after(index)) }
    }

    fn has_choice(&self) -> bool {
        self.least + 1 < self.cell.messages.len()
    }

    fn floor(&self, view: View) -> u32 {
        match self.cell.floor(view).max(self.least) {
            floor if floor >= self.first => 2 + (floor - self.first) as u32,
            floor => self.last_open.is_none_or(|open| open < floor).into(),
        }
    }
}

impl Keys {
    pub fn new(is_symmetric: bool, keeps_ended_threads: bool) -> Self {
        Self { is_symmetric, keeps_ended_threads, text: Text::default() }
    }

    pub fn of(&mut self, state: &State) -> Key {
        self.text.0.clear();
        let least_views: SmallVec<[View; 16]> = state.least_views().collect();
        let kept = state.cells.iter().filter(|cell| cell.outlook.spent_by.is_none());
        let windows: Vec<Window> = kept.map(|cell| Window::of(cell, &least_views)).collect();
        let choices: SmallVec<[&Window; 16]> = windows.iter().filter(|window| window.has_choice()).collect();

        let mut views = Vec::with_capacity(2 * state.threads.len() + windows.len());
        let threads = self.threads(state, &choices, &mut views);
        let of_threads = views.len();
        self.messages(state, &windows, &threads, &mut views);
        for &view in &views[of_threads..] {
            choices.iter().for_each(|window| self.text.number(window.floor(view)));
        }
        self.marks(state, &least_views, &views);
        for promise in state.promises.iter().filter(|promise| !promise.limits.is_empty()) {
            self.text.number(promise.bit);
            self.text.bits(&bits(views.len(), |index| {
                views[index].thread.is_none() && promise.limits.iter().all(|limit| limit.covers(views[index].clock))
            }));
        }
        if let Some(seq_cst) = &state.seq_cst {
            self.seq_cst(seq_cst, &windows, &threads, &views);
        }
        self.text.number(u32::from(state.is_settling) | u32::from(state.turn.is_some_and(|turn| turn.is_watched)) << 1);
        self.text.number(state.finding.map_or(0, |finding| finding.kind() as u32 + 1));
        xxhash_rust::xxh3::xxh3_128(&self.text.0)
    }

    /// Gives them in their order in the key.
    fn threads<'s>(&mut self, state: &'s State, choices: &[&Window], views: &mut Vec<View<'s>>) -> Vec<ThreadIndex> {
        let mut rows = Text(Vec::with_capacity(64 * state.threads.len()));
        let mut ranges: SmallVec<[(ThreadIndex, std::ops::Range<usize>); 16]> = SmallVec::new();
        for (index, thread) in state.threads.iter().enumerate() {
            if thread.status == Status::Gone && !self.keeps_ended_threads {
                continue;
            }
            let start = rows.0.len();
            let has_past = thread.children + thread.allocations + thread.awaited > 0;
            let is_named = !self.is_symmetric || has_past || thread.owner == Owner::Joinable;
            rows.number(if is_named { thread.name + 1 } else { 0 });
            rows.number(thread.node.raw());
            rows.number(match thread.owner {
                Owner::Joinable => 0,
                Owner::Detached => 1,
                Owner::Joiner(joiner, _) => 2 + state.threads[joiner as usize].name,
            });
            let status = match thread.status {
                Status::Running if state.turn.is_some_and(|turn| turn.thread == index) => 0,
                Status::Running => 1,
                Status::Failed => 2,
                Status::Exited => 3,
                Status::Ended(_) => 4,
                Status::Gone => 5,
            };
            let has_fences = [&thread.acquirable, &thread.released].map(|clock| u32::from(!clock.is_empty()));
            rows.number(
                status
                    | has_fences[0] << 3
                    | has_fences[1] << 4
                    | u32::from(thread.is_stuck) << 5
                    | u32::from(thread.pending) << 16,
            );
            rows.number(thread.children);
            rows.number(thread.allocations);
            rows.wide(thread.queue.unwrap_or(0));
            rows.number(thread.spurious_failure.map_or(0, |node| node.raw() + 1));
            rows.number(thread.written_back.len());
            thread.written_back.iter().for_each(|node| rows.number(node.raw()));
            for view in views_of(state, index) {
                choices.iter().for_each(|window| rows.number(window.floor(view)));
            }
            ranges.push((index, start..rows.0.len()));
        }
        ranges.sort_by(|a, b| rows.0[a.1.clone()].cmp(&rows.0[b.1.clone()]));
        self.text.number(ranges.len());
        self.text.number(choices.len());
        for (index, range) in &ranges {
            self.text.0.extend_from_slice(&rows.0[range.clone()]);
            views.extend(views_of(state, *index));
        }
        ranges.into_iter().map(|(index, _)| index).collect()
    }

    fn messages<'s>(
        &mut self,
        state: &State,
        windows: &[Window<'s>],
        threads: &[ThreadIndex],
        views: &mut Vec<View<'s>>,
    ) {
        let has_stuck = state.threads.iter().any(|thread| thread.is_stuck);
        self.text.number(windows.len());
        for window in windows {
            let messages = &window.cell.messages[window.first..];
            self.text.number(messages.len() << 1 | usize::from(window.has_choice()));
            for (index, message) in messages.iter().enumerate() {
                self.text.word(message.value);
                // Whether the first follows an update matters only to a thread that has not seen it.
                let is_update = message.is_update && index > 0;
                let forwarding = message.forwarding.filter(|&(_, taint)| taint != message.value.taint);
                let is_new = has_stuck && state.is_since_promise(message);
                let flags = [is_new, is_update, message.is_notified, message.released.is_empty(), forwarding.is_some()];
                let flags = flags.into_iter().fold(0, |all, flag| all << 1 | u64::from(flag));
                self.text.wide(flags | u64::from(message.pending) << 16 | u64::from(message.promise) << 32);
                if let Some((writer, taint)) = forwarding {
                    self.text
                        .number(threads.iter().position(|&thread| thread == writer as usize).unwrap_or(usize::MAX));
                    self.text.number(taint);
                }
                views.extend((!message.released.is_empty()).then_some(View::from(&message.released)));
            }
        }
    }

    fn marks(&mut self, state: &State, least_views: &[View], views: &[View]) {
        const KINDS: [Use; 4] = [
            Use::PLAIN_WRITE,
            Use { writes: false, is_plain: true },
            Use { writes: true, is_plain: false },
            Use { writes: false, is_plain: false },
        ];
        for cell in &state.cells {
            let is_spent = cell.outlook.spent_by.is_some();
            let is_held = !is_spent && !cell.outlook.is_rewritten && state.holder_of(cell).is_some();
            self.text.wide(
                cell.place.address << 7
                    | u64::from(is_held) << 6
                    | u64::from(cell.place.size) << 2
                    | u64::from(is_spent) << 1
                    | u64::from(cell.is_atomic),
            );
            if is_spent {
                continue;
            }
            for kind in KINDS.into_iter().filter(|&kind| cell.outlook.keeps(kind)) {
                let marks = cell.marks.iter().filter(|mark| mark.kind == kind);
                self.stamps(marks.map(|mark| mark.stamp), least_views, views);
            }
            self.stamps(cell.watches.iter().map(|watch| watch.stamp), least_views, views);
        }
        self.text.wide(0);
        for &(object, birth) in state.live.iter() {
            self.text.number(object.raw());
            self.stamps([birth].into_iter(), least_views, views);
        }
        self.text.number(u32::MAX);
    }

    /// All that matters is whether a view knows them all. So one that is known wherever another is, is left out.
    fn stamps(&mut self, stamps: impl Iterator<Item = Stamp>, least_views: &[View], views: &[View]) {
        let mut columns: SmallVec<[Bits; 4]> = SmallVec::new();
        let is_within = |a: &Bits, b: &Bits| a.iter().zip(b).all(|(a, b)| a & !b == 0);
        for stamp in stamps.filter(|&stamp| !least_views.iter().all(|view| view.knows(stamp))) {
            let column = bits(views.len(), |index| views[index].knows(stamp));
            if !columns.iter().any(|other| is_within(other, &column)) {
                columns.retain(|other| !is_within(&column, other));
                columns.push(column);
            }
        }
        columns.sort_unstable();
        self.text.number(columns.len());
        columns.iter().for_each(|column| self.text.bits(column));
    }

    fn seq_cst(&mut self, seq_cst: &SeqCst, windows: &[Window], threads: &[ThreadIndex], views: &[View]) {
        let passable = windows.iter().flat_map(|window| &window.cell.messages[window.first + 1..]);
        let tokens: Vec<usize> = passable.flat_map(|message| [store_token(message), reads_token(message)]).collect();
        if tokens.is_empty() {
            return;
        }
        let kept = |row: &BitSet| bits(tokens.len(), |index| row.contains(tokens[index]));
        let is_empty = |row: &Bits| row.iter().all(|&word| word == 0);
        let mut flowing: Vec<(Channel, Stamp, Bits)> =
            seq_cst.flowing.iter().map(|it| (it.0, it.1, kept(&it.2))).collect();
        flowing.retain(|it| !is_empty(&it.2));
        flowing.sort_by_key(|it| it.0);
        let row = |channel: Channel, view: View| {
            let mut row = bits(tokens.len(), |_| false);
            for (_, _, more) in flowing.iter().filter(|it| it.0 == channel && view.knows(it.1)) {
                row.iter_mut().zip(more).for_each(|(word, more)| *word |= more);
            }
            row
        };
        for channel in flowing.chunk_by(|a, b| a.0 == b.0).map(|group| group[0].0) {
            let rows: Vec<Bits> = views.iter().map(|&view| row(channel, view)).collect();
            if !rows.iter().all(is_empty) {
                self.text.wide(match channel {
                    Channel::Fences => 1,
                    Channel::Apart => 2,
                    Channel::BeforeFence => 3,
                    Channel::At(address) => address,
                });
                rows.iter().for_each(|row| self.text.bits(row));
            }
        }
        self.text.wide(0);
        let none = OfThread::default();
        for thread in threads.iter().map(|&thread| seq_cst.threads.get(thread).unwrap_or(&none)) {
            let [latest, elsewhere] =
                [&thread.latest, &thread.elsewhere].map(|clock: &Clock| row(Channel::Apart, clock.into()));
            let unfollowed = kept(&thread.unfollowed);
            let address_matters = latest != elsewhere || !is_empty(&unfollowed);
            self.text.wide(thread.address.filter(|_| address_matters).unwrap_or(0));
            for row in [kept(&thread.own), unfollowed, latest, elsewhere, row(Channel::Fences, (&thread.latest).into())]
            {
                self.text.bits(&row);
            }
        }
        for window in windows {
            // A later access gets the rows of all stores before it.
            let (mut accesses, mut fences) = (BitSet::new(), BitSet::new());
            for (index, message) in window.cell.messages.iter().enumerate() {
                let rows = seq_cst.of_store(message);
                accesses.add_all(&rows.accesses);
                fences.add_all(&rows.fences_before_store);

                if index >= window.first {
                    for row in [&accesses, &fences, &rows.fences_before_reads, &rows.into] {
                        self.text.bits(&kept(row));
                    }
                }
                fences.add_all(&rows.fences_before_reads);
            }
        }
    }
}

fn views_of(state: &State, index: ThreadIndex) -> impl Iterator<Item = View<'_>> {
    let thread = &state.threads[index];
    let own = matches!(thread.status, Status::Running | Status::Ended(_)).then(|| state.view(index));
    own.into_iter()
        .chain([&thread.acquirable, &thread.released].into_iter().filter(|it| !it.is_empty()).map(View::from))
}

fn bits(count: usize, is_set: impl Fn(usize) -> bool) -> Bits {
    let mut bits: Bits = smallvec![0; count.div_ceil(64)];
    for index in 0..count {
        bits[index / 64] |= u64::from(is_set(index)) << (index % 64);
    }
    bits
}
