//! The rule for idle passes. A pass runs from a point of a loop back to that point. It is idle if taking it out of any
//! execution leaves an execution with the same final state, so a search may drop a path that completes one.
//!
//! This finds the passes that end where a thread is, and `conditions` judges each. `docs/waiting.md` gives the reason
//! for each condition.

mod blame;
mod conditions;
mod dependencies;
mod forwarding;

use smallvec::SmallVec;

use crate::language::{Address, Loc, Model};
use crate::{Cursor, Node, Op, Reg, Thread, Variant};

use super::trail::{Entry, Trail};

use conditions::Candidate;
pub use conditions::NotIdle;

/// A loop's registers may come back to their values only after several rounds, which then count as one pass.
const MOST_ROUNDS: usize = 4;

/// What an engine knows about a thread's values.
pub trait Values<V> {
    fn register(&self, register: Reg) -> V;

    /// `None` if that is not known yet.
    fn are_equal(&mut self, a: V, b: V) -> Option<bool>;
}

/// The last steps of a trail, which are idle if each of the pairs is equal.
#[derive(Clone, Debug)]
pub struct Pass<V> {
    /// How many steps come before it.
    pub start: usize,
    pub pairs: SmallVec<[(V, V); 2]>,
}

/// What has to hold for a thread to repeat an idle pass for ever.
pub struct Wait<V> {
    /// Each of these must find its location's final value.
    pub loads: Vec<WaitingLoad<V>>,
    /// Each of these must be 0, or else the thread is free to leave.
    pub ways_out: Vec<V>,
}

pub struct WaitingLoad<V> {
    /// Its node.
    pub at: usize,
    pub location: Loc,
    pub found: V,
}

/// A thread that has come to a statement, or to the loop bound.
pub struct Arrival<'a, V> {
    pub thread: &'a Thread,
    pub model: Model,
    pub cursor: &'a Cursor,
    pub trail: &'a Trail<V>,
}

/// The entries of a pass, latest first.
type Entries<'a, V> = SmallVec<[&'a Entry<V>; 16]>;

impl<V: Copy> Arrival<'_, V> {
    /// The idle pass that ends here. Only at a loop's head may it depend on values that are not known yet, or span
    /// several rounds.
    pub fn idle_pass(&self, values: &mut dyn Values<V>) -> Option<Pass<V>> {
        if !self.thread.is_in_loop(self.cursor.at) {
            return None;
        }
        let Some(at) = self.thread.landing(self.cursor.at) else {
            // The loop has no statement, so its pass has no step.
            return Some(Pass { start: self.trail.length(), pairs: SmallVec::new() });
        };
        if !self.trail.has_visited(at) {
            return None;
        }
        let is_head = self.thread.usage.heads.contains(at);
        let most_rounds = if is_head { MOST_ROUNDS } else { 1 };
        let mut entries = Entries::new();
        let mut rounds = 0;
        let mut conditional = None;
        for entry in self.trail.entries() {
            if rounds == most_rounds || self.ends_search(entry, at, is_head) {
                break;
            }
            entries.push(entry);
            if entry.cursor.at != at {
                continue;
            }
            rounds += 1;
            let Ok(pass) = Candidate::new(self, at, &entries).judge(values) else { continue };
            // Taking the pass out must not leave an inner loop with more passes than it had.
            if !self.cursor.has_counted_as_many_as(&entry.cursor) {
                continue;
            }
            if pass.pairs.is_empty() {
                return Some(pass);
            }
            if is_head && rounds == 1 {
                conditional = Some(pass);
            }
        }
        conditional
    }

    /// Whether to give up on any pass that has this entry. A plain store is never idle. One that sets a live register may
    /// be, but that is looked into only at a loop's head.
    fn ends_search(&self, entry: &Entry<V>, at: usize, is_head: bool) -> bool {
        let Some(op) = entry.op(self.thread) else { return false };
        let is_live = |&register: &Reg| self.thread.usage.live.has_register(at, self.thread.slot(register));
        matches!(op, Op::Store { .. }) || (!is_head && op.target().is_some_and(is_live))
    }

    /// For the idle pass that starts after so many steps. `None` if one of its `store.ex` fails for no reason, as that
    /// does not go on for ever.
    pub fn wait(&self, start: usize) -> Option<Wait<V>> {
        let mut wait = Wait { loads: Vec::new(), ways_out: Vec::new() };
        for entry in self.trail.entries().take_while(|entry| entry.index >= start) {
            let found = entry.executed.found;
            match entry.node(self.thread) {
                Node::Choice(_) => wait.ways_out.push(found),
                Node::Do(op) if op.loads() => {
                    wait.loads.push(WaitingLoad { at: entry.cursor.at, location: entry.accessed(), found });
                }
                Node::Do(op) if fails_for_no_reason(op, entry) => return None,
                _ => {}
            }
        }
        wait.loads.reverse();
        Some(wait)
    }
}

/// Whether it is a `store.ex` that has failed, though its location may have been reserved.
fn fails_for_no_reason<V>(op: &Op, entry: &Entry<V>) -> bool {
    let Op::StoreExclusive { access, .. } = op else { return false };
    let may_be_reserved = match access.address {
        Address::Direct(location) => entry.reserved == Some(location),
        Address::Computed(_) => entry.reserved.is_some(),
    };
    entry.executed.variant == Variant::Fails && may_be_reserved
}
