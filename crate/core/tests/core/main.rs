//! The core, through its public interface.

mod cases;
mod examples;
mod export;
mod herd;
mod instructions;
mod language;
mod layout;
mod litmus;
mod meaning;
mod orderings;
mod pictures;
mod random;
mod stepper;
mod outlines;
mod paper;
mod random;
mod repairs;
mod support;
mod theorems;
mod kernel;
mod reasons;
