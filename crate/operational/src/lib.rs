//! The operational semantics: Fig. 3 of the paper, and Promising-ARM/RISC-V (Pulte et al., PLDI 2019) for the machines.
//! It shares no logic with the calculus, because each is the other's test.

mod alone;
mod dispatch;
mod machine;
mod memory;
mod outcomes;
mod paper;
mod passes;
mod state;
mod step;
mod system;
#[cfg(test)]
mod tests;

pub use alone::Obstacle;
pub use memory::{Memory, Message, Timestamp};
pub use outcomes::outcomes;
pub use state::{Bound, Cause, ThreadState, View, Viewed};
pub use step::{Refusal, Slot, Step, Write};
pub use system::{Action, Blocked, System};
