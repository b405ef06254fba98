//! The flows of `armv8`, `riscv`, `tso` and `sc`, after Promising-ARM/RISC-V (Pulte et al., PLDI 2019) and the
//! axiomatic models that come with herd7 7.58. `docs/models.md` has them as a table.

mod accesses;
mod atomics;
mod state;
mod statements;
mod strengths;

pub use state::MachineFlows;
