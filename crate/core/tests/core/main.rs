//! The core, through its public interface.

mod arrays;
mod cases;
mod circles;
mod examples;
mod export;
mod herd;
mod imports;
mod instructions;
mod kernel;
mod language;
mod layout;
mod limits;
mod litmus;
mod meaning;
mod messages;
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
