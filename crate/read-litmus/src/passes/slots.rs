//! A thread's stack. Each slot is a location, named `sp0'8` if it lies 8 bytes below where P0's stack pointer starts.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use program::diagnostic::{Diagnostic, ProblemCode, Span};

use crate::code::Step;
use crate::errors::{Parsed, too_many};

const MOST_SLOTS: usize = 1_000;

/// Owns the names of slots, as the text owns those of other locations.
#[derive(Default)]
pub struct SlotNames(OnceCell<Vec<OnceCell<String>>>);

pub struct Slots<'t> {
    owner: &'t SlotNames,
    thread: u32,
    names: BTreeMap<i64, &'t str>,
    /// The widest access at each offset.
    accesses: BTreeMap<i64, (u32, Span)>,
}

impl<'t> Slots<'t> {
    pub fn new(owner: &'t SlotNames, thread: u32) -> Self {
        Self { owner, thread, names: BTreeMap::new(), accesses: BTreeMap::new() }
    }

    pub fn name(&mut self, offset: i64, span: Span) -> Parsed<&'t str> {
        if let Some(name) = self.names.get(&offset) {
            return Ok(name);
        }
        let cells = self.owner.0.get_or_init(|| vec![OnceCell::new(); MOST_SLOTS]);
        let free = cells.get(cells.partition_point(|cell| cell.get().is_some()));
        let spell = || format!("sp{}'{}{}", self.thread, if offset > 0 { "up" } else { "" }, offset.unsigned_abs());
        let name = free.ok_or_else(|| too_many(span, "slots on the stack", MOST_SLOTS))?.get_or_init(spell);
        self.names.insert(offset, name);
        Ok(name)
    }

    pub fn note_access(&mut self, offset: i64, bytes: u32, span: Span) {
        let widest = self.accesses.entry(offset).or_insert((bytes, span));
        widest.0 = widest.0.max(bytes);
    }

    /// Refuses slots that overlap, and those whose size no access shows.
    pub fn check(&self, steps: &[Step<'t>]) -> Parsed<()> {
        let refusal = |span, why: &str| {
            Diagnostic::new(
                ProblemCode::Unsupported,
                span,
                format!("{why}: litflow does not model arrays or structs on the stack"),
            )
            .with_hint("make it a global variable")
        };
        for ((&start, &(bytes, span)), &next) in self.accesses.iter().zip(self.accesses.keys().skip(1)) {
            if start.saturating_add(bytes.into()) > next {
                return Err(refusal(span, "this access to the stack overlaps another"));
            }
        }
        let unsized_slots = self.names.iter().filter(|(offset, _)| !self.accesses.contains_key(offset));
        let unsized_slots: Vec<&str> = unsized_slots.map(|(_, &name)| name).collect();
        for step in steps {
            let mut is_taken = false;
            step.action.for_each_location(&mut |name| is_taken |= unsized_slots.contains(&name));
            if is_taken {
                return Err(refusal(
                    step.span,
                    "this takes an address on the stack that the thread never accesses itself",
                ));
            }
        }
        Ok(())
    }
}
