//! What one thread's outline assumes of the others: its `rd` events, with their order and restrictions.

use kernel::{EventId, INI, Label, Restriction, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumption {
    /// Another thread makes the write of this `rd`.
    Store(EventId),
    /// The first write comes before the second. At least one of them is another thread's.
    Order(EventId, EventId),
    Restriction(Restriction),
}

/// The stores come first, then their order, then the restrictions.
pub fn assumptions(outline: &Structure) -> Vec<Assumption> {
    let is_read = |event| matches!(outline.label(event), Label::Read(_));
    let mut assumptions = Vec::from_iter(outline.events().filter(|&event| is_read(event)).map(Assumption::Store));
    let is_write = |&event: &EventId| event != INI && outline.label(event).is_memory();
    for second in outline.events().filter(is_write) {
        let earlier = Vec::from_iter(outline.before(second).iter().filter(is_write));
        for &first in &earlier {
            let is_direct = !earlier.iter().any(|&between| outline.flows(first, between));
            if is_direct && (is_read(first) || is_read(second)) {
                assumptions.push(Assumption::Order(first, second));
            }
        }
    }
    assumptions.extend(outline.essential_restrictions().into_iter().map(Assumption::Restriction));
    assumptions
}
