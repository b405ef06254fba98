//! Pictures of event structures and of execution graphs. Nothing here knows the calculus: the input is a plain [`Diagram`].
//!
//! A diagram is laid out once ([`Layout`]) and becomes a [`Scene`] of placed shapes, which [`svg`] and [`tikz`] write
//! out. A [`Sheet`] sets many diagrams as a proof outline. [`dot`] and [`words`] need no layout.

mod diagram;
pub mod dot;
mod geometry;
mod grid;
mod label;
mod layout;
mod palette;
mod scene;
mod sheet;
pub mod svg;
pub mod tikz;
pub mod words;

pub use diagram::{Diagram, Edge, EdgeKind, Mark, Moment, Node, Relation, Seat};
pub use geometry::{Point, Rect};
pub use grid::{Grid, GridCell, Tone};
pub use layout::Layout;
pub use scene::Scene;
pub use sheet::{Sheet, SheetStep, SheetThread};
