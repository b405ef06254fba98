//! What front ends call, and the data that they get back. The JSON form of these types is a public interface: fields
//! may be added, but never renamed or removed.

pub mod types;

mod assess;
mod cases;
mod certificate;
mod check;
mod check_refutation;
mod compare;
mod compilation;
mod complete;
mod execution;
mod fix;
mod judge;
mod load;
mod log;
mod observations;
mod overview;
mod pick;
mod prove;
mod reasons;
mod render;
mod replay;
mod run;
mod saved;
mod stepper;
mod study;
mod unclaimed;
mod verify;
mod view;
mod weakness;
mod wording;

pub use assess::assess;
pub use cases::cases;
pub use certificate::Certificate;
pub use check::check;
pub use check_refutation::check_refutation;
pub use compare::compare;
pub use complete::complete;
pub use fix::fix;
pub use judge::{Trial, judge};
pub use load::{Loaded, inspect, load};
pub use observations::Log;
pub use overview::{overview, states};
pub use pick::pick;
pub use prove::prove;
pub use render::render;
pub use replay::replay;
pub use run::run;
pub use stepper::step;
pub use verify::verify;
