//! The cheapest changes that forbid a program's bad executions, by the method of implicit hitting sets.
//!
//! 1. `dialects` lists each change that could be written into the text, in a `catalogue`.
//! 2. `candidates` weighs them. For a machine it keeps those that order something, as the compiled code shows.
//! 3. The `solver` takes the lightest `hitting_set` of the correction sets so far. A judge, which is the `machines` or
//!    the `language`, searches the changed text for what is forbidden.
//! 4. If that finds a counterexample, `correction` works out the candidates of which any fix needs one to remove it.
//!    That is a new correction set, and step 3 comes again. The first choice with no counterexample is the cheapest.
//!
//! All of this is data. `report::fix` puts it into words.

mod additions;
mod candidates;
mod catalogue;
mod change;
mod correction;
mod dialects;
mod edit;
mod effect;
mod execution;
mod forbidden;
mod hitting_set;
mod language;
mod lines;
mod machines;
mod models;
mod no_fix;
mod searches;
mod solver;
mod table;
mod violation;

pub use candidates::Candidates;
pub use catalogue::Catalogue;
pub use change::{Action, Annotations, COrder, Change, Excess, Position, Site};
pub use dialects::{catalogue, order_name};
pub use edit::{Edit, applied, holds, ordered, origin};
pub use forbidden::{Forbidden, Prospect};
pub use language::{Counterexample, Language, Obstacle, Unwanted};
pub use machines::Machines;
pub use models::C_MACHINES;
pub use no_fix::NoFix;
pub use searches::{Cuts, Searched};
pub use solver::{Judge, Solution, Solutions, Solved, solve};
pub use violation::Violation;
