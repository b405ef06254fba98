//! The cheapest changes that forbid a program's bad executions.
//!
//! Each bad execution is removed by some changes and not by others, so one of those is needed. `solver` takes the
//! cheapest set that meets every need so far, runs the changed text, and adds the need of the execution that survives.
//! A dialect only says how to write each change. What a change orders is read off the changed text, by `effect`.

mod change;
mod dialects;
mod draft;
mod edit;
mod effect;
mod execution;
mod forbidden;
mod needs;
mod prices;
mod solver;
mod table;

pub use dialects::draft;
pub use draft::Draft;
pub use edit::{Edit, applied, ordered};
pub use forbidden::{Cuts, Forbidden, Harm, Trouble, Verdict};
pub use solver::{Failure, Solution, Solver};
