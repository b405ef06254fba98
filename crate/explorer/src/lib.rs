//! Explores a module of the abstract machine under the model `c++`.
//!
//! - `code` and `thread` run each thread by itself, concretely, and keep its states as an automaton.
//! - `state` and `steps` are the model: views, messages, races, the order of seq_cst, and promises.
//! - `search` visits the states, with the guesses that `facts` and `buffering` correct from round to round.
//! - `waiting` finds hangs, and `witness` makes an execution of the `log`, for the kernel to check.

mod answer;
mod buffering;
mod code;
mod detours;
mod explorer;
mod facts;
mod findings;
mod handovers;
mod log;
mod names;
mod objects;
mod search;
mod state;
mod steps;
mod task;
mod thread;
mod waiting;
mod witness;
mod word;

pub use answer::{Count, Defect, DefectKind, Ending, ExecutedThread, Execution, Exploration, Fault, Handover};
pub use answer::{Operation, Step, Value};
pub use explorer::explore;
pub use task::{Observable, Question, Reductions, Task};
