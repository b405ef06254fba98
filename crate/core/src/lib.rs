//! litflow's core: a promising semantics for weak memory and a proof calculus whose assertions are event structures,
//! after Wehrheim, Bargmann and Dongol, *Reasoning about Promises in Weak Memory Models with Event Structures*
//! (FM 2023). It has no I/O and no clock. Front ends start at [`report`].

pub mod composition;
pub mod explain;
mod fix;
pub mod language;
pub mod lesson;
pub mod link;
pub mod meaning;
pub mod outline;
pub mod reading;
pub mod report;
pub mod table;
pub mod verdict;
