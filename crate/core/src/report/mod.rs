//! What front ends call, and the data that they get back. The JSON form of these types is a public interface: fields
//! may be added, but never renamed or removed.

pub mod types;

mod check;
mod complete;
mod load;
mod prove;
mod run;

pub use check::check;
pub use complete::complete;
pub use load::{Loaded, inspect, load};
pub use prove::{Answer, prove};
pub use run::run;
