//! What each thread of a hang waits for, and why that never comes.

use axioms::{EventId, Kind, ThreadId};
use explorer::{Ending, Operation};
use program::diagnostic::Span;
use program::prose::{Sentence, joined, listed};
use program::sentence;

use super::story::Story;

/// A sentence tells of no more waiting threads than this.
const MOST_NAMED: usize = 4;

impl Story<'_> {
    pub fn hang(&self) -> Sentence {
        let waiters = self.waiters();
        let named = &waiters[..waiters.len().min(MOST_NAMED)];
        let mut names = Vec::from_iter(named.iter().map(|&thread| self.thread_name(thread)));
        if waiters.len() > named.len() {
            names.push(format!("{} more", waiters.len() - named.len()));
        }
        let all_lock = waiters.iter().all(|&thread| matches!(self.ending(thread), Ending::Locks { .. }));
        let verb = if all_lock && waiters.len() > 1 { "deadlock" } else { "wait for ever" };
        let waits = Vec::from_iter(named.iter().map(|&thread| self.wait(thread)));
        sentence!("{} can {verb}. {}", listed(&names), joined(&waits, " "))
    }

    fn wait(&self, thread: ThreadId) -> Sentence {
        let name = format!("P{}", self.number(thread));
        let on = |span: &Span| self.narrator.line(*span);
        match self.ending(thread) {
            &Ending::Spins { from } => sentence!("{name} spins on {}{}.", self.line(from), self.spin(thread)),
            Ending::Locks { span, object } => {
                sentence!("{name} waits on {} for `{object}`{}.", on(span), self.holder(thread, object))
            }
            Ending::Sleeps { span, object } => {
                sentence!("{name} sleeps on {}, and {}.", on(span), self.lost_wake_up(thread, object))
            }
            Ending::Joins { span, thread } => {
                sentence!("{name} waits on {} for P{} to end.", on(span), self.number(*thread))
            }
            Ending::Loops { span } => sentence!("{name} loops on {}, and reads nothing that is shared.", on(span)),
            Ending::Ended | Ending::Running => Sentence::default(),
        }
    }

    fn spin(&self, thread: ThreadId) -> Sentence {
        let reads = self.checked.events_of(thread).filter(|&event| self.repeats(event));
        let reads = reads.filter(|&event| matches!(self.checked.kind_of(event), Kind::Read { .. }));
        let mut readings = Vec::new();
        for read in reads {
            let reading = sentence!("`{}`{}", self.content(read), self.source_of(read));
            if !readings.contains(&reading) && readings.len() < MOST_NAMED {
                readings.push(reading);
            }
        }
        if readings.is_empty() {
            return Sentence::default();
        }
        sentence!(": it reads {}, and no other store comes", listed(&readings))
    }

    /// The lock by which some thread holds the mutex.
    pub fn lock_of(&self, object: &str) -> Option<EventId> {
        let mut held = self.threads().into_iter().flat_map(|thread| self.held_locks(thread, None));
        held.find(|&lock| self.object(lock) == object)
    }

    fn holder(&self, waiter: ThreadId, object: &str) -> Sentence {
        let Some(lock) = self.lock_of(object) else { return Sentence::default() };
        let (holder, line) = (self.checked.thread_of(lock), self.line(lock));
        match self.ending(holder) {
            _ if holder == waiter => sentence!(", which it has locked itself on {line}"),
            Ending::Ended => sentence!(", which P{} has locked on {line} and never unlocks", self.number(holder)),
            _ => sentence!(", which P{} has locked on {line}", self.number(holder)),
        }
    }

    pub fn last_notify(&self, object: &str) -> Option<EventId> {
        self.checked.events().rfind(|&it| self.operation(it) == Operation::Notify && self.object(it) == object)
    }

    /// A sleeper's last read of the object, and the last store to it that this has missed.
    pub fn unseen_store(&self, sleeper: ThreadId, object: &str) -> Option<(EventId, EventId)> {
        let is_read = |event| matches!(self.checked.kind_of(event), Kind::Read { .. });
        let read = self.checked.events_of(sleeper).rfind(|&it| is_read(it) && self.object(it) == object)?;
        Some((read, self.checked.writes_after(read).next_back()?))
    }

    fn lost_wake_up(&self, sleeper: ThreadId, object: &str) -> Sentence {
        match (self.unseen_store(sleeper, object), self.last_notify(object)) {
            (Some((_, store)), notify) if notify.is_none_or(|notify| !self.checked.leads_to(store, notify)) => {
                sentence!("nothing notifies `{object}` after {} has stored to it", self.line(store))
            }
            (_, Some(notify)) => {
                sentence!(
                    "the last notify of `{object}`, on {}, comes too early or wakes another thread",
                    self.line(notify)
                )
            }
            (_, None) => sentence!("nothing notifies `{object}`"),
        }
    }
}
