//! What the kernel's checker of arguments takes on trust about a program. The searches use the same facts.
//!
//! Each analysis errs only on the safe side: it may fail to rule a thing out, but what it rules out cannot happen.
//!
//! | module | says | so that the checker may |
//! |---|---|---|
//! | `pointers`, `tracer` | which locations each access may touch | (the others build on it) |
//! | `reach` | which nodes and stores may still come | offer no later write of a thread that has none |
//! | `faults` | which statements may have no result | conclude that no fault can come any more |
//! | `constants` | which locations hold only a few values | try each value of a lock |
//! | `liveness`, `usage`, `taint` | which registers still matter, and for what | leave out needless variants of a `cas` |
//! | `trail`, `idle` | whether the pass that a thread has just made is idle | stop the thread there |

pub(crate) mod constants;
mod faults;
pub(crate) mod idle;
mod liveness;
pub(crate) mod pointers;
mod reach;
pub(crate) mod taint;
mod tracer;
pub(crate) mod trail;
pub(crate) mod usage;

use crate::bitset::BitSet;
use crate::{Holder, Observed, Program, Thread};

use pointers::Pointers;
use usage::Usage;

/// Fills in what the program and its threads say about themselves.
pub(crate) fn analyse(program: &mut Program, pointers: &Pointers) {
    program.address_holders = pointers.address_holders.clone();
    program.memory_holds_addresses = !pointers.address_holders.is_empty();
    let has_arrays = !program.names.arrays.is_empty();
    for (thread, own) in program.threads.iter_mut().zip(&pointers.threads) {
        if has_arrays && own.moves_addresses(thread, program.memory_holds_addresses) {
            program.computes_with_addresses = true;
        }
        if Usage::is_needed(thread) {
            thread.usage = Usage::new(thread, program.model, own, &observed_slots(&program.observed, thread));
        }
        thread.last_fault = faults::last_that_may_fault(thread, own, &pointers.address_holders);
        thread.last_store = reach::last_stores(thread, own, program.names.locations.len());
        thread.earliest = reach::earliest_reachable(thread);
    }
}

/// The slots of the thread's registers that a final state or the filter looks at.
fn observed_slots(observed: &[Observed], thread: &Thread) -> BitSet {
    let mut slots = BitSet::new();
    for name in observed {
        if let Holder::Register(register) = name.holder
            && thread.registers.contains(&register.index())
        {
            slots.insert(thread.slot(register));
        }
    }
    slots
}
