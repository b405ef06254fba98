//! The core, through its public interface.

mod cases;
mod examples;
mod export;
mod layout;
mod meaning;
mod orderings;
mod pictures;
mod random;
mod stepper;
mod support;
mod theorems;
