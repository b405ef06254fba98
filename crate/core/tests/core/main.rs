//! The core, through its public interface.

mod export;
mod layout;
