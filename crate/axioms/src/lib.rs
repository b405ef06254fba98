//! The part of the kernel that judges one execution by the model `c++`. It shares nothing with the search.

mod graph;

pub use graph::{Bytes, Event, EventId, Graph, Kind, ThreadId};
