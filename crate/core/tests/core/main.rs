//! The core, through its public interface.

mod cases;
mod examples;
mod export;
mod herd;
mod instructions;
mod layout;
mod litmus;
mod meaning;
mod orderings;
mod pictures;
mod random;
mod stepper;
mod support;
mod theorems;
