//! The stateful search. It goes through linearisations from left to right, and keeps only the memory and what each thread
//! has left to do. Runs that come to the same such state are merged, so its cost is the number of states, not of
//! executions.
//!
//! It serves programs in which many orders lead to one state, such as counters and test-and-set locks. At anything out
//! of the ordinary, such as a fault or the loop bound, it gives up and leaves the answer to the stateless search.
//!
//! | module | job |
//! |---|---|
//! | `paths` | lists the ways through a thread's code |
//! | `path_state` | lets the events of one path take effect, in any order that the flows allow |
//! | `automaton` | makes a deterministic automaton of all the paths of a thread |
//! | `system` | runs the threads' automata together, on one memory |
//! | `table`, `search` | go through that system's states, breadth first |
//! | `retrace` | finds an execution that leads to a state |

mod automaton;
mod path_state;
mod paths;
mod retrace;
mod search;
mod system;
mod table;
#[cfg(test)]
mod tests;

use program::limits::Limit;

pub use search::StatefulSearch;

/// The stateful search cannot answer, or its time is up.
#[derive(Debug)]
struct GiveUp;

impl From<Limit> for GiveUp {
    fn from(_: Limit) -> Self {
        GiveUp
    }
}
