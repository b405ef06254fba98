//! A checked argument by cases, for people: what does the forbidding, and then each case with its cycle.

mod causes;
mod chain;
mod conflicts;
mod cycle;
mod graph;
mod names;
mod parts;
mod replay;
mod steps;
mod summary;
mod tree;
mod values;

pub use tree::{Reason, ToldCase};
