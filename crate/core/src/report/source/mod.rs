//! The reports on source code that its language's model judges. `crate::language` decides, and these put it in words.

mod causes;
mod compare;
mod counts;
mod defects;
mod graph;
mod handovers;
mod hangs;
mod listing;
mod load;
mod machines;
mod render;
mod run;
mod story;
mod verify;

pub use compare::language_column;
pub use counts::{counts, cut_loop};
pub use load::{LoadedSource, Unnamed, load_source};
pub use render::render;
pub use run::{goal_of_outcome, run, states};
pub use story::Story;
pub use verify::{overview, verify};
