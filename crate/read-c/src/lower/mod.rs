//! From the syntax tree to each thread's code, for one machine. Every function is inlined.
//!
//! A variable starts as cheap as it can: a name for a constant, or else a register. When a use shows that it needs
//! more, that is noted and the text is compiled again.

mod accesses;
mod atomics;
mod builder;
mod calls;
mod control;
mod expressions;
mod objects;
mod state;
mod threads;
mod unit;
mod variables;

pub use state::Lowered;

use rustc_hash::FxHashMap;

use super::errors::Parsed;
use super::tree::Unit;
use program::language::Model;
use state::Lowering;

pub fn lower(text: &str, unit: &Unit, has_header: bool, model: Model) -> Parsed<Lowered> {
    let (mut storage, mut work) = (FxHashMap::default(), 0);
    loop {
        let mut lowering = Lowering::new(text, unit, has_header, model, storage, work);
        let result = lowering.program();
        if !lowering.must_restart {
            return result.map(|()| lowering.out);
        }
        (storage, work) = (lowering.storage, lowering.work);
    }
}
