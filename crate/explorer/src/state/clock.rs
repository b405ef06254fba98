//! Happens-before, as vector clocks.

use std::rc::Rc;

use machine::Order;

use crate::log::EntryId;

/// A thread's place in `State::threads`, which is the order in which this execution has started them.
pub type ThreadIndex = usize;

/// An event.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Stamp {
    pub thread: u32,
    pub entry: EntryId,
}

/// For each thread, the entry of the log before which its events are known.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Clock(Option<Rc<[u32]>>);

impl Clock {
    fn counts(&self) -> &[u32] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn knows(&self, stamp: Stamp) -> bool {
        self.counts().get(stamp.thread as usize).is_some_and(|&count| count > stamp.entry.raw())
    }

    pub fn covers(&self, other: &Clock) -> bool {
        let (own, other) = (self.counts(), other.counts());
        other.iter().enumerate().all(|(thread, &count)| count <= own.get(thread).copied().unwrap_or(0))
    }

    pub fn join(&mut self, other: &Clock) {
        if self.covers(other) {
            return;
        }
        if other.covers(self) {
            return self.clone_from(other);
        }
        let at = |counts: &[u32], thread| counts.get(thread).copied().unwrap_or(0);
        let (own, other) = (self.counts(), other.counts());
        self.0 = Some((0..own.len().max(other.len())).map(|thread| at(own, thread).max(at(other, thread))).collect());
    }

    pub fn with(&self, stamp: Stamp) -> Clock {
        let (counts, own) = (self.counts(), stamp.thread as usize);
        let count =
            |thread| if thread == own { stamp.entry.raw() + 1 } else { counts.get(thread).copied().unwrap_or(0) };
        Clock(Some((0..counts.len().max(own + 1)).map(count).collect()))
    }
}

/// What happens before some point. A thread's own clock leaves out its own events.
#[derive(Clone, Copy)]
pub struct View<'c> {
    pub clock: &'c Clock,
    pub thread: Option<u32>,
}

impl View<'_> {
    pub fn knows(self, stamp: Stamp) -> bool {
        self.thread == Some(stamp.thread) || self.clock.knows(stamp)
    }
}

impl<'c> From<&'c Clock> for View<'c> {
    fn from(clock: &'c Clock) -> Self {
        Self { clock, thread: None }
    }
}

pub fn acquires(order: Order) -> bool {
    matches!(order, Order::Acquire | Order::AcqRel | Order::SeqCst)
}

pub fn releases(order: Order) -> bool {
    matches!(order, Order::Release | Order::AcqRel | Order::SeqCst)
}
