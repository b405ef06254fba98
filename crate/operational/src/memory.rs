//! The memory: a sequence of messages, in which a message's position is its timestamp.

use program::Program;
use program::language::{Loc, Value};

/// `ini` is at 0, and writes every location.
pub type Timestamp = u32;

/// `⟨location := value⟩` of a thread, which is an index into `Program::threads`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub location: Loc,
    pub value: Value,
    pub thread: usize,
}

/// The messages after `ini`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory(pub Vec<Message>);

impl Memory {
    /// The timestamp of the last message.
    pub fn end(&self) -> Timestamp {
        self.0.len() as Timestamp
    }

    /// `None` for `ini`, and past the end.
    pub fn get(&self, timestamp: Timestamp) -> Option<&Message> {
        self.0.get((timestamp as usize).checked_sub(1)?)
    }

    pub fn timestamped(&self) -> impl DoubleEndedIterator<Item = (Timestamp, &Message)> {
        self.0.iter().enumerate().map(|(index, message)| (index as Timestamp + 1, message))
    }

    /// What the message at `timestamp` writes to the location, if anything.
    pub fn value_at(&self, timestamp: Timestamp, location: Loc, program: &Program) -> Option<Value> {
        match timestamp {
            0 => Some(program.names.location(location).initial),
            _ => self.get(timestamp).filter(|message| message.location == location).map(|message| message.value),
        }
    }

    pub fn final_value(&self, location: Loc, program: &Program) -> Value {
        let last = self.0.iter().rfind(|message| message.location == location);
        last.map_or(program.names.location(location).initial, |message| message.value)
    }

    /// The writes to the location that lie after `after`, up to and including `until`.
    pub fn writes_within(
        &self,
        location: Loc,
        after: Timestamp,
        until: Timestamp,
    ) -> impl Iterator<Item = (Timestamp, &Message)> {
        let messages = (after + 1..=until).filter_map(|timestamp| Some((timestamp, self.get(timestamp)?)));
        messages.filter(move |(_, message)| message.location == location)
    }
}
