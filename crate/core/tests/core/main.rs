//! The core, through its public interface.

mod cases;
mod export;
mod layout;
mod random;
mod support;
mod theorems;
mod pictures;
