//! How each architecture names and numbers its registers.

pub mod aarch64;
mod number;
pub mod riscv;
pub mod x86;
