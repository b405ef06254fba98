//! `fix`: the cheapest fences and annotations that forbid what a program must not do.

mod answer;
mod confirm;
mod interleaving;
mod solve;

pub use solve::fix;
