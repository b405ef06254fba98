//! Messages and memories, in the paper's notation.

use kernel::{Configuration, Derivation, EventId};
use program::Names;
use program::language::{Loc, Value};

use crate::report::types::MemoryCell;

use super::keys::event_keys;

/// `⟨x := 5⟩₁`, for the thread with this number.
pub fn show_message(names: &Names, location: Loc, value: Value, thread: u32) -> String {
    format!("⟨{} := {}⟩{}", names.show_location(location), names.show_value(value), subscript(thread))
}

pub fn subscript(number: u32) -> String {
    number.to_string().bytes().filter_map(|digit| char::from_u32('₀' as u32 + u32::from(digit - b'0'))).collect()
}

/// A linearisation as the memory that it stands for.
pub fn memory(threads: &[Derivation], configuration: &Configuration, order: &[EventId]) -> Vec<MemoryCell> {
    let Some(names) = threads.first().map(|derivation| &derivation.program().names) else { return Vec::new() };
    let cell = |(&event, timestamp): (&EventId, u32)| {
        let label = configuration.structure().label(event);
        let message = label.write().map_or("ini".into(), |it| show_message(names, it.location, it.value, it.thread));
        let keys = configuration.components(event).flat_map(|local| event_keys(&threads[local.thread], local.event));
        MemoryCell { timestamp, label: label.show(names), message, keys: keys.collect() }
    };
    order.iter().zip(0..).map(cell).collect()
}
