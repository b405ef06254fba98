//! The core, through its public interface.

mod layout;
mod export;
