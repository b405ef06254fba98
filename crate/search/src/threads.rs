//! A program's threads, by their ids.

use kernel::ThreadId;
use kernel::index::IdRange;
use program::{Program, Reg};

#[inline]
pub fn thread_ids(program: &Program) -> IdRange<ThreadId> {
    ThreadId::first(program.threads.len())
}

/// The thread that the register belongs to.
#[inline]
pub fn owner_of(register: Reg, program: &Program) -> ThreadId {
    let owner = program.threads.iter().position(|thread| thread.registers.contains(&register.index()));
    ThreadId(owner.expect("each register is some thread's"))
}
