//! A checked argument by cases, for people: what does the forbidding, and then each case with its cycle.

mod causes;
mod chain;
mod conflicts;
mod graph;
mod names;
mod steps;
mod summary;
mod tree;

pub use tree::{Reason, ToldCase};
