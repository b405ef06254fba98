//! Finds an argument by cases for the kernel to check, and makes it short.

mod agenda;
mod mirrors;
mod solver;
#[cfg(test)]
mod tests;
mod tidying;

pub use solver::{Refutation, find_argument};
pub use tidying::count_cases;
