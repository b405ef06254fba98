//! The reports on source code that its language's model judges. `crate::language` decides, and these put it in words.

mod causes;
mod compare;
mod counts;
mod defects;
mod graph;
mod handovers;
mod listing;
mod load;
mod machines;
mod render;
mod run;
mod story;
mod verify;

pub use compare::language_column;
pub use defects::what_goes_wrong;
pub use load::{LoadedSource, Unnamed, load_source};
pub use render::render;
pub use run::{run, states};
pub use verify::{overview, verify};
