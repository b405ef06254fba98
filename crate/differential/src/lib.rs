//! Random C and C++, run three ways: as GCC builds it, on the abstract machine, and flattened for each processor.
//! Each program folds all that it works out into `checksum`, and the three must agree on that.
//!
//! ```sh
//! cargo test -p litflow-differential                                      # as in `npm test`
//! PROGRAMS=5000 SEED=0 cargo test -p litflow-differential -- --nocapture  # seeds 0 to 4,999
//! ```
//!
//! It needs `gcc` and `g++` on the `PATH`. A mismatch is printed with its seed, as a reduced program that litflow takes
//! as it is. `SANITIZE=1` also has GCC check that no program has undefined behaviour: set it after a change to `grammar/`.

pub mod comparison;
mod gcc;
mod generator;
mod grammar;
pub mod interpreter;
mod reduction;
