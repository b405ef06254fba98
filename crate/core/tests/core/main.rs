//! The core, through its public interface.

mod cases;
mod examples;
mod export;
mod herd;
mod instructions;
mod kernel;
mod language;
mod layout;
mod litmus;
mod meaning;
mod orderings;
mod outlines;
mod paper;
mod pictures;
mod random;
mod reasons;
mod repairs;
mod stepper;
mod support;
mod theorems;
