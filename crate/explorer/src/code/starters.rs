//! A reader wraps each start of a `std::thread` in a function of its own. Equal threads are equal only if they share one.

use index_vec::IndexVec;
use machine::{Function, FunctionId, Instruction, Module};
use rustc_hash::FxHashMap;

/// For each function, the first that does the same. Only wrappers with a single call and no step of their own count.
pub fn first_alike(module: &Module) -> IndexVec<FunctionId, FunctionId> {
    let mut firsts: FxHashMap<String, FunctionId> = FxHashMap::default();
    let first_for = |(id, function)| wrapper_code(function).map_or(id, |code| *firsts.entry(code).or_insert(id));
    module.functions.iter_enumerated().map(first_for).collect()
}

/// All of it but its places in the text.
fn wrapper_code(function: &Function) -> Option<String> {
    let instructions = || function.blocks.iter().flat_map(|block| &block.statements).map(|it| &it.instruction);
    let others = instructions().filter(|instruction| !matches!(instruction, Instruction::Set { .. }));
    if !function.is_implied || !matches!(others.collect::<Vec<_>>()[..], [Instruction::Call { .. }]) {
        return None;
    }
    let blocks: Vec<_> = function.blocks.iter().map(|block| (block.statements.len(), &block.terminator)).collect();
    Some(format!(
        "{:?}",
        (&function.name, function.parameters, &function.pointees, blocks, instructions().collect::<Vec<_>>())
    ))
}
